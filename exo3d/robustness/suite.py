"""A suite as its TOML file gives it, and the cases that it stands for."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np
from pydantic import Field

from exo3d.base.documents import Table, overridden, read_extending, validated
from exo3d.base.errors import InputError
from exo3d.base.settings import Count, Range, Settings, within
from exo3d.robustness.perturbation import Perturbation

DEFAULT_SUITE = "published"
MAX_CASES = 10_000

Text: TypeAlias = Annotated[str, Field(min_length=1, max_length=120)]


class CaseEntry(Perturbation):
    """One case, or with `each` one for every value of a key, which stands in for "{}" in the name."""

    name: Text
    family: Text = "other"
    each: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(default_factory=dict, max_length=1)


class RandomCases(Settings):
    """`count` cases whose keys are drawn uniformly from `ranges`."""

    count: Annotated[Count, within(0, MAX_CASES)] = 0
    seed: Annotated[Count, within(0, 2**32)] = 0
    ranges: dict[str, Range] = Field(default_factory=dict)


class Case(NamedTuple):
    name: str
    family: str
    perturbation: Perturbation


class Suite(Settings):
    """Every setting of a suite. docs/suites.md explains each key."""

    name: Text
    description: str = ""
    replan: bool | None = None  # unset: unless the motion takes the feet as fixed, as the paper does
    common: Perturbation = Field(default_factory=Perturbation)
    cases: tuple[CaseEntry, ...] = Field(default=(), max_length=MAX_CASES)
    more_cases: tuple[CaseEntry, ...] = Field(default=(), max_length=MAX_CASES)  # after those that it extends
    random: RandomCases = Field(default_factory=RandomCases)

    def expanded(self) -> list[Case]:
        """The cases, in order."""
        count = self.random.count + sum(
            max(map(len, entry.each.values()), default=1) for entry in (*self.cases, *self.more_cases)
        )
        if not 0 < count <= MAX_CASES:
            raise InputError(f"{self.name} has {count} cases, but a suite has 1 to {MAX_CASES}. Change its [[cases]].")
        common, cases = self.common.model_dump(exclude_unset=True), {}
        for name, family, changes in (*self._listed(), *self._drawn()):
            if name in cases:
                raise InputError(f"{self.name} has two cases named '{name}'. Rename one.")
            cases[name] = Case(name, family, validated(Perturbation, common | changes, f"{self.name}, case '{name}'"))
        return list(cases.values())

    def _listed(self) -> Iterator[tuple[str, str, Table]]:
        for entry in (*self.cases, *self.more_cases):
            changes = entry.model_dump(exclude_unset=True, exclude={"name", "family", "each"})
            if not entry.each:
                yield entry.name, entry.family, changes
            for key, values in entry.each.items():
                template = entry.name if "{}" in entry.name else entry.name + " {}"
                for value in values:
                    yield template.replace("{}", str(value)), entry.family, changes | {key: value}

    def _drawn(self) -> Iterator[tuple[str, str, Table]]:
        for number in range(1, self.random.count + 1):
            random = np.random.default_rng([self.random.seed, number])  # so that more cases keep the earlier ones
            drawn = {key: round(float(random.uniform(*ends)), 3) for key, ends in sorted(self.random.ranges.items())}
            yield f"random {number}", "random", {"seed": number, **drawn}


def load_suite(name: str | Path = DEFAULT_SUITE, settings: Mapping[str, Any] | None = None) -> Suite:
    """Read a bundled suite or a TOML file, then apply dotted `settings` such as `{"replan": False}`."""
    table, path = read_extending(name, "problems/suites", "suite")
    return validated(Suite, overridden({"name": path.stem, **table}, settings or {}), path)
