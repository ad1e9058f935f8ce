"""Every speed target, with Crocoddyl as the peer for solving. Quality stands beside time."""

import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

import exo3d
from benchmarks.measuring import ROOT, command_seconds, command_usage, figure
from benchmarks.peer import PeerUnavailableError, solve_with_peer

_NEARBY = (("chair.height", 0.55), ("chair.height", 0.65), ("wearer.mass", 63), ("wearer.mass", 83))
_PEER_LABELS = {"plain": "Crocoddyl", "comfort": "Crocoddyl with a comfort cost"}


def measure() -> Iterator[str]:
    problem = exo3d.load_problem()
    result, peers = exo3d.solve(problem), {}  # also the warm-up
    try:
        peers = solve_with_peer(result)
    except PeerUnavailableError as error:
        yield f"Crocoddyl is left out, so the warm solve has no target. {error}"
    for kind, peer in peers.items():
        ending = "converged" if peer.converged else "NOT converged"
        yield figure(f"{_PEER_LABELS[kind]}, {peer.iterations} iterations, {ending}", peer.seconds, "s")
        yield from _quality(peer.result)
    peer_seconds = peers["plain"].seconds if peers else None
    yield from _solves(problem, "", peer_seconds)
    compiled = problem.changed({"solver.compile": True})
    exo3d.solve(compiled)
    yield from _solves(compiled, ", compiled", peer_seconds)
    yield figure("cold `exo3d solve`, empty cache", command_seconds("solve", "-o", "out"), "s", 2.5)
    yield figure("its peak memory", command_usage("solve", "-o", "out")[1], "MB", 1000)
    yield from _controller(result)
    yield figure("`exo3d run`, empty cache", command_seconds("run", "-o", "out", repeats=1), "s", 10)
    yield figure("`exo3d --help`", command_seconds("--help"), "s", 0.3)
    yield from _finer_mesh()


def _solves(problem: exo3d.Problem, label: str, peer_seconds: float | None) -> Iterator[str]:
    runs = [_timed_solve(problem) for _ in range(3)]
    result = runs[0][1]
    yield figure(f"warm solve{label}", statistics.median(run[0] for run in runs), "s", peer_seconds, "Crocoddyl's")
    yield from _quality(result)
    # Once each: a repeat could reuse what was built for that very wearer or chair.
    for setting, value in _NEARBY:
        seconds, _ = _timed_solve(problem.changed({setting: value}), result)
        yield figure(f"re-solve{label}, {setting} = {value}", seconds, "s", 0.4)


def _timed_solve(problem: exo3d.Problem, start: exo3d.Result | None = None) -> tuple[float, exo3d.Result]:
    began = time.perf_counter()
    result = exo3d.solve(problem, warm_start=start)
    return time.perf_counter() - began, result


def _quality(result: exo3d.Result) -> Iterator[str]:
    figures, failed = result.figures, [check.name for check in result.verification.failures]
    yield (
        f"  {figures.duration:.2f} s long, hand force {figures.peak_hand_force:.0f} N, pitch acceleration "
        f"{figures.peak_pitch_acceleration_deg:.0f} deg/s2, centre-of-pressure margin {100 * figures.cop_margin:.1f} cm"
    )
    names = f": {'; '.join(failed)}" if failed else ""
    yield f"  fails {len(failed)} of {len(result.verification.checks)} checks{names}"


def _controller(result: exo3d.Result) -> Iterator[str]:
    step, seconds = exo3d.Controller.step, []

    def timed(*arguments: object) -> object:
        began = time.perf_counter()
        torques = step(*arguments)
        seconds.append(time.perf_counter() - began)
        return torques

    with patch.object(exo3d.Controller, "step", timed):
        began = time.perf_counter()
        run = exo3d.run_simulation(result)
        share = (time.perf_counter() - began) / run.summary.duration
    yield figure("controller step, median", 1000 * np.median(seconds), "ms", 0.25)
    yield figure("controller step, 99th percentile", 1000 * np.percentile(seconds, 99), "ms", 1)
    yield figure("closed loop in MuJoCo, as a share of real time", share, "", 1)


def _finer_mesh() -> Iterator[str]:
    command = [sys.executable, "-m", "benchmarks.mesh_scaling"]
    (seconds, memory), (more_seconds, more_memory) = (
        map(float, subprocess.check_output([*command, factor], cwd=ROOT).split()) for factor in ("1", "10")
    )
    times = f"{1000 * seconds:.0f} to {1000 * more_seconds:.0f} ms"
    yield figure(f"ten times the intervals, time per iteration, {times}", more_seconds / seconds, "times", 12)
    sizes = f"{memory:.0f} to {more_memory:.0f} MB"
    yield figure(f"ten times the intervals, peak memory, {sizes}", more_memory / memory, "times", 12)
