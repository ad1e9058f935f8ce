"""The sections of a motion's page. Each file has `sections(evidence)`, and a line here that gives it its place."""

from exo3d.report.evidence import Evidence
from exo3d.report.parts.shell import Chapter
from exo3d.report.sections import balance, checks, figures, followed, forces, joints, motors, outputs, runs, suites

_CHAPTERS = {
    "Plan": (
        figures,
        followed,
        forces,
        balance,
        joints,
        motors,
        outputs,
    ),
    "Runs": (runs,),
    "Suites": (suites,),
    "Checks": (checks,),
}


def chapters(evidence: Evidence) -> list[Chapter]:
    return [
        Chapter(title, [section for file in files for section in file.sections(evidence)])
        for title, files in _CHAPTERS.items()
    ]
