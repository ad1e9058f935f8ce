"""Which way a robot faces, from several clues together."""

from dataclasses import dataclass

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.errors import InputError
from exo3d.model.description import Description
from exo3d.model.device import Hints
from exo3d.reading.inference.axes import axis_name, given_axis
from exo3d.reading.inference.limbs import axis_of, has_range
from exo3d.reading.inference.soles import foot_overhang
from exo3d.reading.inference.standing import StandingLeg

# A range points one way if its middle is this far from straight, and this share of the way to its end.
_LOPSIDED, _LOPSIDED_SHARE = np.radians(10), 0.25
_LEAST_OVERHANG = 0.02  # of the length from hip to ankle


@dataclass(frozen=True)
class _Clue:
    what: str
    sign: int  # 1 if it says that the first leg is the left one, else -1


def facing(model: Description, legs: list[StandingLeg], axes: Matrix, hints: Hints) -> tuple[int, list[str]]:
    """1 if the robot faces along the first of `axes` or else -1, and what the user should hear of it."""
    ahead = axes[:, 0]
    hips, knees, ankles = ([_bend(model, leg, index, axes) for leg in legs] for index in range(3))
    if knees[0] * knees[1] < 0:
        one, other = (leg.limb.pitch[1].name for leg in legs)
        raise InputError(
            f"its knees bend opposite ways: '{one}' swings its foot to {axis_name(-knees[0] * ahead)}, and '{other}' "
            f"to {axis_name(-knees[1] * ahead)}. Reverse the axis or the limits of the one that is wrong."
        )
    overhangs = (foot_overhang(leg, axes) / leg.limb.length for leg in legs)
    toes = [int(np.sign(overhang)) * (abs(overhang) > _LEAST_OVERHANG) for overhang in overhangs]
    clues = [
        *_clues("the way that the knees bend", knees, legs, 1),
        *_clues("the hips' range", [-sign for sign in hips], legs, 0),
        *_clues("the soles' shape", toes, legs, 2),
    ]
    if hints.forward:
        return _as_given(hints.forward, clues, axes, left_first=hints.soles is not None)
    if hints.soles and {clue.sign for clue in clues} == {-1}:
        raise InputError(
            f"it faces {axis_name(-ahead)}, by {_named(clues)}, so the sole named first is its right one. "
            "Swap the soles, or give --forward."
        )
    clues += [_Clue("the order of the soles", 1)] if hints.soles else []
    if len({clue.sign for clue in clues}) > 1:
        raise InputError(
            f"the clues to the way that it faces disagree: {_verdict(clues, 1, ahead)}, but "
            f"{_verdict(clues, -1, ahead)}. Check those in the file, and give --forward with the right axis."
        )
    if clues:
        sign = clues[0].sign
        plain = any(knees) and axis_name(sign * ahead) == "+x"
        return sign, [] if plain else [f"Forward is taken as {axis_name(sign * ahead)}, from {_named(clues)}."]
    # Robots' ankles mostly dorsiflex further and people's plantarflex further, so this clue never outvotes another.
    sign = -int(np.sign(sum(ankles))) or (1 if ahead.sum() > 0 else -1)
    evidence = "from the ankles' range alone" if sum(ankles) else "with no evidence"
    return sign, [f"Forward is taken as {axis_name(sign * ahead)}, {evidence}: check it, or give --forward."]


def _as_given(forward: str, clues: list[_Clue], axes: Matrix, left_first: bool) -> tuple[int, list[str]]:
    ahead, across, up = axes.T
    if abs(along := given_axis(forward, "forward", across) @ ahead) < 0.7:
        raise InputError(f"forward is {forward}, but up is {axis_name(up)}. Correct one of the two.")
    sign = 1 if along > 0 else -1
    if left_first and sign < 0:
        raise InputError(f"it faces {axis_name(-ahead)}, so the sole named first is its right one. Swap the soles.")
    if any(clue.sign != sign for clue in clues):
        return sign, [f"Forward is {axis_name(sign * ahead)} as given, although {_verdict(clues, -sign, ahead)}."]
    return sign, []


def _bend(model: Description, leg: StandingLeg, index: int, axes: Matrix) -> int:
    """The way about the left axis in which a pitch joint goes further from straight, or 0 if its range is even."""
    joint = leg.limb.pitch[index]
    if not has_range(joint) or (span := joint.upper - joint.lower) > 1.9 * np.pi:
        return 0
    middle, gearing = joint.lower + span / 2 - leg.neutral[joint.name], model.gearing(joint.name)
    if abs(middle * gearing) < _LOPSIDED or abs(middle) < _LOPSIDED_SHARE * span / 2:
        return 0
    return int(np.sign(middle * gearing * (axis_of(joint, leg.placed) @ axes[:, 1])))


def _clues(what: str, signs: list[int], legs: list[StandingLeg], index: int) -> list[_Clue]:
    """One clue for both legs, or one for each if they differ."""
    if signs[0] * signs[1] < 0:
        return [_Clue(f"{what} at '{leg.limb.pitch[index].name}'", sign) for leg, sign in zip(legs, signs, strict=True)]
    return [_Clue(what, int(np.sign(sum(signs))))] if any(signs) else []


def _verdict(clues: list[_Clue], sign: int, ahead: Vector) -> str:
    return f"it is {axis_name(sign * ahead)} by {_named([clue for clue in clues if clue.sign == sign])}"


def _named(clues: list[_Clue]) -> str:
    *first, last = (clue.what for clue in clues)
    return f"{', '.join(first)} and {last}" if first else last
