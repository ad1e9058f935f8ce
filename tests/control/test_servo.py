import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import exo3d
from exo3d.cli.main import main
from exo3d.model.robot import JOINTS
from exo3d.robustness.perturbation import Perturbation
from exo3d.robustness.world import PerturbedLoop
from exo3d.simulate.plant import Scene
from exo3d.simulate.simulation import run_in

GEARED = "chair-to-stand", {"robot.rotor_inertia": 1}


def test_a_servo_reads_only_the_joints(default_result):
    seeing, blind = (exo3d.load_controller(default_result, "servo") for _ in range(2))
    for t in np.arange(0, 3, 0.1):
        at, unknown = default_result.motion.at(t), np.full(6, np.nan)
        assert_array_equal(
            blind.step(t, np.r_[unknown, at.q[JOINTS]], np.r_[unknown, at.v[JOINTS]], []),
            torques := seeing.step(t, at.q, at.v, at.loads[:15]),
        )
        assert_allclose(torques, at.u, atol=6)


def test_the_stored_table_is_what_was_played_and_the_run_says_what_it_cannot_do(solved, copy_of, capsys):
    folder = copy_of(solved(*GEARED))
    assert main(["simulate", str(folder), "--controller", "servo", "--no-letting-go"]) == 0
    assert "do not notice a lost rise" in capsys.readouterr().out
    stored, joints = folder / "simulations/servo-mujoco", exo3d.open_result(folder).motion.joint_names
    assert json.loads((stored / "summary.json").read_text())["outcome"] == "stood"
    table, run = (np.genfromtxt(stored / name, delimiter=",", names=True) for name in ("commands.csv", "run.csv"))
    assert table.dtype.names == ("t", *joints)
    assert np.diff(table["t"]) == pytest.approx(1 / 200)
    for joint in joints:
        played = 2000 * (table[joint] - run[f"q_{joint}"][: len(table)]) - 100 * run[f"v_{joint}"][: len(table)]
        assert_allclose(played, run[f"u_{joint}"][: len(table)], atol=1e-3)


@pytest.mark.parametrize(
    ("keys", "outcome"), [({"hand_strength": 0.92}, "stood"), ({"hand_gap": 60, "hand_gap_at": 0.7}, "fell")]
)
def test_it_bears_weak_hands_but_does_not_notice_a_lost_rise(solved, keys, outcome):
    plan = exo3d.open_result(solved(*GEARED))
    loop = PerturbedLoop(plan, Perturbation(**keys), 0.001)
    summary = run_in(Scene.as_planned(plan), plan, exo3d.load_controller(plan, "servo"), "mujoco", loop).summary
    assert (summary.outcome, summary.gave_up_at) == (outcome, None)


def test_gains_that_would_shake_are_refused(solved):
    with pytest.raises(exo3d.InputError, match=r"rotor_inertia, or lower servos\.damping"):
        exo3d.load_controller(
            solved("chair-to-stand", {"robot.sensors.feet": False, "robot.servos.damping": 100}), "servo"
        )
