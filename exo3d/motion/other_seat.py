"""How a wearer sits on a solid chair of another height than their plan's."""

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.base.errors import NoMotionError
from exo3d.model.robot import JOINTS, X, Z
from exo3d.motion.result import Result
from exo3d.motion.support import Support

_FURTHER_FORWARD = 1.5  # the power of the thighs' slope by which depth falls; at 1 they only just clear the edge


def pose_on(plan: Result, height: float) -> Vector:
    """The plan's first pose with only the thighs turned, so that the ankles stay as they are, on a seat of `height`."""
    robot, q = plan.robot, plan.motion.q[0].copy()
    turn = np.zeros(robot.size)
    for role in ("hip_pitch", "knee"):
        coordinates = robot.coordinates_with_role(role)
        turn[coordinates] = 1 / robot.leverage[coordinates - JOINTS.start]
    for _ in range(30):
        left, right, seat, _ = (frame.translation for frame in robot.contact_placements(q))
        if abs(missing := height - seat[Z] + (left[Z] + right[Z]) / 2) < 1e-10:
            q[[X, Z]] += [plan.verification.support.stance[:, 0].mean(), 0] - (left + right)[[X, Z]] / 2
            return q
        lifting = robot.load_jacobian(q)[[2, 8]].mean(axis=0) @ turn
        q -= turn * np.clip(missing / lifting, -0.2, 0.2)
    raise NoMotionError(f"The feet do not reach the floor from a chair of {height:g} m.")


def chair_under(plan: Result, q: Vector, height: float) -> Support:
    """Joint angles do not show a chair's edge. The wearer is taken to sit as deep as planned, or less if higher."""
    robot, planned, chair = plan.robot, plan.verification.support, plan.problem.chair
    depth = planned.chair_front - plan.verification.measures.contact_positions[0, 2, X]
    if height > chair.height:
        depth *= (
            min(max(_thigh_slope(plan, plan.motion.q[0]), 0.3) / max(_thigh_slope(plan, q), 0.3), 1) ** _FURTHER_FORWARD
        )
    support = Support(robot.sole, robot.stance(q), planned.chair.model_copy(update={"height": height}))
    return support.with_front_at(min(robot.contact_placements(q)[2].translation[X] + depth, support.heels - chair.gap))


def _thigh_slope(plan: Result, q: Vector) -> float:
    robot = plan.robot
    robot.contact_placements(q)
    hip, knee = (robot.data.oMi[robot.joint_ids(role)[0]].translation for role in ("hip_pitch", "knee"))
    return float((hip[Z] - knee[Z]) / max(knee[X] - hip[X], 1e-3))
