"""One case of a suite as an ordinary run, with all its rows and plots."""

from dataclasses import replace
from pathlib import Path

from exo3d.base.documents import validated
from exo3d.base.errors import InputError, NoMotionError, suggest
from exo3d.base.progress import Progress, silent
from exo3d.motion.folder import open_result, require_verified
from exo3d.motion.result import Result
from exo3d.robustness.applicable import applicable_cases
from exo3d.robustness.case import Trial, simulate_case
from exo3d.robustness.perturbation import Perturbation
from exo3d.robustness.record import SuiteResult
from exo3d.robustness.stored import stored_controller, stored_suites
from exo3d.robustness.suite import Case, Suite, load_suite
from exo3d.simulate.criteria import planned_outcome
from exo3d.simulate.plant import PlantName
from exo3d.simulate.run import RerunCase, Run


def rerun_case(
    folder: str | Path,
    case: str,
    suite: str | Path | None = None,
    controller: str | Path | None = None,
    plant: PlantName | None = None,
    *,
    sensors: bool = False,
    progress: Progress = silent,
) -> Run:
    """Run the case with that name, and judge it as its suite does. `save_run` stores it beside the other runs.

    The case is that of the newest stored suite that has it, with that suite's controller, plant and sensors unless
    others are given. `suite` picks a stored suite by its name, or else a bundled suite or a TOML file.
    """
    folder = Path(folder)
    plan = require_verified(open_result(folder))
    stored = [one for one in stored_suites(folder) if suite is None or str(suite) in (one.suite, one.key)]
    if having := [one for one in stored if any(record.name == case for record in one.cases)]:
        name, found, trial = having[0].suite, *_as_stored(folder, plan, having[0], case, controller, plant)
    elif suite is None or stored:
        names = dict.fromkeys(record.name for one in stored for record in one.cases)
        fix = suggest(case, names) if names else "Run a suite first, or name one with --suite."
        raise InputError(f"No suite stored in {folder} has a case {case!r:.130}. {fix}")
    else:
        loaded = load_suite(suite, {"sensors": True} if sensors else {})
        trial = Trial.of(plan, loaded, controller, plant)
        name, found = loaded.name, _from_file(loaded, trial, case)
    return _run(replace(trial, sensors=trial.sensors or sensors), name, found, progress)


def _as_stored(
    folder: Path, plan: Result, suite: SuiteResult, name: str, controller: str | Path | None, plant: PlantName | None
) -> tuple[Case, Trial]:
    record = next(record for record in suite.cases if record.name == name)
    perturbation = validated(Perturbation, record.perturbation, f"The stored case '{name}'")
    accept = tuple(one for one in record.accept if one != "fell")
    # A stored `accept` of the plan's own ending may mean that none was named, and then giving up is no pass.
    named = (
        accept if accept != (planned_outcome(plan),) or (record.gave_up_at is not None and not record.failed) else ()
    )
    settings = Suite(name=suite.suite, replan=record.replanned if record.outcome else None, sensors=suite.sensors)
    trial = Trial.of(plan, settings, controller or stored_controller(folder, suite), plant or suite.plant)
    return Case(name, record.family, perturbation, named or None), trial


def _from_file(suite: Suite, trial: Trial, name: str) -> Case:
    cases, skipped = applicable_cases(suite, trial)
    if name in skipped:
        raise InputError(f"The case '{name}' does not apply to this motion. {skipped[name]}")
    if name not in (known := {case.name: case for case in cases}):
        raise InputError(f"{suite.name} has no case {name!r:.130}. {suggest(name, known)}")
    return known[name]


def _run(trial: Trial, suite: str, case: Case, progress: Progress) -> Run:
    plan = trial.plan
    record, run = simulate_case(trial, case.perturbation, progress)
    if run is None:
        raise NoMotionError(f"The case '{case.name}' has no run. {record.notes[0]}")
    record = record.judged(case.accept, planned_outcome(plan))
    rerun = RerunCase(
        name=case.name,
        suite=suite,
        perturbation=case.perturbation.model_dump(exclude_defaults=True),
        plan_start=tuple(plan.motion.q[0].tolist()),
        **{key: getattr(record, key) for key in ("accept", "replanned", "moved", "chair_height", "placed")},
    )
    verdict = {"case": rerun, "passed": record.passed, "warnings": (*record.notes, *run.summary.warnings)}
    summary = run.summary.model_copy(update=verdict)
    return replace(run, summary=summary, settings=trial.controller, plan=plan.figures, result=plan)
