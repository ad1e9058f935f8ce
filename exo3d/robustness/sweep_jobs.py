"""What a worker does for a sweep: try one point, or search for one wearer's lowest hands-free chair."""

import json
import math
import tempfile
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from exo3d.base.atomic import write_files
from exo3d.base.errors import InputError
from exo3d.motion.failure import SolveError
from exo3d.motion.problem import Problem
from exo3d.motion.result import Result
from exo3d.motion.setup import set_up
from exo3d.motion.table import motion_csv, read_motion
from exo3d.plan import solve
from exo3d.reading.hardware import STORED_DEVICE
from exo3d.robustness.sweep_points import Point
from exo3d.robustness.sweep_results import CHAIR_RANGE, Trial
from exo3d.simulate.simulation import run_simulation

TRIALS, MOTION = "trials.json", "motion.csv"
_FIRST_CHAIRS = (0.75, 0.80, 0.70, 0.85, 0.65, 0.90, 0.60)  # m; a chair can also be too high to sit on


@dataclass(frozen=True)
class Shared:
    """The problem, and its device's files, which a worker may not have."""

    problem: Problem
    device_files: dict[str, str | bytes]


@dataclass(frozen=True)
class PointJob:
    """A point, with a neighbour's motion.csv to `start` from. An anchor keeps its own motion for others."""

    point: Point
    anchor: bool = False
    start: Path | bytes | None = None

    def __reduce__(self) -> tuple[object, ...]:
        # The file is read only as the job leaves for its worker, so that waiting jobs take no memory.
        start = self.start.read_bytes() if isinstance(self.start, Path) else self.start
        return PointJob, (self.point, self.anchor, start)


@dataclass(frozen=True)
class SearchJob:
    """A wearer (kg, m) whose lowest hands-free chair is wanted to within `resolution` (m)."""

    mass: float
    height: float
    resolution: float


def work(shared: Shared, job: PointJob | SearchJob) -> dict[str, str]:
    with tempfile.TemporaryDirectory(prefix="exo3d-") as name:
        scratch = Path(name)
        write_files(scratch, shared.device_files)
        problem = shared.problem.changed({"robot.device": str(scratch / STORED_DEVICE)})
        if isinstance(job, SearchJob):
            return _listed(_search(problem, job))
        start = None
        if isinstance(job.start, bytes):
            (scratch / MOTION).write_bytes(job.start)
            setup = set_up(job.point.problem(problem).changed({"support": "free"}))
            start = Result(setup, read_motion(scratch / MOTION, setup.robot.joint_names)[0])
        trial, result = _try(problem, job.point, start)
        return _listed([trial]) | ({MOTION: motion_csv(result.motion)} if job.anchor and result else {})


def search_chairs(passes: Callable[[float], bool], resolution: float) -> None:
    """Ask `passes` about chairs (m) in steps of `resolution`: until one does, then bisecting the range below it."""
    lowest = CHAIR_RANGE[0]

    def chair(step: int) -> float:
        return round(lowest + step * resolution, 6)

    last = math.floor((CHAIR_RANGE[1] - lowest) / resolution + 1e-9)
    bad = -1
    for good in dict.fromkeys(min(round((height - lowest) / resolution), last) for height in _FIRST_CHAIRS):
        if passes(chair(good)):
            break
    else:
        return
    while good - bad > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if passes(chair(middle)) else (good, middle)


def _search(problem: Problem, job: SearchJob) -> list[Trial]:
    problem = problem.changed({"limits.max_hand_force": 0, "support": "free"})
    trials: dict[float, Trial] = {}
    start = None

    def passes(chair: float) -> bool:
        nonlocal start
        if chair not in trials:
            trials[chair], result = _try(problem, Point(job.mass, job.height, chair), start)
            start = result or start
        return trials[chair].passed

    search_chairs(passes, job.resolution)
    return list(trials.values())


def _try(base: Problem, point: Point, start: Result | None) -> tuple[Trial, Result | None]:
    """Solve and simulate. A warm start that finds no motion gets a cold retry."""
    try:
        result = solve(point.problem(base), warm_start=start, explain=False)
    except SolveError as failure:
        return _try(base, point, None) if start else (Trial(*point, "no motion", reason=failure.reason), None)
    except InputError as error:  # such as a support that is out of this wearer's reach
        return Trial(*point, "no motion", reason=str(error)), None
    summary, figures = run_simulation(result).summary, result.figures
    trial = Trial(
        *point,
        status="passed",
        outcome=summary.outcome,
        peak_hand_force=figures.peak_hand_force,
        peak_torque=figures.peak_torque,
        peak_torque_joint=figures.peak_torque_joint,
        peak_torque_share=figures.peak_torque_share,
        duration=figures.duration,
        start="warm" if start else "cold",
        motors={name: demand._asdict() for name, demand in result.motors.items()},
    )
    if not summary.passed:
        reason = "; ".join(map(str, summary.failures)) or "The run does not end as planned, or is not stable at rest."
        trial = replace(trial, status="failed", reason=reason)
    return trial, result


def _listed(trials: list[Trial]) -> dict[str, str]:
    return {TRIALS: json.dumps([asdict(trial) for trial in trials])}
