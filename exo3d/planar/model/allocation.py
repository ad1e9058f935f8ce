"""Control allocation: the least weighted inputs, within limits, that give a generalised force."""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from exo3d.base.arrays import Mask, Matrix
from exo3d.planar.model.settings import Allocation

_SLACK = 1e-7
_REGULARISER = 1e-15


def allocate(forcing: Matrix, force: Matrix, names: Sequence[str], allocation: Allocation) -> tuple[Matrix, Mask]:
    """Minimise |W u| subject to `forcing` (N, n, m) u = `force` (N, n) and the limits.

    Returns u (N, m), and whether each row has a solution; where it has none, u is the unlimited one, clipped.
    At most m - n limits decide the optimum, so trying each such set is exact, and quick for all rows at once.
    """
    weight_of: dict[str, float] = {str(name): weight for name, weight in allocation.weights.items()}
    limit_of = {str(name): limit for name, limit in allocation.limits.items()}
    weights = np.array([weight_of.get(name, 1.0) for name in names])
    lower, upper = np.array([limit_of.get(name, (-np.inf, np.inf)) for name in names]).T * weights
    scaled = forcing / weights
    gram = scaled @ scaled.swapaxes(1, 2)
    inverse = np.linalg.solve(gram + _REGULARISER * np.eye(force.shape[1]), scaled).swapaxes(1, 2)
    free = np.einsum("tij,tj->ti", inverse, force)
    null = np.eye(len(names)) - inverse @ scaled

    best, least = free.copy(), np.full(len(force), np.inf)
    limited = [i for i, name in enumerate(names) if name in limit_of]
    for count in range(len(names) - force.shape[1] + 1):
        for active in map(list, combinations(limited, count)):
            block = null[:, active][:, :, active] + _REGULARISER * np.eye(count)
            correction = null[:, :, active] @ (np.linalg.pinv(block) if count > 1 else 1 / block)
            for values in product(*((lower[i], upper[i]) for i in active)):
                trial = free + np.einsum("tij,tj->ti", correction, np.array(values) - free[:, active])
                residual = np.abs(np.einsum("tij,tj->ti", scaled, trial) - force).max(axis=1)
                inside = ((trial >= lower - _SLACK) & (trial <= upper + _SLACK)).all(axis=1)
                cost = (trial**2).sum(axis=1)
                better = inside & (residual < 1e-6 * (1 + np.abs(force).max(axis=1))) & (cost < least)
                best[better], least[better] = trial[better], cost[better]
    return np.clip(best, lower, upper) / weights, np.isfinite(least)
