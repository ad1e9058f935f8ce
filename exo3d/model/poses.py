"""A whole pose from the joints' angles alone, with the soles taken to be flat on the floor."""

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Vector
from exo3d.model.description import placement
from exo3d.model.robot import JOINTS, PITCH, ROLL, YAW, Robot


def pose_on_floor(robot: Robot, joints: Vector, x: float = 0.0, y: float = 0.0, yaw: float = 0.0) -> Vector:
    """The coordinates that put the frame midway between the soles at that place on the floor."""
    q = np.pad(joints, (JOINTS.start, 0))
    between = pin.SE3.Interpolate(*robot.contact_placements(q)[:2], 0.5)
    base = placement((x, y, 0), (0, 0, yaw)) * between.inverse()
    q[:3], q[[ROLL, PITCH, YAW]] = base.translation, pin.rpy.matrixToRpy(base.rotation)
    return q
