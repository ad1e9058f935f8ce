"""The role and sign of each joint of a leg."""

from itertools import permutations
from typing import Literal

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.model.description import Joint
from exo3d.model.device import Role
from exo3d.reading.inference.limbs import Limb, Placed, axis_of

# For each role: the body axis (forward, left, up) that it turns about, and its sign on the left leg.
_TURNS: dict[Role, tuple[int, int]] = {
    "hip_roll": (0, 1),
    "hip_yaw": (2, 1),
    "hip_pitch": (1, -1),
    "knee": (1, 1),
    "ankle_pitch": (1, -1),
    "ankle_roll": (0, 1),
}
_LEAST_SHARE = 0.5  # of a joint's axis, along that of its role
_TIE = 0.1  # axes at 45 deg suit roll and yaw alike, and then the order of the joints decides, not rounding


def find_roles(legs: tuple[Limb, Limb], placed: Placed, axes: Matrix) -> list[dict[str, Role]]:
    """Each leg's joints to drive, from hip to foot. A role that only one leg could fill is left out."""
    one, other = (_roles(leg, placed, axes) for leg in legs)
    shared = set(one.values()) & set(other.values())
    return [{name: role for name, role in roles.items() if role in shared} for roles in (one, other)]


def role_sign(role: Role, axis: Vector, outward: int) -> Literal[1, -1]:
    """`axis` is the joint's, in body axes. `outward` is 1 for the left leg and -1 for the right."""
    index, sign = _TURNS[role]
    return 1 if sign * axis[index] * (1 if index == 1 else outward) > 0 else -1


def _roles(leg: Limb, placed: Placed, axes: Matrix) -> dict[str, Role]:
    hip, knee, ankle = leg.pitch
    found: dict[str, Role] = {hip.name: "hip_pitch", knee.name: "knee", ankle.name: "ankle_pitch"}
    names = [joint.name for joint in leg.joints]
    upper, lower = leg.joints[: names.index(knee.name)], leg.joints[names.index(knee.name) :]

    def fit(joint: Joint, role: Role) -> float:
        share = float(abs(axis_of(joint, placed) @ axes[:, _TURNS[role][0]]))
        heights = [placed[each.child].translation @ axes[:, 2] for each in (joint, hip, knee, ankle)]
        # A knee that is a ball joint has a sideways hinge too, which is neither the hip's nor the ankle's.
        at_knee = abs(heights[0] - heights[2]) < 0.1 * (heights[1] - heights[3])
        unfit = joint.name in found or share < _LEAST_SHARE or (at_knee and role != "hip_yaw")
        return 0.0 if unfit else share

    groups: list[tuple[list[Joint], tuple[Role, ...]]] = [(upper, ("hip_roll", "hip_yaw")), (lower, ("ankle_roll",))]
    for joints, roles in groups:
        choices = [
            [(joint, role) for joint, role in zip(choice, roles, strict=True) if joint and fit(joint, role)]
            for choice in permutations([*joints, None, None], len(roles))
        ]
        scores = np.array([sum(fit(joint, role) for joint, role in choice) for choice in choices])
        found |= {joint.name: role for joint, role in choices[int(np.argmax(scores > scores.max() - _TIE))]}
    return {name: found[name] for name in names if name in found}
