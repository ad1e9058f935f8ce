"""A perturbation as what comes between the plant and the controller."""

import math
from collections import deque

import numpy as np

from exo3d.base.arrays import Mask, Vector
from exo3d.control.controller import Controller
from exo3d.control.sensing.readings import Readings
from exo3d.model.constrained import FEET_ROWS
from exo3d.model.device import SIDES
from exo3d.model.robot import JOINTS, STICKING_SPEED, Robot
from exo3d.motion.result import Result
from exo3d.robustness.perturbation import Perturbation, Side
from exo3d.simulate.loop import Disturbance

# Standard deviations at a noise of 1: m or rad; m/s or rad/s; N; N m.
_POSITION_NOISE, _RATE_NOISE, _FORCE_NOISE, _MOMENT_NOISE = 1e-4, 2e-3, 2.0, 0.2
_WOBBLE_HERTZ = (1.0, 3.0)
_WILD = 32767.0  # a full 16-bit register, taken as SI units


class _Event:
    """A stretch of time. A short one must not fall between two steps."""

    def __init__(self, start: float, duration: float, period: float) -> None:
        self.start, self.end = start, start + (max(duration, period) if duration else 0.0)

    def __contains__(self, t: float) -> bool:
        return self.start <= t < self.end


class PerturbedLoop(Disturbance):
    """The sensors, motors, joints and wearer of one run. It has memory: make one for each run."""

    def __init__(self, plan: Result, change: Perturbation, period: float) -> None:
        robot, seat_off, self._change = plan.robot, plan.seat_off or 0.0, change
        self.wearer_delay, self.hold_stiffness = change.hand_delay, change.hold_stiffness
        self._gap = _Event(seat_off + change.hand_gap_at, change.hand_gap, period)
        self._push = _Event(seat_off + change.push_at, change.push_time if any(change.push) else 0, period)
        self._spasm = _Event(seat_off + change.spasm_at, change.spasm_time if change.spasm else 0, period)
        self.over_at = max((event.end for event in (self._push, self._spasm) if event.end > event.start), default=0.0)
        self._knees = robot.leverage * _joints(robot, change.spastic_side, ("knee",))
        self._strength = np.where(_joints(robot, change.weak_side, change.weak_joints), change.motor_strength, 1.0)
        late_steps = max(round(change.command_delay / period), change.command_delay > 0)
        self._waiting: deque[Vector] = deque(maxlen=late_steps + 1)
        self._catching_up = -math.expm1(-period / change.motor_lag) if change.motor_lag else 1.0
        self._motors: Vector | None = None
        self._random = np.random.default_rng(change.seed)
        self._wobble = np.random.default_rng([change.seed, 1]).uniform([_WOBBLE_HERTZ[0], 0], [_WOBBLE_HERTZ[1], 1])
        self._load_noise = np.repeat([_FORCE_NOISE, _MOMENT_NOISE, _FORCE_NOISE, _MOMENT_NOISE, _FORCE_NOISE], 3)
        self.seed, self._failing_from = change.seed, seat_off + change.sensor_failure_at
        self._last_good: Readings | None = None
        self._encoders = {
            "left_knee": _joints(robot, "left", ("knee",)),
            "right_hip": _joints(robot, "right", ("hip_pitch",)),
        }
        self._remaining_arm = plan.problem.wearer.arm_offset * {"left": -1, "right": 1, "both": 0}[change.hand_gap_side]

    def sensed(self, q: Vector, v: Vector, loads: Vector) -> tuple[Vector, Vector, Vector]:
        change = self._change
        if change.foot_sensor_gain != 1 or change.foot_sensor_offset:
            loads = loads.copy()
            loads[:FEET_ROWS] *= change.foot_sensor_gain
            loads[[4, 10]] -= change.foot_sensor_offset * loads[[2, 8]]
        if not change.noise:
            return q, v, loads
        draws = change.noise * self._random.standard_normal(2 * len(q) + len(loads))
        position, rate, force = draws[: len(q)], draws[len(q) : 2 * len(q)], draws[2 * len(q) :]
        return q + _POSITION_NOISE * position, v + _RATE_NOISE * rate, loads + self._load_noise[: len(loads)] * force

    def readings(self, t: float, readings: Readings) -> Readings:
        sensor, kind = self._change.failed_sensor, self._change.sensor_failure
        if sensor is None or self._last_good is None or t < self._failing_from:
            self._last_good = readings
            return readings
        part = sensor if sensor in Readings._fields else "joints"
        failed = {"nan": np.nan, "wild": _WILD, "frozen": getattr(self._last_good, part)}[kind]
        return readings._replace(**{part: np.where(self._encoders.get(sensor, True), failed, getattr(readings, part))})

    def joint_torques(self, t: float, commanded: Vector, v: Vector) -> Vector:
        change = self._change
        self._waiting.append(commanded)
        before = commanded if self._motors is None else self._motors
        self._motors = before + self._catching_up * (self._waiting[0] - before)
        torques = self._strength * self._motors + (change.spasticity + change.spasm * (t in self._spasm)) * self._knees
        if change.joint_friction:
            torques -= change.joint_friction * np.tanh(v[JOINTS] / STICKING_SPEED)
        return torques

    def hand_force(self, t: float, controller: Controller) -> Vector:
        change, (hertz, turn) = self._change, self._wobble
        share = self._holding(t) * (1 + change.hand_wobble * math.sin(math.tau * (hertz * t + turn)))
        force = share * change.hand_strength * controller.planned_hand_force(t - change.hand_delay)
        return _off_aim(force, change) if change.hand_aim_deg else force

    def hand_moment(self, t: float, force: Vector) -> Vector | float:
        return np.cross([0, self._remaining_arm, 0], force) if self._remaining_arm and t in self._gap else 0.0

    def effort(self, t: float) -> float:
        return self._holding(t) * min(self._change.hand_strength, 1.0)

    def _holding(self, t: float) -> float:
        """The share of the hands that hold on."""
        return (0.5 if self._remaining_arm else 0.0) if t in self._gap else 1.0

    def push(self, t: float) -> Vector | float:
        return np.array(self._change.push) if t in self._push else 0.0


def _off_aim(force: Vector, change: Perturbation) -> Vector:
    """The force, which lies in the sagittal plane, turned upwards (towards 0 deg) or to the left (90 deg)."""
    off, towards = math.radians(change.hand_aim_deg), math.radians(change.hand_aim_towards_deg)
    (x, _, z), up, left = force.tolist(), math.cos(towards), math.sin(towards)
    return math.cos(off) * force + math.sin(off) * np.array([-z * up, math.hypot(x, z) * left, x * up])


def _joints(robot: Robot, side: Side, roles: tuple[str, ...]) -> Mask:
    legs = [leg for name, leg in zip(SIDES, robot.legs, strict=True) if side in (name, "both")]
    chosen = np.isin(np.arange(robot.size), np.concatenate([leg.coordinates for leg in legs]))[JOINTS]
    return chosen & np.isin(robot.roles, roles or robot.roles)
