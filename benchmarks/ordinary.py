"""The `ordinary` suite on each bundled rise. It takes about an hour on two cores."""

from collections.abc import Iterator

import exo3d
from benchmarks.rises import RISES, tried


def measure() -> Iterator[str]:
    for name, problem in RISES.items():
        count = 1000 if name == "chair-to-stand" else 200
        yield f"{name}: {tried(exo3d.solve(exo3d.load_problem(*problem)), 'ordinary', {'random.count': count})}"
