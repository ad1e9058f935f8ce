"""Plots as plain data, which viz/plots.js draws. Values are in the unit that is shown, and labels are plain text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.documents import Table
from exo3d.report.parts.packing import json_numbers

Dash: TypeAlias = Literal["solid", "dash", "dot"]
Bounds: TypeAlias = tuple[float, float]

UNBOUNDED = (-np.inf, np.inf)


@dataclass(frozen=True)
class Line:
    """A labelled line: `values` is (rows,) in a `TimePlot` and (rows, 2) in a `PathPlot`. NaN leaves a gap."""

    label: str
    values: Matrix
    colour: str
    dash: Dash = "solid"

    def as_table(self) -> Table:
        return {**vars(self), "values": json_numbers(self.values)}


@dataclass(frozen=True)
class Band:
    """A labelled area from `lower` to `upper`, both (rows,)."""

    label: str
    lower: Vector
    upper: Vector
    colour: str

    def as_table(self) -> Table:
        return {**vars(self), "lower": json_numbers(self.lower), "upper": json_numbers(self.upper)}


@dataclass(frozen=True)
class TimePlot:
    """Lines against time `t` (s), with each domain's start and end marked.

    What lies beyond `hard_limits` is shaded red, and what lies between them and `planning_limits` amber.
    With an `x_title`, `t` is not time and the plot does not follow the player. The value axis spans `least_span`
    or more, so that rounding noise is not magnified.
    """

    title: str
    unit: str
    t: Vector
    lines: Sequence[Line]
    domains: Mapping[str, Bounds] = field(default_factory=dict)
    hard_limits: Bounds = UNBOUNDED
    planning_limits: Bounds = UNBOUNDED
    bands: Sequence[Band] = ()
    x_title: str | None = None
    least_span: float = 1.0
    clock: str = "time (s)"  # what the time axis is called

    style = "time"  # its figure's CSS classes

    def as_table(self) -> Table:
        return {
            "kind": "time",
            "unit": self.unit,
            "t": json_numbers(self.t),
            "lines": [line.as_table() for line in self.lines],
            "domains": [[name, *times] for name, times in self.domains.items()],
            "hardLimits": json_numbers(self.hard_limits),
            "planningLimits": json_numbers(self.planning_limits),
            "bands": [band.as_table() for band in self.bands],
            "xTitle": self.x_title,
            "clock": self.clock,
            "leastSpan": self.least_span,
        }


@dataclass(frozen=True)
class PathPlot:
    """Points that move in a plane over time `t` (s), drawn over `areas`: lines through polygons' corners."""

    title: str
    axis_titles: tuple[str, str]
    t: Vector
    lines: Sequence[Line]
    areas: Sequence[Line] = ()
    to_scale: bool = True

    @property
    def style(self) -> str:
        return "path to-scale" if self.to_scale else "path"

    def as_table(self) -> Table:
        return {
            "kind": "path",
            "toScale": self.to_scale,
            "axisTitles": self.axis_titles,
            "t": json_numbers(self.t),
            "lines": [line.as_table() for line in self.lines],
            "areas": [area.as_table() for area in self.areas],
        }


Plot: TypeAlias = TimePlot | PathPlot
