"""Which wearers and chairs a sweep covers, and which of them start the others' solves."""

import math
import random
from collections.abc import Sequence
from itertools import groupby, product
from typing import NamedTuple

from exo3d.base.errors import InputError
from exo3d.motion.problem import Problem

MOST_POINTS = 5000
_POINTS_PER_ANCHOR = 5


class Point(NamedTuple):
    """A wearer's mass (kg) and height (m), and a chair's height (m)."""

    mass: float
    height: float
    chair: float

    def __str__(self) -> str:
        return f"{self.mass:g} kg, {self.height:g} m, chair of {self.chair:g} m"

    def problem(self, base: Problem) -> Problem:
        return base.changed({"wearer.mass": self.mass, "wearer.height": self.height, "chair.height": self.chair})

    def distance(self, other: "Point") -> float:
        """Counts 20 kg of wearer, 10 cm of wearer and 5 cm of chair as a step each."""
        return math.hypot(*((a - b) / step for a, b, step in zip(self, other, (20, 0.1, 0.05), strict=True)))


def choose_points(
    problem: Problem, axes: Sequence[Sequence[float]], sample: int | None = None, seed: int = 0
) -> list[Point]:
    """The grid of masses, heights and chairs in `axes`, or a uniform sample between each one's ends, in order."""
    if not all(len(axis) for axis in axes):
        raise InputError("A sweep needs at least one mass, one height and one chair.")
    if sample is not None and (type(sample) is not int or sample < 1):
        raise InputError(f"The sample must be a whole number from 1 to {MOST_POINTS}, not {sample!r:.40}.")
    if (count := sample or math.prod(map(len, axes))) > MOST_POINTS or max(map(len, axes)) > MOST_POINTS:
        raise InputError(
            f"This sweep has {max(count, *map(len, axes))} points, over the limit of {MOST_POINTS}. Split it up."
        )
    for setting, axis in zip(("wearer.mass", "wearer.height", "chair.height"), axes, strict=True):
        for value in axis:
            problem.changed({setting: value})
    if sample is None:
        return sorted({Point(*map(float, values)) for values in product(*axes)})
    generator = random.Random(seed)

    def draw(axis: Sequence[float], digits: int) -> float:
        low, high = float(min(axis)), float(max(axis))
        return min(max(round(generator.uniform(low, high), digits), low), high)

    return sorted({Point(*map(draw, axes, (1, 3, 3))) for _ in range(sample)})


def anchors_of(points: Sequence[Point], sampled: bool) -> list[Point]:
    """The points that are solved cold: each wearer's middle chair in a grid, and every fifth point of a sample."""
    if sampled:
        return list(points[::_POINTS_PER_ANCHOR])
    by_wearer = (list(chairs) for _, chairs in groupby(points, key=lambda point: point[:2]))
    return [chairs[len(chairs) // 2] for chairs in by_wearer]
