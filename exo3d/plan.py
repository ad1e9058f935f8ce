"""Planning a motion: the public step from a problem to a verified result."""

from collections.abc import Sequence
from pathlib import Path

from exo3d.base.errors import InputError
from exo3d.base.progress import Progress, silent
from exo3d.motion.problem import DEFAULT_PROBLEM, Problem, load_problem
from exo3d.motion.result import Result
from exo3d.motion.setup import set_up
from exo3d.optimize.solver import optimise
from exo3d.optimize.terms import Constraint, Cost


def solve(
    problem: Problem | str | Path = DEFAULT_PROBLEM,
    *,
    warm_start: Result | None = None,
    constraints: Sequence[Constraint] = (),
    costs: Sequence[Cost] = (),
    progress: Progress = silent,
) -> Result:
    """Find a locally optimal motion and check its physics, or raise `SolveError`.

    `problem` is a `Problem`, a bundled name or a TOML file. `constraints` and `costs` add to the problem's own, and
    are recorded in it by name.
    """
    problem = problem if isinstance(problem, Problem) else load_problem(problem)
    names = [term.name for term in (*constraints, *costs)]
    if missing := [name for name in problem.python_terms if name not in names]:
        raise InputError(
            f"{problem.name} was solved with '{missing[0]}', which is written in Python. "
            "Pass it to exo3d.solve again, or remove it from python_terms to solve without it."
        )
    setup = set_up(problem.changed({"python_terms": names}))
    return optimise(setup, constraints, costs, warm_start.motion if warm_start else None, progress)
