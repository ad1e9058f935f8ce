"""The `mishaps` suite on each bundled rise, and the time of a controller step as it turns back."""

import time
from collections.abc import Iterator

import numpy as np

import exo3d
from benchmarks.measuring import figure
from benchmarks.rises import RISES, tried
from exo3d.robustness.perturbation import Perturbation
from exo3d.robustness.world import PerturbedLoop
from exo3d.simulate.plant import Scene
from exo3d.simulate.simulation import run_in


def measure() -> Iterator[str]:
    yield from step_times()
    for name, problem in RISES.items():
        yield f"{name}: {tried(exo3d.solve(exo3d.load_problem(*problem)), 'mishaps', {})}"


def step_times() -> Iterator[str]:
    plan, times = exo3d.solve(), dict[str, list[float]]()

    class Timed(exo3d.Controller):
        def step(self, *measured):
            began, torques = time.perf_counter(), super().step(*measured)
            times.setdefault(self.status.domain, []).append(1000 * (time.perf_counter() - began))
            return torques

    letting_go = PerturbedLoop(plan, Perturbation(hand_gap=60, hand_gap_at=1.0), 0.001)
    run_in(Scene.as_planned(plan), plan, Timed(plan, exo3d.load_controller(plan).settings), "mujoco", letting_go)
    for domain, spent in times.items():
        yield figure(f"step while {domain}, 99th percentile", np.percentile(spent, 99), "ms", 1)
