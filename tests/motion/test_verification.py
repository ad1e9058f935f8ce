"""Each check fails on a good motion with one fault put in."""

from dataclasses import replace

import numpy as np
import pytest

from exo3d import open_result
from exo3d.motion.verification import verify_motion

SEATED, STANDING = 20, -20  # rows
GAP = "chair outside its range of gaps"
REBUILT = "model.urdf follows from source/ and problem.toml"

# Check: the coordinate or load that is changed, in which row, and by how much.
FAULTS = {
    "equations of motion": ("u", STANDING, 3, 2.0),
    "velocities match positions": ("v", STANDING, 0, 0.05),
    "accelerations match velocities": ("a", STANDING, 9, 2.5),
    "row spacing": ("t", -1, None, 0.006),
    "at rest at both ends": ("v", -1, 2, 0.002),
    "soles stay put": ("q", STANDING, 0, 0.002),
    "seat point stays put": ("q", SEATED, 1, 0.002),
    "seat point on the chair": ("q", SEATED, 1, 0.3),
    "seat point not through the chair": ("q", SEATED, 2, -0.05),
    "centre of pressure inside the sole": ("loads", STANDING, 4, 200.0),
    "ZMP inside the support polygon": ("loads", STANDING, 3, 1000.0),
    "foot load": ("loads", STANDING, 8, -750.0),
    "foot friction": ("loads", STANDING, 1, 1000.0),
    "foot torsion": ("loads", STANDING, 11, 100.0),
    "seat only pushes": ("loads", STANDING, 14, -0.005),
    "seat friction": ("loads", SEATED, 12, 1000.0),
    "no force without contact": ("loads", STANDING, 14, 1.0),
    "hand force direction": ("loads", SEATED, 16, 1.0),
    "hand force": ("loads", SEATED, 17, 501.0),
    "joint range": ("q", STANDING, 9, -0.5),
    "joint speed": ("v", STANDING, 9, 5.0),
    "torque": ("u", STANDING, 5, 200.0),
    "pitch acceleration": ("a", STANDING, 4, 15.0),
    "pitch acceleration leaves a margin": ("a", STANDING, 4, 7.8),
    "foot twist beyond the sole's grip": ("loads", STANDING, 5, 70.0),
    "feet against each other": ("loads", STANDING, 1, 250.0),
    "device into the chair": ("q", SEATED, 0, -0.04),
    "trunk leans back": ("q", 1, 4, -0.1),
    "pitch at the start of sitting": ("q", 0, 4, 0.002),
    "seat_load_share at the start of sitting": ("loads", 0, 14, -900.0),
    "seat_load_share_rate along sitting": ("loads", SEATED, 14, 30.0),
    "knee_angle along standing": ("q", STANDING, 9, -0.1),
    "straighter_knee_angle at the end of standing": ("q", -1, 9, 0.002),
    "pitch at the end of standing": ("q", -1, 4, 0.3),
    "com_offset at the end of standing": ("q", -1, 0, 0.15),
}


def with_settings(setup, settings):
    return replace(setup, problem=setup.problem.changed(settings))


def with_fault(motion, field, row, column, change):
    values = getattr(motion, field).copy()
    values[(row,) if column is None else (row, column)] += change
    return replace(motion, **{field: values})


def failures(setup, motion):
    return {check.name: check for check in verify_motion(setup, motion).failures}


@pytest.fixture(scope="module")
def setup(result):
    return with_settings(result.setup, {"limits.max_hand_force": 500})


def test_the_good_motion_passes_and_no_check_lacks_a_failing_test(setup, result):
    verification = verify_motion(setup, result.motion)
    assert verification.passed
    assert {check.name for check in verification.checks} == {*FAULTS, "model has the wearer's mass", REBUILT, GAP}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_in_one_row_fails_its_check_at_that_time(setup, result, name):
    row = FAULTS[name][1]
    check = failures(setup, with_fault(result.motion, *FAULTS[name]))[name]
    assert check.time in result.motion.t[[row - 1, row]]
    assert check.domain == result.motion.domain[row]


def test_a_failure_names_the_joint_and_its_size(setup, result):
    check = failures(setup, with_fault(result.motion, "u", STANDING, 3, 50.0))["equations of motion"]
    assert (check.subject, check.value) == ("left_sagittal_knee", pytest.approx(50, abs=1))
    assert "left_sagittal_knee" in str(check)


@pytest.mark.parametrize("field", ["q", "v", "a", "u", "loads"])
def test_nan_never_passes(setup, result, field):
    assert "equations of motion" in failures(setup, with_fault(result.motion, field, STANDING, 4, np.nan))


@pytest.mark.parametrize(
    ("setting", "value", "name"),
    [
        ("wearer.mass", 90, "model has the wearer's mass"),
        ("chair.gap", 0.3, GAP),
        ("chair.depth", 0.3, "device into the chair"),
        ("wearer.sex", "female", REBUILT),
        ("chair.height", 0.598, "seat point stays put"),
        ("limits.cop_margin", 0.059, "centre of pressure inside the sole"),
        ("limits.joint_margin_deg", 10, "joint range"),
        ("limits.joint_range_deg.knee", [0, 40], "joint range"),
        ("limits.torque_share", 0.2, "torque"),
        ("limits.torque.knee", 30, "torque"),
        ("limits.friction_share", 0.01, "foot friction"),
    ],
)
def test_the_motion_is_judged_by_the_problems_own_settings(setup, result, setting, value, name):
    assert name in failures(with_settings(setup, {setting: value}), result.motion)


def test_a_published_motion_warns_of_fixed_feet_and_fails_on_free_ones(published_folder):
    published = open_result(published_folder)
    assert published.verification.passed
    assert f"leaves the sole by up to {-100 * published.figures.cop_margin:.1f} cm" in published.warnings[0]
    free = with_settings(published.setup, {"limits.feet": "free"})
    assert "centre of pressure inside the sole" in failures(free, published.motion)
