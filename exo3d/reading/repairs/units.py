"""Limits that were written in the wrong unit, or only to fill a required attribute."""

from collections.abc import Iterable

from exo3d.base.errors import InputError
from exo3d.model.description import Description, Joint

_MOST_RADIANS, _MOST_DEGREES = 7.0, 720.0
_MOST_RAD_PER_S = 45.0  # the quickest legs' motors give about 40
_FILLERS = (100.0, 999.0)  # the first, and all from the second on


def refuse_degrees(model: Description, names: Iterable[str]) -> None:
    """Raise if any of these joints has a range that only makes sense in degrees."""
    joints = [model.joints[name] for name in names]
    if wrong := [joint for joint in joints if _reach(joint) > _MOST_RADIANS and not has_filler_range(joint)]:
        raise InputError(
            f"the limits of {_listed(wrong)} look like degrees, as in {wrong[0].lower:g} to {wrong[0].upper:g}. "
            "Give them in radians."
        )


def refuse_degrees_per_second(model: Description, names: Iterable[str]) -> None:
    """Raise if these joints' speeds look like deg/s. A very high one among sane ones only means "no limit"."""
    joints = [model.joints[name] for name in names]
    wrong = [joint for joint in joints if joint.velocity >= _MOST_RAD_PER_S and not is_filler(joint.velocity)]
    if wrong and (len(wrong) == len(joints) or min(joint.velocity for joint in wrong) < _FILLERS[0]):
        raise InputError(
            f"the speed limits of {_listed(wrong)} look like deg/s, as in {wrong[0].velocity:g}. Give them in rad/s. "
            "If they are that fast, write 40, which gives the same rise, or set max_speed in a device file."
        )


def has_filler_range(joint: Joint) -> bool:
    return _reach(joint) > _MOST_DEGREES or (joint.lower == -joint.upper and is_filler(joint.upper))


def is_filler(value: float) -> bool:
    return value == _FILLERS[0] or value >= _FILLERS[1]


def _reach(joint: Joint) -> float:
    return max(abs(joint.lower), abs(joint.upper))


def _listed(joints: list[Joint]) -> str:
    return ", ".join(joint.name for joint in joints)
