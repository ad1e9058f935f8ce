"""The motions that no motor has a say in, such as swaying about two passive ankles."""

import numpy as np

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.model.constrained import independent_contacts, independent_rows
from exo3d.model.postures import bent_posture
from exo3d.model.robot import JOINTS, Robot

_STEP = 1e-4  # rad


def loose_coordinates(robot: Robot, seated: bool = False) -> Indices:
    """One passive coordinate for each freedom that is left while the contacts and all motors hold still."""
    passive = JOINTS.start + np.flatnonzero(~robot.driven)
    if not len(passive):
        return passive
    jacobian = robot.load_jacobian(bent_posture(robot, 1.0))
    held = np.vstack([jacobian[independent_contacts(jacobian, seated)], np.eye(robot.size)[JOINTS][robot.driven]])
    return independent_rows(np.eye(robot.size), passive, given=held[independent_rows(held, range(len(held)))])


def loose_motions(robot: Robot, q: Vector, loose: Indices) -> Matrix:
    """Standing, the rates (n, loose) at which each loose coordinate alone moves at 1 rad/s, with the motors still."""
    following = np.setdiff1d(np.flatnonzero(np.r_[np.ones(JOINTS.start), ~robot.driven]), loose)
    feet, motions = robot.load_jacobian(q)[:12], np.eye(robot.size)[:, loose]
    motions[following] = -np.linalg.lstsq(feet[:, following], feet[:, loose], rcond=None)[0]
    return motions


def upright_stiffness(robot: Robot, q: Vector) -> float:
    """How firmly (N m/rad) the springs and stops bring the body back to `q`, less what gravity takes away."""
    loose, still = loose_coordinates(robot), np.zeros(robot.size)

    def pulled(pose: Vector) -> Vector:
        return robot.inverse_dynamics(pose, still, still) @ loose_motions(robot, pose, loose)

    steps = _STEP * loose_motions(robot, q, loose).T
    stiffness = np.array([pulled(q + step) - pulled(q - step) for step in steps]) / (2 * _STEP)
    return float(np.linalg.eigvalsh((stiffness + stiffness.T) / 2)[0])
