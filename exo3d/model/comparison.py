"""Where two descriptions differ in anything that bears on the physics."""

from collections.abc import Iterator

import numpy as np

from exo3d.model.description import Description, Joint

_JOINT_NUMBERS = ("axis", "lower", "upper", "effort", "velocity", "damping", "friction")


def largest_difference(first: Description, second: Description) -> tuple[float, str]:
    """Its size in SI units, and what it is of. A part that is missing or differently joined counts as 1."""
    return max(_differences(first, second), key=lambda found: found[0])


def _differences(first: Description, second: Description) -> Iterator[tuple[float, str]]:
    for name in sorted((first.links.keys() ^ second.links.keys()) | (first.joints.keys() ^ second.joints.keys())):
        yield 1.0, f"{name} is in only one"
    for name in (name for name in first.links if name in second.links):
        one, other = (description.links[name].inertia.toDynamicParameters() for description in (first, second))
        yield float(np.abs(one - other).max()), f"mass or inertia of {name}"
    for name in (name for name in first.joints if name in second.joints):
        yield from _joint_differences(first.joints[name], second.joints[name])


def _joint_differences(one: Joint, other: Joint) -> Iterator[tuple[float, str]]:
    if (one.kind, one.parent, one.child, one.mimic) != (other.kind, other.parent, other.child, other.mimic):
        yield 1.0, f"type or links of {one.name}"
    yield float(np.abs(one.placement.homogeneous - other.placement.homogeneous).max()), f"origin of {one.name}"
    for key in _JOINT_NUMBERS if one.moves else ():
        yield float(np.max(np.abs(getattr(one, key) - getattr(other, key)))), f"{key} of {one.name}"
