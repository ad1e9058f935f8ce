"""From the caller's world to the plan's: measurements are checked, then turned and shifted about the vertical."""

import math

import numpy as np
from numpy.typing import ArrayLike

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.errors import InputError
from exo3d.model.robot import JOINTS, YAW, Robot


def numbers(name: str, values: ArrayLike, *sizes: int) -> Vector:
    """A copy of `values`, which must be of one of the `sizes`."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold numbers.") from None
    if array.ndim != 1 or len(array) not in sizes:
        raise InputError(f"{name} has the shape {array.shape}, but it needs {' or '.join(map(str, sizes))} values.")
    return array


def joints_alone(name: str, values: ArrayLike, size: int) -> Vector:
    """As `measurement`, with zeros in place of whatever the base's entries hold."""
    array = numbers(name, values, size)
    array[: JOINTS.start] = 0
    return measurement(name, array, size)


def measurement(name: str, values: ArrayLike, *sizes: int) -> Vector:
    """As `numbers`, which must also be finite."""
    array = numbers(name, values, *sizes)
    if not math.hypot(*array.tolist()) < 1e9:
        place = int(np.abs(array).argmax())
        raise InputError(f"{name}[{place}] is {array[place]}. Check that sensor; the controller ignored this step.")
    return array


class Alignment:
    """The turn and shift that put the soles, as they stand at `q`, where the plan's `stance` has them."""

    def __init__(self, robot: Robot, q: Vector, stance: Matrix) -> None:
        found = robot.stance(q)
        self._angle = math.atan2(*(part(stance[:, 2] - found[:, 2]).sum() for part in (np.sin, np.cos)))
        self.turns = abs(self._angle) > 1e-12
        cos, sin = math.cos(self._angle), math.sin(self._angle)
        self._turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        self._shift = np.zeros(robot.size)
        self._shift[:2] = stance[:, :2].mean(axis=0) - self._turn[:2, :2] @ found[:, :2].mean(axis=0)
        self._shift[YAW] = self._angle

    def into_plan(self, q: Vector, v: Vector, loads: Vector) -> None:
        """Change the measurements, in place, to the plan's world."""
        if self.turns:
            q[:3], v[:3] = self._turn.dot(q[:3]), self._turn.dot(v[:3])
            loads[:] = loads.reshape(-1, 3).dot(self._turn.T).ravel()
        q += self._shift
        q[YAW] = math.remainder(q.item(YAW), math.tau)

    def out_of_plan(self, force: Vector) -> Vector:
        """A force of the plan, in the caller's axes."""
        return force @ self._turn
