"""Running CasADi functions down the rows of numpy arrays: independently, or as steps of an integration."""

from collections.abc import Callable
from functools import lru_cache

import casadi as ca
import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.compiling import call

STEP_TIMES_POLE = 1.8  # RK4 is stable up to 2.78
_BLOCK = 256  # steps; CasADi takes seconds to prepare each new long run of them


def evaluate(function: ca.Function, *arguments: Matrix) -> list[Matrix]:
    """Call `function` for each of N rows; 1-D arguments are shared. Results are (N, rows) or (N, rows, columns)."""
    count = max((len(argument) for argument in arguments if argument.ndim > 1), default=1)
    rows = [np.broadcast_to(argument, (count, argument.shape[-1])) for argument in arguments]
    results: list[Matrix] = []
    for index, flat in enumerate(call(function.map(count), *rows)):
        height, width = function.size_out(index)
        results.append(flat if width == 1 else flat.reshape(count, width, height).swapaxes(1, 2))
    return results


def accumulate(step: ca.Function, start: Vector, table: Matrix, constants: Vector) -> Matrix:
    """The N + 1 states that `step`(state, row, constants) gives from `start` down the N rows of `table`."""
    blocks = [start[None]]
    for first in range(0, len(table), _BLOCK):
        rows = table[first : first + _BLOCK]
        shared = np.broadcast_to(constants, (len(rows), len(constants)))
        blocks.append(call(_repeated(step, len(rows)), blocks[-1][-1], rows, shared)[0])
    return np.vstack(blocks)


def step_rows(steps: Vector, stages: Matrix) -> Matrix:
    """Rows for `rk4`, from N step lengths and the 2N + 1 stages at their ends and middles."""
    return np.hstack([steps[:, None], stages[:-1:2], stages[1::2], stages[2::2]])


def rk4(rate: Callable[[ca.SX, ca.SX], ca.SX], state: ca.SX, row: ca.SX) -> ca.SX:
    """One Runge-Kutta step of `rate`(state, stage). `row` is its length, then the start, middle and end stages."""
    step = row[0]
    start, middle, end = ca.vertsplit(row[1:], (row.numel() - 1) // 3)
    first = rate(state, start)
    second = rate(state + step / 2 * first, middle)
    third = rate(state + step / 2 * second, middle)
    return state + step / 6 * (first + 2 * (second + third) + rate(state + step * third, end))


@lru_cache(maxsize=64)
def _repeated(step: ca.Function, count: int) -> ca.Function:
    return step.mapaccum(count)
