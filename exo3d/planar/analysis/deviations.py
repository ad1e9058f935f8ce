"""How the quantities of the uncertain loop are named and drawn."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from exo3d.base.arrays import Array
from exo3d.planar.analysis.reachability import Interval
from exo3d.planar.model.reference import Reference
from exo3d.planar.study import Animation, Chart


class Quantity(NamedTuple):
    """`name` heads columns in SI units and radians. Times `scale`, a value is in the `unit` of the report."""

    name: str
    unit: str
    scale: float


def quantities(reference: Reference) -> list[Quantity]:
    """In the order of the loop's observations."""
    model = reference.chain
    return [
        *(Quantity(name, "deg" if i < 3 else "deg/s", 180 / np.pi) for i, name in enumerate(model.state_names)),
        *(Quantity(f"com_{axis}", "cm/s" if "v" in axis else "cm", 100) for axis in ("x", "y", "vx", "vy")),
        *(Quantity(name, unit, 1) for name, unit in zip(model.input_names, model.input_units, strict=True)),
    ]


def largest_deviation(bounds: Interval, planned: Array) -> Array:
    """The furthest that each quantity's bounds lie from the plan."""
    return np.asarray(np.maximum(bounds.high - planned, planned - bounds.low).max(axis=0))


def deviation_charts(reference: Reference, times: Array, planned: Array, bands: Mapping[str, Interval]) -> list[Chart]:
    """For each quantity, the bands less the plan."""
    return [
        Chart(
            f"{name}, less the plan",
            unit,
            times,
            bands={
                label: (scale * (low - planned)[:, i], scale * (high - planned)[:, i])
                for label, (low, high) in bands.items()
            },
        )
        for i, (name, unit, scale) in enumerate(quantities(reference))
    ]


def limit_warnings(reference: Reference, bounds: Interval, subject: str) -> list[str]:
    """A sentence for each input that `bounds` take past its limits, which the feedback does not enforce."""
    limits = {str(name): limit for name, limit in reference.allocation.limits.items()}
    warnings = []
    for i, (name, unit, _) in enumerate(quantities(reference)):
        low, high = limits.get(name, (-np.inf, np.inf))
        if (beyond := max(low - bounds.low[:, i].min(), bounds.high[:, i].max() - high)) > 1e-6:
            warnings.append(f"{subject} take {name} up to {beyond:.3g} {unit} past its limit; feedback is not limited.")
    return warnings


def run_animation(label: str, times: Array, values: Array, body: Array, planned: Array) -> Animation:
    """One body's run beside the plan."""
    return Animation("run", label, times, values[:, :3], body[6:9], planned[:, :3])
