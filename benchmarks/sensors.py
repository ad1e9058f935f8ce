"""The whole sensor study: seven sets of encoders, two boxes, 500 bodies each."""

from collections.abc import Iterator

from benchmarks.planar import study_time


def measure() -> Iterator[str]:
    yield study_time("sensors", target=120)
