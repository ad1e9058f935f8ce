"""The nonlinear chain under LQR feedback, run for many bodies."""

from dataclasses import dataclass
from functools import cache

import casadi as ca
import numpy as np

from exo3d.base.arrays import Mask, Matrix, Vector
from exo3d.base.compiling import machine_code
from exo3d.base.progress import Progress, silent
from exo3d.planar.control.lqr import Controller
from exo3d.planar.model.chain import Chain
from exo3d.planar.model.rows import accumulate, evaluate, rk4

DIVERGED_STATE = 1e3  # rad or rad/s


@dataclass(frozen=True)
class Runs:
    """S runs at T times: states (S, T, n), inputs (S, T, m), and the centre of mass with its velocity (S, T, 4).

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


def run_batch(controller: Controller, bodies: Matrix, progress: Progress = silent) -> Runs:
    """Run each of `bodies` (S, parameters) from the reference's start. The inputs are not limited."""
    reference, reported = controller.reference, controller.reported
    step = _step(reference.chain)
    states = np.empty((len(bodies), len(reported), len(reference.start)))
    for index, body in enumerate(bodies):
        if index % 25 == 0:
            progress(f"{index} of {len(bodies)} done")
        states[index] = accumulate(step, reference.start, controller.step_table, body)[reported]
    diverged = np.asarray(~(np.abs(states) < DIVERGED_STATE).all(axis=(1, 2)))
    states[diverged] = 0
    n, m = states.shape[2], controller.gains.shape[1]
    stages = controller.stages[2 * reported]
    inputs = stages[:, n : n + m] - np.einsum("tij,stj->sti", controller.gains[2 * reported], states - stages[:, :n])
    return collect_runs(reference.chain, controller.times[reported], states, inputs, bodies, diverged)


def collect_runs(model: Chain, times: Vector, states: Matrix, inputs: Matrix, bodies: Matrix, diverged: Mask) -> Runs:
    """Add each body's own centre of mass, and blank the runs that diverged."""
    com = np.array([evaluate(_com(model), run, body)[0] for run, body in zip(states, bodies, strict=True)])
    for values in (states, inputs, com):
        values[diverged] = 0
    return Runs(times, states, inputs, com, diverged)


@cache
def _step(model: Chain) -> ca.Function:
    loop = feedback(model)
    x, p, stage = loop.sx_in()
    row = ca.SX.sym("row", 1 + 3 * stage.numel())
    after = rk4(lambda state, at: loop(state, p, at)[0], x, row)
    return machine_code(ca.Function("loop_step", [x, row, p], [after], {"cse": True}))


@cache
def _com(model: Chain) -> ca.Function:
    return machine_code(model.com)
