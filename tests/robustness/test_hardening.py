import shutil

import numpy as np
import pytest

import exo3d
from exo3d.replanning import seat_height
from exo3d.robustness.perturbation import Perturbation
from exo3d.robustness.start import scene_for
from exo3d.robustness.world import PerturbedLoop
from exo3d.simulate.simulation import run_in


class _WithoutSeatSensor(PerturbedLoop):
    def sensed(self, q, v, loads):
        return q, v, loads[:12]


def _run(folder, loop=PerturbedLoop, **changes):
    plan, perturbation = exo3d.open_result(folder), Perturbation(**changes)
    controller = exo3d.load_controller(plan)
    run = run_in(scene_for(plan, perturbation), plan, controller, "mujoco", loop(plan, perturbation, 0.001))
    return run.summary, controller.status


@pytest.mark.parametrize("loop", [PerturbedLoop, _WithoutSeatSensor])
def test_a_light_spastic_wearer_with_a_weak_leg_stands(crouch_folder, loop):
    summary, status = _run(
        crouch_folder, loop, mass=54, height=1.62, spasticity=15, spastic_side="left", motor_strength=0.85
    )
    assert summary.passed
    assert status.mass_error == pytest.approx(54 - 73, abs=1)


@pytest.mark.parametrize("loop", [PerturbedLoop, _WithoutSeatSensor])
def test_half_the_hand_force_ends_seated(default_folder, loop):
    summary, status = _run(default_folder, loop, hand_strength=0.5)
    assert (summary.outcome, status.gave_up, summary.failures) == ("seated", True, [])
    assert status.hand_strength == pytest.approx(0.5, abs=0.1)


def test_hands_at_the_edge_of_the_decision_do_not_fall(default_folder):
    assert _run(default_folder, hand_strength=0.8)[0].outcome != "fell"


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


def test_replanning_reads_the_chair_from_the_joints_and_starts_where_the_wearer_sits(default_folder, copy_of):
    plan = exo3d.open_result(folder := copy_of(default_folder))
    shutil.rmtree(folder)  # a worker on another machine has no such folder
    q = scene_for(plan, Perturbation(chair=0.64)).q
    assert seat_height(plan, q[6:]) == pytest.approx(0.64, abs=1e-6)
    again = exo3d.replan(plan, q[6:])
    assert (again.problem.chair.height, again.warnings) == (0.64, [])
    assert again.motion.q[0] == pytest.approx(q, abs=0.01)
