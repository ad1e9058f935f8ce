"""Solving and simulating a problem for many wearers and chairs.

Anchors are solved first, cold. Every other point starts from the nearest anchor that has a motion, so a start never
depends on which job ends first.
"""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from exo3d.base.atomic import check_writable, finish_writing, write_files
from exo3d.base.errors import InputError
from exo3d.base.progress import Progress, silent
from exo3d.motion.folder import REPORT
from exo3d.motion.holding import with_support
from exo3d.motion.loading import load_problem
from exo3d.motion.problem import DEFAULT_PROBLEM, Problem
from exo3d.optimize.catalogue import named_constraints, named_costs
from exo3d.parallel.cluster import Cluster
from exo3d.parallel.jobs import Crash, digest, discard_others, run_jobs
from exo3d.reading.hardware import STORED_DEVICE
from exo3d.robustness.sweep_jobs import MOTION, TRIALS, PointJob, SearchJob, Shared, work
from exo3d.robustness.sweep_points import Point, anchors_of, choose_points
from exo3d.robustness.sweep_results import HandsFree, Sweep, Trial

MASSES, CHAIRS = (55.0, 90.0), (0.5, 0.6, 0.7)
_STORE = "sweep-jobs"


def run_sweep(
    problem: Problem | str | Path = DEFAULT_PROBLEM,
    *,
    folder: str | Path,
    masses: Sequence[float] = MASSES,
    heights: Sequence[float] | None = None,
    chairs: Sequence[float] = CHAIRS,
    sample: int | None = None,
    seed: int = 0,
    resolution: float | None = 0.02,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Sweep:
    """Solve and simulate each point, and write sweep.csv and sweep.json in `folder`. Finished work there is reused.

    The points are the grid of `masses` (kg), `heights` (m, by default the problem's) and `chairs` (m), or a `sample`
    between their ends. Each wearer's lowest hands-free chair is found to `resolution` (m), unless that is None.
    """
    problem = problem if isinstance(problem, Problem) else load_problem(problem)
    cluster, folder = Cluster(workers, scheduler), Path(folder)
    axes = (masses, (problem.wearer.height,) if heights is None else heights, chairs)
    points = choose_points(problem, axes, sample, seed)
    _check_settings(problem, resolution)
    with_support(problem)  # a chair without the armrests would otherwise fail every point
    _check_folder(folder)
    shared = Shared(problem.changed({"robot.device": STORED_DEVICE}), problem.robot.hardware().files())
    settings = digest(shared.problem.model_dump_json(), repr(shared.device_files))

    def run(stage: str, jobs: Mapping[str, PointJob | SearchJob]) -> dict[str, Path | Crash]:
        return run_jobs(work, shared, jobs, folder / _STORE, cluster, lambda step: progress(f"{stage}: {step}"))

    key_of = {point: digest(settings, repr(point), "anchor") for point in anchors_of(points, sample is not None)}
    done = run("Stage 1 of 2", {key: PointJob(point, anchor=True) for point, key in key_of.items()})
    starts = {point: folder / _STORE / key / MOTION for point, key in key_of.items() if _has_motion(done[key])}

    wearers = dict.fromkeys(point[:2] for point in points)
    searches = [SearchJob(*wearer, resolution) for wearer in wearers] if resolution else []
    search_of = {digest(settings, repr(search)): search for search in searches}
    jobs: dict[str, PointJob | SearchJob] = {**search_of}  # the longest go first
    for point in points:
        if point not in key_of:
            nearest = min(starts, key=point.distance, default=None)
            key_of[point] = digest(settings, repr(point), repr(nearest))
            jobs[key_of[point]] = PointJob(point, start=starts[nearest] if nearest else None)
    done |= run("Stage 2 of 2", jobs)

    trials = tuple(_trial(point, done[key_of[point]]) for point in points)
    hands_free = tuple(_hands_free(search, done[key]) for key, search in search_of.items())
    sweep = Sweep(folder, problem, trials, hands_free, resolution, seed if sample else None)
    write_files(folder, {"sweep.csv": sweep.as_csv(), "sweep.json": sweep.as_json()}, remove=[REPORT])
    discard_others(folder / _STORE, done)
    return sweep


def _check_settings(problem: Problem, resolution: float | None) -> None:
    if resolution is not None and not 0.005 <= resolution <= 0.25:
        raise InputError(f"The resolution is {resolution:g}, but it must be in metres (0.005 to 0.25).")
    if problem.python_terms:
        raise InputError(f"A sweep cannot use '{problem.python_terms[0]}', which is written in Python. Remove it.")
    list(named_constraints(problem)), list(named_costs(problem))  # an unknown name would otherwise fail every point


def _check_folder(folder: Path) -> None:
    check_writable(folder)
    finish_writing(folder)
    if (folder / STORED_DEVICE).exists():
        raise InputError(f"{folder} holds a motion, whose report would be replaced. Choose another folder.")
    taken = [name for name in ("sweep.csv", "sweep.json", REPORT) if (folder / name).exists()]
    if taken and not (folder / _STORE).is_dir():
        raise InputError(f"{folder} has a {taken[0]} that would be replaced. Delete it, or choose another folder.")


def _has_motion(job: Path | Crash) -> bool:
    return isinstance(job, Path) and (job / MOTION).exists()


def _read(job: Path) -> tuple[Trial, ...]:
    return tuple(Trial(**table) for table in json.loads((job / TRIALS).read_bytes()))


def _trial(point: Point, job: Path | Crash) -> Trial:
    return Trial(*point, "crashed", reason=job.reason) if isinstance(job, Crash) else _read(job)[0]


def _hands_free(search: SearchJob, job: Path | Crash) -> HandsFree:
    if isinstance(job, Crash):
        return HandsFree(search.mass, search.height, None, crash=job.reason)
    trials = _read(job)
    lowest = min((trial.chair for trial in trials if trial.passed), default=None)
    return HandsFree(search.mass, search.height, lowest, trials)
