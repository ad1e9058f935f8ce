"""Joints with no motor, from the device file to both plants."""

from dataclasses import replace

import numpy as np
import pytest

import exo3d
from exo3d.model.robot import JOINTS
from exo3d.model.unpowered import loose_coordinates, upright_stiffness
from exo3d.motion.setup import set_up
from exo3d.simulate.loop import make_plant
from exo3d.simulate.plant import Scene

ON_CRUTCHES = {"robot.device": "four-motor", "chair": "wheelchair", "support": "crutches", "wearer.mass": 66}
ANKLES, ANKLE = [2, 5], "robot.passive.ankle_pitch"


def problem_with(ankle):
    return exo3d.load_problem("chair-to-stand", ON_CRUTCHES | {ANKLE: ankle})


@pytest.fixture(scope="module")
def four_motor(four_motor_folder):
    return exo3d.open_result(four_motor_folder)


def test_the_four_motor_device_rises_on_crutches_with_no_torque_at_its_ankles(four_motor, four_motor_folder, simulated):
    assert four_motor.verification.passed
    assert four_motor.figures.peak_hand_force <= 0.35 * 66 * 9.81
    run = simulated(four_motor_folder, "robust", "mujoco")
    assert (run.summary.outcome, run.summary.passed) == ("stood", True)
    assert not four_motor.motion.u[:, ANKLES].any()
    assert not run.motion.u[:, ANKLES].any()
    assert np.degrees(four_motor.robot.anatomical(run.motion.q[-1], "ankle_pitch")) == pytest.approx(15.3, abs=0.3)
    assert [len(one.outputs.linear) for one in four_motor.virtual_constraints] == [1, 2, 2]


@pytest.mark.parametrize("name", ["published", "literature-1", "servo"])
def test_no_controller_drives_a_passive_joint(four_motor, name):
    controller = exo3d.load_controller(four_motor, name)
    for t in np.arange(0, four_motor.motion.duration, 0.05):
        at = four_motor.motion.at(t)
        torques = controller.step(t, at.q + 0.01 * (t > 0), at.v, at.loads[:15])
        assert torques.any()
        assert not torques[ANKLES].any()


def test_a_motion_that_leans_on_a_missing_motor_or_stop_fails(four_motor):
    driven = replace(four_motor.motion, u=four_motor.motion.u + 0.5 * ~four_motor.robot.driven)
    assert [check.name for check in replace(four_motor, motion=driven).verification.failures] == [
        "motor torque at a passive joint"
    ]
    free = replace(set_up(problem_with(True)), placed=four_motor.setup.placed)
    failures = {check.name for check in replace(four_motor, setup=free).verification.failures}
    assert {"equations of motion", "passive joints hold it upright"} <= failures


@pytest.mark.parametrize(
    ("ankle", "angle", "torque"),
    [
        (True, 10, 0),
        ({"spring": 600, "rest_deg": 4}, 10, -600 * np.radians(6)),
        ({"locked_deg": 10}, 9.5, 6000 * np.radians(0.5)),
        ({"stop_deg": 9}, 10, -6000 * np.radians(1)),
        ({"stop_deg": 9}, 0, 0),
        ({"stop_deg": -20, "stiffness": 3000}, -21, 3000 * np.radians(1)),
    ],
)
def test_the_model_and_mujoco_give_the_torque_that_the_file_says(four_motor, ankle, angle, torque):
    robot, q = set_up(problem_with(ankle)).robot, four_motor.motion.q[0].copy()
    q[JOINTS][ANKLES] = -np.radians(angle)
    plant = make_plant("mujoco", replace(Scene.as_planned(four_motor), robot=robot, q=q))
    plant.loads(np.zeros(6), np.zeros(3))
    assert -robot.passive.torques(q[JOINTS], 0)[ANKLES] == pytest.approx(torque, abs=2)
    assert -plant.data.qfrc_passive[JOINTS][ANKLES] == pytest.approx(torque, abs=1e-6)


def test_standing_on_springs_is_an_inverted_pendulum(four_motor):
    robot, q = set_up(problem_with({"spring": 600})).robot, four_motor.motion.q[-1]
    assert len(loose_coordinates(robot)) == 1
    assert not len(loose_coordinates(robot, seated=True))
    toppling = robot.weight * (
        robot.centre_of_mass(q)[2] - 0.1
    )  # the feet, which do not sway, are nearly at that height
    assert upright_stiffness(robot, q) == pytest.approx(2 * 600 - toppling, rel=0.02)


@pytest.mark.parametrize("ankle", [{"locked_deg": 12}, {"spring": 600, "rest_deg": 8}], ids=["locked", "sprung"])
def test_other_ankles_stand_on_the_ideal_plant(ankle, tmp_path):
    (slow := tmp_path / "slow.toml").write_text('extends = "servo"\nperiod = 0.002')
    result = exo3d.solve(problem_with(ankle))
    run = exo3d.run_simulation(result, slow, "ideal")
    assert run.summary.outcome == "stood"
    assert np.abs(run.motion.q[-1] - result.motion.q[-1]).max() < 0.02


@pytest.mark.parametrize("ankle", [True, {"spring": 150}])
def test_ankles_that_cannot_hold_the_body_up_are_named(ankle):
    with pytest.raises(exo3d.SolveError, match=r"topple about left_ankle, right_ankle\. Give those joints a stop"):
        exo3d.solve(problem_with(ankle))


@pytest.mark.parametrize(
    ("ankle", "words"),
    [
        ("sprung", "Write true for a free joint"),
        ({"stop_deg": 40}, "outside that joint's anatomical range of -30 to 25"),
        ({"locked_deg": 0, "spring": 5}, "Keep one or the other"),
        ({"rest_deg": 5}, "no spring"),
        ({"sprng": 5}, "spring"),
    ],
)
def test_a_passive_joint_that_makes_no_sense_is_refused(ankle, words):
    with pytest.raises(exo3d.InputError, match=words):
        set_up(problem_with(ankle))
