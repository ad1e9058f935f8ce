"""What the benchmarks share: timing a whole process, and printing a figure."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]


def figure(name: str, value: float, unit: str, target: float | None = None, of: str = "target") -> str:
    """One line of output. `target` is the most that the figure should be, and `of` says whose it is."""
    line = f"{name:<62}{value:>9.3g} {unit}"
    if target is None:
        return line
    ratio = f"{value / target:.2f} x " if target else ""
    return f"{line}  ({ratio}{of} {target:.4g}: {'met' if value <= target else 'MISSED'})"


def command_seconds(*arguments: str, repeats: int = 3) -> float:
    """The median wall time of `exo3d arguments`, each run in a new process, an empty folder and an empty cache."""
    return statistics.median(_run_once(arguments) for _ in range(repeats))


def _run_once(arguments: tuple[str, ...]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        command, environment = (
            [sys.executable, "-m", "exo3d", *arguments],
            {**os.environ, "EXO3D_CACHE": f"{folder}/cache"},
        )
        began = time.perf_counter()
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        seconds = time.perf_counter() - began
    if done.returncode:
        raise RuntimeError(f"exo3d {' '.join(arguments)} failed:\n{done.stdout}{done.stderr}")
    return seconds
