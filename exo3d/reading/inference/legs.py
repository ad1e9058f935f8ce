"""Finding the pairs of legs among a robot's limbs, or the reason that there is none."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from exo3d.base.arrays import Vector
from exo3d.base.errors import InputError, suggest
from exo3d.model.description import Description, Joint
from exo3d.reading.inference.arms import arm_words
from exo3d.reading.inference.limbs import Limb, Placed, as_limb, axis_of, links_below, posed, turning_chain

Legs = tuple[Limb, Limb]

_MIRRORED = 0.8  # the least ratio of the two legs' lengths
_LEAST_SEPARATION = 0.01  # m
_LONGEST_HIP, _LONGEST_FOOT = 0.25, 0.5  # of a leg's length: from its hip or ankle to a further pitch joint
_SAME_LEVEL = 0.3  # of a leg's length: how far a wearer's hips and ankles may be above or below the device's


def find_legs(model: Description, soles: Sequence[str] | None = None) -> list[Legs]:
    """The longest and heaviest pair of like limbs that bend about the line between them, or those above `soles`.

    If a second pair stands beside the first, as a modelled wearer's does, both are returned.
    """
    for name in soles or ():
        if name not in model.links:
            raise InputError(f"the sole '{name}' is not one of its links. {suggest(name, model.links)}")
    parents = {joint.parent for joint in model.joints.values()}
    placed = posed(model)
    turning = (turning_chain(model, end) for end in soles or sorted(set(model.links) - parents))
    chains = list({chain[-1].name: chain for chain in turning if len(chain) > 1}.values())
    carried = dict.fromkeys(model.joints, 1e-6)
    for name, link in model.links.items():
        for joint in model.chain(name):
            carried[joint.name] += link.inertia.mass

    def bulk(limb: Limb) -> float:
        return round(limb.length * carried[limb.pitch[0].name], 9)

    pairs = sorted(
        _like_limbs(chains, placed),
        key=lambda pair: (min(map(bulk, pair)), sum(len(limb.joints) for limb in pair)),
        reverse=True,
    )
    if soles:
        if pairs and len(pairs[0][0].pitch) == 3:
            return pairs[:1]
        find_legs(model)  # the robot's own fault, if it has one, comes first
        raise InputError(
            f"'{soles[0]}' and '{soles[1]}' are not below the ankles of two legs. Name each foot's link or sole frame."
        )
    lone = max(_lone_limbs(model, chains, pairs, placed), key=bulk, default=None)
    if lone and (not pairs or (bulk(lone) > bulk(pairs[0][0]) and _hangs_below(lone, pairs[0][0], placed))):
        raise InputError(_one_leg(model, lone, chains, placed))
    if not pairs:
        raise InputError(
            "no pair of legs was found. Each leg needs a hip, a knee and an ankle that turn about the left-right axis."
        )
    pairs = _without_arms(model, pairs)
    if len(pairs[0][0].pitch) < 3:
        # A wearer without ankles may outweigh a device that has them.
        whole = [pair for pair in pairs if len(pair[0].pitch) == 3 and _level_with(pair[0], pairs[0][0], placed)]
        if not whole:
            raise InputError(_no_ankles(model, pairs[0], placed))
        pairs = whole
    _refuse_third_segment(model, pairs[0][0], placed)
    return _side_by_side(pairs, placed, carried)


def _like_limbs(chains: list[list[Joint]], placed: Placed) -> Iterator[Legs]:
    for first, second in combinations(chains, 2):
        shared = sum(one is other for one, other in zip(first, second, strict=False))
        first, second = first[shared:], second[shared:]
        gaps = (_point(a, placed) - _point(b, placed) for a, b in zip(first, second, strict=False))
        across = next((gap for gap in gaps if np.linalg.norm(gap) > _LEAST_SEPARATION), None)
        if across is None or min(len(first), len(second)) < 2:
            continue
        one, other = (as_limb(chain, placed, across / np.linalg.norm(across)) for chain in (first, second))
        shorter, longer = sorted((one.length, other.length))
        if len(one.pitch) == len(other.pitch) and shorter > _MIRRORED * longer:
            yield one, other


def _without_arms(model: Description, pairs: list[Legs]) -> list[Legs]:
    """If the largest pair is one of arms, only the whole pairs that are not. The rest may be fingers or castors."""
    if not (words := arm_words(model, pairs[0][0])):
        return pairs
    if legs := [pair for pair in pairs if len(pair[0].pitch) == 3 and not any(arm_words(model, one) for one in pair)]:
        return legs
    raise InputError(
        f"no pair of legs was found. The limbs from {_listed([limb.joints[0] for limb in pairs[0]])} are arms, by "
        f"their names ({', '.join(words)}). If they are legs, name their feet with --soles."
    )


def _side_by_side(pairs: list[Legs], placed: Placed, carried: dict[str, float]) -> list[Legs]:
    """The first pair alone, or else the two pairs that four legs on one level sort into most evenly."""
    level: dict[frozenset[str], Legs] = {}
    for pair in pairs:
        if all(len(limb.pitch) == 3 and _level_with(limb, pairs[0][0], placed) for limb in pair):
            level.setdefault(frozenset(limb.pitch[0].name for limb in pair), pair)

    def unevenness(both: list[Legs]) -> float:
        unlike = sum(
            abs(np.log(one.length / other.length))
            + abs(np.log(carried[one.pitch[0].name] / carried[other.pitch[0].name]))
            + abs(len(one.joints) - len(other.joints))
            for one, other in both
        )
        first, second = (np.mean([_point(limb.pitch[0], placed) for limb in pair], axis=0) for pair in both)
        return float(unlike + 0.1 * np.linalg.norm(first - second))

    apart = [[level[one], level[other]] for one, other in combinations(level, 2) if not one & other]
    return min(apart, key=unevenness, default=pairs[:1])


def _level_with(limb: Limb, other: Limb, placed: Placed) -> bool:
    down = _downward(other, placed)
    drops = [abs((_point(a, placed) - _point(b, placed)) @ down) for a, b in zip(limb.pitch, other.pitch, strict=False)]
    return bool(max(drops) < _SAME_LEVEL * other.length)


def _hangs_below(limb: Limb, other: Limb, placed: Placed) -> bool:
    """Whether `limb` is to `other` as a leg is to an arm."""
    down = _downward(limb, placed)
    drops = [(_point(limb.pitch[end], placed) - _point(other.pitch[end], placed)) @ down for end in (0, -1)]
    return bool(drops[0] > -0.1 * limb.length and drops[1] > _SAME_LEVEL * limb.length)


def _lone_limbs(model: Description, chains: list[list[Joint]], pairs: list[Legs], placed: Placed) -> Iterator[Limb]:
    """The whole legs that have no partner."""
    paired = {joint.name for pair in pairs for limb in pair for joint in model.chain(limb.pitch[-1].child)}
    for chain in chains:
        own = [joint for joint in chain if joint.name not in paired]
        limbs = (as_limb(own, placed, axis_of(joint, placed)) for joint in own)
        yield from (limb for limb in limbs if len(limb.pitch) == 3)


def _one_leg(model: Description, leg: Limb, chains: list[list[Joint]], placed: Placed) -> str:
    found = f"one leg was found, with the joints {_listed(leg.joints)}, and standing up needs two."
    own = {joint.name for joint in leg.joints}
    rest = ([joint for joint in chain if joint.name not in own] for chain in chains)
    limbs = (as_limb(chain, placed, axis_of(leg.pitch[1], placed)) for chain in rest)
    beside = (limb for limb in limbs if limb.length and _level_with(Limb([], limb.pitch[:1], 0), leg, placed))
    if (other := max(beside, key=lambda limb: limb.length, default=None)) is None:
        return f"{found} Add the other leg, as its mirror image."
    if len(other.pitch) == 3:
        return (
            f"{found} The limb with {_listed(other.pitch)} does not mirror it: they measure {leg.length:.3g} and "
            f"{other.length:.3g} m from hip to ankle. Check the origins of both legs' joints."
        )
    fixed = [f", and '{joint.name}' is fixed" for joint in _fixed_ankle(model, other, placed)]
    return (
        f"{found} The limb beside it has only two pitch joints, {_listed(other.pitch)}{''.join(fixed)}. "
        "Give it a hip, a knee and an ankle."
    )


def _no_ankles(model: Description, legs: Legs, placed: Placed) -> str:
    hip, knee = (joint.name for joint in legs[0].pitch)
    found = f"each leg has only two pitch joints ('{hip}' and '{knee}')"
    if fixed := [joint for leg in legs for joint in _fixed_ankle(model, leg, placed)]:
        return (
            f"it has no ankles, and so no feet to stand on: {found}, and below the knees {_listed(fixed)} are "
            "fixed. If these are the ankles, make them revolute about the left-right axis."
        )
    return f"it has no feet: {found}, and no ankle. Standing up needs flat feet. Add an ankle and a foot to each leg."


def _refuse_third_segment(model: Description, leg: Limb, placed: Placed) -> None:
    hip, _, ankle = leg.pitch
    across, below = axis_of(ankle, placed), links_below(model, ankle)
    above = [joint for joint in model.chain(hip.parent) if any(joint is own for own in leg.joints)]
    spare = [(joint, hip, _LONGEST_HIP) for joint in above if abs(axis_of(joint, placed) @ across) > 0.9]
    spare += [(joint, ankle, _LONGEST_FOOT) for joint in model.joints.values() if joint.moves and joint.parent in below]
    for joint, end, longest in spare:
        if (
            gap := np.linalg.norm(np.cross(_point(joint, placed) - _point(end, placed), across))
        ) > longest * leg.length:
            raise InputError(
                f"its legs have three long segments, like a bird's: '{joint.name}' is {gap:.2f} m beyond "
                f"{_listed(leg.pitch)}. Standing up needs a thigh, a shank and a flat foot. Fix the spare joints, "
                "or name the feet with --soles."
            )


def _fixed_ankle(model: Description, leg: Limb, placed: Placed) -> list[Joint]:
    """The fixed joint that is nearest to a thigh's length below the knee, if any is near that."""
    knee, below = _point(leg.pitch[1], placed), links_below(model, leg.pitch[1])
    fixed = (joint for joint in model.joints.values() if joint.kind == "fixed" and joint.parent in below)
    misses = [(joint, abs(np.linalg.norm(_point(joint, placed) - knee) / leg.length - 1)) for joint in fixed]
    misses.sort(key=lambda miss: (round(miss[1], 3), len(model.chain(miss[0].child))))
    return [joint for joint, miss in misses[:1] if miss < 0.5]


def _downward(limb: Limb, placed: Placed) -> Vector:
    span = _point(limb.pitch[-1], placed) - _point(limb.pitch[0], placed)
    return span / max(float(np.linalg.norm(span)), 1e-9)


def _point(joint: Joint, placed: Placed) -> Vector:
    return np.asarray(placed[joint.child].translation)


def _listed(joints: list[Joint]) -> str:
    *first, last = (f"'{joint.name}'" for joint in joints)
    return f"{', '.join(first)} and {last}" if first else last
