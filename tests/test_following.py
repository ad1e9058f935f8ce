"""From a team's table to a comparison, advice, and a better table."""

import json
import os
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import exo3d
from exo3d.cli.main import main
from exo3d.model.robot import JOINTS
from exo3d.motion.setup import set_up
from exo3d.motion.table_rise import load_following

SHARED = Path(__file__).parents[2] / "shared"


def test_our_own_table_gives_our_own_motion(default_result, tmp_path, capsys):
    motion, table, folder = default_result.motion, tmp_path / "<b>ours.csv", tmp_path / "out"
    exo3d.export(default_result, "table", table, rate=50, degrees=True)
    header, *_ = table.read_text().split("\n")
    np.savetxt(table, np.loadtxt(table, delimiter=",", skiprows=1), "%.2f", ",", header=header, comments="")
    assert main(["solve", "--follow", str(table), "--degrees", "-o", str(folder)]) == 0
    assert "N would do" in capsys.readouterr().out
    followed = exo3d.open_result(folder)
    assert followed.verification.passed
    assert followed.problem.chair.height == pytest.approx(0.6, abs=0.002)
    assert followed.seat_off == pytest.approx(default_result.seat_off, abs=0.05)
    assert followed.figures.peak_hand_force == pytest.approx(default_result.figures.peak_hand_force, rel=0.15)
    assert max(
        np.abs(followed.motion.at(t).q - q)[JOINTS].max() for t, q in zip(motion.t, motion.q, strict=True)
    ) < np.radians(1)
    page = exo3d.write_report(folder).read_text(encoding="utf-8")
    assert "Yours and the optimum" in page
    assert "<b>ours" not in page


@pytest.mark.long
def test_the_march_table_agrees_with_statics_and_its_faults_are_named():
    if not SHARED.exists() and not os.environ.get("CI"):
        pytest.skip(f"{SHARED} is not on this machine")
    columns = [f"{side}_{joint}" for side in ("left", "right") for joint in ("ankle_dpf", "hip_aa", "hip_fe", "knee")]
    settings = {"robot.urdf": str(SHARED / "robots/march9.urdf"), "wearer.mass": 73}
    result = exo3d.follow(SHARED / "motions/march9_sit_to_stand.csv", settings=settings, columns=columns, rate=200)
    comparison, measures = result.comparison, result.verification.measures
    behind_heels = result.verification.support.heels - measures.centre_of_mass[0, 0]
    level_pull = result.robot.weight * behind_heels / measures.contact_positions[0, 3, 2]
    assert result.figures.peak_hand_force == pytest.approx(level_pull, rel=0.15)
    assert comparison.optimum.peak_hand_force < 0.3 * level_pull
    assert "moves the feet 10 cm" in comparison.findings[0]
    assert "speed jumps" in comparison.findings[1]
    assert ("hip_aa" in comparison.departures[0].joint, "feet cannot move" in comparison.departures[0].why) == (
        True,
        True,
    )


def knees(path, left, right):
    t = np.linspace(0, 2, 50)
    rows = np.column_stack([t, left(t), right(t)])
    np.savetxt(path, rows, delimiter=",", header="t,left_sagittal_knee,right_sagittal_knee", comments="")
    return path


@pytest.mark.parametrize(
    ("left", "right", "words"),
    [
        (lambda t: 0.6 + 0.5 * np.sin(6 * t), lambda t: 0.6 - 0.5 * np.sin(6 * t), "as in a walk"),
        (lambda t: 0.2 + 0.6 * t, lambda t: 0.2 + 0.6 * t, "do not straighten"),
        (*[lambda t: 0.9 + 0.6 * np.cos(1.5 * np.pi * t)] * 2, "bend again"),
    ],
)
def test_what_is_no_rise_is_refused(tmp_path, left, right, words):
    with pytest.raises(exo3d.InputError, match=f"not a rise: .*{words}"):
        exo3d.follow(knees(tmp_path / "table.csv", left, right))


