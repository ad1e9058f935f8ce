"""A result folder's report.html."""

from pathlib import Path

from exo3d.base.atomic import write_file
from exo3d.motion.folder import FAILED, REPORT, open_result
from exo3d.report.motion_scene import motion_clip, planned_clip
from exo3d.report.motion_sections import motion_sections
from exo3d.report.motion_summary import assumptions, headlines, subtitle, verdict
from exo3d.report.playlist import Replay
from exo3d.report.run_sections import run_sections, runs_overview
from exo3d.report.run_summary import replay_key, run_label, run_status, with_runs
from exo3d.report.shell import Page, page_html
from exo3d.report.suite_section import suite_replays, suite_section, with_suite
from exo3d.report.table_sections import table_sections
from exo3d.robustness.record import stored_suite
from exo3d.simulate.run import stored_runs


def write_report(folder: str | Path) -> Path:
    """Write `folder`/report.html in one step, and return its path.

    The physics is checked afresh, and a motion that fails is shown as failed. Stored runs are shown as judged.
    """
    folder = Path(folder)
    result = open_result(folder)
    runs, plan = stored_runs(folder, result), planned_clip(result)
    setup, support = result.setup, result.verification.support
    replays = [
        Replay(replay_key(run), f"{run_label(run)}: {run_status(run)}", motion_clip(setup, support, run.motion), plan)
        for run in runs
    ]
    closed_loop = [runs_overview(runs), *(part for run in runs for part in run_sections(result, run))] if runs else []
    judged = with_runs(verdict(result, failed_since=(folder / FAILED / "summary.json").exists()), runs)
    cases: dict[str, Replay] = {}
    if suite := stored_suite(folder):
        judged, cases = with_suite(judged, suite), suite_replays(folder, result, suite, plan)
        closed_loop.insert(0, suite_section(suite, cases))
    page = Page(
        title=result.problem.name,
        subtitle=subtitle(result),
        instructions=[*([result.comparison.statement] if result.comparison else []), *result.placing],
        verdict=judged,
        headlines=headlines(result),
        replays=[*replays, Replay("plan", "The plan", plan), *cases.values()],
        sections=[*table_sections(result), *closed_loop, *motion_sections(result), *assumptions(result)],
    )
    write_file(folder / REPORT, page_html(page))
    return folder / REPORT
