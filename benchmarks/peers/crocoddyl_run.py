"""In the peer's environment: `python -m benchmarks.peers.crocoddyl_run FOLDER KIND` times and stores a solve."""

import json
import statistics
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import crocoddyl
import numpy as np
import pinocchio as pin

from benchmarks.peers.crocoddyl_problem import SOLES, STEP, STEPS, StandingUp

_ROWS_PER_STEP = 10
_REPEATS = 3


def _rows(standing_up: StandingUp, solver: crocoddyl.SolverAbstract) -> dict[str, np.ndarray]:
    """A row every 4 ms: a part of the integrator's step from the knot, then the dynamics under the held controls."""
    nq, rows = standing_up.model.nq, []
    states, inputs = solver.xs, solver.us  # CSQP gives copies, whose items are freed with them
    for index, step in enumerate(standing_up.steps):
        dynamics, knot, controls = step.differential, states[index], inputs[index]
        data = dynamics.createData()
        for row in range(_ROWS_PER_STEP + (index == STEPS - 1)):
            part = crocoddyl.IntegratedActionModelEuler(dynamics, STEP * row / _ROWS_PER_STEP)
            moved = part.createData()
            part.calc(moved, knot, controls)
            state = moved.xnext.copy()
            dynamics.calc(data, state, controls)
            contacts, seated = data.multibody.contacts.contacts.todict(), index < standing_up.seated_steps
            hands = pin.XYZQUATToSE3(state[:7]).rotation @ [controls[0], 0, controls[1]]
            seat = contacts["seat"].f.linear if seated else np.zeros(3)
            loads = np.concatenate([*(contacts[name].f.vector for name in SOLES), seat, hands])
            t = STEP * (index + row / _ROWS_PER_STEP)
            rows.append((t, seated, state[:nq], state[nq:], data.xout.copy(), controls[2:].copy(), loads))
    names = ("t", "seated", "q", "v", "a", "u", "loads")
    return dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True))


def main(folder: Path, kind: str) -> None:
    task = SimpleNamespace(**json.loads((folder / "task.json").read_text()))
    seconds = []
    for _ in range(1 if kind == "hard" else _REPEATS):
        began = time.perf_counter()
        standing_up = StandingUp(folder / "model.urdf", task, kind)
        solver, converged = standing_up.solve()
        seconds.append(time.perf_counter() - began)
    outcome = {"seconds": statistics.median(seconds), "iterations": solver.iter, "converged": converged}
    np.savez(folder / "answer.npz", **outcome, **_rows(standing_up, solver))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
