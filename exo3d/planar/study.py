"""What a planar study is given and what it finds, as plain data. Every string is text, never markup."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from typing import Any

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.progress import Progress, silent
from exo3d.base.settings import Settings
from exo3d.parallel.cluster import Cluster

NOT_CHECKED = (
    "the feet, which this model pins to the floor",
    "the chair, and anything out of the sagittal plane",
    "whether a wearer can apply the shoulder loads",
)


@dataclass(frozen=True)
class Context:
    """Where a study reports progress and runs jobs, and the folder, if any, that keeps finished jobs for resuming."""

    progress: Progress = silent
    cluster: Cluster = field(default_factory=Cluster)
    store: Path | None = None


@dataclass(frozen=True)
class Figure:
    """A headline figure."""

    label: str
    value: str
    unit: str = ""
    detail: str = ""


@dataclass(frozen=True)
class Chart:
    """Lines, and bands from a lower to an upper edge, all (rows,) in `unit`. What lies beyond `limits` is shaded.

    `t` is time (s), unless `x_title` names something else.
    """

    title: str
    unit: str
    t: Vector
    lines: Mapping[str, Vector] = field(default_factory=dict)
    bands: Mapping[str, tuple[Vector, Vector]] = field(default_factory=dict)
    limits: tuple[float, float] = (-inf, inf)
    x_title: str | None = None


@dataclass(frozen=True)
class Part:
    """A heading, a paragraph, charts and a table. One that names an `animation` shows only while that is selected."""

    title: str
    text: str
    charts: Sequence[Chart] = ()
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    animation: str | None = None


@dataclass(frozen=True)
class Animation:
    """A chain of links with `lengths` (m), at times `t` (s). `angles` and `planned` are (times, links), in radians.

    The first angle is from +x, which points backwards. Each other is from the link before.
    """

    key: str
    label: str
    t: Vector
    angles: Matrix
    lengths: Sequence[float] | Vector
    planned: Matrix | None = None


@dataclass(frozen=True)
class Study:
    """A finished study. `summary` goes into summary.json, and each of `tables`, as named columns, into NAME.csv."""

    name: str
    settings: Settings
    statement: str
    summary: Mapping[str, Any]
    tables: Mapping[str, Mapping[str, Sequence[Any] | Vector]] = field(default_factory=dict)
    figures: Sequence[Figure] = ()
    parts: Sequence[Part] = ()
    animations: Sequence[Animation] = ()
    failures: Sequence[str] = ()
    warnings: Sequence[str] = ()
    not_checked: Sequence[str] = ()

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def all_not_checked(self) -> list[str]:
        """What this study leaves out, and what the planar model does."""
        return [*self.not_checked, *NOT_CHECKED]
