"""Where the soles are taken to stand, and how far each is trusted to be flat and still there."""

import math

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Matrix, Vector
from exo3d.control.sensing.readings import Readings
from exo3d.model.constrained import FEET_ROWS
from exo3d.model.description import placement
from exo3d.model.postures import can_place_feet
from exo3d.model.robot import Robot

# Variances beside an encoder's. Legs with few joints cannot always put both soles back, or only by a false turn.
RIGID, _YIELDING, _LOOSE = 1e-6, 0.05, 10.0
_LEAST_HOLD = 0.01  # of the weight
_UNEVEN = 3.0  # times as firmly as the other foot
_SETTLING = 30.0  # rad/s


class Footing:
    """A foot that is far less firmly down than the other may tilt or slide. The other then says where it is."""

    def __init__(self, robot: Robot, q: Vector) -> None:
        self._robot, self._stance = robot, robot.stance(q)
        self.soles = [_flat(*place) for place in self._stance]
        self.between = (self.soles[0].translation + self.soles[1].translation) / 2
        self._usual = (RIGID if can_place_feet(robot) else _YIELDING) * np.eye(FEET_ROWS)
        self.variances: Matrix = self._usual
        self._loose: int | None = None

    def weigh(self, readings: Readings) -> None:
        self._loose, self.variances = None, self._usual
        if readings.left_foot is not None and readings.right_foot is not None:
            left, right = self._hold(readings.left_foot), self._hold(readings.right_foot)
            if max(left, right) > _UNEVEN * min(left, right):
                self._loose = int(right < left)
                self.variances = self._usual + np.diag(np.repeat(np.arange(2) == self._loose, 6) * _LOOSE)

    def follow(self, step: float, q: Vector) -> None:
        """Move a loose foot's place towards where the estimate `q` has it."""
        if (foot := self._loose) is not None:
            self._stance[foot] += -math.expm1(-_SETTLING * step) * (self._robot.stance(q)[foot] - self._stance[foot])
            self.soles[foot] = _flat(*self._stance[foot])

    def _hold(self, wrench: Vector) -> float:
        """The load (N) that the sole's most lightly loaded edge has to spare."""
        (_, _, load, roll, pitch, _), sole = wrench.tolist(), self._robot.sole
        spare = load - 2 * max(abs(roll) / sole.width, abs(pitch) / sole.length)
        return max(spare, 0.0) + 0.1 * max(load, 0.0) + _LEAST_HOLD * self._robot.weight


def _flat(x: float, y: float, yaw: float) -> pin.SE3:
    return placement((x, y, 0), (0, 0, yaw))
