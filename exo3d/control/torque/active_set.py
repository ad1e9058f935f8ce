"""The nearest point of a polyhedron, found exactly as a non-negative least-squares problem (Lawson and Hanson)."""

import numpy as np
from scipy.optimize import nnls

from exo3d.base.arrays import Matrix, Vector

_TOLERANCE = 1e-4


class ExactNearestPoint:
    """Minimise |w|^2 subject to A w <= upper. Unlike OSQP it converges when the answer is far off, as in a mishap."""

    retries = 0

    def __init__(self, max_iterations: int) -> None:
        self._max_iterations = max_iterations

    def solve(self, matrix: Matrix, upper: Vector) -> Vector | None:
        """The optimum, or None if there is none."""
        bounded = upper != np.inf
        rows = np.column_stack([matrix[bounded], upper[bounded]])
        rows /= np.sqrt(np.einsum("ij,ij->i", rows[:, :-1], rows[:, :-1]))[:, None] + 1e-6
        if not np.isfinite(rows.sum()):
            return None
        scale = max(-rows[:, -1].min(), 1.0)  # the method loses digits as the answer grows
        rows[:, -1] /= scale
        target = np.zeros(rows.shape[1])
        target[-1] = -1
        try:
            residual = nnls(rows.T, target, maxiter=self._max_iterations)[0] @ rows - target
        except RuntimeError:
            return None
        if residual[-1] < 1e-12:
            return None
        found = -residual[:-1] / residual[-1]
        return scale * found if (rows[:, :-1] @ found - rows[:, -1]).max() < _TOLERANCE else None
