"""What a suite found, as suite.json holds it."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field

from exo3d.base.documents import Table, json_text, read_json, validated
from exo3d.base.settings import Settings
from exo3d.motion.check import Check
from exo3d.motion.folder import SUITE
from exo3d.simulate.criteria import Outcome
from exo3d.simulate.plant import PlantName

CASE_FILE, REPLAY_FILE = "case.json", "run.csv"
_NORMAL_QUANTILE = 1.959964  # for 95 %


class Measured(Settings):
    """The worst value of one quantity in a run, against its limit, and its time (s)."""

    name: str
    passed: bool
    value: float
    sense: str
    limit: float
    unit: str
    time: float


class Criterion(Measured):
    """One of the seven criteria: the part that comes nearest to its limit or furthest past it, and all its `parts`."""

    parts: tuple[Measured, ...]

    @classmethod
    def worst_of(cls, checks: Sequence[Check]) -> Self:
        parts = [{key: getattr(check, key) for key in Measured.model_fields} for check in checks]
        worst = max(parts, key=lambda part: (not part["passed"], part["value"] / (part["limit"] or 1)))
        return cls.model_validate({**worst, "parts": parts})


class CaseRecord(Settings):
    """One case. `outcome` is None if it crashed. `folder` is its entry in suite-cases/."""

    name: str = ""
    family: str = ""
    outcome: Outcome | None
    passed: bool
    replanned: bool = False
    gave_up_at: float | None = None
    fallbacks: int = 0
    criteria: dict[str, Criterion] = Field(default_factory=dict)
    notes: tuple[str, ...] = ()
    perturbation: Table = Field(default_factory=dict)
    chair_height: float | None = None
    folder: Annotated[str, Field(pattern="^[0-9a-f]*$")] = ""

    @property
    def ending(self) -> str:
        """The outcome in words."""
        ending = "gave up, seated" if self.outcome == "seated" and self.gave_up_at else self.outcome or "crashed"
        return f"{ending} (re-planned)" if self.replanned else ending


class Rate(Settings):
    """How many cases passed, stood and fell. `interval` is Wilson's, at 95 %, and only for cases drawn at random."""

    cases: int
    passed: int
    stood: int
    fell: int
    success_rate: float
    interval: tuple[float, float] | None = None

    @classmethod
    def of(cls, cases: Sequence[CaseRecord], sampled: bool) -> Self:
        count, passed, outcomes = len(cases), sum(case.passed for case in cases), [case.outcome for case in cases]
        square = _NORMAL_QUANTILE**2
        centre = (passed + square / 2) / (count + square)
        half = _NORMAL_QUANTILE * math.sqrt(passed * (count - passed) / count + square / 4) / (count + square)
        return cls(
            cases=count,
            passed=passed,
            stood=outcomes.count("stood"),
            fell=outcomes.count("fell"),
            success_rate=passed / count,
            interval=(max(centre - half, 0), min(centre + half, 1)) if sampled else None,
        )

    def __str__(self) -> str:
        interval = f" (95 % interval {self.interval[0]:.0%} to {self.interval[1]:.0%})" if self.interval else ""
        return f"{self.passed} of {self.cases} passed{interval}; {self.stood} stood and {self.fell} fell"


class SuiteResult(Settings):
    """A whole suite. `skipped` gives the reason for each case that does not apply to the motion."""

    suite: str
    controller: str
    plant: PlantName
    passed: bool
    families: dict[str, Rate]
    cases: tuple[CaseRecord, ...]
    skipped: dict[str, str] = Field(default_factory=dict)

    def json_text(self) -> str:
        return json_text(self.model_dump())


def stored_suite(folder: Path) -> SuiteResult | None:
    """The latest suite in a result folder, if there is one."""
    path = folder / SUITE
    return validated(SuiteResult, read_json(path), path) if path.exists() else None
