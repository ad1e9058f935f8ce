"""LQR for the four-link chain, and its closed loop run for many bodies."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import casadi as ca
import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.compiling import compiled
from exo3d.base.errors import InputError
from exo3d.base.progress import Progress, silent
from exo3d.planar.control.closed_loop import DIVERGED_STATE, Runs, feedback
from exo3d.planar.control.lqr import Controller, fastest_poles, riccati_gains, time_grid
from exo3d.planar.model.reference import Reference
from exo3d.planar.model.rows import accumulate, evaluate, rk4
from exo3d.planar.model.settings import Architecture, Weights
from exo3d.planar.studies.neck.model import NeckReference, neck_chain

_INTERVAL = 0.01  # s
_NECK, _REST = [3, 7], [0, 1, 2, 4, 5, 6]


def design_neck_lqr(reference: NeckReference, weights: Weights, neck: Sequence[float], lightest: Vector) -> Controller:
    """The LQR with three-link `weights` and the five `neck` weights, on steps that suit the body `lightest` (17,)."""
    names = reference.headless.chain.input_names
    if len(weights.r) != len(names):
        raise InputError(f"neck.weights has {len(weights.r)} entries in r. Give one for each of {', '.join(names)}.")
    q, s = (
        np.insert(np.array(rest, float), [3, 6], own) for rest, own in ((weights.q, neck[:2]), (weights.s, neck[3:]))
    )
    r = np.r_[weights.r, neck[2]]
    pole, final_pole = fastest_poles(reference, q, r, np.diag(s))
    # The same gain makes a lighter head faster.
    margin = max(1, _head_inertia(reference.parameters) / _head_inertia(lightest))
    times, reported = time_grid(reference.duration, _INTERVAL, margin * pole, margin * final_pole)
    return Controller(reference, times, reported, riccati_gains(reference, times, q, r, s), pole)


def blind_to_neck(controller: Controller, headless: Reference, weights: Weights) -> Controller:
    """The three-link LQR unchanged, beside a neck that feeds back only its own angle and rate."""
    gains = np.zeros_like(controller.gains)
    q, r, s = np.array(weights.q), np.array(weights.r), np.array(weights.s)
    gains[:, :-1, _REST] = riccati_gains(headless, controller.times, q, r, s)
    gains[:, -1, _NECK] = controller.gains[:, -1, _NECK]
    return replace(controller, gains=gains)


def run_neck_batch(controller: Controller, bodies: Matrix, progress: Progress = silent) -> Runs:
    """Run each of `bodies` (S, 17) from the reference's start. The inputs are not limited."""
    reference, reported = controller.reference, controller.reported
    step, com = _kernels(reference.architecture)
    states = np.empty((len(bodies), len(reported), 8))
    for index, body in enumerate(bodies):
        if index % 25 == 0:
            progress(f"{index} of {len(bodies)} done")
        states[index] = accumulate(step, reference.start, controller.step_table, body)[reported]
    diverged = np.asarray(~(np.abs(states) < DIVERGED_STATE).all(axis=(1, 2)))
    states[diverged] = 0
    plan = reference.at(controller.times[reported])
    inputs = plan.inputs - np.einsum("tij,stj->sti", controller.gains[2 * reported], states - plan.states)
    centres = np.array([evaluate(com, run, body)[0] for run, body in zip(states, bodies, strict=True)])
    inputs[diverged] = centres[diverged] = 0
    return Runs(plan.times, states, inputs, centres, diverged)


def _head_inertia(parameters: Vector) -> float:
    return float(parameters[7] + parameters[3] * parameters[15] ** 2)


@cache
def _kernels(architecture: Architecture) -> tuple[ca.Function, ca.Function]:
    model = neck_chain(architecture)
    loop = feedback(model)
    x, p, stage = loop.sx_in()
    row = ca.SX.sym("row", 1 + 3 * stage.numel())
    after = rk4(lambda state, at: loop(state, p, at)[0], x, row)
    return compiled(ca.Function("neck_step", [x, row, p], [after], {"cse": True})), compiled(model.com)
