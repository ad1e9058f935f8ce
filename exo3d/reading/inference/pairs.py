"""Which of two pairs of legs is the device's, and which a modelled wearer's."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from exo3d.base.errors import InputError
from exo3d.model.description import Description
from exo3d.reading.inference.legs import Legs
from exo3d.reading.inference.limbs import Placed, posed

_WEARER = re.compile(r"human|dummy|wearer|pilot|person|patient|subject|user|man+[ei]+(kin|quin)", re.IGNORECASE)
_DEVICE = re.compile(r"exo|device|orthos", re.IGNORECASE)
_BY_NAME = "its names are less like a wearer's"
_WIDER = 0.02  # m
_MOST_MOTORS = 6  # in a leg


def device_pair(model: Description, pairs: list[Legs], flag: Callable[[Legs], str]) -> tuple[Legs, list[str]]:
    """The pair to drive, and a note if there was a choice. `flag` gives the option that picks a pair."""
    if len(pairs) == 1:
        return pairs[0], []
    placed = posed(model)
    reasons = [list(_reasons(one, other, placed)) for one, other in (pairs, pairs[::-1])]
    knees = [" and ".join(sorted(f"'{leg.pitch[1].name}'" for leg in pair)) for pair in pairs]
    for taken, other in ((0, 1), (1, 0)):
        if set(reasons[taken]) - {_BY_NAME} and not reasons[other]:
            return pairs[taken], [
                f"There are two pairs of legs. The pair with the knees {knees[taken]} is taken as the device, as "
                f"{' and '.join(reasons[taken])}. The other is locked, and is carried as a rigid load that does not "
                "bend with the device and may pass through the floor. For a wearer who moves, remove it and give "
                "--mass. "
                f"To take it instead, give {flag(pairs[other])}."
            ]
    choices = (
        f"For the pair with the knees {names}{f' ({clues})' if clues else ''}, give {flag(pair)}."
        for pair, names, clues in zip(pairs, knees, map("; ".join, reasons), strict=True)
    )
    trouble = "the clues disagree on" if all(reasons) else "their geometry does not show"
    raise InputError(f"it has two pairs of legs, and {trouble} which is the device. {' '.join(choices)}")


def _reasons(pair: Legs, other: Legs, placed: Placed) -> Iterator[str]:
    """What speaks for `pair` as the device."""
    if _width(pair, placed) > _width(other, placed) + _WIDER:
        yield "it lies outside the other"
    if _has_motors(pair) and not _has_motors(other):
        yield "only it has motors"
    if len(pair[0].joints) <= _MOST_MOTORS < len(other[0].joints):
        yield "the other has a body's many joints"
    if _name_score(pair) > _name_score(other):
        yield _BY_NAME


def _width(pair: Legs, placed: Placed) -> float:
    one, other = (placed[leg.pitch[1].child].translation for leg in pair)
    return float(np.linalg.norm(one - other))


def _has_motors(pair: Legs) -> bool:
    return any(joint.effort > 0 and not joint.passive for leg in pair for joint in leg.pitch)


def _name_score(pair: Legs) -> int:
    names = " ".join(f"{joint.name} {joint.child}" for leg in pair for joint in leg.pitch)
    return bool(_DEVICE.search(names)) - bool(_WEARER.search(names))
