"""The role, sign and straight-leg angle of each joint of a leg."""

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Matrix
from exo3d.model.description import Description, Joint
from exo3d.model.device import LegJoint, Role
from exo3d.reading.inference.axes import turn_between
from exo3d.reading.inference.legs import Limb

_NEGLIGIBLE = np.radians(2)  # a leg this near to straight at zero is meant to be straight
_NEAR_LIMIT = np.radians(10)


def leg_joints(model: Description, leg: Limb, axes: Matrix, outward: int) -> dict[str, LegJoint]:
    """The joints to drive, from hip to foot. `outward` is 1 for the left leg and -1 for the right."""
    neutral = _straight(model, leg, axes)
    placed = model.placements(neutral)
    hip, knee, ankle = leg.pitch
    main: dict[str, tuple[Role, float]] = {
        hip.name: ("hip_pitch", -1),
        knee.name: ("knee", 1),
        ankle.name: ("ankle_pitch", -1),
    }
    found: dict[str, LegJoint] = {}
    for joint in leg.joints:
        forward, left, up = axes.T @ placed[joint.child].rotation @ joint.axis
        role: Role
        if joint.name in main:
            role, sign = main[joint.name][0], main[joint.name][1] * left
        elif abs(left) > max(abs(forward), abs(up)):
            continue
        elif knee.name not in found:
            role, sign = ("hip_roll", outward * forward) if abs(forward) > abs(up) else ("hip_yaw", outward * up)
        elif abs(forward) > 0.5:
            role, sign = "ankle_roll", outward * forward
        else:
            continue
        if all(entry.role != role for entry in found.values()):
            angle = round(float(np.degrees(neutral.get(joint.name, 0.0))), 4)
            found[joint.name] = LegJoint(role=role, sign=1 if sign > 0 else -1, neutral_deg=angle)
    return found


def _straight(model: Description, leg: Limb, axes: Matrix) -> dict[str, float]:
    """The positions (rad) that put the knee under the hip and the ankle under the knee, with the foot level."""
    # A roll or yaw joint that cannot come near zero has its zero elsewhere.
    others = (joint for joint in leg.joints if all(joint is not pitch for pitch in leg.pitch))
    neutral = {joint.name: _middle(joint) for joint in others if not _reaches(joint, 0)}
    for joint, below in zip(leg.pitch, leg.pitch[1:], strict=False):
        placed = model.placements(neutral)
        segment = placed[below.child].translation - placed[joint.child].translation
        segment -= axes[:, 1] * (segment @ axes[:, 1])
        turn = turn_between(segment, -axes[:, 2], placed[joint.child].rotation @ joint.axis)
        turn += 2 * np.pi * round((_middle(joint) - turn) / (2 * np.pi))
        neutral[joint.name] = turn if abs(turn) > _NEGLIGIBLE else 0.0
    ankle = leg.pitch[2]
    if any(neutral.values()) or not _reaches(ankle, 0):
        neutral[ankle.name] = _level(ankle, model.placements()[ankle.child], model.placements(neutral), axes)
    return neutral


def _level(ankle: Joint, at_zero: pin.SE3, placed: dict[str, pin.SE3], axes: Matrix) -> float:
    """The ankle's position with a level foot: square to the foot's own frame, or else as it is in the zero pose."""
    foot, up = placed[ankle.child].rotation, axes[:, 2]
    axis = foot @ ankle.axis
    as_drawn = turn_between(foot @ at_zero.rotation.T @ up, up, axis)
    square = [turn_between(own, up, axis) for own in (*foot.T, *-foot.T) if abs(own @ axis) < 0.02]
    square.sort(key=lambda angle: abs(angle - _middle(ankle)))
    return next((angle for angle in (*square, as_drawn, 0.0) if _reaches(ankle, angle)), _middle(ankle))


def _middle(joint: Joint) -> float:
    return (joint.lower + joint.upper) / 2


def _reaches(joint: Joint, position: float) -> bool:
    if joint.kind == "continuous":
        return abs(position) < np.pi / 4
    return bool(joint.lower - _NEAR_LIMIT <= position <= joint.upper + _NEAR_LIMIT)
