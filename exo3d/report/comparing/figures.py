"""The answers and headline figures of several rises, in one table."""

from collections.abc import Mapping

from exo3d.report.evidence import Evidence
from exo3d.report.parts.shell import Cell, Row, Section, TextTable, Verdict
from exo3d.report.sections.figures import headlines
from exo3d.report.summary.answers import answers


def figures_section(rises: Mapping[str, Evidence], verdicts: Mapping[str, Verdict]) -> Section:
    columns = [_column(evidence, verdicts[name]) for name, evidence in rises.items()]
    labels = dict.fromkeys(label for column in columns for label in column)
    rows = [Row([label, *(column.get(label, "-") for column in columns)]) for label in labels]
    text = "The figures are each plan's. The verdicts take in each folder's runs and suites."
    return Section("Headline figures", text, table=TextTable(["Rise", *rises], rows))


def _column(evidence: Evidence, verdict: Verdict) -> dict[str, str | Cell]:
    return {
        "Does it hold?": Cell(verdict.answer, status=verdict.status),
        **{one.question: Cell(one.answer, status=one.status) for one in answers(evidence)},
        **{one.label: f"{one.value} {one.unit}" for one in headlines(evidence.result)},
    }
