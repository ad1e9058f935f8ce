import json
import shutil

import numpy as np
import pytest

import exo3d
from exo3d.control.settings import load_controller_settings
from exo3d.replanning import seat_height
from exo3d.robustness.case import Trial, run_case
from exo3d.robustness.perturbation import Perturbation
from exo3d.robustness.record import CASE_FILE
from exo3d.robustness.start import scene_for
from exo3d.robustness.world import PerturbedLoop


@pytest.mark.parametrize("seat_sensor", [True, False])
def test_a_light_spastic_wearer_with_a_weak_leg_stands(crouch_folder, perturbed, seat_sensor):
    run, status = perturbed(
        crouch_folder, seat_sensor, mass=54, height=1.62, spasticity=15, spastic_side="left", motor_strength=0.85
    )
    assert run.summary.passed
    assert status.mass_error == pytest.approx(54 - 73, abs=1)


@pytest.mark.parametrize("seat_sensor", [True, False])
def test_a_quarter_of_the_hand_force_ends_seated(default_folder, perturbed, seat_sensor):
    run, status = perturbed(default_folder, seat_sensor, hand_strength=0.25)
    assert (run.summary.outcome, status.gave_up) == ("seated", True)
    assert status.hand_strength < 0.5
    if seat_sensor:  # without one, the weakness shows only as the seat is left
        assert (status.sat_back, run.summary.failures) == (False, [])


def test_hands_at_the_edge_of_the_decision_do_not_fall(default_folder, perturbed):
    assert perturbed(default_folder, hand_strength=0.5)[0].summary.outcome != "fell"


def test_another_wearer_keeps_the_devices_legs(default_folder):
    plan = exo3d.open_result(default_folder)
    robot = scene_for(plan, Perturbation(mass=90, height=1.9)).robot
    assert robot.mass - plan.robot.mass == pytest.approx(17)
    assert robot.leg_length == pytest.approx(plan.robot.leg_length)


def test_the_loop_applies_each_perturbation(default_folder):
    plan = exo3d.open_result(default_folder)
    names, rest, controller = plan.robot.joint_names, np.zeros(18), exo3d.load_controller(plan)

    def loop(**changes):
        return PerturbedLoop(plan, Perturbation(**changes), 0.001)

    def changed(torques, usual):
        return {name: torque for name, torque in zip(names, torques, strict=True) if torque != usual}

    spastic = loop(spasticity=15, spastic_side="left").joint_torques(0, np.zeros(12), rest)
    assert changed(spastic, 0) == {"left_sagittal_knee": 15}
    weak = loop(motor_strength=0.5, weak_joints=["knee"]).joint_torques(0, np.ones(12), rest)
    assert changed(weak, 1) == {"right_sagittal_knee": 0.5}
    late = loop(command_delay=0.002)
    assert [late.joint_torques(0, np.full(12, float(step)), rest)[0] for step in range(5)] == [0, 0, 0, 1, 2]
    assert loop(joint_friction=2).joint_torques(0, np.zeros(12), rest + 1) == pytest.approx(-2)
    assert loop(hand_delay=0.5).hand_force(2.5, controller) == pytest.approx(plan.motion.at(2.0).loads[15:])
    assert not loop(hand_gap=0.2).hand_force(plan.seat_off + 0.1, controller).any()
    assert [np.sum(loop(push=(5, 0, 0)).push(plan.seat_off + t)) for t in (0.9, 1.1, 1.3)] == [0, 5, 0]
    spasm = loop(spasm=30, spasm_at=0.2, spastic_side="right").joint_torques
    assert [spasm(plan.seat_off + t, np.zeros(12), rest).sum() for t in (0.1, 0.3, 0.8)] == [0, 30, 0]
    lagging = loop(motor_lag=0.008).joint_torques
    assert [lagging(0, np.full(12, float(step > 0)), rest)[0] for step in range(9)][-1] == pytest.approx(1 - 1 / np.e)
    loads = np.tile([0.0, 0, 100, 0, 0, 0], 3)[:15]
    sensed = loop(foot_sensor_gain=1.02, foot_sensor_offset=0.003).sensed(rest, rest, loads)[2]
    assert (sensed[2], -sensed[4] / sensed[2], sensed[14]) == pytest.approx((102, 0.003, 100))
    planned, off = (loop(hand_aim_deg=angle).hand_force(2.0, controller) for angle in (0, 10))
    assert np.degrees(np.arccos(planned @ off / (planned @ planned))) == pytest.approx(10)
    wobbling, times = loop(hand_wobble=0.08), np.arange(1.5, 2.5, 0.002)
    shares = [wobbling.hand_force(t, controller)[0] / controller.planned_hand_force(t)[0] for t in times]
    assert (min(shares), max(shares)) == pytest.approx((0.92, 1.08), abs=1e-3)
    one_hand, t = loop(hand_gap=60, hand_gap_side="left"), plan.seat_off + 0.1
    assert (force := one_hand.hand_force(t, controller)) == pytest.approx(controller.planned_hand_force(t) / 2)
    assert one_hand.hand_moment(t, force)[2] > 0  # the right hand alone turns the trunk to the left


def test_a_wearer_sits_where_the_case_says(default_result):
    planned = scene_for(default_result, Perturbation())
    scene = scene_for(
        default_result, Perturbation(mass_change=4, chair_change=0.01, sit_forward=0.02, trunk_lean_deg=3)
    )
    seat, usual = (one.robot.contact_placements(one.q)[2].translation for one in (scene, planned))
    assert seat - usual == pytest.approx([0.02, 0, 0.01], abs=1e-4)
    assert np.degrees(scene.q[4] - planned.q[4]) == pytest.approx(3)
    assert scene.robot.mass - planned.robot.mass == pytest.approx(4)


def test_replanning_reads_the_chair_from_the_joints_and_starts_where_the_wearer_sits(default_folder, copy_of):
    plan = exo3d.open_result(folder := copy_of(default_folder))
    shutil.rmtree(folder)  # a worker on another machine has no such folder
    q = scene_for(plan, Perturbation(chair=0.64)).q
    assert seat_height(plan, q[6:]) == pytest.approx(0.64, abs=1e-6)
    again = exo3d.replan(plan, q[6:])
    assert (again.problem.chair.height, again.warnings) == (0.64, [])
    assert again.motion.q[0] == pytest.approx(q, abs=0.01)


def test_a_seat_that_is_a_little_off_is_not_replanned_for(default_result, slow):
    trial = Trial(default_result, load_controller_settings(slow), "mujoco", replan=True)
    record = json.loads(run_case(trial, Perturbation(chair_change=0.01))[CASE_FILE])
    assert (record["replanned"], record["outcome"], record["chair_height"]) == (False, "stood", 0.61)
