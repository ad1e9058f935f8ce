"""Running a suite on a result folder."""

import hashlib
from dataclasses import replace
from pathlib import Path

from exo3d.base.atomic import check_writable
from exo3d.base.documents import read_json, validated
from exo3d.base.progress import Progress, silent
from exo3d.model.urdf_writer import urdf_text
from exo3d.motion.folder import SUITE_CASES, open_result, require_verified
from exo3d.motion.hull import Hull
from exo3d.motion.result import Result
from exo3d.motion.setup import model_for
from exo3d.parallel.cluster import Cluster
from exo3d.parallel.jobs import Crash, digest, run_jobs
from exo3d.robustness.applicable import applicable_cases
from exo3d.robustness.case import Trial, run_case
from exo3d.robustness.perturbation import Perturbation
from exo3d.robustness.record import CASE_FILE, REPLAY_FILE, SMALL_SUITE, CaseRecord, SuiteResult, rates_by_family
from exo3d.robustness.stored import store_suite
from exo3d.robustness.suite import DEFAULT_SUITE, Case, Suite, load_suite
from exo3d.simulate.criteria import planned_outcome
from exo3d.simulate.plant import PlantName


def run_suite(
    folder: str | Path,
    suite: Suite | str | Path = DEFAULT_SUITE,
    controller: str | Path | None = None,
    plant: PlantName | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> SuiteResult:
    """Simulate every case of a suite on Dask, and store the outcome in the result folder, beside other suites.

    Finished cases are kept, so a run that was cut short resumes.
    """
    folder, cluster = Path(folder), Cluster(workers, scheduler)
    suite = suite if isinstance(suite, Suite) else load_suite(suite)
    plan = require_verified(open_result(folder))
    trial = replace(Trial.of(plan, suite, controller, plant), plan=_without_meshes(plan))
    check_writable(folder)
    cases, skipped = applicable_cases(suite, trial)
    trial, store = replace(trial, keep_passes=len(cases) <= SMALL_SUITE), folder / SUITE_CASES

    shared = _fingerprint(folder, trial)
    perturbations = [_differences(plan, case.perturbation) for case in cases]
    keys = [digest(shared, perturbation.model_dump_json()) for perturbation in perturbations]
    # Cases that re-plan take longest, so they start first.
    jobs = dict(sorted(zip(keys, perturbations, strict=True), key=lambda job: job[1].chair is None))
    done = run_jobs(run_case, trial, jobs, store, cluster, progress)
    records = [
        _record(case, done[key]).judged(case.accept, planned_outcome(plan))
        for case, key in zip(cases, keys, strict=True)
    ]
    found = SuiteResult(
        suite=suite.name,
        controller=trial.controller.name,
        plant=trial.plant,
        passed=any(record.passed for record in records) and not any(record.failed for record in records),
        families=rates_by_family(records),
        cases=tuple(records),
        skipped=skipped,
        sensors=suite.sensors,
    )
    # Which passes of a large suite come nearest to failing is known only now.
    ran = (case.folder for case in found.replayed if case.criteria)
    if lacking := {key: jobs[key] for key in ran if not (store / key / REPLAY_FILE).exists()}:
        keeping = replace(trial, keep_passes=True)
        run_jobs(run_case, keeping, lacking, store, cluster, lambda step: progress(f"Replays: {step}"), again=True)
    store_suite(folder, found, trial.controller)
    return found


def _without_meshes(plan: Result) -> Result:
    """Workers draw nothing, and meshes are most of a robot's size."""
    hardware = plan.setup.hardware
    if plan.problem.chair.solid:
        Hull.of(model_for(plan.problem, hardware), hardware.source, plan.robot)  # each mesh then knows its surface
    meshes = {name: mesh.without_content() for name, mesh in hardware.source.meshes.items()}
    hardware = replace(hardware, source=replace(hardware.source, meshes=meshes))
    return replace(plan, setup=replace(plan.setup, hardware=hardware))


def _differences(plan: Result, perturbation: Perturbation) -> Perturbation:
    """The perturbation without a chair that is the plan's own, so that such a case shares the nominal run."""
    same = perturbation.chair == plan.problem.chair.height
    return perturbation.model_copy(update={"chair": None}) if same else perturbation


def _fingerprint(folder: Path, trial: Trial) -> str:
    plan = trial.plan
    files = [hashlib.sha256((folder / name).read_bytes()).hexdigest() for name in ("motion.csv", "outputs.json")]
    problem = plan.problem.model_dump_json(exclude={"robot": {"device"}})  # its path changes when the folder moves
    models = urdf_text(plan.robot.description), plan.setup.hardware.urdf, plan.setup.hardware.device.model_dump_json()
    return digest(
        *files,
        problem,
        plan.setup.placed.model_dump_json(),
        *models,
        trial.controller.model_dump_json(),
        trial.plant,
        str((trial.replan, trial.sensors)),
    )


def _record(case: Case, found: Path | Crash) -> CaseRecord:
    labels = {
        "name": case.name,
        "family": case.family,
        "perturbation": case.perturbation.model_dump(exclude_defaults=True),
    }
    if isinstance(found, Crash):
        return CaseRecord.model_validate({**labels, "outcome": None, "passed": False, "notes": [found.reason]})
    return validated(CaseRecord, {**read_json(found / CASE_FILE), **labels, "folder": found.name}, found / CASE_FILE)
