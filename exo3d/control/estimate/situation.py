"""All that the controller makes of its measurements."""

import math
from typing import NamedTuple

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.control.estimate.balance import Balance
from exo3d.control.estimate.observer import MomentumObserver
from exo3d.control.estimate.timing import WearerTiming
from exo3d.control.estimate.wearer import WearerEstimator
from exo3d.control.settings import ControllerSettings
from exo3d.model.constrained import FEET_ROWS
from exo3d.model.contact import HANDS, SEAT
from exo3d.model.dynamics import Dynamics
from exo3d.motion.result import Result

_SEAT_LINGERS = 0.2  # s


class State(NamedTuple):
    """The measurements of one step, in the plan's world. `contact` has 12 or 15 loads."""

    t: float
    q: Vector
    v: Vector
    contact: Vector
    dynamics: Dynamics


class Situation(NamedTuple):
    """What is believed at one step."""

    loads: Vector  # all 18: the feet's, the seat's as measured or inferred, and the hands' as planned
    unexplained: Vector  # generalised forces beyond those
    heel_margin: float  # m; see Balance
    shortfall: float  # m, of that margin from the plan's
    fresh: bool  # whether the estimates of the wearer were just updated


class Estimates:
    """The observer, and the estimates of the wearer that rest on it."""

    def __init__(self, plan: Result, settings: ControllerSettings) -> None:
        self._plan, self._settings, self._lag = plan, settings, 1 / settings.observer.bandwidth
        self.balance, self.wearer = Balance(plan), WearerEstimator(plan, self._lag)
        self.reset()

    def reset(self) -> None:
        self._observer = MomentumObserver(self._plan.robot.size, self._settings.observer.bandwidth)
        self.timing, self._first = WearerTiming(self._plan, self._settings.pace.patience), True
        self._unknown_at = -math.inf
        self.wearer.reset()

    def update(self, state: State, torques: Vector, hands: Vector, seated: bool, plan_time: float | None) -> Situation:
        """`torques` acted since the last step, and `hands` is the planned force. Off the plan, `plan_time` is None."""
        (t, q, v, contact, dynamics), loads = state, np.zeros(18)
        loads[: len(contact)], loads[HANDS] = contact, hands
        seat_unknown = len(contact) == FEET_ROWS and seated
        if self._first and seat_unknown:
            self._observer.assume_seat_force(self._plan.motion.seat_force[0], dynamics)
        self._first = False
        self._observer.update(t, v, dynamics, torques, loads)
        unexplained = self._observer.residual
        self._unknown_at = t if seat_unknown else self._unknown_at
        lingering = t - self._unknown_at < _SEAT_LINGERS  # its last load would pass for the hands'
        unknown = (dynamics.jacobian[SEAT], loads[:FEET_ROWS] @ dynamics.jacobian[:FEET_ROWS]) if lingering else None
        fresh = plan_time is not None and self.wearer.update(t, plan_time, unexplained, unknown)
        if fresh and seated:
            self.timing.update(t - self._lag, q, self.wearer.push, seat_unknown)
        if seat_unknown:
            loads[SEAT] = unexplained[:3] - self.wearer.force
            unexplained = unexplained - loads[SEAT] @ dynamics.jacobian[SEAT]
        margin = self.balance.margin(q, v, dynamics, unexplained + hands.dot(dynamics.jacobian[HANDS]))
        return Situation(loads, unexplained, margin, self.balance.planned(plan_time or 0.0) - margin, fresh)
