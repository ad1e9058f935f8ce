"""OSQP on a small dense problem, guarded against its quiet failures."""

import numpy as np
import osqp
from scipy import sparse

from exo3d.base.arrays import Matrix, Vector

_SOLVED, _INTERRUPTED = 1, 10
_UNFINISHED = (2, 7)  # "solved inaccurate" and out of iterations
_TOLERANCE = 1e-4


class NearestPoint:
    """Minimise |w|^2 subject to A w <= upper, for changing A and `upper` of one shape. Each solve warms the next."""

    def __init__(self, rows: int, size: int, max_iterations: int, retry: bool) -> None:
        self._shape, self._retry, self.retries = (rows, size), retry, 0
        self._max_iterations = max_iterations
        self._solver = osqp.OSQP()
        # Every entry is in the pattern, zeros too. OSQP writes into the matrices that it is given, so they are its own.
        self._solver.setup(
            sparse.csc_matrix(np.eye(size)),
            np.zeros(size),
            sparse.csc_matrix(np.ones((rows, size))),
            np.full(rows, -np.inf),
            np.ones(rows),
            verbose=False,
            scaling=0,  # the rows arrive normalised
            eps_abs=_TOLERANCE,
            eps_rel=1e-5,
            max_iter=max_iterations,
            check_termination=5,
            check_dualgap=False,
            adaptive_rho_interval=25,
            warm_starting=True,
        )

    def __reduce__(self) -> tuple[type, tuple[int, int, int, bool], dict[str, int]]:
        """OSQP cannot be pickled, so a copy starts cold."""
        return NearestPoint, (*self._shape, self._max_iterations, self._retry), {"retries": self.retries}

    def solve(self, matrix: Matrix, upper: Vector) -> Vector | None:
        """The optimum, or None if there is none or OSQP did not converge."""
        # OSQP answers a rejected update with the solution of the problem before it.
        if matrix.shape != self._shape or upper.shape != self._shape[:1]:
            raise ValueError(f"The QP is {self._shape}, not {matrix.shape} with {upper.shape} bounds.")
        sizes = np.sqrt(np.einsum("ij,ij->i", matrix, matrix)) + 1e-6
        matrix, upper = matrix / sizes[:, None], np.minimum(upper / sizes, 1e3)
        if not np.isfinite(sizes.sum() + upper.sum()) or upper.min() < -1e9:
            return None
        self._solver.update(Ax=matrix.ravel("F"), u=upper)
        found, status = self._run()
        if status in _UNFINISHED and self._retry:
            # Appendix D: take the unfinished answer as the new reference, and run again.
            self.retries += 1
            self._solver.update(q=-found)
            found, status = self._run()
            self._solver.update(q=np.zeros(len(found)))
        if status == _SOLVED:
            return found
        if status not in _UNFINISHED:  # its iterates are then far off or NaN, and would spoil later solves
            self._solver.warm_start(x=np.zeros(self._shape[1]), y=np.zeros(self._shape[0]))
        return None

    def _run(self) -> tuple[Vector, int]:
        result = self._solver.solve(raise_error=False)
        if result.info.status_val == _INTERRUPTED:
            raise KeyboardInterrupt
        return result.x.copy(), result.info.status_val
