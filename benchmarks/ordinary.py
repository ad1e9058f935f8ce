"""The `ordinary` suite on each bundled rise but the default, which `thousand` has."""

from collections.abc import Iterator

import exo3d
from benchmarks.rises import RISES, tried


def measure() -> Iterator[str]:
    for name, problem in list(RISES.items())[1:]:
        yield f"{name}: {tried(exo3d.solve(exo3d.load_problem(*problem)), 'ordinary', {'random.count': 100})}"
