"""Real chairs and supports: reading them, solving with them, and each of their checks failing."""

import json
from dataclasses import replace

import numpy as np
import pytest

import exo3d
from exo3d.cli.main import main
from exo3d.motion.setup import Placed, set_up
from exo3d.motion.verification import verify_motion

CHAIRS = {"rail": "toilet", "armrests": "wheelchair", "crutches": "dining"}


@pytest.fixture
def folder_with(solved):
    return lambda support: solved("chair-to-stand", {"chair": CHAIRS[support], "support": support})


@pytest.mark.parametrize("support", CHAIRS)
def test_the_force_lies_along_a_strut_that_is_in_reach(folder_with, support):
    result, scene = (
        exo3d.open_result(folder_with(support)),
        json.loads((folder_with(support) / "summary.json").read_text())["scene"],
    )
    assert result.verification.passed
    assert (scene["support"], scene["chair_height"]) == (
        support,
        {"rail": 0.43, "armrests": 0.485, "crutches": 0.46}[support],
    )
    left, right = np.array(scene["anchors"])
    assert left[2] == pytest.approx({"rail": 0.9, "armrests": 0.76, "crutches": 0}[support])
    force = result.motion.hand_force
    struts = np.array([result.robot.contact_placements(q)[3].translation for q in result.motion.q]) - (left + right) / 2
    assert np.abs(np.cross(struts, force)).max() <= (3 if support == "crutches" else 10)
    assert np.linalg.norm(struts[force.any(axis=1)], axis=1).max() <= (1.65 if support == "crutches" else 0.7)
    assert not force[result.motion.domain_rows["standing"]].any()
    assert result.figures.peak_hand_force / 2 <= result.figures.peak_arm_force < 0.56 * result.figures.peak_hand_force
    assert "the heels" in result.placing[-1]


@pytest.mark.parametrize("support", CHAIRS)
def test_each_stands_and_the_wearer_gives_what_was_planned(folder_with, simulated, support):
    summary = simulated(folder_with(support), "robust", "mujoco").summary
    assert (summary.outcome, summary.failures, summary.passed) == ("stood", [], True)
    assert summary.peak_hand_force == pytest.approx(
        exo3d.open_result(folder_with(support)).figures.peak_hand_force, rel=0.1
    )


@pytest.mark.parametrize(
    ("support", "settings", "force", "name"),
    [
        ("rail", {"wearer.reach": 0.5}, 1, "anchor in reach"),
        ("rail", {"support.wrist_moment": 2}, 1, "moment at the wrists"),
        ("rail", {"support.pulls": False}, 1, "arms only push"),
        ("rail", {"support.height": 0.8}, 1, "anchors off their support"),
        ("armrests", {}, -1, "arms only push"),
        ("armrests", {"chair.armrests.setback": 0.44}, 1, "anchors off their support"),
        ("armrests", {"chair.armrests.spacing": 0.5}, 1, "device into the chair"),
        ("crutches", {"floor.friction": 0.6}, 1, "crutch tip beyond friction"),
    ],
)
def test_each_check_can_fail(folder_with, support, settings, force, name):
    result = exo3d.open_result(folder_with(support))
    motion = replace(result.motion, loads=result.motion.loads * np.repeat([1, force], [15, 3]))
    setup = replace(result.setup, problem=result.problem.changed(settings))
    assert name in [check.name for check in verify_motion(setup, motion).failures]


def test_a_scene_that_was_edited_or_lost_fails(folder_with, copy_of):
    path = copy_of(folder_with("crutches")) / "summary.json"
    summary = json.loads(path.read_text())
    moved = [[x + 0.1, y, z] for x, y, z in summary["scene"]["anchors"]]
    for change in ({"anchors": moved}, {"anchors": []}, {"chair_front": summary["scene"]["chair_front"] + 0.1}):
        path.write_text(json.dumps(summary | {"scene": summary["scene"] | change}))
        assert not exo3d.open_result(path.parent).verification.passed


def test_a_heavy_load_on_the_arms_is_warned_of(folder_with):
    result = exo3d.open_result(folder_with("crutches"))
    assert result.warnings == []
    light = set_up(result.problem.changed({"wearer.mass": 40}))
    heavy = replace(result, setup=replace(light, placed=Placed(**dict(result.setup.placed))))
    assert any("Each arm must bear" in warning for warning in heavy.warnings)


def test_on_a_high_seat_the_wearer_perches_and_needs_no_hands(solved):
    result = exo3d.open_result(solved("chair-to-stand", {"chair.height": 0.75, "limits.max_hand_force": 0}))
    assert result.verification.support.chair.gap > result.problem.chair.gap + 0.05


def test_a_chair_and_a_support_can_be_files_and_can_be_changed(tmp_path):
    (tmp_path / "stool.toml").write_text("height = 0.52\nbackrest = 0", encoding="utf-16")
    (tmp_path / "mine.toml").write_text(
        'extends = "chair-to-stand"\nchair = "stool.toml"\nsupport = {extends = "rail", height = 1.0}'
    )
    problem = exo3d.load_problem(tmp_path / "mine.toml")
    assert (problem.chair.name, problem.chair.height, problem.chair.solid) == ("stool", 0.52, True)
    assert (problem.support.on, problem.support.height) == ("rail", 1.0)
    again = problem.changed({"chair.height": 0.5, "chair": "wheelchair"})
    assert (again.chair.height, again.chair.backrest) == (0.5, 0.4)
    assert again.changed({"chair": "dining"}).chair.armrests is None


def test_a_version_1_problem_and_the_papers_keep_their_chair(tmp_path, default_folder):
    text = (default_folder / "problem.toml").read_text().replace("format_version = 2", "format_version = 1")
    (tmp_path / "old.toml").write_text(text.replace("solid = true", "").replace("source/device.toml", "atalante"))
    assert not exo3d.load_problem(tmp_path / "old.toml").chair.solid
    assert not exo3d.load_problem("published/chair-to-stand", {"chair": "dining"}).chair.solid


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--chair dining --support armrests", "has no armrests"),
        ("--chair weelchair", "Did you mean 'wheelchair'"),
        ("--chair 0,5", "decimal point"),
        ("--support crutch", "Did you mean 'crutches'"),
        ("--support rail --set support.height=2.2", "out of reach"),
        ("--support rail --set support.ahead=[1.5,2]", "out of reach"),
        ("--support crutches --set support.length=0.2", "Change support.length"),
        ("--chair wheelchair --support armrests --set wearer.reach=0.3", "Change chair.armrests.height"),
        ("published/chair-to-stand --support rail", "needs a real chair"),
    ],
)
def test_a_scene_that_cannot_be_is_refused(tmp_path, capsys, options, message):
    assert main(["solve", "-o", str(tmp_path), *options.split()]) == 2
    assert message in capsys.readouterr().err


def test_a_device_that_does_not_fit_is_told_where_and_by_how_much():
    with pytest.raises(exo3d.SolveError, match=r"does not fit.* in the (left|right) armrest by [1-9]"):
        exo3d.solve(exo3d.load_problem(settings={"chair": "wheelchair", "chair.armrests.spacing": 0.46}), explain=False)
