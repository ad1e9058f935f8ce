"""The quality of the virtual constraints."""

from exo3d.base.rounding import rounded
from exo3d.report.evidence import Evidence
from exo3d.report.parts.shell import Row, Section, TextTable


def sections(evidence: Evidence) -> list[Section]:
    rows = []
    for constraint in evidence.result.virtual_constraints:
        figures = (constraint.quality.get(key) for key in ("cosine", "condition", "fit_error"))
        cells = (rounded(figure, 3) if isinstance(figure, int | float) else "unknown" for figure in figures)
        rows.append(
            Row((constraint.domain, str(len(constraint.outputs.linear)), str(constraint.profile.degree), *cells))
        )
    section = Section(
        "Virtual constraints",
        "The outputs that a controller tracks in each domain. A cosine of 0 makes them orthogonal to the contacts. "
        "The fit error is that of their Bezier profile against the plan.",
        table=TextTable(("Domain", "Outputs", "Bezier degree", "Cosine", "Condition", "Fit error"), rows),
    )
    return [section] if rows else []
