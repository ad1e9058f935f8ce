"""A chain of joints, seen as a limb with a hip, a knee and an ankle."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Vector
from exo3d.model.description import Description, Joint
from exo3d.reading.repairs.units import has_filler_range

Placed = dict[str, pin.SE3]

# The least cosine between a pitch axis and the line through both hips. The second allows for a canted hip.
_PARALLEL, _CANTED = 0.85, 0.7
_SHORT = 0.25  # of the longest segment: anything less is part of a joint, not a thigh or a shank
_LEAST_GEARING = 0.1  # pivots that cancel are a parallelogram, not a knee


@dataclass(frozen=True)
class Limb:
    """A chain of turning joints, without geared followers. `pitch` holds its hip, knee and, if it has one, ankle."""

    joints: list[Joint]
    pitch: list[Joint]
    length: float  # m, from the first of `pitch` to the last


def posed(model: Description, positions: dict[str, float] | None = None) -> Placed:
    """Each link's frame. Joints missing from `positions` are where they would be locked."""
    resting = {name: joint.resting_position for name, joint in model.joints.items() if not joint.mimic}
    return model.placements(resting | (positions or {}))


def axis_of(joint: Joint, placed: Placed) -> Vector:
    return np.asarray(placed[joint.child].rotation @ joint.axis)


def links_below(model: Description, joint: Joint) -> list[str]:
    return [name for name in model.links if any(above is joint for above in model.chain(name))]


def has_range(joint: Joint) -> bool:
    """A range counts even on a continuous joint."""
    return joint.lower < joint.upper and not has_filler_range(joint)


def turning_chain(model: Description, link: str) -> list[Joint]:
    """The hinges from the root to `link`. Of two pivots that are geared into one joint, only the leader is listed."""
    chain = [joint for joint in model.chain(link) if joint.kind in ("revolute", "continuous")]
    leaders = {joint.mimic[0] for joint in chain if joint.mimic} & {joint.name for joint in chain}
    geared = (name for name in leaders if abs(model.gearing(name)) > _LEAST_GEARING)
    followers = {joint.name for name in geared for joint in model.geared_to(name)}
    return [joint for joint in chain if joint.name not in followers]


def as_limb(joints: list[Joint], placed: Placed, across: Vector) -> Limb:
    """The chain as a limb that bends about the unit vector `across`."""
    upright, canted = (_bending(joints, placed, across, least) for least in (_PARALLEL, _CANTED))
    return canted if len(canted.pitch) > len(upright.pitch) else upright


def _bending(joints: list[Joint], placed: Placed, across: Vector, least_cosine: float) -> Limb:
    pitch = [joint for joint in joints if abs(axis_of(joint, placed) @ across) > least_cosine]
    points = np.reshape([placed[joint.child].translation for joint in pitch], (-1, 3))
    segments = np.linalg.norm(np.cross(np.diff(points, axis=0), across), axis=1)
    long = [index for index, segment in enumerate(segments) if segment > _SHORT * segments.max()]
    if not long:
        return Limb(joints, pitch[:1], 0.0)
    if len(long) == 1:
        return Limb(joints, pitch[long[0] : long[0] + 2], float(segments[long[0]]))
    # Thigh and shank are the longest neighbours, which leaves out a toe joint.
    thigh, shank = max(pairwise(long), key=lambda pair: segments[pair[0]] * segments[pair[1]])
    return Limb(joints, [pitch[thigh], pitch[thigh + 1], pitch[shank + 1]], float(segments[thigh : shank + 1].sum()))
