"""Whether a motion holds. The plan's checks come first, and runs and suites can only make the verdict worse."""

from collections.abc import Sequence
from dataclasses import replace

from exo3d.motion.result import Result
from exo3d.motion.verification import CLOSED_LOOP
from exo3d.report.evidence import Evidence
from exo3d.report.parts.shell import Verdict
from exo3d.report.summary.names import capitalised, run_ending, run_label, run_passed, suite_label, unstable
from exo3d.robustness.record import Rate, SuiteResult
from exo3d.simulate.run import Run

_PERTURBED = "a wearer, chair or start that differs from the plan's"
_OUTSIDE = "mishaps other than those tried"
_OLDER_MOTION = "The latest solve in this folder failed. This page shows the older motion."
_WITH_WARNING = "In simulation, but read the warning."
_MOST_NAMED = 3


def verdict(evidence: Evidence) -> Verdict:
    judged = with_runs(of_plan(evidence.result, evidence.failed_since), evidence.unperturbed)
    return with_reruns(with_suites(judged, evidence.suites), [run for run in evidence.runs if run.summary.case])


def of_plan(result: Result, failed_since: bool = False) -> Verdict:
    """The outcome of the fresh checks."""
    total, failures = len(result.verification.checks), result.verification.failures
    warnings, omitted = [*result.warnings, *([_OLDER_MOTION] if failed_since else [])], result.not_checked
    if failures:
        statement = f"Failed {len(failures)} of {total} physical checks. Do not use this motion."
        return Verdict("failed", statement, [*map(str, failures), *warnings], omitted, "No: the plan is not sound.")
    answer = "On paper. It has not been simulated."
    if warnings:
        return Verdict("warning", f"Passed its {total} physical checks, with a warning", warnings, omitted, answer)
    return Verdict("passed", f"Passed all {total} physical checks", (), omitted, answer)


def with_runs(plan: Verdict, runs: Sequence[Run]) -> Verdict:
    """With runs in which nothing was perturbed."""
    if not runs:
        return plan
    failed = [run for run in runs if not run_passed(run)]
    notes = [*map(_failure_note, failed), *plan.notes, *_warnings(runs)]
    omitted = [_PERTURBED if item == CLOSED_LOOP else item for item in plan.not_checked]
    if plan.status == "failed":
        return replace(plan, notes=notes, not_checked=omitted)
    if failed:
        which = f"the {run_label(failed[0])}" if len(failed) == 1 else f"{len(failed)} of {len(runs)} runs"
        fault = "fell" if all(run.summary.outcome == "fell" for run in failed) else "did not pass"
        statement = f"Failed in closed loop: {which} {fault}. The plan itself passed its physical checks."
        answer = f"{'No' if len(failed) == len(runs) else 'Not in every run'}: {_worst_of(failed)} in simulation."
        return Verdict("failed", statement, notes, omitted, answer)
    which = f"the {run_label(runs[0])}" if len(runs) == 1 else f"all {len(runs)} runs"
    statement = f"{plan.statement}. In closed loop, {which} met every criterion."
    return _unless_noted(statement, notes, omitted)


def with_suites(verdict: Verdict, suites: Sequence[SuiteResult]) -> Verdict:
    if not suites:
        return verdict
    total = Rate.of([case for suite in suites for case in suite.cases], sampled=False)
    failures, fell = sum(len(suite.failures) for suite in suites), total.fell
    omitted = [*(item for item in verdict.not_checked if item not in (_PERTURBED, CLOSED_LOOP)), _OUTSIDE]
    faults = [_failed_cases(suite) for suite in suites if suite.failures]
    cautions = list(dict.fromkeys(note for suite in suites for note in _cautions(suite)))
    where = "the suite" if len(suites) == 1 else f"{len(suites)} suites"
    statement = f"{verdict.statement.rstrip('.')}. In {where}, {total}."
    if verdict.status == "failed":
        return Verdict("failed", statement, [*verdict.notes, *faults, *cautions], omitted, verdict.answer)
    notes = [*faults, *verdict.notes, *cautions]
    if failures:
        statement = f"In {where}, only {total}. As planned: {verdict.statement}"
    if fell:
        return Verdict(
            "failed", statement, notes, omitted, f"Not always: it fell in {fell} of {total.cases} stress tests."
        )
    if failures:
        answer = f"Not always: none of {total.cases} stress tests fell, but {failures} did not pass."
        return Verdict("warning", statement, notes, omitted, answer)
    return _unless_noted(statement, notes, omitted)


