"""Re-planning for the chair that the wearer has really sat on."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from exo3d.base.arrays import Vector
from exo3d.base.documents import Table
from exo3d.base.errors import InputError
from exo3d.base.progress import Progress, silent
from exo3d.control.world import measurement
from exo3d.model.postures import natural_stance
from exo3d.model.robot import JOINTS
from exo3d.motion.failure import SolveError
from exo3d.motion.problem import Problem
from exo3d.motion.result import Result
from exo3d.optimize.terms import Constraint, Cost
from exo3d.plan import solve_for

_LEEWAY = 0.001  # m, for the seat point's place on the chair


def seat_height(result: Result, joints: ArrayLike) -> float:
    """The height (m) of the seat point above flat soles, from the joint angles (rad) alone."""
    robot = result.robot
    q = np.zeros(robot.size)
    q[JOINTS] = _angles(result, joints)
    left, right, seat, _ = robot.contact_placements(q)
    return float(np.mean([sole.actInv(seat.translation)[2] for sole in (left, right)]))


def replan(
    result: Result,
    joints: ArrayLike,
    *,
    constraints: Sequence[Constraint] = (),
    costs: Sequence[Cost] = (),
    progress: Progress = silent,
) -> Result:
    """Solve again, warm, for the seat height that `joints` (or a whole `q`) show, or raise `SolveError`.

    Call it before moving. The feet and the seat point keep their places if a motion starts from there. Otherwise the
    new plan chooses them, and its `warnings` say that the wearer must first move to its starting pose.
    """
    if not result.problem.domains[0].seated:
        raise InputError(f"{result.problem.name} does not start seated, so its joints cannot show the chair's height.")
    angles, (lower, upper) = _angles(result, joints), result.setup.joint_range
    problem = result.problem.changed({"chair.height": round(seat_height(result, angles), 4)})

    def again(problem: Problem, explain: bool = True) -> Result:
        return solve_for(problem, result.setup.hardware.as_read_today(), result, constraints, costs, explain, progress)

    if ((lower < angles) & (angles < upper)).all():
        with suppress(SolveError):
            return again(problem.changed(_places_held(result)), explain=False)
    moved = again(problem)
    moved.solver["must_move_first"] = True
    return moved


def _angles(result: Result, joints: ArrayLike) -> Vector:
    count = len(result.robot.joint_names)
    return measurement("joints", joints, count, result.robot.size)[-count:]


def _places_held(result: Result) -> Table:
    support, seat = result.verification.support, result.verification.measures.contact_positions[0, 2]
    width, turned = result.figures.stance_width, support.stance[:, 2] - natural_stance(result.robot)[:, 2]
    toe_out, setback = float(np.degrees(turned[0] - turned[1]) / 2), float(support.chair_front - seat[0])
    held: Table = {"chair.gap": support.chair.gap, "chair.perch": 0} if result.problem.chair.solid else {}
    if anchors := result.setup.placed.anchors:
        held["support.ahead"] = [anchors[0][0] - support.heels + side * _LEEWAY for side in (-1, 1)]
    return held | {
        "limits.stance_width": (width, width),
        "limits.toe_out_deg": (toe_out, toe_out),
        "limits.seat_setback": (setback - _LEEWAY, setback + _LEEWAY),
    }
