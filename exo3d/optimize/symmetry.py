"""Using left-right symmetry to solve for half of the unknowns."""

from dataclasses import dataclass

import numpy as np

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.model.contact import LEFT, LOAD_NAMES, RIGHT
from exo3d.model.robot import JOINTS, PITCH, Robot, X, Z

_MIRRORED_FORCE = np.array([1, -1, 1])
_MIRRORED_WRENCH = np.array([1, -1, 1, -1, 1, -1])
_SAGITTAL_POINT_LOADS = [12, 14, 15, 17]


@dataclass(frozen=True)
class Reduction:
    """How the full quantities follow from the unknowns: q = offset + coordinates @ unknowns, and so on."""

    offset: Vector
    coordinates: Matrix
    torques: Matrix
    loads: Matrix
    equations: Indices  # the equations of motion that the others do not imply

    @property
    def mirrors_motion(self) -> bool:
        return self.coordinates.shape[1] < self.coordinates.shape[0]


def reduction_for(robot: Robot, wanted: bool) -> Reduction:
    """Mirror the motion if `wanted` and the legs mirror each other; mirror the loads too if the masses do."""
    size = robot.size
    full = Reduction(np.zeros(size), np.eye(size), np.eye(size - 6), np.eye(len(LOAD_NAMES)), np.arange(size))
    left, right = (leg.coordinates for leg in robot.legs)
    if not wanted or robot.legs[0].roles != robot.legs[1].roles or _differently_held(robot, left, right):
        return full
    kept = np.array([X, Z, PITCH, *left])
    coordinates = np.eye(size)[:, kept]
    coordinates[right, 3 + np.arange(len(left))] = robot.leverage[left - 6] / robot.leverage[right - 6]
    offset = np.zeros(size)
    offset[JOINTS] = robot.neutral
    q, v, a = np.random.default_rng(0).uniform(-1, 1, (3, len(kept))) @ coordinates.T
    if not _placed_as_mirror_images(robot, offset + q):
        return full

    loads = np.eye(len(LOAD_NAMES))[:, [*range(6), *_SAGITTAL_POINT_LOADS]]
    loads[RIGHT, LEFT] = np.diag(_MIRRORED_WRENCH)
    forces = robot.inverse_dynamics(offset + q, v, a)
    off_centre = [frame.translation[1] for frame in robot.contact_placements(offset + q)[2:]]
    if np.abs([*(forces - coordinates @ forces[kept]), *off_centre]).max() > 1e-6:
        return Reduction(offset, coordinates, full.torques, full.loads, full.equations)
    return Reduction(offset, coordinates, coordinates[JOINTS, 3:], loads, kept)


def _differently_held(robot: Robot, left: Indices, right: Indices) -> bool:
    kinds = [[robot.device.joints[robot.coordinate_names[index]].passive for index in leg] for leg in (left, right)]
    return kinds[0] != kinds[1]


def _placed_as_mirror_images(robot: Robot, q: Vector) -> bool:
    left, right = robot.contact_placements(q)[:2]
    mirror = np.diag(_MIRRORED_FORCE)
    errors = mirror @ left.translation - right.translation
    return bool(np.abs([*errors, *(mirror @ left.rotation @ mirror - right.rotation).flat]).max() < 1e-6)