def with_reruns(verdict: Verdict, runs: Sequence[Run]) -> Verdict:
    """A case that was run alone counts as it would in its suite."""
    if not runs:
        return verdict
    failed = [run for run in runs if not run_passed(run)]
    fell, faults = any(run.summary.outcome == "fell" for run in runs), [*map(_failure_note, failed)]
    # What made it fail stays first.
    notes = [*verdict.notes, *faults] if verdict.status == "failed" and not fell else [*faults, *verdict.notes]
    notes += _warnings(runs)
    omitted = list(
        dict.fromkeys(_OUTSIDE if item in (_PERTURBED, CLOSED_LOOP) else item for item in verdict.not_checked)
    )
    alone = f"Of the cases that were run alone, {len(runs) - len(failed)} of {len(runs)} passed"
    statement = f"{verdict.statement.rstrip('.')}. {alone}."
    if verdict.status == "failed" or (verdict.answer.startswith("Not") and not fell):
        return replace(verdict, statement=statement, notes=notes, not_checked=omitted)
    if failed:
        answer = f"Not always: {_worst_of(failed)} in a stress test."
        return Verdict("failed" if fell else "warning", statement, notes, omitted, answer)
    return _unless_noted(statement, notes, omitted)


def _unless_noted(statement: str, notes: Sequence[str], omitted: Sequence[str]) -> Verdict:
    if notes:
        return Verdict("warning", statement, notes, omitted, _WITH_WARNING)
    return Verdict("passed", statement, notes, omitted, "Yes, in simulation.")


def _worst_of(failed: Sequence[Run]) -> str:
    if any(run.summary.outcome == "fell" for run in failed):
        return "it fell"
    unwanted = [run for run in failed if not (run.summary.case and "seated" in run.summary.case.accept)]
    if gave_up := [run for run in unwanted if run.summary.gave_up_at is not None]:
        return "it sat back down" if any(run.summary.sat_back for run in gave_up) else "it gave up"
    return "it broke a limit" if any(run.summary.failures for run in failed) else "it did not pass"


def _warnings(runs: Sequence[Run]) -> list[str]:
    return [
        *(
            f"{capitalised(run_label(run))}: {warning}" if len(runs) > 1 or run.summary.case else warning
            for run in runs
            for warning in run.summary.warnings
        ),
        *(
            f"The {run_label(run)} would fail a criterion that was added since. Simulate it again. {check}."
            for run in runs
            for check in run.later
            if not check.passed
        ),
    ]


def _failure_note(run: Run) -> str:
    summary = run.summary
    parts = [f"The {run_label(run)} {run_ending(run)}."]
    if summary.failures:
        parts.append(f"Beyond its limit: {_some([check.name for check in summary.failures])}.")
    if unstable(run):
        parts.append("Its standing closed loop is not stable.")
    return " ".join(parts)


def _failed_cases(suite: SuiteResult) -> str:
    worst = sorted(suite.failures, key=lambda case: case.severity, reverse=True)
    return f"Failed in {suite_label(suite)}: {_some([f'{case.name} ({case.ending})' for case in worst])}."


def _cautions(suite: SuiteResult) -> list[str]:
    notes = list(suite.warnings)
    if moved := suite.total.moved:
        notes.append(f"In {moved} of the cases of {suite.suite}, the wearer had to move to another pose first.")
    if suite.skipped:
        notes.append(f"{len(suite.skipped)} more cases of {suite.suite} do not apply to this motion, and were not run.")
    if suite.plant == "ideal":
        notes.append(f"The suite {suite.suite} ran on the ideal plant, which fixes the feet to the floor.")
    return notes


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return "; ".join(names[:_MOST_NAMED]) + (f"; and {more} more" if more > 0 else "")
