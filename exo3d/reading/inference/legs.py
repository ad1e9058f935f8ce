"""Finding the two legs among a robot's limbs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Vector
from exo3d.base.errors import InputError, suggest
from exo3d.model.description import Description, Joint

_PARALLEL = 0.85  # the least cosine between a pitch axis and the line through both hips
_MIRRORED = 0.8  # the least ratio of the two legs' lengths
_LEAST_SEPARATION = 0.01  # m


@dataclass(frozen=True)
class Limb:
    """A chain of turning joints. `pitch` holds its hip, knee and, if it has one, ankle."""

    joints: list[Joint]
    pitch: list[Joint]
    length: float  # m, from the first of `pitch` to the last


def find_legs(model: Description, soles: Sequence[str] | None = None) -> tuple[Limb, Limb]:
    """The longest and heaviest pair of like limbs that bend about the line between them, or those above `soles`."""
    for name in soles or ():
        if name not in model.links:
            raise InputError(f"the sole '{name}' is not one of its links. {suggest(name, model.links)}")
    parents = {joint.parent for joint in model.joints.values()}
    ends = soles or [name for name in model.links if name not in parents]
    turning = ([joint for joint in model.chain(end) if joint.kind in ("revolute", "continuous")] for end in ends)
    chains = {chain[-1].name: chain for chain in turning if len(chain) > 1}
    placed, carried = model.placements(), dict.fromkeys(model.joints, 1e-6)
    for name, link in model.links.items():
        for joint in model.chain(name):
            carried[joint.name] += link.inertia.mass

    def size(pair: tuple[Limb, Limb]) -> tuple[float, int]:
        bulk = min(limb.length * carried[limb.pitch[0].name] for limb in pair)
        return round(bulk, 9), sum(len(limb.joints) for limb in pair)

    legs = max(_like_limbs(list(chains.values()), placed), key=size, default=None)
    if soles and (legs is None or len(legs[0].pitch) < 3):
        find_legs(model)  # the robot's own fault, if it has one, comes first
        raise InputError(
            f"'{soles[0]}' and '{soles[1]}' are not below the ankles of two legs. Name each foot's link or sole frame."
        )
    if legs is None:
        raise InputError(
            "no pair of legs was found. Each leg needs a hip, a knee and an ankle that turn about the left-right axis."
        )
    if len(legs[0].pitch) < 3:
        hip, knee = (joint.name for joint in legs[0].pitch)
        raise InputError(
            f"it has no feet: each leg has only two pitch joints ('{hip}' and '{knee}'), and no ankle. "
            "Standing up needs flat feet. Add an ankle joint and a foot to each leg."
        )
    return legs


def _like_limbs(chains: list[list[Joint]], placed: dict[str, pin.SE3]) -> Iterator[tuple[Limb, Limb]]:
    for first, second in combinations(chains, 2):
        shared = sum(one is other for one, other in zip(first, second, strict=False))
        first, second = first[shared:], second[shared:]
        gaps = (placed[a.child].translation - placed[b.child].translation for a, b in zip(first, second, strict=False))
        across = next((gap for gap in gaps if np.linalg.norm(gap) > _LEAST_SEPARATION), None)
        if across is None:
            continue
        one, other = (_limb(chain, placed, across / np.linalg.norm(across)) for chain in (first, second))
        shorter, longer = sorted((one.length, other.length))
        if len(one.pitch) == len(other.pitch) and shorter > _MIRRORED * longer:
            yield one, other


def _limb(joints: list[Joint], placed: dict[str, pin.SE3], across: Vector) -> Limb:
    pitch = [joint for joint in joints if abs(placed[joint.child].rotation @ joint.axis @ across) > _PARALLEL]
    points = np.reshape([placed[joint.child].translation for joint in pitch], (-1, 3))
    segments = np.linalg.norm(np.cross(np.diff(points, axis=0), across), axis=1)
    # Thigh and shank are the longest neighbours, which leaves out a toe joint.
    start = int(np.argmax(segments[:-1] * segments[1:])) if len(pitch) > 3 else 0
    return Limb(joints, pitch[start : start + 3], float(segments[start : start + 2].sum()))
