"""Plain postures of any robot, as places to start from."""

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.model.robot import JOINTS, Robot, X, Y, Z


def bent_posture(robot: Robot, knee: float) -> Vector:
    """Upright on flat soles centred on the origin, with the knees flexed by `knee` (rad). Limits are ignored."""
    flexion = {"hip_pitch": knee / 2, "knee": knee, "ankle_pitch": knee / 2}
    q = np.zeros(robot.size)
    q[JOINTS] = robot.neutral + np.array([flexion.get(role, 0.0) for role in robot.roles]) / robot.leverage
    q[[X, Y, Z]] = -np.mean([sole.translation for sole in robot.contact_placements(q)[:2]], axis=0)
    return q


def natural_stance(robot: Robot) -> Matrix:
    """The (x, y, yaw) of both soles, (2, 3), when the robot stands straight."""
    return robot.stance(bent_posture(robot, 0.0))


def can_place_feet(robot: Robot) -> bool:
    """Whether the legs have the joints to hold a flat sole at any width and toe-out while the trunk pitches."""
    jacobian = robot.load_jacobian(bent_posture(robot, 1.0))
    blocks = (jacobian[6 * foot : 6 * foot + 6, leg.coordinates] for foot, leg in enumerate(robot.legs))
    return all(np.linalg.matrix_rank(block, tol=1e-3) == 6 for block in blocks)


def shorter_legs(robot: Robot) -> list[int]:
    """Both legs (0 and 1), or only the shorter one: on a level floor, the other's knee must bend further."""
    left, right = (sole.translation[2] for sole in robot.contact_placements(bent_posture(robot, 0.25))[:2])
    return [0, 1] if abs(left - right) < 1e-6 else [int(right > left)]
