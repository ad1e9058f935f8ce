"""What the benchmarks share: timing a whole process, and printing a figure."""

import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).parents[1]


def figure(name: str, value: float, unit: str, target: float | None = None, of: str = "target") -> str:
    """One line of output. `target` is the most that the figure should be, and `of` says whose it is."""
    line = f"{name:<62}{value:>9.3g} {unit}"
    if target is None:
        return line
    ratio = f"{value / target:.2f} x " if target else ""
    return f"{line}  ({ratio}{of} {target:.4g}: {'met' if value <= target else 'MISSED'})"


def as_installed(tree: Path, cache: str, compiler: Sequence[str] = ()) -> dict[str, str]:
    """The environment for the exo3d in `tree`, with that C `compiler` or none. Bytecode is kept, as pip keeps it."""
    return os.environ | {
        "PYTHONPATH": str(tree),
        "EXO3D_CACHE": cache,
        "CC": shlex.join(compiler) or "no-compiler",
        "PYTHONDONTWRITEBYTECODE": "",
    }


def command_seconds(*arguments: str, repeats: int = 3, tree: Path = ROOT, compiler: Sequence[str] = ()) -> float:
    """The median wall time of `exo3d arguments`, each run in a new process, an empty folder and an empty cache."""
    return statistics.median(command_usage(*arguments, tree=tree, compiler=compiler)[0] for _ in range(repeats))


def command_usage(*arguments: str, tree: Path = ROOT, compiler: Sequence[str] = ()) -> tuple[float, float]:
    """The wall time (s) and peak memory (MB) of one such run, on one core where the system can pin it."""

    def pin() -> None:
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])

    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        command = [sys.executable, "-m", "exo3d", *arguments]
        environment = as_installed(tree, f"{folder}/cache", compiler)
        began = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output, preexec_fn=pin)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, os.waitstatus_to_exitcode(status)
        if process.returncode:
            output.seek(0)
            raise RuntimeError(f"exo3d {' '.join(arguments)} failed:\n{output.read().decode()}")
    return seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
