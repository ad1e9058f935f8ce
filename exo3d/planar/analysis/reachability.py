"""Interval bounds on all that a parametrised ODE can reach, from bounds on its sensitivities.

The intervals are certain only if the sensitivity bounds are. Those come from samples and local search, so the
intervals are estimates: `check` them on fresh samples.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from exo3d.base.arrays import Array
from exo3d.base.progress import Progress, silent
from exo3d.planar.analysis.flow import Flow

_ROUNDING = 1e-9
_SEARCH_ITERATIONS = 4
_SEARCH_RUNS = 40


class Interval(NamedTuple):
    low: Array
    high: Array

    @property
    def centre(self) -> Array:
        return (self.low + self.high) / 2

    @property
    def width(self) -> Array:
        return self.high - self.low

    def including(self, point: Array) -> "Interval":
        return Interval(np.minimum(self.low, point), np.maximum(self.high, point))


class Check(NamedTuple):
    """How runs compare with bounds. `worst_excess` is a share of the width of the interval that was left."""

    seen: Interval
    runs_outside: int
    worst_excess: float


def sample_sensitivities(flow: Flow, samples: Array, progress: Progress = silent) -> Interval:
    """The range of the sensitivities over `samples`, shape (times, quantities, parameters)."""
    first = flow.sensitivities(samples[0])
    bounds = Interval(first, first)
    for done, parameters in enumerate(samples[1:], 1):
        if done % 100 == 1:
            progress(f"sensitivities: {done} of {len(samples)} samples")
        bounds = bounds.including(flow.sensitivities(parameters))
    return bounds


def falsify(
    flow: Flow, box: Interval, bounds: Interval, rounds: int, random: np.random.Generator, progress: Progress = silent
) -> tuple[Interval, list[float]]:
    """Search the box for sensitivities outside `bounds`, and widen them, until a search finds none or `rounds` end.

    Also returns each round's J_F: the least distance of a sensitivity inside its bounds, in half-widths. It is
    negative if the bounds were falsified. One run gives every time, so one search covers them all.
    """
    costs: list[float] = []
    while len(costs) < rounds and (not costs or costs[-1] < 0):
        progress(f"falsification: round {len(costs) + 1} of at most {rounds}")
        bounds, cost = _search(flow, box, bounds, random.random(len(box.low)))
        costs.append(cost)
    return bounds, costs


def _search(flow: Flow, box: Interval, bounds: Interval, start: Array) -> tuple[Interval, float]:
    centre, half = bounds.centre, bounds.width / 2 + _ROUNDING * (1 + np.abs(bounds.centre))
    widened, least = bounds, 1.0

    def margin(shares: Array) -> float:
        nonlocal widened, least
        found = flow.sensitivities(box.low + box.width * shares)
        cost = 1 - float(np.max(np.abs(found - centre) / half))
        widened, least = widened.including(found), min(least, cost)
        return cost

    options = {"maxiter": _SEARCH_ITERATIONS, "maxfun": _SEARCH_RUNS, "maxls": 3, "eps": 1e-4}
    minimize(margin, start, method="L-BFGS-B", bounds=[(0, 1)] * len(start), options=options)
    return widened, least


def reachable(flow: Flow, box: Interval, sensitivities: Interval, progress: Progress = silent) -> Interval:
    """Bounds of shape (times, quantities). They are the tightest possible where no sensitivity changes sign.

    Each is the value at the corner of the box that the sensitivities point to, moved outwards by the most that
    those of uncertain sign can add.
    """
    rising = sensitivities.centre >= 0
    slack = np.maximum(0, np.where(rising, -sensitivities.low, sensitivities.high)) @ box.width
    wanted = np.stack([~rising, rising]) & (box.width > 0)
    corners, which = np.unique(wanted.reshape(-1, len(box.low)), axis=0, return_inverse=True)
    ends = np.empty(wanted.shape[:-1])
    for index, corner in enumerate(corners):
        if index % 100 == 0:
            progress(f"bounds: {index} of {len(corners)} corners")
        side, time, quantity = np.nonzero(which.reshape(ends.shape) == index)
        values = flow.values(np.where(corner, box.high, box.low), int(time.max()) + 1)
        ends[side, time, quantity] = values[time, quantity]
    # Sensitivity bounds that missed a change of sign can swap the two ends.
    return Interval(ends.min(axis=0) - slack, ends.max(axis=0) + slack)


def check(flow: Flow, bounds: Interval, samples: Array, progress: Progress = silent) -> Check:
    """Run `samples`, which should have had no part in the bounds, and compare."""
    rounding = _ROUNDING * (1 + np.abs(bounds.centre))
    seen = Interval(np.full_like(rounding, np.inf), np.full_like(rounding, -np.inf))
    excesses = []
    for done, parameters in enumerate(samples):
        if done % 100 == 0:
            progress(f"check: {done} of {len(samples)} fresh samples")
        values = flow.values(parameters)
        seen = seen.including(values)
        beyond = np.maximum(bounds.low - values, values - bounds.high) - rounding
        excesses.append(max(0.0, float(np.max(beyond / (bounds.width + rounding)))))
    return Check(seen, int(np.count_nonzero(excesses)), max(excesses))
