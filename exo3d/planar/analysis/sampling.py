"""Drawing bodies and candidates from a box."""

import numpy as np

from exo3d.base.arrays import Array, Vector


def latin_hypercube(lower: Vector, upper: Vector, count: int, seed: int | np.random.Generator) -> Array:
    """Points (`count`, dimensions) of a box, one in each of `count` equal slices of every side."""
    from scipy.stats import qmc  # slow to import

    return np.asarray(lower + qmc.LatinHypercube(len(lower), seed=seed).random(count) * (upper - lower))
