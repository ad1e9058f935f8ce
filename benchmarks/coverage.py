"""The share of wearers and chairs that solve from the plain first guess: the corners, and a seeded sample."""

import itertools
from collections.abc import Iterator

import numpy as np

import exo3d
from exo3d.parallel.cluster import Cluster
from exo3d.parallel.jobs import map_jobs

_KEYS, _WEARERS = ("wearer.mass", "wearer.height", "chair.height"), ((50, 90), (1.55, 1.90))
_SAMPLES = 16
# Each row: the problem, its support, and the range of seats.
_ROWS = (
    ("chair-to-stand", "free", (0.43, 0.75)),
    ("chair-to-crouch-to-stand", "free", (0.43, 0.75)),
    *(("chair-to-stand", support, (0.43, 0.49)) for support in ("rail", "armrests", "crutches")),
)


def measure() -> Iterator[str]:
    for name, support, seats in _ROWS:
        ranges = [*_WEARERS, seats]
        sample = np.random.default_rng(0).uniform(*np.transpose(ranges), (_SAMPLES, len(ranges)))
        cases = [*itertools.product(*ranges), *sample.round(3).tolist()]
        found = map_jobs(_solve, exo3d.load_problem(name, {"support": support}), cases, Cluster())
        forces = [force for force in found if isinstance(force, float)]
        yield from (f"  {case}: {force}" for case, force in zip(cases, found, strict=True) if force not in forces)
        spread = f"{min(forces, default=np.nan):.0f} to {max(forces, default=np.nan):.0f} N"
        yield f"{name}, {support}: {len(forces)} of {len(cases)} solve, with {spread} of hand force"


def _solve(problem: exo3d.Problem, case: tuple[float, ...]) -> float | str:
    try:
        return exo3d.solve(problem.changed(dict(zip(_KEYS, case, strict=True)))).figures.peak_hand_force
    except exo3d.SolveError as failure:
        return failure.reason
