"""Running a suite on a result folder."""

import hashlib
from dataclasses import replace
from pathlib import Path

from exo3d.base.atomic import check_writable, write_file
from exo3d.base.documents import read_json, validated
from exo3d.base.progress import Progress, silent
from exo3d.control.controller import Controller
from exo3d.control.settings import load_controller_settings
from exo3d.model.urdf_writer import urdf_text
from exo3d.motion.folder import SUITE, SUITE_CASES, open_result, require_verified
from exo3d.motion.hull import Hull
from exo3d.motion.result import Result
from exo3d.motion.setup import model_for
from exo3d.parallel.cluster import Cluster
from exo3d.parallel.jobs import Crash, digest, discard_others, run_jobs
from exo3d.robustness.applicable import applicable_cases
from exo3d.robustness.case import Trial, run_case
from exo3d.robustness.perturbation import Perturbation
from exo3d.robustness.record import CASE_FILE, CaseRecord, SuiteResult, rates_by_family
from exo3d.robustness.suite import DEFAULT_SUITE, Case, Suite, load_suite
from exo3d.simulate.criteria import planned_outcome
from exo3d.simulate.plant import PlantName, check_plant
from exo3d.simulate.simulation import defaults_for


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
    """Simulate every case of a suite on Dask, and write suite.json in the result folder.

    Finished cases are kept, so a run that was cut short resumes.
    """
    folder, cluster = Path(folder), Cluster(workers, scheduler)
    suite = suite if isinstance(suite, Suite) else load_suite(suite)
    plan = require_verified(open_result(folder))
    usual_controller, usual_plant = defaults_for(plan)
    replan = plan.problem.limits.feet == "free" if suite.replan is None else suite.replan
    settings = load_controller_settings(usual_controller if controller is None else controller)
    trial = Trial(_without_meshes(plan), settings, check_plant(plant or usual_plant), replan, suite.sensors)
    Controller(plan, settings)  # settings that do not suit the device are refused here, and not in every case
    check_writable(folder)
    cases, skipped = applicable_cases(suite, trial)

    shared = _fingerprint(folder, trial)
    perturbations = [_differences(plan, case.perturbation) for case in cases]
    keys = [digest(shared, perturbation.model_dump_json()) for perturbation in perturbations]
    # Cases that re-plan take longest, so they start first.
    jobs = dict(sorted(zip(keys, perturbations, strict=True), key=lambda job: job[1].chair is None))
    done = run_jobs(run_case, trial, jobs, folder / SUITE_CASES, cluster, progress)
    records = [
        _record(case, done[key]).judged(case.accept, planned_outcome(plan))
        for case, key in zip(cases, keys, strict=True)
    ]
    found = SuiteResult(
        suite=suite.name,
        controller=settings.name,
        plant=trial.plant,
        passed=any(record.passed for record in records) and not any(record.failed for record in records),
        families=rates_by_family(records),
        cases=tuple(records),
        skipped=skipped,
        sensors=suite.sensors,
    )
    write_file(folder / SUITE, found.json_text())
    discard_others(folder / SUITE_CASES, keys)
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
