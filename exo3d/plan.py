"""Planning a motion: the public step from a problem to a verified result."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from exo3d.base.documents import Table
from exo3d.base.errors import InputError
from exo3d.base.progress import Progress, silent
from exo3d.control.virtual_constraints import design_for_motion, least_degree, virtual_constraints
from exo3d.motion.comparison import Optimum
from exo3d.motion.failure import SolveError
from exo3d.motion.loading import load_problem
from exo3d.motion.problem import DEFAULT_PROBLEM, Problem
from exo3d.motion.result import Result
from exo3d.motion.setup import Setup, set_up
from exo3d.motion.table_rise import load_following
from exo3d.optimize.diagnosis import Diagnosis
from exo3d.optimize.ipopt import UNLIMITED, Budget
from exo3d.optimize.passive import check_can_stand
from exo3d.optimize.profiles import ImposedProfile
from exo3d.optimize.solver import Start, optimise
from exo3d.optimize.terms import Constraint, Cost
from exo3d.reading.hardware import Hardware

_IMPOSING_ROUNDS = 6
_GOOD_COSINE = 0.009


def solve(
    problem: Problem | str | Path = DEFAULT_PROBLEM,
    *,
    warm_start: Result | None = None,
    constraints: Sequence[Constraint] = (),
    costs: Sequence[Cost] = (),
    explain: bool = True,
    progress: Progress = silent,
    remedy_holds: Callable[[Result], bool] | None = None,
) -> Result:
    """Find a locally optimal motion and check its physics, or raise `SolveError`.

    `problem` is a `Problem`, a bundled name or a TOML file. `constraints` and `costs` add to the problem's own, and
    are recorded in it by name. With `explain`, a failure takes up to a minute more, to find what would be enough.
    A remedy is then offered only if `remedy_holds` for its motion: `exo3d run` simulates it there.
    """
    problem = problem if isinstance(problem, Problem) else load_problem(problem)
    result = solve_for(problem, None, warm_start, constraints, costs, explain, progress, remedy_holds)
    if problem.follow and problem.follow.on:
        with suppress(SolveError):
            best = solve_for(
                problem.changed({"follow.on": False}), result.setup.hardware, None, constraints, costs, False, progress
            )
            result.solver["optimum"] = Optimum.of(
                best.motion, best.figures.peak_torque, best.seat_off or 0.0
            ).model_dump()
    return result


def follow(
    table: str | Path,
    problem: str | Path = DEFAULT_PROBLEM,
    settings: Mapping[str, Any] | None = None,
    *,
    columns: Sequence[str] | None = None,
    rate: float | None = None,
    degrees: bool = False,
    progress: Progress = silent,
) -> Result:
    """The valid motion that is closest to a table of joint angles, with the least hand force, or raise `SolveError`.

    `problem` and `settings` are as for `load_problem`. `columns` name those of a table with no header, `rate` (Hz)
    stands in for a column of time, and `degrees` for units. `Result.comparison` says where the motion departs.
    """
    return solve(load_following(table, problem, settings or {}, columns, rate, degrees), progress=progress)


def solve_for(
    problem: Problem,
    hardware: Hardware | None,
    warm_start: Result | None,
    constraints: Sequence[Constraint],
    costs: Sequence[Cost],
    explain: bool,
    progress: Progress,
    remedy_holds: Callable[[Result], bool] | None = None,
    limit: Budget = UNLIMITED,
) -> Result:
    """`solve`, reading no file if the `hardware` is given. The `limit` is for one that does not `explain`."""
    names = [term.name for term in (*constraints, *costs)]
    if missing := [name for name in problem.python_terms if name not in names]:
        raise InputError(
            f"{problem.name} was solved with '{missing[0]}', which is written in Python. "
            "Pass it to exo3d.solve again, or remove it from python_terms to solve without it."
        )
    began, setup = time.perf_counter(), set_up(problem.changed({"python_terms": names}), hardware)
    start = Start.of(warm_start) if warm_start else None

    def attempt(setup: Setup, start: Start | None, budget: Budget) -> Result:
        result = optimise(setup, constraints, costs, start, progress, budget=budget)
        progress("Designing the virtual constraints")
        if problem.outputs.impose:
            result = _on_profiles(result, constraints, costs, progress, budget)
        else:
            designs = design_for_motion(setup, result.motion)
            result = result.with_virtual_constraints(virtual_constraints(setup, result.motion, designs))
        if failures := result.verification.failures:
            reason = "No smooth profile fits the motion, so no controller could follow it. Raise the cost of jerk."
            raise SolveError("failed checks", reason, setup, failures, result.motion)
        return result

    check_can_stand(setup)
    diagnosis = Diagnosis(setup, constraints, attempt, progress, remedy_holds)
    diagnosis.check_geometry(explain)
    try:
        result = attempt(setup, start, diagnosis.first_budget if explain else limit)
    except SolveError as failure:
        if not explain or failure.status == "failed checks":
            raise
        result = diagnosis.explain(failure)
    result.solver.update(seconds=time.perf_counter() - began, python_costs=[cost.name for cost in costs])
    return result


def _on_profiles(
    result: Result, constraints: Sequence[Constraint], costs: Sequence[Cost], progress: Progress, budget: Budget
) -> Result:
    """Solve again with the outputs on Bezier curves. If that moves the motion away from their design, repeat."""
    setup, degrees = result.setup, [least_degree(domain) for domain in result.problem.domains]
    for _ in range(_IMPOSING_ROUNDS):
        designs, earlier = design_for_motion(setup, result.motion), result.solver["iterations"]
        result = optimise(
            setup,
            constraints,
            costs,
            replace(Start.of(result), multipliers=None),
            progress,
            [*map(ImposedProfile, designs, degrees)],
            budget,
        )
        result.solver["iterations"] += earlier
        found = virtual_constraints(setup, result.motion, designs, np.array(result.solver["node_times"]))
        if all(_still_good(constraint.quality, setup.problem) for constraint in found):
            break
    return result.with_virtual_constraints(found)


def _still_good(quality: Table, problem: Problem) -> bool:
    bounded = quality["least_authority"] >= 1 and quality["condition"] <= problem.outputs.max_condition
    return bool(bounded and quality["cosine"] <= _GOOD_COSINE)
