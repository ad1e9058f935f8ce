"""Where every link is, in many poses at once."""

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Array, Matrix, Vector
from exo3d.model.robot import PITCH, ROLL, YAW, Robot


def link_frames(robot: Robot, q: Matrix) -> dict[str, tuple[Array, Matrix]]:
    """Each link's rotation (rows, 3, 3) and position (rows, 3) in the world, at coordinates (rows, n)."""
    description, axes = robot.description, np.eye(3)
    angles = dict(zip(robot.coordinate_names, q.T, strict=True)) | robot.geared_positions(q)
    base = _turns(axes[2], q[:, YAW]) @ _turns(axes[1], q[:, PITCH]) @ _turns(axes[0], q[:, ROLL])
    frames, above = {description.root: (base, q[:, :3])}, {joint.child: joint for joint in description.joints.values()}
    for link in list(description.placements())[1:]:  # parents come first
        joint = above[link]
        rotation, position = frames[joint.parent]
        turned = rotation @ joint.placement.rotation
        frames[link] = (
            turned @ _turns(joint.axis, angles[joint.name]) if joint.moves else turned,
            position + rotation @ joint.placement.translation,
        )
    return frames


def _turns(axis: Vector, angles: Vector) -> Array:
    along, angles = np.outer(axis, axis), angles[:, None, None]
    return along + (np.eye(3) - along) * np.cos(angles) + pin.skew(axis) * np.sin(angles)
