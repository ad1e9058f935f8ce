"""What a batch of tracking runs shows: body by body, over time, and in the worst case."""

from typing import Any

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.planar.control.closed_loop import Runs
from exo3d.planar.model.reference import Reference
from exo3d.planar.model.rows import evaluate

_FAULTS = {
    "diverged": "diverge",
    "off_target": "end beyond track.final_offset or track.final_speed",
    "knee_overextended": "bend the knee backwards",
}


def bodies_table(reference: Reference, runs: Runs, tolerances: tuple[float, float] | None = None) -> dict[str, Any]:
    """A row for each body, with its final offset (m) and speed (m/s), which are infinite if it diverged.

    With `tolerances` on those two, a column says which bodies end `off_target`.
    """
    goal = evaluate(reference.chain.com, reference.at(runs.times).states[-1], reference.parameters)[0][0]
    offset = np.where(runs.diverged, np.inf, np.abs(runs.com[:, -1, 0] - goal[0]))
    speed = np.where(runs.diverged, np.inf, np.linalg.norm(runs.com[:, -1, 2:], axis=1))
    table = {"diverged": runs.diverged}
    if tolerances:
        table["off_target"] = ~runs.diverged & ((offset > tolerances[0]) | (speed > tolerances[1]))
    return table | {
        "knee_overextended": runs.states[:, :, 1].max(axis=1) > 0,
        "final_offset": offset,
        "final_speed": speed,
    }


def summarise(reference: Reference, runs: Runs, bodies: dict[str, Any]) -> dict[str, Any]:
    """How many bodies have each fault, and the worst cases among those that did not diverge."""
    counts = {"samples": len(runs.diverged)} | {fault: int(bodies[fault].sum()) for fault in _FAULTS if fault in bodies}
    if runs.diverged.all():
        return counts
    kept, plan, names = ~runs.diverged, reference.at(runs.times), reference.chain.input_names
    inputs = runs.inputs[kept]
    excess = {
        name: float(np.abs(loads - np.clip(loads, *limit)).max())
        for name, limit in reference.allocation.limits.items()
        if name in names
        for loads in [inputs[:, :, names.index(name)]]
    }
    return counts | {
        "final_offset": float(bodies["final_offset"][kept].max()),
        "final_speed": float(bodies["final_speed"][kept].max()),
        "angle_error": float(np.abs(runs.states[kept] - plan.states)[:, :, :3].max()),
        "input_deviation": dict(zip(names, np.abs(inputs - plan.inputs).max(axis=(0, 1)).tolist(), strict=True)),
        "limit_excess": {name: size for name, size in excess.items() if size > 1e-6},
    }


def faults(summary: dict[str, Any]) -> list[str]:
    """A sentence for each fault that some body has."""
    count = summary["samples"]
    return [f"{summary[key]} of {count} bodies {text}." for key, text in _FAULTS.items() if summary.get(key)]


def envelope(reference: Reference, runs: Runs) -> dict[str, Vector]:
    """Over time, each variable's planned, least and greatest value among the runs that did not diverge."""
    model, plan = reference.chain, reference.at(runs.times)
    planned = np.hstack([plan.states, evaluate(model.com, plan.states, reference.parameters)[0], plan.inputs])
    values = np.concatenate([runs.states, runs.com, runs.inputs], axis=2)[~runs.diverged]
    columns = {"plan": planned, "min": values.min(axis=0), "max": values.max(axis=0)}
    names = (*model.state_names, "com_x", "com_y", "com_vx", "com_vy", *model.input_names)
    return {"t": runs.times} | {
        f"{name}_{part}": column[:, index] for index, name in enumerate(names) for part, column in columns.items()
    }
