"""What a drive in position mode knows: its own angle, and a rate that is tracked from it."""

import math

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.control.sensing.readings import Expected, Readings
from exo3d.model.constrained import FEET_ROWS
from exo3d.model.robot import JOINTS
from exo3d.motion.result import Result

_BANDWIDTH = 250.0  # rad/s


class RateTracker:
    """Follows `angles` and their `rates` with two poles at `bandwidth` (rad/s), whatever the step."""

    def __init__(self, angles: Vector, bandwidth: float) -> None:
        self.angles, self.rates, self._bandwidth = angles, np.zeros(len(angles)), bandwidth

    def update(self, step: float, angles: Vector) -> None:
        kept, error = math.exp(-self._bandwidth * step), angles - self.angles - step * self.rates
        self.angles, self.rates = angles - kept**2 * error, self.rates + (1 - kept) ** 2 / step * error


class EncoderEstimator:
    """A joint whose encoder has failed is taken to be where the plan has it. `q` and `v` hold nothing for the base."""

    def __init__(self, plan: Result, t: float, first: Readings) -> None:
        self._motion, self._time, self._tracker = plan.motion, t, RateTracker(first.joints, _BANDWIDTH)
        self.q, self.v = np.r_[np.zeros(JOINTS.start), first.joints], np.zeros(plan.robot.size)

    def can_do_with(self, readings: Readings, expected: Expected) -> bool:
        return True

    def update(self, t: float, readings: Readings, expected: Expected) -> tuple[Vector, Vector, Vector]:
        step, angles, self._time = t - self._time, readings.joints, t
        if math.isnan(angles.sum()):
            angles = np.where(np.isnan(angles), self._motion.at(t).q[JOINTS], angles)
        if step > 0:
            self._tracker.update(step, angles)
            self.q[JOINTS], self.v[JOINTS] = self._tracker.angles, self._tracker.rates
        return self.q, self.v, np.zeros(FEET_ROWS)
