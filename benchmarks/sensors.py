"""The whole sensor study: seven sets of encoders, two boxes, 500 bodies each."""

import time
from collections.abc import Iterator

from benchmarks.measuring import figure
from exo3d.planar.running import run_study


def measure() -> Iterator[str]:
    began = time.perf_counter()
    run_study("sensors", workers=2)
    yield figure("the sensor study, 7,000 LQG runs", time.perf_counter() - began, "s", 60)
