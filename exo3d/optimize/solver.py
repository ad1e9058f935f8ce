"""Solve, check between the nodes, refine the mesh, and repeat."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.base.errors import InputError
from exo3d.base.interrupts import deferred_interrupt
from exo3d.base.progress import Progress
from exo3d.motion.check import Check
from exo3d.motion.failure import SolveError
from exo3d.motion.motion import Motion
from exo3d.motion.problem import MAX_INTERVALS
from exo3d.motion.result import Result
from exo3d.motion.setup import Setup
from exo3d.optimize.backoff import back_off
from exo3d.optimize.between_nodes import check_constraints
from exo3d.optimize.catalogue import named_constraints, named_costs
from exo3d.optimize.family import formulation_for
from exo3d.optimize.guess import first_guess
from exo3d.optimize.ipopt import UNLIMITED, Budget, Multipliers, Outcome, run_ipopt
from exo3d.optimize.limits import limit_constraints, rarely_binding
from exo3d.optimize.mesh import Mesh
from exo3d.optimize.profiles import ImposedProfile, impose_profiles
from exo3d.optimize.sampling import dense_motion
from exo3d.optimize.terms import Constraint, Cost
from exo3d.optimize.transcription import Transcription


def optimise(
    setup: Setup,
    constraints: Sequence[Constraint],
    costs: Sequence[Cost],
    start: Motion | None,
    progress: Progress,
    profiles: Sequence[ImposedProfile] = (),
    budget: Budget = UNLIMITED,
    multipliers: Multipliers | None = None,
) -> Result:
    """A locally optimal motion that passes every check, from `start` or else a plain guess. Raises `SolveError`."""
    problem = setup.problem
    if start is not None:
        _check_start(setup, start)
    with deferred_interrupt():
        formulation = formulation_for(setup)
    own = [*named_constraints(problem, formulation.reduction.mirrors_motion), *constraints]
    imposed, costs = [*limit_constraints(setup, formulation.force_unit), *own], [*named_costs(problem), *costs]
    mesh, iterations, hurried = Mesh.uniform(problem), 0, start is not None and not profiles
    refinement, held_back, first_start = 0, rarely_binding(setup), start

    while True:
        stage = f"Solving on {sum(mesh.intervals)} intervals"
        progress(stage)
        with deferred_interrupt():
            transcription = Transcription(
                formulation, mesh, [one for one in imposed if one.name not in held_back], costs
            )
        guess = transcription.variables_from(start or first_guess(formulation, mesh))
        if transcription.program.crossed().any():
            reason = "No motion: the problem's limits and constraints contradict each other."
            raise SolveError("contradictory bounds", reason, setup, _contradictions(transcription, guess))
        with deferred_interrupt():
            guess = impose_profiles(transcription, profiles, guess)
        run = partial(
            run_ipopt, transcription.program, settings=problem.solver, progress=_within(stage, progress), budget=budget
        )
        outcome = run(guess, warm=start is not None, multipliers=multipliers)
        iterations += outcome.iterations
        if not outcome.converged:
            raise _unconverged(transcription, outcome)

        progress("Checking between the nodes")
        result, failures = _checked(transcription, outcome.x, own)
        # A warm start is in a hurry. A cold one refines instead, which gives away none of the joint's range.
        only_joints = {check.name for check in failures} == {"joint range"}
        if hurried and refinement == 0 and only_joints and back_off(transcription, result.motion):
            again = run(outcome.x, warm=True, multipliers=outcome.multipliers)
            iterations += again.iterations
            if again.converged:
                outcome, (result, failures) = again, _checked(transcription, again.x, own)
        start = result.motion
        if not failures:
            result.solver.update(
                iterations=iterations,
                intervals=mesh.intervals,
                node_times=mesh.times(outcome.x[transcription.durations]).tolist(),
                refinements=refinement,
                mirrored=formulation.reduction.mirrors_motion,
                costs=transcription.cost_by_term(outcome.x),
            )
            result.warm_data["multipliers"] = outcome.multipliers
            return result
        if lasting := [check for check in failures if not check.failing_times]:
            raise SolveError("failed checks", "The model fails a check that no mesh can change.", setup, lasting, start)
        if needed := held_back & {check.name for check in failures}:
            held_back, start = held_back - needed, first_start  # a motion that leant on them is a poor guess
            continue
        mesh = mesh.refined(
            outcome.x[transcription.durations], np.concatenate([check.failing_times for check in failures])
        )
        if refinement == problem.solver.max_refinements or sum(mesh.intervals) > MAX_INTERVALS:
            break
        refinement += 1

    reason = (
        f"The solver converged, but after {refinement} refinements of the mesh the motion still fails its checks. "
        "Raise solver.max_refinements or the cost of jerk, or ease the limit that fails."
    )
    raise SolveError("failed checks", reason, setup, failures, start)


def _within(stage: str, progress: Progress) -> Progress:
    return lambda step: progress(f"{stage}, {step}")


def _checked(transcription: Transcription, x: Vector, own: Sequence[Constraint]) -> tuple[Result, list[Check]]:
    """The motion that `x` stands for, and the checks that it fails in any row."""
    with deferred_interrupt():
        result = Result(transcription.formulation.setup, dense_motion(transcription, x))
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


def _unconverged(transcription: Transcription, outcome: Outcome) -> SolveError:
    reason = (
        f"No motion was found: IPOPT stopped after {outcome.iterations} iterations with {outcome.status}. "
        "That does not prove that none exists."
    )
    violations, attempt = transcription.violations(outcome.x), transcription.node_motion(outcome.x)
    return SolveError("not converged", reason, transcription.formulation.setup, violations, attempt)
