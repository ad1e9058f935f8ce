import contextlib
import re
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exo3d import InputError, load_problem
from exo3d.base.bundled import bundled_names, data_folder
from exo3d.base.documents import toml_text
from exo3d.motion.setup import set_up


@pytest.mark.parametrize("name", bundled_names("problems"))
def test_a_problem_written_out_reads_back_the_same(name, tmp_path):
    problem = load_problem(name)
    (tmp_path / "copy.toml").write_text(toml_text(problem), encoding="utf-16")
    assert load_problem(tmp_path / "copy.toml") == problem


def test_a_file_extends_a_bundled_problem_and_finds_its_device_beside_it(tmp_path):
    shutil.copytree(data_folder("urdf"), tmp_path / "robot")
    (tmp_path / "mine.toml").write_text(
        'extends = "chair-to-stand"\nwearer.mass = 60\nrobot.device = "robot/atalante.toml"'
    )
    problem = load_problem(tmp_path / "mine.toml")
    assert (problem.wearer.mass, problem.wearer.height, problem.domains) == (60, 1.73, load_problem().domains)
    assert problem.robot.device == str(tmp_path / "robot/atalante.toml")


@pytest.mark.parametrize(
    ("setting", "value", "message"),
    [
        ("wearer.height", 173, "wearer.height is 173, but it must be in metres (1 to 2.3). Did you mean 1.73?"),
        ("wearer.mass", -1, "wearer.mass is -1"),
        ("wearer.mass", float("nan"), "finite"),
        ("wearer.mass", True, "must be a number"),
        ("wearer.mass", "73 kg", "must be a number"),
        ("wearer.weight", 70, "has no setting 'weight'"),
        ("chair", 0.6, "should be a table"),
        ("limits.feet", "fixd", "Did you mean 'fixed'?"),
        ("domains.sitting.duration", [2, 1], "domains.sitting.duration has its lower bound 2 above"),
        ("domains.sitting.guard", "time", "call for 'seat_unloaded'"),
        ("domains.sitting.contacts", ["seat"], "Both feet always stay down"),
        ("domains.sitting.name", "standing", "two domains of one name"),
        ("domains.sitting.name", "=1+1", "Start it with a letter"),
        ("domains.sitting.intervals", 1000, "over the limit of 1000"),
        ("domains.sitting.constraints", [{"name": "pitch"}], "neither min nor max"),
    ],
)
def test_a_bad_setting_is_named_and_explained(setting, value, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_problem(settings={setting: value})


@given(
    key=st.sampled_from(["wearer", "wearer.mass", "limits.torque", "domains", "domains.sitting.duration", "costs.a.b"]),
    value=st.recursive(
        st.floats() | st.integers() | st.booleans() | st.text(),
        lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    ),
)
def test_any_value_gives_a_valid_problem_or_an_input_error(key, value):
    with contextlib.suppress(InputError):
        problem = load_problem(settings={key: value})
        assert problem.changed({}) == problem


def test_the_default_limits_leave_the_controller_its_margins():
    setup = set_up(load_problem())
    knee = setup.robot.joint_names.index("right_sagittal_knee")
    assert np.degrees(setup.joint_range)[:, knee] == pytest.approx([2, 108])
    assert setup.max_torque[knee] == pytest.approx(0.95 * 219)
    assert (setup.problem.limits.cop_margin, setup.problem.limits.friction_share) == (0.02, 0.7)


def test_anatomical_ranges_follow_each_joints_sign_and_never_exceed_the_hardware():
    setup = set_up(load_problem(settings={"limits.joint_range_deg.hip_roll": [-4, 90]}))
    hips = setup.robot.coordinates_with_role("hip_roll") - 6
    ranges = np.degrees(setup.joint_range)[:, hips].T
    assert ranges == pytest.approx(np.array([[-4, 15], [-15, 4]]))
