"""The planar studies as whole commands, on one core with an empty cache. `neck`, `sensors` and `learn` have the rest.

Put `CC=none` before the command to time any of the four without a system compiler.
"""

import os
import time
from collections.abc import Iterator

from benchmarks.measuring import command_seconds, figure
from exo3d.base.compiling import system_compiler
from exo3d.planar.analysis.uncertain_loop import UncertainLoop
from exo3d.planar.settings import load_planar
from exo3d.planar.studies.reach.study import estimate


def measure() -> Iterator[str]:
    for name in ("plan", "track", "gain", "reach"):
        yield study_time(name)
    _reach(samples=2)
    yield cpu_figure("its bounds alone, 500 samples at 351 times", _reach(samples=500), 5)
    yield study_time("tune", target=240)
    yield study_time("tune", "--set", "tune.metric=j_rp", target=360)


def study_time(*arguments: str, target: float | None = None) -> str:
    """The CPU time of `exo3d planar arguments`, with its worker and its compiler."""
    began = cpu_seconds()
    command_seconds("planar", *arguments, "-o", "out", "--workers", "1", repeats=1, compiler=system_compiler())
    return cpu_figure(" ".join(arguments), cpu_seconds() - began, target)


def cpu_seconds() -> float:
    """Of this process and of the children that have ended."""
    return sum(os.times()[:4])


def cpu_figure(name: str, seconds: float, target: float | None = None) -> str:
    """A line that says which compiler was used. The targets are for a system compiler."""
    if system_compiler():
        return figure(f"{name}, system compiler", seconds, "CPU s", target)
    return figure(f"{name}, no system compiler", seconds, "CPU s")


def _reach(samples: int) -> float:
    began = time.process_time()
    settings = load_planar(None, {"reach.samples": samples, "reach.times": 351})
    estimate(settings, UncertainLoop(settings, settings.reach))
    return time.process_time() - began