def test_the_table_sets_the_seat_unless_a_chair_is_given(tmp_path):
    table = knees(tmp_path / "table.csv", *[lambda t: 1.6 - 0.7 * t] * 2)
    heights = [
        load_following(table, "chair-to-stand", given).chair.height
        for given in ({}, {"chair": "toilet"}, {"chair.height": 0.6})
    ]
    assert heights == [pytest.approx(0.58, abs=0.05), 0.43, 0.6]
    assert heights[0] != 0.6


def test_advice_is_ranked_and_its_printed_command_gives_its_figure(
    default_folder, copy_of, capsys, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    folder = copy_of(default_folder)
    assert main(["advise", str(folder)]) == 0
    advice = json.loads((folder / "advice.json").read_text())
    forces = [change["peak_hand_force"] for change in advice["changes"]]
    assert forces == sorted(forces)
    assert forces[-1] < advice["peak_hand_force"]
    keys = {key for change in advice["changes"] for key in change["settings"]}
    assert {"chair.height", "robot.range_deg.ankle_pitch"} <= keys
    assert not any("max_torque" in key for key in keys)  # no motor is at its limit, so none has a multiplier
    commands = [shlex.split(line) for line in capsys.readouterr().out.split("\n") if "range_deg.ankle_pitch" in line]
    assert main(["solve", *commands[0][2:]]) == 0
    promised = next(change for change in advice["changes"] if "robot.range_deg.ankle_pitch" in change["settings"])
    assert exo3d.open_result("better").figures.peak_hand_force == pytest.approx(promised["peak_hand_force"], abs=0.1)


def test_a_torque_speed_line_binds_the_plan_the_checks_and_the_controllers(default_folder, default_result, copy_of):
    device = copy_of(default_folder) / "source/device.toml"
    device.write_text(
        device.read_text().replace('role = "knee"', 'role = "knee"\nstall_torque = 170\nno_load_speed = 1.6')
    )
    result = exo3d.solve(exo3d.load_problem(settings={"robot.device": str(device)}))
    knee = result.robot.joint_names.index("left_sagittal_knee")

    def used(motion):
        return np.abs(motion.u[:, knee] / 170 + motion.v[:, JOINTS][:, knee] / 1.6).max()

    assert 0.9 < used(result.motion) <= 0.95 < used(default_result.motion)
    too_fast = replace(default_result, setup=replace(result.setup, placed=default_result.setup.placed))
    assert [check.name for check in too_fast.verification.failures] == ["torque-speed line"]
    for name in ("robust", "servo"):
        controller, first = exo3d.load_controller(result, name), result.motion.at(0)
        spinning = np.where(np.arange(18) == JOINTS.start + knee, -3.2, 0)
        assert controller.step(0, first.q, spinning, first.loads[:15])[knee] >= 170 - 1e-6


def test_each_motors_figures(default_result):
    motion, demand = default_result.motion, default_result.motors["left_sagittal_knee"]
    even = [motion.at(t) for t in np.linspace(0, motion.duration, 2000)]
    torque, speed = np.array([(at.u[3], at.v[JOINTS][3]) for at in even]).T
    expected = np.abs(torque).max(), np.sqrt(np.mean(torque**2)), np.abs(speed).max(), np.abs(torque * speed).max()
    assert demand == pytest.approx(expected, rel=0.005)


def test_turning_the_table_off_gives_the_problem_back_with_any_change(tmp_path):
    table = knees(tmp_path / "table.csv", *[lambda t: 1.6 - 0.7 * t] * 2)
    following = set_up(load_following(table, "chair-to-stand", {"chair.height": 0.6})).problem
    slower = {"domains.standing.duration": [2, 6]}
    assert following.domains[-1].constraints != exo3d.load_problem().domains[-1].constraints
    assert set_up(following.changed({"follow.on": False, **slower})).problem == exo3d.load_problem(settings=slower)
