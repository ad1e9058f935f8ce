"""A momentum observer: the generalised forces that the model, the torques and the measured loads do not explain."""

import math

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.model.contact import SEAT
from exo3d.model.dynamics import Dynamics
from exo3d.model.robot import JOINTS


class MomentumObserver:
    """`residual` (n,) follows the unexplained forces through a first-order lag of `bandwidth` (rad/s)."""

    def __init__(self, size: int, bandwidth: float) -> None:
        self.residual: Vector = np.zeros(size)
        self._bandwidth = bandwidth
        self._last: tuple[float, Vector] | None = None

    def assume_seat_force(self, force: Vector, dynamics: Dynamics) -> None:
        """Start from a seat force that no sensor measures."""
        self.residual = force @ dynamics.jacobian[SEAT]

    def update(self, t: float, v: Vector, dynamics: Dynamics, torques: Vector, loads: Vector) -> None:
        """Take in the state at `t`, with the torques and the 18 loads that acted since the last call."""
        if self._last is not None and (step := t - self._last[0]) > 0:
            unexplained = dynamics.mass.dot(v - self._last[1]) / step + dynamics.bias - loads.dot(dynamics.jacobian)
            unexplained[JOINTS] -= torques
            self.residual += -math.expm1(-self._bandwidth * step) * (unexplained - self.residual)
        self._last = t, v
