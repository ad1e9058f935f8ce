"""How late the wearer is, from the force that their hands really give."""

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.motion.result import Result

_STEP, _EARLIEST = 0.02, 0.5  # s, of the delays that are tried
_USUAL_DELAY = 0.035  # s
_SPREADS = (0.25, 0.7)  # of the wearer's strength and of their stiffness, as shares of the problem's
_NOISE, _WOBBLE = 0.003, 0.15  # of the robot's weight, and of the force
_ROUGHER = 3.0  # times that noise, with no seat sensor
_LET_GO = 0.7  # of the largest force so far


class WearerTiming:
    """For each delay up to `patience` (s), fits all that was measured, and takes the delay that fits best.

    The model is strength * planned(t - delay). One who holds a real support adds a spring on how far the body is from
    where they expect it.
    """

    def __init__(self, plan: Result, patience: float) -> None:
        self._delays = _STEP * np.arange(-round(_EARLIEST / _STEP), round(patience / _STEP) + 1)
        self._t, self._planned = plan.motion.t, np.linalg.norm(plan.motion.hand_force, axis=1)
        self._robot, self._noise, problem = plan.robot, _NOISE * plan.robot.weight, plan.problem
        self._anchor = np.mean(plan.setup.placed.anchors or [(0, 0, 0)], axis=0)
        self._lengths = np.linalg.norm(plan.verification.measures.contact_positions[:, 3] - self._anchor, axis=1)
        self._stiffness = problem.support.real * problem.wearer.hold.stiffness * (-1 if problem.support.pulls else 1)
        self._holds_from = next((plan.motion.domain_times[one.name][0] for one in problem.domains if one.uses_hands), 0)
        # Sums over the measurements, for each delay. The belief that both shares are 1 counts as a first one.
        self._products = np.outer(np.power(_SPREADS, -2), np.ones(len(self._delays)))
        self._squares = self._products * np.eye(2)[..., None]
        # While the push builds, late looks like weak. A long delay is held likelier than hands that are far too weak.
        self._surprise = 2.5 * np.log1p(np.abs(self._delays) / _USUAL_DELAY)
        self.delay, self._peak = 0.0, 0.0

    def update(self, t: float, q: Vector, force: float, seat_unknown: bool) -> None:
        """Take in the `force` (N) that the hands gave at `t`, along the planned direction."""
        self._peak, noise = max(self._peak, force), self._noise * (_ROUGHER if seat_unknown else 1)
        if not self._stiffness and force < _LET_GO * self._peak - noise:  # that tells nothing of their timing
            return
        own_times = t - self._delays
        planned = np.interp(own_times, self._t, self._planned)
        spring = self._spring(own_times, q, planned) if self._stiffness else 0 * planned
        expected = np.array([planned, spring])
        weighted = expected / (noise**2 + (_WOBBLE * force) ** 2 + (0.01 * self._stiffness) ** 2)
        self._squares += weighted[:, None] * expected
        self._products += weighted * force
        ((a, b), (_, c)), (first, second) = self._squares, self._products
        explained = (c * first**2 - 2 * b * first * second + a * second**2) / (a * c - b**2)  # by the best two shares
        self.delay = float(self._delays[(self._surprise - explained).argmin()])

    def _spring(self, own_times: Vector, q: Vector, planned: Vector) -> Vector:
        length = np.linalg.norm(self._robot.contact_placements(q)[3].translation - self._anchor)
        short = (np.interp(own_times, self._t, self._lengths) - length) * (own_times > self._holds_from)
        return np.maximum(self._stiffness * short, -planned) if self._stiffness > 0 else self._stiffness * short
