"""Every speed target, beside the first release and the peers. They take turns, and quality stands beside time."""

import io
import json
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

import exo3d
from benchmarks.measuring import ROOT, as_installed, command_seconds, command_usage, figure
from benchmarks.peers.running import SOLVERS, PeerUnavailableError, solve_with_peer, tsid_step

_RELEASE, _ROUNDS = "1a73bd6", 3
# Of the release's time, by a figure's first word.
_TARGETS = {"warm": 0.55, "re-solve,": 0.45, "step": 0.5, "closed-loop": 0.5, "cold": 1.0}


def measure() -> Iterator[str]:
    result, rounds, peers, tsid = exo3d.solve(), [], [], []
    with tempfile.TemporaryDirectory() as release:
        archive = subprocess.run(["git", "archive", _RELEASE], cwd=ROOT, capture_output=True)
        if archive.returncode:
            yield f"This needs a git clone that has commit {_RELEASE}. Run `git fetch --unshallow`."
            return
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(release, filter="data")
        try:
            others = {kind: solve_with_peer(result, kind) for kind in SOLVERS}
            tsid_step(result)
        except PeerUnavailableError as error:
            others = {}
            yield f"The peers are left out. {error}"
        for _ in range(_ROUNDS):
            rounds.append((_times(ROOT), _times(Path(release))))
            if others:
                peers.append(solve_with_peer(result, "plain").seconds)
                tsid.append(tsid_step(result))
    ours, released = (
        {key: statistics.median(one[key] for one in side) for key in side[0]} for side in zip(*rounds, strict=True)
    )
    for name, seconds in ours.items():
        yield figure(f"{name}, the release", 1000 * released[name], "ms")
        yield figure(
            f"{name}, now {1000 * seconds:.4g} ms", seconds / released[name], "of that", _TARGETS[name.split()[0]]
        )
    if others:
        fddp, step = statistics.median(peers), statistics.median(tsid)
        yield figure(f"warm solve, of {SOLVERS['plain']} {fddp:.3g} s", ours["warm solve"] / fddp, "", 0.75)
        yield figure(f"step, of TSID's {1000 * step:.3g} ms", ours["step"] / step, "", 1)
    yield "exo3d"
    yield from _quality(result)
    for kind, peer in others.items():
        ending = "converged" if peer.converged else "NOT converged"
        yield figure(f"{SOLVERS[kind]}, {peer.iterations} iterations, {ending}", peer.seconds, "s")
        yield from _quality(peer.result)
    yield figure("peak memory of a cold solve", command_usage("solve", "-o", "out")[1], "MB", 1000)
    yield figure("`exo3d run`, empty cache", command_seconds("run", "-o", "out", repeats=1), "s", 10)
    yield figure("`exo3d --help`", command_seconds("--help"), "s", 0.3)
    yield from _finer_mesh()


def _times(tree: Path) -> dict[str, float]:
    cold = command_seconds("solve", "-o", "out", tree=tree)
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-P", str(Path(__file__).with_name("timing.py"))]
        return json.loads(subprocess.check_output(command, env=as_installed(tree, cache))) | {"cold solve": cold}


def _quality(result: exo3d.Result) -> Iterator[str]:
    figures, failed = result.figures, [check.name for check in result.verification.failures]
    yield (
        f"  {figures.duration:.2f} s long, hand force {figures.peak_hand_force:.0f} N, pitch acceleration "
        f"{figures.peak_pitch_acceleration_deg:.0f} deg/s2, centre-of-pressure margin {100 * figures.cop_margin:.1f} cm"
    )
    names = f": {'; '.join(failed)}" if failed else ""
    yield f"  fails {len(failed)} of {len(result.verification.checks)} checks{names}"


def _finer_mesh() -> Iterator[str]:
    command = [sys.executable, "-m", "benchmarks.mesh_scaling"]
    (seconds, memory), (more_seconds, more_memory) = (
        map(float, subprocess.check_output([*command, factor], cwd=ROOT).split()) for factor in ("1", "10")
    )
    times = f"{1000 * seconds:.0f} to {1000 * more_seconds:.0f} ms"
    yield figure(f"ten times the intervals, time per iteration, {times}", more_seconds / seconds, "times", 12)
    sizes = f"{memory:.0f} to {more_memory:.0f} MB"
    yield figure(f"ten times the intervals, peak memory, {sizes}", more_memory / memory, "times", 12)
