"""What a suite found, as suite.json holds it."""

import math
from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field

from exo3d.base.documents import Table, json_text
from exo3d.base.notebook import Shown
from exo3d.base.rounding import against
from exo3d.base.settings import Settings
from exo3d.base.text import file_name
from exo3d.motion.check import Check, share_used
from exo3d.motion.setup import Placed
from exo3d.simulate.criteria import Outcome, counted
from exo3d.simulate.plant import PlantName

CASE_FILE, REPLAY_FILE = "case.json", "run.csv"
_NORMAL_QUANTILE = 1.959964  # for 95 %
SMALL_SUITE = 100  # cases, every one of which can be replayed
WORST_CASES = 30  # of a larger suite, that can


class Measured(Settings):
    """The worst value of one quantity in a run, against its limit, and its time (s)."""

    name: str
    passed: bool
    value: float
    sense: str
    limit: float
    unit: str
    time: float

    @property
    def used(self) -> float:
        """The share of its room: 1 at the limit."""
        return share_used(self.value, self.sense, self.limit, self.unit)

    @property
    def texts(self) -> tuple[str, str]:
        """The value and the limit, rounded to what matters."""
        return against(self.value, self.limit, self.passed)


class Criterion(Measured):
    """One criterion: the part that comes nearest to its limit or furthest past it, and all its `parts`."""

    parts: tuple[Measured, ...]

    @classmethod
    def worst_of(cls, checks: Sequence[Check]) -> Self:
        parts = [Measured(**{key: getattr(check, key) for key in Measured.model_fields}) for check in checks]
        return cls(**vars(max(parts, key=lambda part: (not part.passed, part.used))), parts=tuple(parts))


class CaseRecord(Settings):
    """One case. `outcome` is None if it crashed. `folder` is its entry in suite-cases/.

    One that was `moved` did not start where the wearer sat, so it never passes, though it need not have `failed`.
    """

    name: str = ""
    family: str = ""
    outcome: Outcome | None
    accept: tuple[Outcome, ...] = ()
    passed: bool
    failed: bool = False
    moved: bool = False
    replanned: bool = False
    gave_up_at: float | None = None
    sat_back: bool = False
    landing_speed: float | None = None
    fallbacks: int = 0
    fault: str | None = None
    torque_noise: float | None = None
    peak_hand_force: float | None = None
    criteria: dict[str, Criterion] = Field(default_factory=dict)
    notes: tuple[str, ...] = ()
    perturbation: Table = Field(default_factory=dict)
    chair_height: float | None = None
    placed: Placed | None = None
    folder: Annotated[str, Field(pattern="^[0-9a-f]*$")] = ""

    def judged(self, accept: Sequence[Outcome] | None, planned: Outcome) -> Self:
        """The record with its verdict. Giving up is accepted only where the case names `seated`."""
        ended_well = self.outcome in (accept or [planned]) and (self.gave_up_at is None or "seated" in (accept or ()))
        met = ended_well and bool(self.criteria) and all(criterion.passed for criterion in self.criteria.values())
        verdict = {"accept": tuple(accept or [planned]), "passed": met and not self.moved, "failed": not met}
        return self.model_copy(update=verdict)

    @property
    def measured(self) -> dict[str, Measured]:
        """Every part of every criterion, by name."""
        return {part.name: part for criterion in self.criteria.values() for part in criterion.parts}

    @property
    def severity(self) -> tuple[bool, bool, bool, float]:
        """Orders cases: falls, then failures, then those that gave up, then by how near a limit they came."""
        used = max((part.used for part in self.measured.values()), default=0.0)
        return self.outcome == "fell", self.failed, self.gave_up_at is not None, used

    @property
    def verdict(self) -> str:
        return "passed" if self.passed else "moved" if self.moved and not self.failed else "FAILED"

    @property
    def ending(self) -> str:
        """The outcome in words."""
        ending: str = self.outcome or "crashed"
        if self.outcome == "seated" and self.gave_up_at:
            ending = "sat back" if self.sat_back else "gave up, seated"
        return f"{ending} (from another pose)" if self.moved else f"{ending} (re-planned)" if self.replanned else ending


class Rate(Settings):
    """How many cases passed, and how they ended. Those that were `moved` are in no other count but `cases`.

    `interval` is Wilson's, at 95 %, and only for cases drawn at random.
    """

    cases: int
    passed: int
    stood: int
    seated: int = 0
    fell: int
    moved: int = 0
    success_rate: float
    interval: tuple[float, float] | None = None

    @classmethod
    def of(cls, cases: Sequence[CaseRecord], sampled: bool) -> Self:
        count, passed = len(cases), sum(case.passed for case in cases)
        outcomes = ["moved" if case.verdict == "moved" else case.outcome for case in cases]
        square = _NORMAL_QUANTILE**2
        centre = (passed + square / 2) / (count + square)
        half = _NORMAL_QUANTILE * math.sqrt(passed * (count - passed) / count + square / 4) / (count + square)
        return cls(
            cases=count,
            passed=passed,
            **{outcome: outcomes.count(outcome) for outcome in ("stood", "seated", "fell", "moved")},
            success_rate=passed / count,
            interval=(max(centre - half, 0), min(centre + half, 1)) if sampled else None,
        )

    def __str__(self) -> str:
        interval = f" (95 % interval {self.interval[0]:.0%} to {self.interval[1]:.0%})" if self.interval else ""
        moved = f"; {self.moved} counted apart, having had to start from another pose" if self.moved else ""
        return f"{self.passed} of {self.cases} passed{interval}: {counted(self.stood, self.seated, self.fell)}{moved}"


class SuiteResult(Settings, Shown):
    """A whole suite. It `passed` if a case did and none failed. `skipped` has the reason for each case left out."""

    suite: str
    controller: str
    plant: PlantName
    passed: bool
    families: dict[str, Rate]
    cases: tuple[CaseRecord, ...]
    skipped: dict[str, str] = Field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    sensors: bool = False

    @property
    def total(self) -> Rate:
        """The counts over all cases."""
        return Rate.of(self.cases, sampled=False)

    @property
    def failures(self) -> list[CaseRecord]:
        return [case for case in self.cases if case.verdict == "FAILED"]

    @property
    def key(self) -> str:
        """Its name in a result folder. A later suite with the same one takes its place."""
        return "_".join([file_name(self.suite), file_name(self.controller), self.plant, *["sensors"] * self.sensors])

    @property
    def replayed(self) -> list[CaseRecord]:
        """Every case of a small suite, in order; or the worst of a large one, the worst first."""
        if len(self.cases) <= SMALL_SUITE:
            return list(self.cases)
        return sorted(self.cases, key=lambda case: case.severity, reverse=True)[:WORST_CASES]

    def json_text(self) -> str:
        return json_text(self.model_dump())


def rates_by_family(cases: Sequence[CaseRecord]) -> dict[str, Rate]:
    families = dict.fromkeys(case.family for case in cases)
    return {name: Rate.of([case for case in cases if case.family == name], name == "random") for name in families}
