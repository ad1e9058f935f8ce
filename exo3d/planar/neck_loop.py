"""LQR for the four-link chain, and its closed loop run for many bodies."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import casadi as ca
import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.errors import InputError
from exo3d.base.progress import Progress, silent
from exo3d.planar.closed_loop import DIVERGED_STATE, Runs, feedback
from exo3d.planar.kernels import compiled
from exo3d.planar.lqr import Controller, Diverged, _fastest_poles, _grid, _symmetric, _with_middles
from exo3d.planar.neck_model import NeckReference, neck_chain
from exo3d.planar.reference import Reference
from exo3d.planar.rows import accumulate, evaluate, rk4, step_rows
from exo3d.planar.settings_parts import Architecture, Weights

_INTERVAL = 0.01  # s
_BLOCK = 256  # steps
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
    pole, final_pole = _fastest_poles(reference, q, r, np.diag(s))
    # The same gain makes a lighter head faster.
    margin = max(1, _head_inertia(reference.parameters) / _head_inertia(lightest))
    times, reported = _grid(reference.duration, _INTERVAL, margin * pole, margin * final_pole)
    return Controller(reference, times, reported, _gains(reference, times, q, r, s), pole)


def blind_to_neck(controller: Controller, headless: Reference, weights: Weights) -> Controller:
    """The three-link LQR unchanged, beside a neck that feeds back only its own angle and rate."""
    gains = np.zeros_like(controller.gains)
    q, r, s = np.array(weights.q), np.array(weights.r), np.array(weights.s)
    gains[:, :-1, _REST] = _gains(headless, controller.times, q, r, s)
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
        states[index] = _integrate(step, reference.start, controller.step_table, body)[reported]
    diverged = np.asarray(~(np.abs(states) < DIVERGED_STATE).all(axis=(1, 2)))
    states[diverged] = 0
    plan = reference.at(controller.times[reported])
    inputs = plan.inputs - np.einsum("tij,stj->sti", controller.gains[2 * reported], states - plan.states)
    centres = np.array([evaluate(com, run, body)[0] for run, body in zip(states, bodies, strict=True)])
    inputs[diverged] = centres[diverged] = 0
    return Runs(plan.times, states, inputs, centres, diverged)


def _integrate(step: ca.Function, start: Vector, table: Matrix, constants: Vector) -> Matrix:
    """`accumulate` in blocks, because CasADi takes seconds to prepare each new long run of steps."""
    blocks = [start[None]]
    for first in range(0, len(table), _BLOCK):
        blocks.append(accumulate(step, blocks[-1][-1], table[first : first + _BLOCK], constants)[1:])
    return np.vstack(blocks)


def _head_inertia(parameters: Vector) -> float:
    return float(parameters[7] + parameters[3] * parameters[15] ** 2)


def _gains(reference: Reference, times: Vector, q: Vector, r: Vector, s: Vector) -> Matrix:
    stage_times, n = _with_middles(times), len(q)
    model = reference.linearised(_with_middles(stage_times))
    lower_rows = np.concatenate([model.a[:, n // 2 :], model.b[:, n // 2 :]], axis=2).reshape(len(model.a), -1)
    table = step_rows(np.diff(stage_times)[::-1], lower_rows[::-1])
    costs = _integrate(_riccati_step(n // 2, len(r)), np.diag(s).ravel(), table, np.r_[q, 1 / r])[::-1]
    if not np.isfinite(costs).all():
        raise Diverged("The Riccati equation diverges with these LQR weights. Bring them closer together.")
    return np.asarray(model.b[::2].swapaxes(1, 2) @ costs.reshape(-1, n, n) / r[:, None])


@cache
def _riccati_step(links: int, inputs: int) -> ca.Function:
    """One step backwards. A stage is the lower half of [A B]; the upper half is constant."""
    n = 2 * links
    flat, weights = ca.SX.sym("cost", n * n), ca.SX.sym("weights", n + inputs)
    row = ca.SX.sym("row", 1 + 3 * links * (n + inputs))

    def rate(cost: ca.SX, stage: ca.SX) -> ca.SX:
        lower = ca.reshape(stage, n + inputs, links).T
        drift = cost @ ca.vertcat(ca.horzcat(ca.SX(links, links), ca.SX.eye(links)), lower[:, :n])
        push = cost[:, links:] @ lower[:, n:]
        return _symmetric(drift + drift.T - push @ ca.diag(weights[n:]) @ push.T + ca.diag(weights[:n]))

    after = _symmetric(rk4(rate, _symmetric(ca.reshape(flat, n, n)), row))
    return compiled(ca.Function("riccati_step", [flat, row, weights], [ca.vec(after)]))


@cache
def _kernels(architecture: Architecture) -> tuple[ca.Function, ca.Function]:
    model = neck_chain(architecture)
    loop = feedback(model)
    x, p, stage = loop.sx_in()
    row = ca.SX.sym("row", 1 + 3 * stage.numel())
    after = rk4(lambda state, at: loop(state, p, at)[0], x, row)
    return compiled(ca.Function("neck_step", [x, row, p], [after], {"cse": True})), compiled(model.com)
