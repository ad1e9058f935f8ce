"""The nonlinear chain under LQR feedback, run for many bodies."""

from dataclasses import dataclass
from functools import cache

import casadi as ca
import numpy as np

from exo3d.base.arrays import Mask, Matrix, Vector
from exo3d.base.compiling import compiled
from exo3d.planar.control.lqr import Controller
from exo3d.planar.model.chain import Chain, chain
from exo3d.planar.model.rows import accumulate, evaluate, rk4
from exo3d.planar.model.settings import Architecture

DIVERGED_STATE = 1e3  # rad or rad/s


@dataclass(frozen=True)
class Runs:
    """S runs at T times: states (S, T, 6), inputs (S, T, m), and the centre of mass with its velocity (S, T, 4).

    The rows of a run that `diverged` are zero.
    """

    times: Vector
    states: Matrix
    inputs: Matrix
    com: Matrix
    diverged: Mask


def feedback(model: Chain) -> ca.Function:
    """(state, parameters, a row of `Controller.stages`) -> (the state's rate, the inputs)."""
    x, p, u = model.rate.sx_in()
    n, m = x.numel(), u.numel()
    stage = ca.SX.sym("stage", n + m + n * m)
    inputs = stage[n : n + m] - ca.reshape(stage[n + m :], n, m).T @ (x - stage[:n])
    return ca.Function("feedback", [x, p, stage], [model.rate(x, p, inputs), inputs])


def run_batch(controller: Controller, parameters: Matrix) -> Runs:
    """Run each body of `parameters` (S, 12) from the reference's start. The inputs are not limited."""
    reference, reported = controller.reference, controller.reported
    step = _step(reference.architecture)
    states = np.array([accumulate(step, reference.start, controller.step_table, body)[reported] for body in parameters])
    diverged = ~(np.abs(states) < DIVERGED_STATE).all(axis=(1, 2))
    states[diverged] = 0
    n, m = states.shape[2], controller.gains.shape[1]
    stages = controller.stages[2 * reported]
    inputs = stages[:, n : n + m] - np.einsum("tij,stj->sti", controller.gains[2 * reported], states - stages[:, :n])
    return collect_runs(controller.times[reported], states, inputs, parameters, diverged)


def collect_runs(times: Vector, states: Matrix, inputs: Matrix, parameters: Matrix, diverged: Mask) -> Runs:
    """Add each body's own centre of mass, and blank the runs that diverged."""
    com = np.array([evaluate(_com(), run, body)[0] for run, body in zip(states, parameters, strict=True)])
    for values in (states, inputs, com):
        values[diverged] = 0
    return Runs(times, states, inputs, com, diverged)


def latin_hypercube(lower: Vector, upper: Vector, count: int, seed: int) -> Matrix:
    """`count` points of a box, one in each of `count` equal slices of every side."""
    from scipy.stats import qmc  # slow to import

    return np.asarray(lower + qmc.LatinHypercube(len(lower), seed=seed).random(count) * (upper - lower))


@cache
def _step(architecture: Architecture) -> ca.Function:
    loop = feedback(chain(3, architecture))
    x, p, stage = loop.sx_in()
    row = ca.SX.sym("row", 1 + 3 * stage.numel())
    return compiled(ca.Function("loop_step", [x, row, p], [rk4(lambda state, at: loop(state, p, at)[0], x, row)]))


@cache
def _com() -> ca.Function:
    return compiled(chain().com)
