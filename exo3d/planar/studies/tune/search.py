"""Local search for positive weights, in their logarithms, because they act through their ratios."""

from collections.abc import Callable

import numpy as np

from exo3d.base.arrays import Array
from exo3d.planar.analysis.reachability import Interval

_FIRST_SPREAD, _LEAST_SPREAD, _MOST_SPREAD = 0.6, 0.1, 1.5
_GROWTH = 1.3


def local_search(
    cost: Callable[[Array], float], start: Array, box: Interval, steps: int, random: np.random.Generator
) -> tuple[Array, float]:
    """The best point found in `box` and its cost, which may be infinite, after trying `steps` random moves.

    A (1+1) evolution strategy: it needs no gradient, and the metrics have kinks and jumps.
    """
    best, least, spread = start, cost(start), _FIRST_SPREAD
    for _ in range(steps):
        trial = np.clip(best * np.exp(spread * random.standard_normal(len(best))), box.low, box.high)
        found = cost(trial)
        # The spread holds steady when one move in five succeeds.
        spread = float(np.clip(spread * _GROWTH ** (1 if found < least else -1 / 4), _LEAST_SPREAD, _MOST_SPREAD))
        if found < least:
            best, least = trial, found
    return best, least
