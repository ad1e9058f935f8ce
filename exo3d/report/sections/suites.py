"""Each stored suite: how its cases ended, and how near each came to every limit."""

from collections.abc import Collection

from exo3d.report.evidence import Evidence, case_key
from exo3d.report.parts.shell import NEAR_LIMIT, Cell, Row, Section, Status, TextTable
from exo3d.report.sections.suite_picture import broken_limits, causes, endings
from exo3d.report.summary.names import capitalised, suite_label
from exo3d.robustness.record import CaseRecord, Measured, SuiteResult

_LEAD_IN = 0.5  # s that a replay starts before the instant of interest
_MOST_SKIPPED = 10


def sections(evidence: Evidence) -> list[Section]:
    if not evidence.suites:
        return [Section("Stress tests", "None yet: “exo3d suite DIR --suite ordinary” adds a suite to this page.")]
    return [section for suite in evidence.suites for section in suite_sections(suite, evidence.replays)]


def suite_sections(suite: SuiteResult, replays: Collection[str] = ()) -> list[Section]:
    """`replays` are the keys that the page can play."""
    label, shown = suite_label(suite), suite.replayed
    text = [
        "The controller is told of no perturbation.",
        *([] if list(suite.families) == ["random"] else [f"{suite.total}."]),
        *(f"Random cases: {rate}." for rate in suite.families.values() if rate.interval),
        "Ending seated passes only where the case accepts it.",
        broken_limits(suite),
    ]
    found = [Section(f"Suite: {label}", " ".join(filter(None, text)), shares=endings(suite))]
    if explained := causes(suite):
        found.append(Section(f"What explains the failures: {label}", explained.text, shares=explained.shares))
    whole = len(shown) == len(suite.cases)
    text = [
        "Each cell is the case's worst value, shaded more deeply the nearer it is to the limit.",
        f"! marks one that uses over {NEAR_LIMIT:.0%} of its room, and ✗ one beyond the limit.",
        *(["Click a result or a cell to replay it."] if replays else []),
        *([] if whole else [f"suite.json has all {len(suite.cases)} cases."]),
        "“exo3d simulate DIR --case NAME” reruns any case, with all its plots.",
    ]
    title = "Every case" if whole else f"The {len(shown)} worst cases"
    found.append(Section(f"{title}: {label}", " ".join(text), table=_matrix(suite, shown, replays)))
    if skipped := [Row(pair) for pair in list(suite.skipped.items())[:_MOST_SKIPPED]]:
        summary = f"{len(suite.skipped)} do not apply to this motion. suite.json lists them all."
        found.append(Section(f"Not run: {label}", summary, table=TextTable(("Case", "Why"), skipped)))
    return found


def _matrix(suite: SuiteResult, cases: list[CaseRecord], replays: Collection[str]) -> TextTable:
    units = {name: part.unit for case in cases for name, part in case.measured.items()}
    rows = [Row(["The limit", "", *(_limit(name, cases) for name in units)])]
    for case in cases:
        key, measured = case_key(suite, case.name), case.measured
        replay = key if key in replays else None
        status: Status | None = "failed" if case.failed else None if case.passed else "warning"
        result = " ".join([case.ending, *(() if case.criteria else case.notes)])
        cells = [_cell(measured[name], replay) if name in measured else "" for name in units]
        rows.append(Row([case.name, Cell(result, replay, status=status), *cells]))
    columns = [f"{capitalised(name)} ({unit.replace('s2', 's²')})" for name, unit in units.items()]
    return TextTable(("Case", "Result", *columns), rows, matrix=True)


def _limit(name: str, cases: list[CaseRecord]) -> str:
    """A range has two ends, and a re-planned case may have its own limit."""
    parts = [part for case in cases if (part := case.measured.get(name))]
    limits = sorted({("≤" if part.sense == "at most" else "≥") + part.texts[1] for part in parts})
    return "\n".join(limits) if len(limits) <= 2 else "varies"


def _cell(part: Measured, replay: str | None) -> Cell:
    status: Status = "failed" if not part.passed else "warning" if part.used > NEAR_LIMIT else "passed"
    return Cell(part.texts[0], replay, max(part.time - _LEAD_IN, 0), status, min(max(part.used, 0), 1))
