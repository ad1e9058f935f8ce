"""Charts of a range of runs over time."""

from collections.abc import Mapping
from math import inf

import numpy as np

from exo3d.base.arrays import Indices, Vector
from exo3d.planar.study import Chart

_MOST_ROWS = 400


def thinned(count: int) -> Indices:
    """As many of `count` rows as a chart needs, evenly spread from the first to the last."""
    return np.linspace(0, count - 1, min(count, _MOST_ROWS)).round().astype(np.intp)


def envelope_chart(
    table: Mapping[str, Vector], name: str, unit: str, limits: tuple[float, float] = (-inf, inf)
) -> Chart:
    """The columns NAME_plan, NAME_min and NAME_max over `t`. They and `limits` are in radians if `unit` is degrees."""
    shown, scale = thinned(len(table["t"])), 180 / np.pi if unit.startswith("deg") else 1
    plan, low, high = (scale * table[f"{name}_{part}"][shown] for part in ("plan", "min", "max"))
    edges = (float(scale * limits[0]), float(scale * limits[1]))
    return Chart(name, unit, table["t"][shown], {"plan": plan}, {"bodies": (low, high)}, edges)
