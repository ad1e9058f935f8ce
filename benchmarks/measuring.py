"""What the benchmarks share: timing a whole process, and printing a figure."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def figure(name: str, value: float, unit: str, target: float | None = None) -> str:
    """One line of output. `target` is the most that the figure should be."""
    verdict = "" if target is None else f"  (target {target:g}: {'met' if value <= target else 'MISSED'})"
    return f"{name:<62}{value:>9.3g} {unit}{verdict}"


def command_usage(*arguments: str, cores: int = 1, repeats: int = 3) -> Usage:
    """The median wall time and peak memory of `exo3d arguments`, each run in a new process and an empty folder."""
    runs = [_run_once(arguments, cores) for _ in range(repeats)]
    return Usage(statistics.median(run.seconds for run in runs), max(run.megabytes for run in runs))


def _run_once(arguments: tuple[str, ...], cores: int) -> Usage:
    def pin() -> None:
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])

    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        began = time.perf_counter()
        command = [sys.executable, "-m", "exo3d", *arguments]
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output, preexec_fn=pin)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, os.waitstatus_to_exitcode(status)
        if process.returncode:
            output.seek(0)
            raise RuntimeError(f"exo3d {' '.join(arguments)} failed:\n{output.read().decode()}")
    return Usage(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
