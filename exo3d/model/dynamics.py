"""The terms of the equations of motion at one state."""

from typing import NamedTuple

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Matrix, Vector
from exo3d.model.robot import JOINTS, Robot


class Dynamics(NamedTuple):
    """mass @ a + bias = B u + jacobian.T @ loads; the 15 contact rows accelerate by jacobian[:15] @ a + drift."""

    mass: Matrix
    bias: Vector
    jacobian: Matrix
    drift: Vector


def dynamics_at(robot: Robot, q: Vector, v: Vector) -> Dynamics:
    """All terms in one pass over the tree. Dry friction is left to the caller, as it has no one value at rest."""
    model, data, frames, world = robot.model, robot.data, robot.contact_frames, pin.LOCAL_WORLD_ALIGNED
    if robot.geared:  # computeAllTerms refuses such a model
        robot.mass_matrix(q)
        pin.nonLinearEffects(model, data, q, v)
        pin.computeJointJacobians(model, data, q)
        pin.forwardKinematics(model, data, q, v, np.zeros(robot.size))
    else:
        pin.computeAllTerms(model, data, q, v)
    left, right, seat, hands = (pin.getFrameJacobian(model, data, frame, world) for frame in frames)
    drift = np.concatenate(
        [pin.getFrameClassicalAcceleration(model, data, frame, world).vector for frame in frames[:3]]
    )
    bias = data.nle.copy()
    bias[JOINTS] += robot.damping * v[JOINTS]
    if robot.passive.act:
        bias[JOINTS] -= robot.passive.torques(q[JOINTS], v[JOINTS])
    jacobian = np.concatenate([left, right, seat[:3], hands[:3]])
    return Dynamics(data.M.copy(), bias, jacobian, drift[:15])
