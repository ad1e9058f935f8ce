"""A suite as its TOML file gives it, and the cases that it stands for."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Field

from exo3d.base.documents import Table, overridden, read_extending, validated
from exo3d.base.errors import InputError
from exo3d.base.settings import Count, Number, Range, Settings, within
from exo3d.robustness.perturbation import Perturbation

DEFAULT_SUITE = "published"
MAX_CASES = 10_000

Text: TypeAlias = Annotated[str, Field(min_length=1, max_length=120)]
Accepted: TypeAlias = Annotated[tuple[Literal["stood", "seated"], ...], Field(min_length=1)]  # a fall never is


class Steps(Settings):
    """Numbers from `start` up to `stop`, both included."""

    start: Number
    stop: Number
    step: Annotated[Number, within(1e-6, 1e6)]

    def __len__(self) -> int:
        return max(math.floor((self.stop - self.start) / self.step + 1e-9) + 1, 0)


def _spelt_out(values: Any) -> Any:
    """A table of steps, as the list that it stands for."""
    if not isinstance(values, dict):
        return values
    steps = Steps.model_validate(values)
    if (steps.stop - steps.start) / steps.step >= MAX_CASES:
        raise ValueError(f"these steps make over {MAX_CASES} cases. Take a larger step")
    return [round(steps.start + index * steps.step, 6) + 0.0 for index in range(len(steps))]


class CaseEntry(Perturbation):
    """One case, or with `each` one for every value of a key, which stands in for "{}" in the name."""

    name: Text
    """Unique in the suite."""
    family: Text = "other"
    """Cases are counted by family."""
    accept: Accepted | None = None
    """Replaces the suite's."""
    optional: bool = False
    """Skip it, with no error, where it cannot act."""
    each: dict[str, Annotated[list[Any], BeforeValidator(_spelt_out), Field(min_length=1)]] = Field(
        default_factory=dict, max_length=1
    )
    """One key with a list, or with `{ start, stop, step }`: a case for each value, which replaces `{}` in the name."""


class RandomCases(Settings):
    """`count` cases whose keys are drawn uniformly from `ranges`."""

    count: Annotated[Count, within(0, MAX_CASES)] = 0
    """How many."""
    seed: Annotated[Count, within(0, 2**32)] = 0
    """Of the draw."""
    accept: Accepted | None = None
    """Replaces the suite's."""
    ranges: dict[str, Range] = Field(default_factory=dict)
    """By key of `common`, the range to draw from."""


class Case(NamedTuple):
    name: str
    family: str
    perturbation: Perturbation
    accept: Accepted | None = None
    optional: bool = False
    drawn: bool = False


class Suite(Settings):
    """Every setting of a suite."""

    name: Text
    """The file's name, unless given."""
    description: str = ""
    """What it tries."""
    replan: bool | None = None
    """For another `chair`. Unset, it does unless the feet are taken as fixed."""
    sensors: bool = False
    """Run on the device's sensors, not the true state."""
    accept: Accepted | None = None
    """The endings that pass, of `stood` and `seated`. Unset, only the planned one."""
    common: Perturbation = Field(default_factory=Perturbation)
    """Perturbations for every case. Keys that end in `_at` are seconds from the planned seat-off."""
    cases: tuple[CaseEntry, ...] = Field(default=(), max_length=MAX_CASES)
    """Each takes the keys of `common` too."""
    more_cases: tuple[CaseEntry, ...] = Field(default=(), max_length=MAX_CASES)
    """Added to the cases of the suite that this extends."""
    random: RandomCases = Field(default_factory=RandomCases)
    """Cases drawn uniformly, whose success rate gets Wilson's 95 % interval."""

    def expanded(self) -> list[Case]:
        """The cases, in order."""
        count = self.random.count + sum(
            max(map(len, entry.each.values()), default=1) for entry in (*self.cases, *self.more_cases)
        )
        if not 0 < count <= MAX_CASES:
            raise InputError(f"{self.name} has {count} cases, but a suite has 1 to {MAX_CASES}. Change its [[cases]].")
        cases: dict[str, Case] = {}
        for case in (*self._listed(), *self._drawn()):
            if case.name in cases:
                raise InputError(f"{self.name} has two cases named '{case.name}'. Rename one.")
            cases[case.name] = case
        return list(cases.values())

    def _listed(self) -> Iterator[Case]:
        for entry in (*self.cases, *self.more_cases):
            changes = entry.model_dump(exclude_unset=True, include=set(Perturbation.model_fields))
            template = entry.name if "{}" in entry.name else entry.name + " {}"
            variants = [
                (template.replace("{}", str(value)), changes | {key: value})
                for key, values in entry.each.items()
                for value in values
            ]
            for name, variant in variants or [(entry.name, changes)]:
                yield Case(
                    name, entry.family, self._perturbation(name, variant), entry.accept or self.accept, entry.optional
                )

    def _drawn(self) -> Iterator[Case]:
        for number in range(1, self.random.count + 1):
            random = np.random.default_rng([self.random.seed, number])  # so that more cases keep the earlier ones
            drawn = {key: round(float(random.uniform(*ends)), 3) for key, ends in sorted(self.random.ranges.items())}
            perturbation = self._perturbation(name := f"random {number}", {"seed": number, **drawn})
            yield Case(name, "random", perturbation, self.random.accept or self.accept, drawn=True)

    def _perturbation(self, name: str, changes: Table) -> Perturbation:
        common = self.common.model_dump(exclude_unset=True)
        return validated(Perturbation, common | changes, f"{self.name}, case '{name}'")


def load_suite(name: str | Path = DEFAULT_SUITE, settings: Mapping[str, Any] | None = None) -> Suite:
    """Read a bundled suite or a TOML file, then apply dotted `settings` such as `{"replan": False}`."""
    table, path = read_extending(name, "problems/suites", "suite")
    return validated(Suite, overridden({"name": path.stem, **table}, settings or {}), path)
