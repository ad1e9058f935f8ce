"""A result folder's report.html."""

from pathlib import Path

from exo3d.base.atomic import write_file
from exo3d.motion.folder import FAILED, REPORT, open_result
from exo3d.report.motion_scene import planned_run
from exo3d.report.motion_sections import motion_sections
from exo3d.report.motion_summary import headlines, subtitle, verdict
from exo3d.report.shell import Page, page_html


def write_report(folder: str | Path) -> Path:
    """Write `folder`/report.html in one step, and return its path.

    The physics is checked afresh, and a motion that fails is shown as failed.
    """
    folder = Path(folder)
    result = open_result(folder)
    page = Page(
        title=result.problem.name,
        subtitle=subtitle(result),
        verdict=verdict(result, failed_since=(folder / FAILED / "summary.json").exists()),
        headlines=headlines(result),
        run=planned_run(result),
        sections=motion_sections(result),
    )
    write_file(folder / REPORT, page_html(page))
    return folder / REPORT
