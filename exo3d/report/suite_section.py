"""A suite's pass matrix, and replays of the cases that failed or gave up."""

from dataclasses import replace
from pathlib import Path

from exo3d.motion.folder import SUITE_CASES
from exo3d.motion.result import Result
from exo3d.motion.table import read_motion
from exo3d.motion.verification import CLOSED_LOOP
from exo3d.report.motion_scene import motion_clip
from exo3d.report.playlist import Replay
from exo3d.report.run_summary import PERTURBED, criterion_label
from exo3d.report.scene import Clip
from exo3d.report.shell import ReplayCell, Row, Section, TextTable, Verdict
from exo3d.robustness.record import REPLAY_FILE, CaseRecord, SuiteResult

MOST_REPLAYS, MOST_ROWS = 100, 500


def suite_replays(folder: Path, result: Result, suite: SuiteResult, plan: Clip) -> dict[str, Replay]:
    """Each replay by its case's name. Failed cases come first if there is no room for all."""
    replays: dict[str, Replay] = {}
    for case in sorted(suite.cases, key=lambda case: case.passed):
        path = folder / SUITE_CASES / case.folder / REPLAY_FILE
        if len(replays) < MOST_REPLAYS and case.chair_height and path.is_file():
            motion = read_motion(path, result.robot.joint_names)[0]
            setup = replace(result.setup, placed=case.placed or result.setup.placed)
            support = setup.support_at(motion.q[0])
            chair = support.chair.model_copy(update={"height": case.chair_height})
            clip = motion_clip(setup, replace(support, chair=chair), motion)
            label = f"{case.name}: {case.ending}, {case.verdict}"
            replays[case.name] = Replay(f"case-{len(replays)}", label, clip, None if case.replanned else plan)
    return replays


def suite_section(suite: SuiteResult, replays: dict[str, Replay]) -> Section:
    """A row for each case and a column for each criterion."""
    names = list(dict.fromkeys(name for case in suite.cases for name in case.criteria))
    shown = (
        suite.cases if len(suite.cases) <= MOST_ROWS else sorted(suite.cases, key=lambda case: case.passed)[:MOST_ROWS]
    )
    text = [
        f"The {suite.controller} controller on the {suite.plant} plant, told of no perturbation.",
        "Each cell has the criterion's worst value. Click an underlined cell to replay that moment.",
        f"{suite.total}. Staying seated passes only where the case accepts it.",
        *(f"Random cases: {rate}." for rate in suite.families.values() if rate.interval),
        *([f"Only {MOST_ROWS} cases are shown; suite.json has all."] if len(shown) < len(suite.cases) else []),
        *(f"Not run: {name}. {reason}" for name, reason in list(suite.skipped.items())[:10]),
    ]
    rows = [_row(case, names, replays.get(case.name)) for case in shown]
    columns = ("Case", "Result", *(label[0].upper() + label[1:] for label in map(criterion_label, names)))
    return Section(f"Suite: {suite.suite}", " ".join(text), table=TextTable(columns, rows))


def with_suite(verdict: Verdict, suite: SuiteResult) -> Verdict:
    """The verdict with the suite's. A suite can only make it worse."""
    omitted = [item for item in verdict.not_checked if item not in (PERTURBED, CLOSED_LOOP)]
    omitted.append("perturbations outside the suite")
    notes, total, planned = [*verdict.notes, *suite.warnings], suite.total, verdict.statement.rstrip(".")
    if suite.skipped:
        notes.append(f"{len(suite.skipped)} more cases do not apply to this motion, and were not run.")
    if suite.plant == "ideal":
        notes.append("The suite ran on the ideal plant, which fixes the feet to the floor.")
    statement = f"{planned}. In the suite, {total}."
    if failures := suite.failures:
        statement = f"{len(failures)} of {total.cases} cases of the suite FAILED. {total}. As planned: {planned}."
        notes.append(f"Failed cases include: {', '.join(case.name for case in failures[:10])}.")
    if total.fell or verdict.status == "failed":
        return Verdict("failed", statement, notes, omitted)
    return Verdict("warning" if notes or total.moved else "passed", statement, notes, omitted)


def _row(case: CaseRecord, names: list[str], replay: Replay | None) -> Row:
    result = f"{case.verdict}: {case.ending}"
    if not case.criteria:
        return Row((case.name, " ".join([result, *case.notes]), *[""] * len(names)), failed=True)
    cells: list[str | ReplayCell] = [
        case.name,
        ReplayCell(result, replay.key, 0, case.failed) if replay else result,
    ]
    for criterion in map(case.criteria.get, names):
        text = f"{round(criterion.value, 2) + 0.0:.3g} {criterion.unit}" if criterion else ""
        if criterion and not criterion.passed:
            cells.append(ReplayCell(f"✗ {text}", replay.key, criterion.time, True) if replay else f"✗ {text}")
        else:
            cells.append(text)
    return Row(cells, failed=case.failed)
