"""Which chairs a robot can sit on, from its geometry and joint ranges alone."""

import itertools
from typing import NamedTuple

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.model.robot import JOINTS
from exo3d.motion.setup import Setup

_STEPS = 13
_LOWEST_CHAIR = 0.05  # m, as a problem allows


class SeatHeights(NamedTuple):
    """The lowest and highest seat (m), and the joints that are at their limits on the lowest."""

    lowest: float
    highest: float
    limiting_lowest: str


def seat_heights(setup: Setup) -> SeatHeights | None:
    """Over sagittal poses with flat soles and the seat point on the chair; None if there is no such pose.

    The other joints are held straight, so a 3D pose may reach a little further.
    """
    robot, chair, roles = setup.robot, setup.problem.chair, ("hip_pitch", "knee", "ankle_pitch")
    joints = np.array([robot.coordinates_with_role(role) for role in roles]) - 6
    ends = np.sort([robot.leverage * (limit - robot.neutral) for limit in setup.joint_range], axis=0)
    least, most = ends[0][joints].max(axis=1), ends[1][joints].min(axis=1)
    found = []
    grids = (np.linspace(least[1], most[1], 2 * _STEPS), np.linspace(least[2], most[2], _STEPS), _pitches(setup))
    for knee, ankle, pitch in itertools.product(*grids):
        angles = np.array([knee - ankle + pitch, knee, ankle])
        if least[0] <= angles[0] <= most[0]:
            q = np.zeros(robot.size)
            q[JOINTS] = robot.neutral
            q[JOINTS][joints] += angles[:, None] / robot.leverage[joints]
            sole, _, seat, _ = robot.contact_placements(q)
            x, _, z = sole.actInv(seat.translation)
            if -x >= robot.sole.length / 2 + chair.gap and z >= _LOWEST_CHAIR:
                at_limit = np.minimum(angles - least, most - angles) < (most - least) / (2 * _STEPS)
                found.append((z, " and ".join(role.split("_")[0] for role in np.array(roles)[at_limit]) or "leg"))
    return SeatHeights(min(found)[0], max(found)[0], min(found)[1]) if found else None


def _pitches(setup: Setup) -> Vector:
    """The trunk's pitches (rad) to try: those that a seated domain is bound to, or else a wide range."""
    for bound in (bound for domain in setup.problem.domains if domain.seated for bound in domain.constraints):
        if bound.name == "pitch" and bound.min is not None and bound.max is not None:
            return np.radians(np.unique([bound.min, bound.max]))
    return np.radians([-30, 0, 30, 60])
