"""Tracking by feedback linearisation with control allocation, run for many bodies at once.

The published law lacks the reference's acceleration, which is added here.
"""

import numpy as np
from scipy.linalg import solve_continuous_are

from exo3d.base.arrays import Matrix
from exo3d.base.compiling import machine_code
from exo3d.planar.control.closed_loop import DIVERGED_STATE, Runs, collect_runs
from exo3d.planar.model.allocation import allocate
from exo3d.planar.model.reference import Reference
from exo3d.planar.model.rows import evaluate

_LONGEST_STEP = 0.01


def error_gains(effort: float) -> tuple[float, float]:
    """Kp and Kd: the LQR gain of a double integrator, with unit state weights and an input weight of `effort`."""
    cost = solve_continuous_are(np.eye(2, k=1), np.array([[0.0], [1.0]]), np.eye(2), np.array([[effort]]))
    return float(cost[1, 0] / effort), float(cost[1, 1] / effort)


def run_linearised(reference: Reference, parameters: Matrix, effort: float, exact: bool = True) -> Runs:
    """Run each body of `parameters` (S, 12) under a controller that knows only the nominal one.

    Loads are allocated at the measured angles if `exact`, or else at the reference's, as was published.
    They stay within the allocation's limits: where no such loads give the wanted force, they are clipped.
    """
    count = int(np.ceil(reference.duration / _LONGEST_STEP - 1e-9))
    step, model = reference.duration / count, reference.chain
    plan = reference.at(np.linspace(0, reference.duration, 2 * count + 1))
    terms, plant = machine_code(model.terms), machine_code(model.rate)
    planned_forcing = evaluate(terms, plan.states, reference.parameters)[2]
    stiffness, damping = error_gains(effort)
    diverged = np.zeros(len(parameters), dtype=bool)

    def rate(states: Matrix, stage: int) -> tuple[Matrix, Matrix]:
        diverged[~(np.abs(states) < DIVERGED_STATE).all(axis=1)] = True
        states = np.where(diverged[:, None], plan.states[stage], states)
        error = states - plan.states[stage]
        wanted = plan.accelerations[stage] - stiffness * error[:, :3] - damping * error[:, 3:]
        mass, bias, forcing = evaluate(terms, states, reference.parameters)
        forcing = forcing if exact else np.broadcast_to(planned_forcing[stage], forcing.shape)
        force = np.einsum("sij,sj->si", mass, wanted) + bias
        loads = allocate(forcing, force, model.input_names, reference.allocation)[0]
        return evaluate(plant, states, parameters, loads)[0], loads

    states, inputs = [np.tile(reference.start, (len(parameters), 1))], []
    for stage in range(0, 2 * count, 2):
        now = states[-1]
        first, loads = rate(now, stage)
        second = rate(now + step / 2 * first, stage + 1)[0]
        third = rate(now + step / 2 * second, stage + 1)[0]
        states.append(now + step / 6 * (first + 2 * (second + third) + rate(now + step * third, stage + 2)[0]))
        inputs.append(loads)
    inputs.append(rate(states[-1], 2 * count)[1])
    return collect_runs(model, plan.times[::2], np.stack(states, 1), np.stack(inputs, 1), parameters, diverged)
