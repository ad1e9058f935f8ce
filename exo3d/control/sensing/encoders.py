"""What a drive in position mode knows: its own angle, and a rate that is tracked from it."""

import math

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.control.sensing.readings import Readings
from exo3d.model.constrained import FEET_ROWS
from exo3d.model.robot import JOINTS
from exo3d.motion.result import Result

_BANDWIDTH = 250.0  # rad/s


class EncoderEstimator:
    """A joint whose encoder has failed is taken to be where the plan has it. `q` and `v` hold nothing for the base."""

    def __init__(self, plan: Result, t: float, first: Readings) -> None:
        self._motion, self._time = plan.motion, t
        self.q, self.v = np.r_[np.zeros(JOINTS.start), first.joints], np.zeros(plan.robot.size)

    def can_do_with(self, readings: Readings) -> bool:
        return True

    def update(self, t: float, readings: Readings, torques: Vector) -> tuple[Vector, Vector, Vector]:
        step, angles, self._time = t - self._time, readings.joints, t
        if math.isnan(angles.sum()):
            angles = np.where(np.isnan(angles), self._motion.at(t).q[JOINTS], angles)
        if step > 0:
            kept, error = math.exp(-_BANDWIDTH * step), angles - self.q[JOINTS] - step * self.v[JOINTS]
            self.q[JOINTS] = angles - kept**2 * error
            self.v[JOINTS] += (1 - kept) ** 2 / step * error
        return self.q, self.v, np.zeros(FEET_ROWS)
