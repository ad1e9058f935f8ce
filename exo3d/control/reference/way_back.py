"""Turning back: down to the seat, and then back to the pose in which the wearer sat."""

import math

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.control.estimate.situation import State
from exo3d.control.reference.guide import Reference
from exo3d.control.reference.stages import Stage
from exo3d.model.contact import GRAVITY, SEAT
from exo3d.model.robot import PITCH, Z
from exo3d.motion.bezier import Bezier
from exo3d.motion.result import Result

_BRAKING_TIME, _RETURN_TIME = 0.25, 2.5  # s
# For a drop of one leg length. Times are in units of sqrt(leg length / g); slower descents land harder.
_LEAST_DESCENT, _DESCENT = 0.95, 2.6
_BOW_ON_THE_WAY, _BOW = 1.75, 0.7  # rad, beyond the trunk's pitch at seat-off
_PAST_SEAT = 0.05  # of the leg's length: the path aims this far below the seat, and the speed limit shapes its end
_TOUCH_SPEED, _SPEED_GAIN = 0.21, 30.0  # m/s and 1/s
_SLOWING = (1.5, 3.0)  # m/s2; within this range, what the motors have to spare


class SitBack:
    """From the present state to the pose at seat-off, along a cubic, with a limit on how fast the seat nears."""

    domain = "sitting back"

    def __init__(self, plan: Result, stage: Stage, state: State, seat_off_pose: Vector) -> None:
        self._robot, self.stage, self._began = plan.robot, stage, state.t
        self._seat = float(plan.robot.contact_placements(seat_off_pose)[2].translation[Z])
        self._slowing = float(np.clip(1.1 * GRAVITY * (1 / plan.figures.peak_torque_share - 1), *_SLOWING))
        height = max(self.height(state.q), 0.0) / plan.robot.leg_length
        duration = (_LEAST_DESCENT + _DESCENT * height) * math.sqrt(plan.robot.leg_length / GRAVITY)
        values, jacobian, _ = stage.outputs.evaluate(state.q, state.v)
        end = stage.outputs.evaluate(seat_off_pose, state.v)[0] - _PAST_SEAT * plan.robot.leg_length * jacobian[:, Z]
        # The ankles' range sends the pelvis back as it sinks. Bowing keeps the weight near the heels meanwhile.
        bow = height * jacobian[:, PITCH]
        points = [values, values + jacobian @ state.v * duration / 3, end + _BOW_ON_THE_WAY * bow, end + _BOW * bow]
        self._path = Bezier(np.array(points), duration)
        *_, self._torques, self._loads = plan.motion.at(plan.seat_off or 0.0)
        self._loads[SEAT] = 0

    def height(self, q: Vector) -> float:
        """Of the seat point (m), above where it left the seat."""
        return float(self._robot.contact_placements(q)[2].translation[Z]) - self._seat

    def reference(self, state: State) -> Reference:
        height, rate = self.height(state.q), float(state.dynamics.jacobian[SEAT][Z] @ state.v)
        allowed = math.sqrt(_TOUCH_SPEED**2 + 2 * self._slowing * max(height, 0.0))
        least = -(height > 0) * self._slowing * rate / allowed - _SPEED_GAIN * (rate + allowed)
        desired = self._path.at(state.t - self._began)
        return Reference(self.stage, desired, self._torques, self._loads.copy(), True, False, least)


class Retreat:
    """Seated: the trunk brakes, and then returns to where it is in the pose `home`."""

    def __init__(self, plan: Result, stage: Stage, state: State, home: Vector, domain: str) -> None:
        self.stage, self._began, self.domain = stage, state.t, domain
        (values, jacobian, _), (rest, *_) = (stage.outputs.evaluate(q, state.v) for q in (state.q, home))
        stop = values + jacobian @ state.v * _BRAKING_TIME / 2
        self._braking = Bezier(np.array([values, (values + stop) / 2, stop, stop, stop]), _BRAKING_TIME)
        self._returning = Bezier(np.array([stop, stop, stop, rest, rest, rest]), _RETURN_TIME)
        *_, self._torques, self._loads = plan.motion.at(stage.start)

    def reference(self, state: State) -> Reference:
        t = state.t - self._began
        desired = self._braking.at(t) if t < _BRAKING_TIME else self._returning.at(t - _BRAKING_TIME)
        return Reference(self.stage, desired, self._torques, self._loads.copy(), True)
