"""Giving up: the outputs brake, and then return to the pose in which the wearer sat."""

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.motion.bezier import Bezier

_BRAKING_TIME, _RETURN_TIME = 0.25, 2.5  # s


class Retreat:
    """A profile from `desired` (values, rates and accelerations) to rest at `home`."""

    duration = _BRAKING_TIME + _RETURN_TIME

    def __init__(self, desired: Matrix, home: Vector) -> None:
        values, rates, _ = desired
        stop = values + rates * _BRAKING_TIME / 2
        self._braking = Bezier(np.array([values, (values + stop) / 2, stop, stop, stop]), _BRAKING_TIME)
        self._returning = Bezier(np.array([stop, stop, stop, home, home, home]), _RETURN_TIME)

    def at(self, t: float) -> Matrix:
        return self._braking.at(t) if t < _BRAKING_TIME else self._returning.at(t - _BRAKING_TIME)

    def progress(self, t: float) -> float:
        """From 0 on giving up to 1 at rest."""
        return min(t / self.duration, 1.0)
