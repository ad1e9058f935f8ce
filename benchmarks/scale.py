"""Whether memory stays flat at ten times the jobs, and what starting the workers costs."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from benchmarks.measuring import figure
from exo3d.parallel.cluster import Cluster
from exo3d.parallel.jobs import run_jobs

_COUNTS = (50, 500)
_MEGABYTE = 2**20


def measure() -> Iterator[str]:
    yield figure("start two workers, run two jobs and stop", _run(2)[0], "s")
    peaks = []
    for count in _COUNTS:
        seconds, megabytes = _run(count)
        peaks.append(megabytes)
        yield figure(f"{count} jobs of 1 MB in and 1 MB out, time", seconds, "s")
        yield figure(f"{count} jobs, peak memory of the client and both workers", megabytes, "MB")
    yield figure("memory at ten times the jobs, as a ratio", peaks[1] / peaks[0], "", 1.2)


def _run(count: int) -> tuple[float, float]:
    """The time (s) and peak memory (MB) of a new process that runs `count` jobs."""
    script = f"from benchmarks.scale import _jobs; _jobs({count})"
    began = time.perf_counter()
    peak = subprocess.check_output([sys.executable, "-c", script], cwd=Path(__file__).parents[1])
    return time.perf_counter() - began, int(peak) / _MEGABYTE


def _jobs(count: int) -> None:
    client, sizes = psutil.Process(), []

    def note_memory(_: str) -> None:
        sizes.append(sum(process.memory_info().rss for process in (client, *client.children())))

    with tempfile.TemporaryDirectory() as store:
        jobs = {str(job): job for job in range(count)}
        done = run_jobs(_work, os.urandom(_MEGABYTE), jobs, Path(store), Cluster(2), note_memory)
    if not all(isinstance(folder, Path) for folder in done.values()):
        raise RuntimeError("A job crashed.")
    print(max(sizes))


def _work(shared: bytes, job: int) -> dict[str, str]:
    return {"run.csv": str(job).ljust(len(shared))}
