"""The share of wearers and chairs that solve from the plain first guess: the corners, and a seeded sample."""

import itertools
from collections.abc import Iterator

import numpy as np

import exo3d

_RANGES = {"wearer.mass": (50, 90), "wearer.height": (1.55, 1.90), "chair.height": (0.45, 0.75)}
_SAMPLES = 16


def measure() -> Iterator[str]:
    sample = np.random.default_rng(0).uniform(*np.transpose(list(_RANGES.values())), (_SAMPLES, len(_RANGES)))
    cases = [*itertools.product(*_RANGES.values()), *sample.round(3).tolist()]
    for name in ("chair-to-stand", "chair-to-crouch-to-stand"):
        hand_forces = []
        for case in cases:
            try:
                result = exo3d.solve(exo3d.load_problem(name, dict(zip(_RANGES, case, strict=True))))
                hand_forces.append(result.figures.peak_hand_force)
            except exo3d.SolveError as failure:
                yield f"{name} fails for {case}: {failure}"
        spread = f"{min(hand_forces, default=np.nan):.0f} to {max(hand_forces, default=np.nan):.0f} N"
        yield f"{name}: {len(hand_forces)} of {len(cases)} solve, with {spread} of hand force"
