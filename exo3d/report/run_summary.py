"""What the stored closed-loop runs say about a motion, in words."""

from collections.abc import Sequence

from exo3d.motion.verification import CLOSED_LOOP
from exo3d.report.shell import Verdict
from exo3d.simulate.run import Run

PERTURBED = "a wearer, chair or start that differs from the plan's"
_PLANTS = {"mujoco": "in MuJoCo", "ideal": "on the ideal plant"}
_OUTCOMES = {"stood": "stood", "seated": "ended seated", "fell": "fell"}


def replay_key(run: Run) -> str:
    """The key of a stored run's replay."""
    return f"run-{run.name}"


def run_label(run: Run) -> str:
    """The controller and the plant."""
    return f"{run.summary.controller} controller {_PLANTS[run.summary.plant]}{', from sensors' * run.summary.sensors}"


def run_passed(run: Run) -> bool:
    """The stored verdict, unless the stored evidence contradicts it."""
    summary = run.summary
    return summary.passed and summary.outcome != "fell" and not summary.failures and not _unstable(run)


def run_status(run: Run) -> str:
    """How the run ended, and whether it passed."""
    return f"{_OUTCOMES[run.summary.outcome]}, {'passed' if run_passed(run) else 'FAILED'}"


def criterion_label(name: str) -> str:
    """A criterion's key as words."""
    return name.replace("_", " ").replace("zmp", "ZMP")


def with_runs(plan: Verdict, runs: Sequence[Run]) -> Verdict:
    """The plan's verdict with the closed loop's. A run can only make it worse."""
    if not runs:
        return plan
    failed = [run for run in runs if not run_passed(run)]
    warnings = [f"{warning} ({run_label(run)})" for run in runs for warning in run.summary.warnings]
    warnings += [
        f"The {run_label(run)} would fail a criterion that was added since. Simulate it again. {check}."
        for run in runs
        for check in run.later
        if not check.passed
    ]
    notes = [*map(_failure_note, failed), *plan.notes, *warnings]
    not_checked = [PERTURBED if item == CLOSED_LOOP else item for item in plan.not_checked]
    tried = [run.summary.letting_go for run in runs if run.summary.letting_go]
    if plan.status == "failed":
        return Verdict("failed", plan.statement, notes, not_checked)
    if failed:
        which = f"the {run_label(failed[0])}" if len(failed) == 1 else f"{len(failed)} of {len(runs)} runs"
        fault = "fell" if all(run.summary.outcome == "fell" for run in failed) else "did not pass"
        statement = f"Failed in closed loop: {which} {fault}. The plan itself passed its physical checks."
        return Verdict("failed", statement, notes, not_checked)
    which = f"the {run_label(runs[0])}" if len(runs) == 1 else f"all {len(runs)} runs"
    statement = f"{plan.statement}. In closed loop, {which} met every criterion."
    if tried and all(one.safe for one in tried):  # otherwise it is among the warnings
        statement += f" {tried[0]}"
    return Verdict("warning" if notes else "passed", statement, notes, not_checked)


def _unstable(run: Run) -> bool:
    return not all(real < 0 for real, _ in run.summary.eigenvalues)


def _failure_note(run: Run) -> str:
    summary = run.summary
    faults = [criterion_label(name) for name, checks in summary.criteria.items() if not all(c.passed for c in checks)]
    parts = [f"The {run_label(run)} {_OUTCOMES[summary.outcome]}."]
    if summary.gave_up_at is not None:
        parts.append(f"The controller {'sat back' if summary.sat_back else 'gave up'} at {summary.gave_up_at:.2f} s.")
    if faults:
        parts.append(f"Failed criteria: {', '.join(faults)}.")
    if _unstable(run):
        parts.append("Its standing closed loop is not stable.")
    return " ".join(parts)
