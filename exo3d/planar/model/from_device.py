"""The 3D device and wearer as a chain of three links: both shanks, both thighs, and all that is above the hips."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Vector
from exo3d.model.robot import JOINTS, Robot

_ROLES = ("ankle_pitch", "knee", "hip_pitch")


@dataclass(frozen=True)
class Links:
    """Each link's mass (kg), inertia about its centre of mass (kg m^2), length and centre of mass along it (m).

    `offsets` (m) are how far each centre of mass lies in front of its link, which the chain cannot represent.
    """

    masses: Vector
    inertias: Vector
    lengths: Vector
    centres: Vector
    offsets: Vector


def links_of(robot: Robot) -> Links:
    """The links of a robot that stands straight. The feet rest on the floor, so they are left out.

    The last link rises from the hips to the height at which the hand force acts.
    """
    model, data, q = robot.model, robot.model.createData(), np.zeros(robot.size)
    q[JOINTS] = robot.neutral
    pin.forwardKinematics(model, data, q)
    pairs = [robot.joint_ids(role) for role in _ROLES]
    points = [np.mean([data.oMi[joint].translation for joint in pair], axis=0) for pair in pairs]
    points.append(np.array([points[-1][0], 0, robot.contact_placements(q)[-1].translation[2]]))

    lumps = [pin.Inertia.Zero() for _ in range(len(_ROLES) + 1)]  # from the feet up
    for joint in range(1, model.njoints):
        place = sum(set(pair).isdisjoint(model.supports[joint]) for pair in pairs)
        if model.inertias[joint].mass > 0:
            lumps[place] += data.oMi[joint].act(model.inertias[joint])

    rows = []
    for lump, (start, end) in zip(lumps[1:], pairwise(points), strict=True):
        span, lever = (end - start)[::2], (lump.lever - start)[::2]
        length = np.linalg.norm(span)
        ahead = lever[0] * span[1] - lever[1] * span[0]
        rows.append([lump.mass, lump.inertia[1, 1], length, *np.array([lever @ span, ahead]) / (length or 1)])
    return Links(*np.transpose(rows))
