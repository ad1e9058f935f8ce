"""A suite as a picture: the shares that stood, sat and fell, and the perturbations that go with failure."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import NamedTuple, get_args

import numpy as np

from exo3d.base.arrays import Indices, Matrix
from exo3d.base.rounding import rounded
from exo3d.report.parts.shell import Ending, Shares
from exo3d.robustness.perturbation import Perturbation
from exo3d.robustness.record import CaseRecord, SuiteResult

_LEAST_CASES = 20  # in a family, before its failures are explained
_BINS, _MOST_CAUSES, _MOST_FAMILIES = 5, 6, 20
_SHUFFLES, _FALSE_ALARMS = 400, 0.05


class Causes(NamedTuple):
    text: str
    shares: list[Shares]


def endings(suite: SuiteResult) -> list[Shares]:
    """All cases, then each family."""
    families = _by_family(suite.cases)
    listed, whole = list(families.items())[:_MOST_FAMILIES] if len(families) > 1 else [], _counted(suite.cases)
    return [Shares("How the cases ended", whole, {"All cases": whole} | {name: _counted(one) for name, one in listed})]


def broken_limits(suite: SuiteResult) -> str:
    """A sentence on the limits that were broken most often, if any was."""
    counts = Counter(name for case in suite.cases for name, part in case.measured.items() if not part.passed)
    return f"Broken most often: {'; '.join(f'{name} ({n})' for name, n in counts.most_common(4))}." if counts else ""


def causes(suite: SuiteResult) -> Causes | None:
    """None unless a family is large enough to tell, and has both failures and passes."""
    mixed = {
        name: cases
        for name, cases in _by_family(suite.cases).items()
        if len(cases) >= _LEAST_CASES and 0 < sum(case.failed for case in cases) < len(cases)
    }
    if not mixed:
        return None
    found = sorted((one for name, cases in mixed.items() for one in _causes_in(name, cases)), key=lambda one: -one[0])
    if not found:
        return Causes("No single perturbation goes with the failures more than chance would have it.", [])
    text = (
        "Each picture sorts the cases by one perturbation. The strongest link with failure comes first, "
        "and those that chance could explain are left out."
    )
    return Causes(text, [shares for _, shares in found[:_MOST_CAUSES]])


def _causes_in(family: str, cases: Sequence[CaseRecord]) -> Iterable[tuple[float, Shares]]:
    """A key counts if its chi-square beats that of every key in nearly all shuffles of the outcomes."""
    keys = dict.fromkeys(key for case in cases for key in case.perturbation if key != "seed")
    binned = {key: _binned(key, cases) for key in keys if key in Perturbation.model_fields}
    binned = {key: found for key, found in binned.items() if len(found[1]) > 1}
    failed = np.array([case.failed for case in cases], dtype=float)
    outcomes = np.vstack([failed, np.random.default_rng(0).permuted(np.tile(failed, (_SHUFFLES, 1)), axis=1)])
    scores = {key: _chi_square(bins, outcomes) for key, (bins, _) in binned.items()}
    chance = np.quantile(np.max([one[1:] for one in scores.values()], axis=0), 1 - _FALSE_ALARMS) if scores else 0
    for key, (bins, labels) in binned.items():
        if scores[key][0] > chance:
            bars = {label: _counted(compress(cases, bins == n)) for n, label in enumerate(labels)}
            yield float(scores[key][0]), Shares(f"By {key.replace('_', ' ')} ({family} cases)", _counted(cases), bars)


def _binned(key: str, cases: Sequence[CaseRecord]) -> tuple[Indices, list[str]]:
    """Each case's bin, and the bins' labels: equal shares of the numbers, or else each distinct value."""
    values = [case.perturbation.get(key, Perturbation.model_fields[key].default) for case in cases]
    if not all(isinstance(value, int | float) for value in values):
        labels, bins = np.unique([json.dumps(value) for value in values], return_inverse=True)
        return (bins, labels.tolist()) if len(labels) <= 2 * _BINS else (bins, [])
    numbers = np.array(values, dtype=float)
    edges = np.quantile(numbers, np.arange(1, _BINS) / _BINS, method="lower")
    bins = np.unique(edges.searchsorted(numbers), return_inverse=True)[1]
    ends = [(numbers[bins == n].min(), numbers[bins == n].max()) for n in range(bins.max() + 1)]
    return bins, [" to ".join(dict.fromkeys(rounded(end, 4) for end in pair)) for pair in ends]


def _chi_square(bins: Indices, outcomes: Matrix) -> Matrix:
    """Of failure against the bins, for each row of `outcomes` (rows, cases)."""
    members, rate = np.eye(bins.max() + 1)[bins], outcomes[0].mean()
    expected = rate * members.sum(axis=0)
    return (np.square(outcomes @ members - expected) / (expected * (1 - rate))).sum(axis=1)


def _by_family(cases: Sequence[CaseRecord]) -> dict[str, list[CaseRecord]]:
    families: dict[str, list[CaseRecord]] = {}
    for case in cases:
        families.setdefault(case.family, []).append(case)
    return families


def _counted(cases: Iterable[CaseRecord]) -> dict[Ending, int]:
    counts = Counter(map(_ending, cases))
    return {ending: counts[ending] for ending in get_args(Ending) if counts[ending]}


def _ending(case: CaseRecord) -> str:
    if case.outcome is None or case.verdict == "moved":
        return "other"
    return f"{case.outcome}, failed" if case.failed and case.outcome != "fell" else case.outcome
