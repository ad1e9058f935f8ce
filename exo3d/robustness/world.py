"""A perturbation as the plant's scene, and as what comes between the plant and the controller."""

from collections import deque
from dataclasses import replace

import numpy as np

from exo3d.base.arrays import Mask, Vector
from exo3d.base.errors import NoMotionError
from exo3d.control.controller import Controller
from exo3d.model.constrained import close_contacts, contact_error, free_coordinates, independent_contacts
from exo3d.model.device import SIDES
from exo3d.model.fitting import segment_lengths
from exo3d.model.robot import JOINTS, STICKING_SPEED, Robot
from exo3d.motion.other_seat import chair_under, pose_on
from exo3d.motion.result import Result
from exo3d.motion.setup import set_up
from exo3d.robustness.perturbation import Perturbation, Side
from exo3d.simulate.loop import Disturbance
from exo3d.simulate.plant import Scene

# Standard deviations at a noise of 1: m or rad; m/s or rad/s; N; N m.
_POSITION_NOISE, _RATE_NOISE, _FORCE_NOISE, _MOMENT_NOISE = 1e-4, 2e-3, 2.0, 0.2


def scene_for(plan: Result, perturbation: Perturbation) -> Scene:
    """The plan's scene with the wearer, chair and floor changed. The feet and the device's settings stay."""
    scene, problem = Scene.as_planned(plan), plan.problem
    chair = scene.support.chair.model_copy(
        update=_given(height=perturbation.chair, friction=perturbation.chair_friction)
    )
    floor = problem.floor.model_copy(update=_given(friction=perturbation.floor_friction))
    scene = replace(scene, support=replace(scene.support, chair=chair), floor=floor)
    if body := _given(mass=perturbation.mass, height=perturbation.height):
        body |= segment_lengths(plan.robot.description, plan.robot.device)
        other = problem.model_copy(update={"wearer": problem.wearer.model_copy(update=body)})
        scene = replace(scene, robot=set_up(other, plan.setup.hardware).robot)
    if scene.seated and chair.height != problem.chair.height and chair.solid:
        support = chair_under(plan, q := pose_on(plan, chair.height), chair.height)
        placed = support.chair.model_copy(update={"friction": chair.friction})
        scene = replace(scene, q=q, support=replace(support, chair=placed))
    elif scene.seated and chair.height != problem.chair.height:
        scene = replace(scene, q=seated_pose(scene))
    return scene


def seated_pose(scene: Scene, forwards: float = 0.0) -> Vector:
    """The scene's pose with the seat point moved to the chair's height, and `forwards` (m)."""
    robot, stance = scene.robot, scene.support.stance
    x, y, _ = robot.contact_placements(scene.q)[2].translation
    seat = np.array([x + forwards, y, scene.support.chair.height])
    jacobian = robot.load_jacobian(scene.q)
    rows, every = independent_contacts(jacobian, seated=True), np.eye(robot.size)
    dependent = np.delete(every, free_coordinates(jacobian[rows], every), axis=1)
    q = close_contacts(robot, scene.q, stance, seat, rows, dependent)
    if np.abs(contact_error(robot, q, stance, seat)).max() > 1e-5:
        raise NoMotionError(f"The feet do not reach the floor from a chair of {seat[2]:g} m.")
    return q


class PerturbedLoop(Disturbance):
    """The sensors, motors, joints and wearer of one run. It has memory: make one for each run."""

    def __init__(self, plan: Result, perturbation: Perturbation, period: float) -> None:
        robot, self._perturbation = plan.robot, perturbation
        self._seat_off = plan.seat_off or 0.0
        self.wearer_delay, self.hold_stiffness = perturbation.hand_delay, perturbation.hold_stiffness
        knees = _joints(robot, perturbation.spastic_side, ("knee",))
        self._spasticity = perturbation.spasticity * robot.leverage * knees
        weak = _joints(robot, perturbation.weak_side, perturbation.weak_joints)
        self._strength = np.where(weak, perturbation.motor_strength, 1.0)
        late_steps = max(round(perturbation.command_delay / period), perturbation.command_delay > 0)
        self._waiting: deque[Vector] = deque(maxlen=late_steps + 1)
        # A short event must not fall between two steps.
        self._gap_time = max(perturbation.hand_gap, period) if perturbation.hand_gap else 0.0
        self._push_time = max(perturbation.push_time, period) if perturbation.push_time else 0.0
        if any(perturbation.push):
            self.over_at = self._seat_off + perturbation.push_at + self._push_time
        self._random = np.random.default_rng(perturbation.seed)
        self._load_noise = np.repeat([_FORCE_NOISE, _MOMENT_NOISE, _FORCE_NOISE, _MOMENT_NOISE, _FORCE_NOISE], 3)

    def sensed(self, q: Vector, v: Vector, loads: Vector) -> tuple[Vector, Vector, Vector]:
        if not (noise := self._perturbation.noise):
            return q, v, loads
        draws = noise * self._random.standard_normal(2 * len(q) + len(loads))
        position, rate, force = draws[: len(q)], draws[len(q) : 2 * len(q)], draws[2 * len(q) :]
        return q + _POSITION_NOISE * position, v + _RATE_NOISE * rate, loads + self._load_noise * force

    def joint_torques(self, t: float, commanded: Vector, v: Vector) -> Vector:
        self._waiting.append(commanded)
        torques = self._strength * self._waiting[0] + self._spasticity
        if friction := self._perturbation.joint_friction:
            torques -= friction * np.tanh(v[JOINTS] / STICKING_SPEED)
        return torques

    def hand_force(self, t: float, controller: Controller) -> Vector:
        change = self._perturbation
        return self._holds(t) * change.hand_strength * controller.planned_hand_force(t - change.hand_delay)

    def effort(self, t: float) -> float:
        return self._holds(t) * min(self._perturbation.hand_strength, 1.0)

    def _holds(self, t: float) -> bool:
        return not 0 <= t - self._seat_off - self._perturbation.hand_gap_at < self._gap_time

    def push(self, t: float) -> Vector | float:
        change = self._perturbation
        return np.array(change.push) if 0 <= t - self._seat_off - change.push_at < self._push_time else 0.0


def _joints(robot: Robot, side: Side, roles: tuple[str, ...]) -> Mask:
    legs = [leg for name, leg in zip(SIDES, robot.legs, strict=True) if side in (name, "both")]
    chosen = np.isin(np.arange(robot.size), np.concatenate([leg.coordinates for leg in legs]))[JOINTS]
    return chosen & np.isin(robot.roles, roles or robot.roles)


def _given(**values: float | None) -> dict[str, float]:
    return {key: value for key, value in values.items() if value is not None}
