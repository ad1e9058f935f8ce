"""How quick the controllers are, and how the bundled motions do in closed loop."""

import time
from collections.abc import Iterator

import numpy as np

import exo3d
from benchmarks.measuring import figure

_MOTIONS = {
    "chair-to-stand": ("chair-to-stand", {}),
    "chair-to-crouch-to-stand": ("chair-to-crouch-to-stand", {}),
    "hands-free from 0.75 m": ("chair-to-stand", {"chair.height": 0.75, "limits.max_hand_force": 0}),
    "published/chair-to-stand": ("published/chair-to-stand", {}),
    "published/chair-to-crouch-to-stand": ("published/chair-to-crouch-to-stand", {}),
}


def measure() -> Iterator[str]:
    for label, (name, settings) in _MOTIONS.items():
        result = exo3d.solve(exo3d.load_problem(name, settings))
        if label == "chair-to-stand":
            yield from _speed(result)
        for constraint in result.virtual_constraints:
            quality = ", ".join(f"{key} {constraint.quality[key]:.2g}" for key in ("cosine", "condition", "fit_error"))
            yield f"{label}, {constraint.domain}: degree {constraint.profile.degree}, {quality}"
        on_free_feet = [("published", "mujoco"), ("robust", "mujoco")] if name.startswith("published") else []
        for controller, plant in [(None, None), *on_free_feet]:
            run = exo3d.run_simulation(result, controller, plant)
            worst = {check.name: check.value for checks in run.summary.criteria.values() for check in checks}
            shown = [
                f"{key} {worst[key]:.3g}" for key in ("pitch acceleration", "foot tilt", "foot slip") if key in worst
            ]
            ending = f"{run.summary.outcome} at {run.summary.duration:.1f} s, passed: {run.summary.passed}"
            errors = f"output error {run.summary.max_output_error:.2g}, slowest {run.summary.eigenvalues[0][0]:.2f}"
            yield f"{label}, {run.name}: {ending}; {errors}, {', '.join(shown)}"


def _speed(result: exo3d.Result) -> Iterator[str]:
    step, seconds = exo3d.Controller.step, []

    def timed(*arguments: object) -> object:
        began = time.perf_counter()
        torques = step(*arguments)
        seconds.append(time.perf_counter() - began)
        return torques

    exo3d.Controller.step = timed
    try:
        began = time.perf_counter()
        run = exo3d.run_simulation(result)
        share = (time.perf_counter() - began) / run.summary.duration
    finally:
        exo3d.Controller.step = step
    yield figure("controller step, median", 1000 * np.median(seconds), "ms", 0.5)
    yield figure("controller step, 99th percentile", 1000 * np.percentile(seconds, 99), "ms")
    yield figure("closed loop in MuJoCo, as a share of real time", share, "", 1)
