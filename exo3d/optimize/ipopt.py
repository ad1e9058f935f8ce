"""Running IPOPT, and reading its outcome strictly."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import casadi as ca
import numpy as np

from exo3d.base.arrays import Vector
from exo3d.base.interrupts import deferred_interrupt
from exo3d.base.progress import Progress
from exo3d.base.reuse import Recent
from exo3d.motion.problem import Solver
from exo3d.optimize.program import Assembled, Program

_OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "acceptable_iter": 0,  # "acceptable" tolerates violations of 1e-2
    "constr_viol_tol": 1e-7,
    "honor_original_bounds": "yes",
    "mu_strategy": "adaptive",
    "nlp_scaling_method": "none",  # the transcription scales everything itself
    "mumps_pivot_order": 0,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_mem_percent": 50,  # it grows if that is too little; the default's pages cost a twentieth of a solve
}
_WARM_OPTIONS = {"mu_init": 1e-3, "bound_push": 1e-4, "slack_bound_push": 1e-4, "bound_mult_init_method": "mu-based"}
_HOT_OPTIONS = {
    "warm_start_init_point": "yes",
    **dict.fromkeys(("warm_start_bound_push", "warm_start_slack_bound_push", "warm_start_mult_bound_push"), 1e-4),
}


@dataclass(frozen=True)
class Budget:
    """When to stop early: at a reading of `time.thread_time`, or after so many iterations on one mesh."""

    deadline: float = math.inf
    iterations: float = math.inf


UNLIMITED = Budget()


class Multipliers(NamedTuple):
    """Of the variables' bounds and of the constraints, at an optimum."""

    variables: Vector
    rows: Vector


@dataclass(frozen=True)
class Outcome:
    """Where IPOPT stopped, and its own word for why."""

    x: Vector
    status: str
    iterations: int
    multipliers: Multipliers

    @property
    def converged(self) -> bool:
        return self.status == "Solve_Succeeded"


class _EachIteration(ca.Callback):
    """Calls `should_stop` once an iteration, without copying the iterate."""

    def __init__(self) -> None:
        super().__init__()
        self.construct("each_iteration", {})

    def begin(self, should_stop: Callable[[int], bool]) -> None:
        self._should_stop, self._count = should_stop, 0

    def get_n_in(self) -> int:
        return int(ca.nlpsol_n_out())

    def get_sparsity_in(self, _: int) -> ca.Sparsity:
        return ca.Sparsity(0, 0)

    def eval(self, _: object) -> list[int]:
        self._count += 1
        return [int(self._should_stop(self._count))]


_assembled: Recent[Assembled] = Recent(3)
_solvers: Recent[tuple[ca.Function, _EachIteration]] = Recent(4)


def run_ipopt(
    program: Program,
    guess: Vector,
    settings: Solver,
    warm: bool,
    progress: Progress,
    budget: Budget = UNLIMITED,
    multipliers: Multipliers | None = None,
) -> Outcome:
    """Solve from `guess`, which is near an optimum if `warm`. Ctrl-C raises `KeyboardInterrupt`."""
    with deferred_interrupt() as interrupt:

        def should_stop(iteration: int) -> bool:
            progress(f"iteration {iteration}")
            return interrupt.is_set() or time.thread_time() > budget.deadline

        iterations = int(min(settings.max_iterations, budget.iterations))
        options = {**_OPTIONS, **(_WARM_OPTIONS if warm else {}), "tol": settings.tolerance, "max_iter": iterations}
        structure, (least, most), duals = program.structure(), program.row_bounds(), {}
        if multipliers and (len(multipliers.variables), len(multipliers.rows)) == (len(guess), len(least)):
            options |= _HOT_OPTIONS
            duals = {"lam_x0": multipliers.variables, "lam_g0": multipliers.rows}
        assembled = _assembled.get(structure, lambda: Assembled(program))
        solver, callback = _solvers.get((structure, *options.items()), lambda: _solver(assembled, options))
        callback.begin(should_stop)
        lower = np.minimum(program.lower, program.upper)  # bounds that meet may cross by a rounding error
        found = solver(x0=guess, p=program.parameters(), lbx=lower, ubx=program.upper, lbg=least, ubg=most, **duals)
    statistics = solver.stats()
    return Outcome(
        found["x"].full().ravel(),
        statistics["return_status"],
        statistics["iter_count"],
        Multipliers(*(found[key].full().ravel() for key in ("lam_x", "lam_g"))),
    )


def _solver(assembled: Assembled, options: dict[str, object]) -> tuple[ca.Function, _EachIteration]:
    callback = _EachIteration()
    quiet = {"print_time": False, "show_eval_warnings": False, "calc_lam_p": False, "no_nlp_grad": True}
    settings = {**assembled.derivatives, **quiet, "ipopt": options, "iteration_callback": callback}
    return ca.nlpsol("motion", "ipopt", assembled.problem, settings), callback
