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
from exo3d.model.poses import pose_on_floor
from exo3d.model.postures import natural_stance
from exo3d.motion.failure import SolveError
from exo3d.motion.other_seat import chair_under
from exo3d.motion.problem import Problem
from exo3d.motion.result import Result
from exo3d.motion.support import Support
from exo3d.optimize.terms import Constraint, Cost
from exo3d.plan import solve_for

_LEEWAY = 0.001  # m, for the seat point's place on the chair


def seat_height(result: Result, joints: ArrayLike) -> float:
    """The height (m) of the seat point above flat soles, from the joint angles (rad) alone."""
    return float(result.robot.contact_placements(_pose(result, _angles(result, joints)))[2].translation[2])


def _pose(result: Result, angles: Vector) -> Vector:
    """The coordinates that put the soles on the floor, about where the plan has them."""
    return pose_on_floor(result.robot, angles, *result.verification.support.stance[:, :2].mean(axis=0))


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
            return again(
                problem.changed(_places_held(result, _pose(result, angles), problem.chair.height)), explain=False
            )
    moved = again(problem)
    moved.solver["must_move_first"] = True
    return moved


def _angles(result: Result, joints: ArrayLike) -> Vector:
    count = len(result.robot.joint_names)
    return measurement("joints", joints, count, result.robot.size)[-count:]


def _places_held(result: Result, q: Vector, height: float) -> Table:
    """Settings that keep the feet, the seat point, the chair and any rail where they are."""
    robot, held = result.robot, dict[str, object]()
    support = Support(robot.sole, robot.stance(q), result.problem.chair)
    if result.problem.chair.solid:
        support = chair_under(result, q, height)
        held |= {"chair.gap": support.chair.gap, "chair.perch": 0}
    if result.problem.support.on == "rail":  # crutches and grips can be placed anew without getting up
        ahead = result.scene["anchors"][0][0] - support.heels
        held["support.ahead"] = (ahead - _LEEWAY, ahead + _LEEWAY)
    width, turned = (
        float(support.stance[0, 1] - support.stance[1, 1]),
        support.stance[:, 2] - natural_stance(robot)[:, 2],
    )
    toe_out = float(np.degrees(turned[0] - turned[1]) / 2)
    setback = float(support.chair_front - robot.contact_placements(q)[2].translation[0])
    return held | {
        "limits.stance_width": (width, width),
        "limits.toe_out_deg": (toe_out, toe_out),
        "limits.seat_setback": (setback - _LEEWAY, setback + _LEEWAY),
    }
