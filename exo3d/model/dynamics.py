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
    (left, right, seat, hands), moves, drifts = frames, pin.getFrameJacobian, pin.getFrameClassicalAcceleration
    jacobian = (
        moves(model, data, left, world),
        moves(model, data, right, world),
        moves(model, data, seat, world)[:3],
        moves(model, data, hands, world)[:3],
    )
    drift = (
        drifts(model, data, left, world).vector,
        drifts(model, data, right, world).vector,
        drifts(model, data, seat, world).linear,
    )
    bias = data.nle + robot.viscosity * v
    if robot.passive.act:
        bias[JOINTS] -= robot.passive.torques(q[JOINTS], v[JOINTS])
    return Dynamics(data.M.copy(), bias, np.concatenate(jacobian), np.concatenate(drift))
