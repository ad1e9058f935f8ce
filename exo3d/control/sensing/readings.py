"""One step's readings from a device, and what is estimated from them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from exo3d.base.arrays import Vector
from exo3d.control.world import numbers
from exo3d.model.constrained import FEET_ROWS
from exo3d.model.robot import Robot


class Readings(NamedTuple):
    """As `Controller.step_from_sensors` takes them. What is missing or not trusted is None, or a NaN angle."""

    joints: Vector
    gyro: Vector | None = None
    accelerometer: Vector | None = None
    left_foot: Vector | None = None
    right_foot: Vector | None = None

    @classmethod
    def of(
        cls, robot: Robot, joints: ArrayLike, others: tuple[ArrayLike, ArrayLike, ArrayLike | None] | None
    ) -> "Readings":
        """Copies, whose shapes are checked. `others` are the gyro, the accelerometer and the feet."""
        angles = numbers("joints", joints, len(robot.joint_names))
        if others is None:
            return cls(angles)
        gyro, accelerometer, feet = others
        inertial = numbers("gyro", gyro, 3), numbers("accelerometer", accelerometer, 3)
        if feet is None:
            return cls(angles, *inertial)
        if isinstance(feet, list | tuple | np.ndarray) and getattr(feet, "shape", True) and len(feet) == 2:
            return cls(angles, *inertial, numbers("feet[0]", feet[0], 6), numbers("feet[1]", feet[1], 6))
        wrenches = numbers("feet", feet, FEET_ROWS)
        return cls(angles, *inertial, wrenches[:6], wrenches[6:])


class Expected(NamedTuple):
    """What the last step commanded, and counted on. It stands in for a sensor that fails."""

    torques: Vector
    acceleration: Vector | None = None
    seated: bool = False


class Estimate(NamedTuple):
    """The state, ordered as in motion.csv, and the force (N) that the seat is inferred to give."""

    q: Vector
    v: Vector
    seat_force: Vector
