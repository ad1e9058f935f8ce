"""Bezier curves in time (eq. 45)."""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from exo3d.base.arrays import Matrix, Vector


@cache
def _powers(degree: int) -> tuple[Vector, Vector, Vector]:
    rising = np.arange(degree + 1.0)
    return np.array([float(math.comb(degree, k)) for k in range(degree + 1)]), rising, degree - rising


def bernstein(degree: int, phase: float | Matrix) -> Matrix:
    """The basis polynomials (..., degree + 1) at a phase from 0 to 1, or at a column (n, 1) of phases."""
    binomials, rising, falling = _powers(degree)
    return binomials * phase**rising * (1 - phase) ** falling


def derivative_matrix(degree: int) -> Matrix:
    """The matrix that turns a curve's coefficients into those of its derivative by phase, at the same degree."""
    k = np.arange(degree + 1.0)
    return np.diag(2 * k - degree) + np.diag(degree - k[:-1], 1) - np.diag(k[1:], -1)


@dataclass(frozen=True, eq=False)
class Bezier:
    """A curve from time 0 to `duration` (s). `coefficients` is (degree + 1, values)."""

    coefficients: Matrix
    duration: float

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @cached_property
    def _with_derivatives(self) -> Matrix:
        by_time = derivative_matrix(self.degree) / self.duration
        return np.hstack([self.coefficients, by_time @ self.coefficients, by_time @ by_time @ self.coefficients])

    def at(self, t: float) -> Matrix:
        """The values, their rates and their accelerations, (3, values). Past its end, the curve rests."""
        if t > self.duration:
            found = np.zeros((3, self.coefficients.shape[1]))
            found[0] = self.coefficients[-1]
            return found
        return bernstein(self.degree, max(t / self.duration, 0.0)).dot(self._with_derivatives).reshape(3, -1)

    def anchored(self, start: Vector, blend_degree: int, rate: Vector | None = None) -> "Bezier":
        """The curve moved to begin at `start`, with its first rate kept unless one is given (Appendix D).

        The move fades as if the curve were of `blend_degree`: on a higher degree it would fade abruptly.
        """
        shift = np.zeros((blend_degree + 1, len(start)))
        shift[:2] = start - self.coefficients[0]
        if rate is not None:
            shift[1] += (rate - self.at(0)[1]) * self.duration / blend_degree
        degree = max(self.degree, blend_degree)
        return Bezier(_elevated(self.coefficients, degree) + _elevated(shift, degree), self.duration)


def _elevated(coefficients: Matrix, degree: int) -> Matrix:
    while len(coefficients) <= degree:
        share = np.linspace(0, 1, len(coefficients) + 1)[:, None]
        padded = np.pad(coefficients, ((1, 1), (0, 0)))
        coefficients = share * padded[:-1] + (1 - share) * padded[1:]
    return coefficients
