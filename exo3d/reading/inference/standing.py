"""The pose in which a leg is straight and its foot is level."""

from dataclasses import dataclass

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Matrix, Vector
from exo3d.model.description import Description, Joint
from exo3d.model.device import Role
from exo3d.reading.inference.axes import turn_between
from exo3d.reading.inference.foot import Foot, lowest_frames, read_foot
from exo3d.reading.inference.limbs import Limb, Placed, axis_of, has_range, posed
from exo3d.reading.inference.roles import find_roles
from exo3d.reading.source import Source

_NEGLIGIBLE = np.radians(2)  # a leg this near to straight at zero is meant to be straight
_LEVEL = np.radians(0.2)  # and a foot this near to level, as when pi is written 3.14, to be level
_NEAR_LIMIT = np.radians(10)
_MOST_FRAME_TILT = np.cos(np.radians(25))


@dataclass(frozen=True)
class StandingLeg:
    """A straight leg: the roles of the joints to drive, each joint's position (rad), and the links' frames."""

    limb: Limb
    roles: dict[str, Role]
    neutral: dict[str, float]
    placed: Placed
    foot: Foot
    named: str | None  # the user's sole frame or foot link


def stand(source: Source, legs: tuple[Limb, Limb], axes: Matrix, soles: tuple[str, str] | None) -> list[StandingLeg]:
    """Both legs, standing. The result is the same whether the first of `axes` is forward or backward."""
    model, down = source.description, -axes[:, 2]
    straight = [_straight(model, leg, axes) for leg in legs]
    roles = find_roles(legs, posed(model, straight[0] | straight[1]), axes)
    standing = []
    for leg, driven, pose, named in zip(legs, roles, straight, soles or (None, None), strict=True):
        neutral = {name: pose[name] for name in driven}
        placed = posed(model, neutral)
        foot = read_foot(source, model.joints[list(driven)[-1]], placed, down, leg.length)
        normal = foot.normal if foot.solids else _marked_normal(foot, leg, placed, axes, named)
        if normal is not None:
            ankles = [model.joints[name] for name, role in driven.items() if role in ("ankle_pitch", "ankle_roll")]
            neutral = _levelled(model, neutral, ankles, foot.link, normal, down)
        standing.append(StandingLeg(leg, driven, neutral, posed(model, neutral), foot, named))
    return standing


def _straight(model: Description, leg: Limb, axes: Matrix) -> dict[str, float]:
    """The positions (rad) that put the knee under the hip and the ankle under the knee, with the foot about level."""
    # A roll or yaw joint that cannot come near zero has its zero elsewhere.
    main = {joint.name for joint in leg.pitch}
    neutral = {joint.name: 0.0 if joint.name in main or _reaches(joint, 0) else _middle(joint) for joint in leg.joints}
    as_drawn = posed(model, dict.fromkeys(neutral, 0.0))
    for joint, below in zip(leg.pitch, leg.pitch[1:], strict=False):
        placed, gearing = posed(model, neutral), model.gearing(joint.name)
        top, bottom = _pivots(model, joint)[-1], _pivots(model, below)[0]
        segment = placed[bottom.child].translation - placed[top.child].translation
        segment -= axes[:, 1] * (segment @ axes[:, 1])
        turn = turn_between(segment, -axes[:, 2], axis_of(joint, placed))
        if not _reaches(joint, turn / gearing):
            turn += 2 * np.pi * round((gearing * _middle(joint) - turn) / (2 * np.pi))
        neutral[joint.name] = turn / gearing if abs(turn) > _NEGLIGIBLE else 0.0
    ankle = leg.pitch[2]
    if any(neutral.values()) or not _reaches(ankle, 0):
        neutral[ankle.name] = _level(ankle, as_drawn[ankle.child], posed(model, neutral), axes)
    return neutral


def _pivots(model: Description, joint: Joint) -> list[Joint]:
    """The joint and any pivot geared to it, from the top down."""
    return sorted([joint, *model.geared_to(joint.name)], key=lambda pivot: len(model.chain(pivot.child)))


def _level(ankle: Joint, at_zero: pin.SE3, placed: Placed, axes: Matrix) -> float:
    """The ankle's position with a level foot: square to the foot's own frame, or else as it is in the zero pose."""
    foot, up = placed[ankle.child].rotation, axes[:, 2]
    axis = foot @ ankle.axis
    as_drawn = turn_between(foot @ at_zero.rotation.T @ up, up, axis)
    square = [turn_between(own, up, axis) for own in (*foot.T, *-foot.T) if abs(own @ axis) < 0.02]
    square.sort(key=lambda angle: abs(angle - _middle(ankle)))
    return next((angle for angle in (*square, as_drawn, 0.0) if _reaches(ankle, angle)), _middle(ankle))


def _marked_normal(foot: Foot, leg: Limb, placed: Placed, axes: Matrix, named: str | None) -> Vector | None:
    """Down, by a sole frame that is only pitched or rolled, or has the usual axes. Other frames only mark a place."""
    into_foot = placed[foot.link].rotation.T
    ahead, _, up = (into_foot @ axes).T
    frames = {named: foot.frames[named]} if named in foot.frames else lowest_frames(foot, -up, leg.length)
    if not frames:
        return None
    own, *others = (frame.rotation for frame in frames.values())
    normal = max((*own.T, *-own.T), key=lambda axis: -axis @ up)
    pitch = into_foot @ axis_of(leg.pitch[2], placed)
    square = np.abs(np.array([pitch, np.cross(pitch, up)]) @ own).max() > np.cos(_LEVEL)
    usual = own[:, 2] @ up > _MOST_FRAME_TILT and abs(own[:, 0] @ ahead) > _MOST_FRAME_TILT
    agreed = all(np.abs(normal @ other).max() > np.cos(_LEVEL) for other in others)
    return np.asarray(normal) if -normal @ up > _MOST_FRAME_TILT and (square or usual) and agreed else None


def _levelled(
    model: Description, neutral: dict[str, float], ankles: list[Joint], link: str, normal: Vector, down: Vector
) -> dict[str, float]:
    """`neutral`, with the ankles turned until `normal`, in the frame of `link`, points as near `down` as it can."""
    level = dict(neutral)
    for attempt in range(8):
        placed = posed(model, level)
        now = placed[link].rotation @ normal
        if attempt == 0 and now @ down > np.cos(_LEVEL):
            return neutral
        jacobian = np.column_stack([np.cross(axis_of(joint, placed), now) for joint in ankles])
        for joint, step in zip(ankles, np.linalg.lstsq(jacobian, down - now, rcond=1e-3)[0], strict=True):
            level[joint.name] += float(step)
    return level if all(_reaches(joint, level[joint.name]) for joint in ankles) else neutral


def _middle(joint: Joint) -> float:
    return (joint.lower + joint.upper) / 2 if has_range(joint) else 0.0


def _reaches(joint: Joint, position: float) -> bool:
    if not has_range(joint):
        return abs(position) < np.pi / 4
    return bool(joint.lower - _NEAR_LIMIT <= position <= joint.upper + _NEAR_LIMIT)
