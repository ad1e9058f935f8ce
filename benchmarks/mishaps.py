"""The `mishaps` suite on each bundled rise."""

from collections.abc import Iterator

import exo3d
from benchmarks.rises import RISES, tried


def measure() -> Iterator[str]:
    for name, problem in RISES.items():
        yield f"{name}: {tried(exo3d.solve(exo3d.load_problem(*problem)), 'mishaps', {})}"
