"""What a notebook shows. The words are plain HTML, and the player is in a frame of its own, so no two clash."""

from exo3d.motion.result import Result
from exo3d.motion.verification import NOT_CHECKED
from exo3d.report.evidence import Evidence, run_key
from exo3d.report.pages.film import film_html
from exo3d.report.pages.sweep import hands_free_table, points_table, sweep_subtitle, sweep_verdict
from exo3d.report.parts.shell import Chapter, Page, Section, Verdict
from exo3d.report.parts.templates import render
from exo3d.report.sections import checks, figures, runs
from exo3d.report.sections.suites import suite_sections
from exo3d.report.summary.answers import answers
from exo3d.report.summary.names import run_label, suite_label
from exo3d.report.summary.setting import subtitle
from exo3d.report.summary.verdict import verdict, with_reruns, with_runs, with_suites
from exo3d.robustness.record import SuiteResult
from exo3d.robustness.sweep_results import Sweep
from exo3d.simulate.run import Run

_NO_PLAN = Verdict("passed", "The plan was verified when it was run", (), NOT_CHECKED)


def notebook_html(shown: object) -> str:
    """A fragment of HTML for a `Result`, `Run`, `SuiteResult` or `Sweep`."""
    film = None
    if isinstance(shown, Result):
        evidence = Evidence(shown)
        page = _of_motion(evidence, shown.problem.name, [*figures.sections(evidence), *checks.sections(evidence)])
        film = film_html(evidence, [evidence.plan])
    elif isinstance(shown, Run) and shown.result:
        evidence = Evidence(shown.result, [shown])
        page = _of_motion(evidence, f"{shown.result.problem.name}: {run_label(shown)}", [runs.criteria(shown)])
        film = film_html(evidence, [evidence.replays[run_key(shown)]])
    elif isinstance(shown, Run):
        judged = (with_reruns if shown.summary.case else with_runs)(_NO_PLAN, [shown])
        page = Page(run_label(shown), "", judged, chapters=[Chapter("", [runs.criteria(shown)])])
    elif isinstance(shown, SuiteResult):
        judged, sections = with_suites(_NO_PLAN, [shown]), suite_sections(shown)
        page = Page(f"Suite: {suite_label(shown)}", "", judged, chapters=[Chapter("", sections)])
    else:
        assert isinstance(shown, Sweep)
        tables = {"Every point": points_table(shown), "Without hands": hands_free_table(shown)}
        chapter = Chapter("", [Section(title, "", table=table) for title, table in tables.items() if table])
        page = Page(f"Sweep of {shown.problem.name}", sweep_subtitle(shown), sweep_verdict(shown), chapters=[chapter])
    return render("notebook.html", page=page, film=film)


def _of_motion(evidence: Evidence, title: str, sections: list[Section]) -> Page:
    chapters = [Chapter("", sections)]
    return Page(title, subtitle(evidence.result), verdict(evidence), chapters=chapters, answers=answers(evidence))
