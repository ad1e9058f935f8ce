"""How far the body is from toppling backwards over its heels."""

import math

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.model.contact import GRAVITY, HANDS
from exo3d.model.dynamics import Dynamics, dynamics_at
from exo3d.model.robot import PITCH, X, Z
from exo3d.motion.result import Result

_INTERVAL = 0.02  # s between the plan's samples


class Balance:
    """The heel margin: where the centre of mass would come to rest, in metres ahead of the heels.

    It is the capture point of the angular momentum about the heels, plus the moment of outside forces over the weight.
    """

    def __init__(self, plan: Result) -> None:
        robot, self._heels = plan.robot, plan.verification.support.heels
        self._mass, self._t = robot.mass, np.arange(0, plan.motion.duration + _INTERVAL, _INTERVAL)
        margins = []
        for q, v, *_, loads in map(plan.motion.at, self._t):
            dynamics = dynamics_at(robot, q, v)
            hands = loads[HANDS] @ dynamics.jacobian[HANDS]
            margins.append([self.margin(q, v, dynamics, share * hands) for share in (1, 0)])
        self._planned, self._hands_free = [both[0] for both in margins], np.array(margins)[:, 1]
        self.hands_needed_until = self.hands_free_from(0.0)

    def hands_free_from(self, margin: float) -> float:
        """The plan's time (s) from which it keeps `margin` (m) without the hands."""
        return float(self._t[self._hands_free < margin].max(initial=0))

    def planned(self, plan_time: float) -> float:
        place = min(max(plan_time / _INTERVAL, 0.0), len(self._planned) - 1 - 1e-9)
        before, after = self._planned[int(place) : int(place) + 2]
        return before + place % 1 * (after - before)

    def margin(self, q: Vector, v: Vector, dynamics: Dynamics, outside: Vector) -> float:
        """`outside` holds the generalised forces of all but the floor and the seat."""
        mass, ahead, height = self._mass, q.item(X) - self._heels, q.item(Z)
        x, z = ahead - dynamics.mass.item(Z, PITCH) / mass, height + dynamics.mass.item(X, PITCH) / mass
        momenta, forces = dynamics.mass.dot(v).tolist(), outside.tolist()
        momentum = momenta[PITCH] + height * momenta[X] - ahead * momenta[Z]
        # A force that tips backwards is a passing push: it counts only by the momentum that it leaves.
        moment = max(forces[PITCH] + height * forces[X] - ahead * forces[Z], 0.0)
        return x + momentum / (mass * math.sqrt(GRAVITY * max(z, 0.01))) + moment / (mass * GRAVITY)
