"""A result folder's report.html."""

from pathlib import Path

from exo3d.base.atomic import write_file
from exo3d.motion.folder import REPORT
from exo3d.report.evidence import Evidence
from exo3d.report.parts.document import page_html
from exo3d.report.parts.shell import Page
from exo3d.report.sections import chapters
from exo3d.report.summary.answers import answers
from exo3d.report.summary.setting import subtitle
from exo3d.report.summary.verdict import verdict


def write_report(folder: str | Path) -> Path:
    """Write `folder`/report.html in one step, and return its path.

    The physics is checked afresh, and a motion that fails is shown as failed. Stored runs are shown as judged.
    """
    path = Path(folder) / REPORT
    write_file(path, page_html(result_page(Evidence.stored_in(Path(folder)))))
    return path


def result_page(evidence: Evidence) -> Page:
    result, replays = evidence.result, list(evidence.replays.values())
    return Page(
        result.problem.name, subtitle(result), verdict(evidence), replays, chapters(evidence), answers(evidence)
    )
