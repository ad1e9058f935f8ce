"""Solve, check between the nodes, refine the mesh, and repeat."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.errors import InputError
from exo3d.base.interrupts import deferred_interrupt
from exo3d.base.progress import Progress
from exo3d.motion.check import Check
from exo3d.motion.failure import SolveError
from exo3d.motion.followed import target_of
from exo3d.motion.motion import Motion
from exo3d.motion.problem import MAX_INTERVALS
from exo3d.motion.result import Result
from exo3d.motion.scene_checks import INTO_CHAIR
from exo3d.motion.setup import Placed, Setup
from exo3d.optimize.backoff import back_off, pull_for
from exo3d.optimize.between_nodes import check_constraints
from exo3d.optimize.carrying import Carried
from exo3d.optimize.catalogue import named_constraints, named_costs
from exo3d.optimize.easing import easing_gains
from exo3d.optimize.family import formulation_for
from exo3d.optimize.following import impose_target
from exo3d.optimize.guess import first_guess
from exo3d.optimize.ipopt import UNLIMITED, Budget, Outcome, run_ipopt
from exo3d.optimize.limits import limit_constraints, rarely_binding
from exo3d.optimize.mesh import Mesh
from exo3d.optimize.profiles import ImposedProfile, impose_profiles
from exo3d.optimize.sampling import dense_motion
from exo3d.optimize.solid_chair import chair_costs, clearance_constraints
from exo3d.optimize.terms import Constraint, Cost
from exo3d.optimize.transcription import Transcription
from exo3d.optimize.watching import Watched, more_to_watch

DOES_NOT_FIT = "does not fit the chair"
_MOST_ADDITIONS = 13  # of limits that were held back, of points near the chair, and of back-offs


@dataclass(frozen=True)
class Start:
    """A motion to search from, with what its own solve found out."""

    motion: Motion
    placed: Placed | None = None
    watched: tuple[Watched, ...] = ()
    multipliers: Carried | None = None

    @classmethod
    def of(cls, result: Result) -> "Start":
        return cls(result.motion, result.setup.placed, **result.warm_data)


def optimise(
    setup: Setup,
    constraints: Sequence[Constraint],
    costs: Sequence[Cost],
    start: Start | None,
    progress: Progress,
    profiles: Sequence[ImposedProfile] = (),
    budget: Budget = UNLIMITED,
) -> Result:
    """A locally optimal motion that passes every check, from `start` or else a plain guess. Raises `SolveError`."""
    problem = setup.problem
    if start is not None:
        _check_start(setup, start.motion)
    with deferred_interrupt():
        formulation = formulation_for(setup)
    mirrored = formulation.reduction.mirrors_motion
    own = [*named_constraints(problem, mirrored), *constraints]
    imposed = [*limit_constraints(setup, formulation.force_unit), *own]
    costs = [*named_costs(problem), *chair_costs(setup), *costs]
    mesh, iterations, hurried = Mesh.uniform(problem), 0, (start is not None or problem.chair.solid) and not profiles
    refinement, held_back, first_start = 0, rarely_binding(setup), start
    watched, touching = start.watched if start and problem.chair.solid else (), list[Check]()
    pull: Matrix | None = None

    for tries_left in reversed(range(problem.solver.max_refinements + _MOST_ADDITIONS)):
        stage = f"Solving on {sum(mesh.intervals)} intervals"
        progress(stage)
        with deferred_interrupt():
            in_force = [
                *(one for one in imposed if one.name not in held_back),
                *clearance_constraints(setup, watched, mirrored),
            ]
            transcription = Transcription(formulation, mesh, in_force, costs)
            if target := target_of(problem, setup.robot):
                impose_target(transcription, target)
        begun = start or Start(first_guess(formulation, mesh))
        guess = transcription.variables_from(begun.motion, begun.placed)
        if transcription.program.crossed().any():
            reason = "No motion: the problem's limits and constraints contradict each other."
            raise SolveError("contradictory bounds", reason, setup, _contradictions(transcription, guess))
        with deferred_interrupt():
            guess = impose_profiles(transcription, profiles, guess)
        if pull is not None:
            back_off(transcription, pull)
            if transcription.program.crossed().any():
                pull, hurried = None, False
                continue
        multipliers = begun.multipliers.onto(transcription) if begun.multipliers else None
        outcome = run_ipopt(
            transcription.program, guess, problem.solver, bool(start), _within(stage, progress), budget, multipliers
        )
        iterations += outcome.iterations
        if not outcome.converged and pull is not None:
            pull, hurried = None, False
            continue
        if not outcome.converged:
            raise _unconverged(transcription, outcome, touching)

        progress("Checking between the nodes")
        result, failures = _checked(transcription, outcome.x, own)
        carried = None if profiles else Carried(transcription, outcome.multipliers)
        start, more = Start(result.motion, result.setup.placed, (), carried), more_to_watch(result, watched, mirrored)
        if not failures and not (more and tries_left):
            result.solver.update(
                iterations=iterations,
                intervals=mesh.intervals,
                node_times=mesh.times(outcome.x[transcription.durations]).tolist(),
                refinements=refinement,
                mirrored=mirrored,
                costs=(by_term := transcription.cost_by_term(outcome.x)),
                easing=easing_gains(transcription, outcome, sum(by_term.values())),
            )
            result.warm_data.update(multipliers=carried, watched=watched)
            return result
        if lasting := [check for check in failures if not check.failing_times]:
            reason = "The model fails a check that no mesh can change."
            raise SolveError("failed checks", reason, setup, lasting, result.motion)
        watched, touching = watched + more, [check for check in failures if check.name == INTO_CHAIR]
        if needed := held_back & {check.name for check in failures}:
            held_back, start = held_back - needed, first_start  # a motion that leant on them is a poor guess
            continue
        if not (coarse := [check for check in failures if not (more and check in touching)]):
            continue
        only_joints = hurried and {check.name for check in coarse} == {"joint range"}
        if only_joints and refinement == 0 and (further := pull_for(result)) is not None:
            pull, hurried = further if pull is None else pull + further, pull is None
            continue
        pull = None
        mesh = mesh.refined(outcome.x[transcription.durations], np.concatenate([one.failing_times for one in coarse]))
        if refinement == problem.solver.max_refinements or sum(mesh.intervals) > MAX_INTERVALS:
            break
        refinement += 1

    reason = (
        f"The solver converged, but after {refinement} refinements of the mesh the motion still fails its checks. "
        "Raise solver.max_refinements or the cost of jerk, or ease the limit that fails."
    )
    raise SolveError("failed checks", reason, setup, failures, result.motion)


def _within(stage: str, progress: Progress) -> Progress:
    return lambda step: progress(f"{stage}, {step}")


def _checked(transcription: Transcription, x: Vector, own: Sequence[Constraint]) -> tuple[Result, list[Check]]:
    """The motion that `x` stands for, and the checks that it fails in any row."""
    with deferred_interrupt():
        result = Result(transcription.solved_setup(x), dense_motion(transcription, x))
        own_checks = list(check_constraints(transcription, x, result.motion, own))
    return result, [*result.verification.failures, *(check for check in own_checks if not check.passed)]


def _check_start(setup: Setup, start: Motion) -> None:
    if start.joint_names != tuple(setup.robot.joint_names):
        raise InputError("The warm start is for a robot with other joints. Use a result for this robot, or none.")
    names = [domain.name for domain in setup.problem.domains]
    if list(start.domain_rows) != names:
        raise InputError(
            f"The warm start has the domains {list(start.domain_rows)}, and this problem {names}. "
            "Use a result of the same kind of motion, or none."
        )


def _contradictions(transcription: Transcription, guess: Vector) -> list[Check]:
    """The constraints that a point between crossed bounds breaks, and that one on either bound does not."""
    program = transcription.program
    crossed = program.crossed()
    between, on_lower = guess.copy(), guess.copy()
    between[crossed], on_lower[crossed] = (program.lower[crossed] + program.upper[crossed]) / 2, program.lower[crossed]
    sides = [{(check.name, check.limit) for check in transcription.violations(x)} for x in (guess, on_lower)]
    return [check for check in transcription.violations(between) if (check.name, check.limit) in sides[0] ^ sides[1]]


def _unconverged(transcription: Transcription, outcome: Outcome, touching: Sequence[Check]) -> SolveError:
    """`touching` is how the motion before this try went into the chair, if it did."""
    setup, violations, attempt = (
        transcription.formulation.setup,
        transcription.violations(outcome.x),
        transcription.node_motion(outcome.x),
    )
    if touching:
        reason = (
            f"The device does not fit the chair: it has {touching[0].subject} by {touching[0].value / 10:.1f} cm, "
            "and no motion was found that clears it."
        )
        return SolveError(DOES_NOT_FIT, reason, setup, [*touching, *violations], attempt)
    reason = (
        f"No motion was found: IPOPT stopped after {outcome.iterations} iterations with {outcome.status}. "
        "That does not prove that none exists."
    )
    return SolveError("not converged", reason, setup, violations, attempt)
