"""The time of a controller's step in each of its states, from the state and from sensors, as the hands let go."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import exo3d
from benchmarks.measuring import figure
from exo3d.robustness.perturbation import Perturbation
from exo3d.robustness.world import PerturbedLoop
from exo3d.simulate.plant import Scene
from exo3d.simulate.simulation import run_in


def measure() -> Iterator[str]:
    plan = exo3d.solve()
    for method in ("step", "step_from_sensors"):
        controller, times = exo3d.load_controller(plan), dict[str, list[float]]()
        setattr(controller, method, _timed(controller, getattr(controller, method), times))
        letting_go = PerturbedLoop(plan, Perturbation(hand_gap=60, hand_gap_at=1.0), 0.001)
        run_in(Scene.as_planned(plan), plan, controller, "mujoco", letting_go, sensors=method != "step")
        everything = np.concatenate(list(times.values()))
        yield figure(f"{method}, median", float(np.median(everything)), "ms")
        for domain, spent in {"the whole run": everything, **times}.items():
            yield figure(f"{method}, {domain}, 99th percentile", float(np.percentile(spent, 99)), "ms", 1)


def _timed(controller: exo3d.Controller, step: Callable, times: dict[str, list[float]]) -> Callable:
    def timed(*measured: Any) -> Any:
        began, torques = time.perf_counter(), step(*measured)
        spent = 1000 * (time.perf_counter() - began)
        times.setdefault(controller.status.domain, []).append(spent)
        return torques

    return timed
