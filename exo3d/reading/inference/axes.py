"""Which way is up, and which way runs from hip to hip."""

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.errors import InputError
from exo3d.model.description import Description
from exo3d.reading.inference.legs import Legs
from exo3d.reading.inference.limbs import posed

_AXES = {
    sign + name: factor * np.eye(3)[index] for sign, factor in (("+", 1), ("-", -1)) for index, name in enumerate("xyz")
}
_ALIGNED = np.cos(np.radians(5))


def axis_name(direction: Vector) -> str:
    """As in "+x", or the three components of a direction that is none of the axes."""
    name = max(_AXES, key=lambda name: _AXES[name] @ direction)
    return name if _AXES[name] @ direction > 0.9999 else str(np.round(direction, 3).tolist())


def turn_between(start: Vector, end: Vector, axis: Vector) -> float:
    """The angle (rad) about the unit vector `axis` that takes `start` nearest to the direction of `end`."""
    return float(np.arctan2(axis @ np.cross(start, end), start @ end - (start @ axis) * (end @ axis)))


def upright_axes(model: Description, legs: Legs, up: str | None) -> tuple[Matrix, list[str]]:
    """Forward, left and up in the root's frame, as columns, if the first leg is the left one; and what was guessed.

    `up` is the user's, if given.
    """
    placed = posed(model)
    hips, knees, ankles = np.array([[placed[joint.child].translation for joint in leg.pitch] for leg in legs]).swapaxes(
        0, 1
    )
    gaps = (points[0] - points[1] for points in (hips, knees, ankles))
    if (gap := next((gap for gap in gaps if np.linalg.norm(gap) > 1e-3), None)) is None:
        raise InputError("its two legs are in the same place. Check the origins of the hips.")
    across = _unit(gap)
    frames = (np.eye(3), placed[legs[0].joints[0].parent].rotation)
    candidates = [frame @ axis for frame in frames for axis in _AXES.values()]
    across = next((axis for axis in candidates if axis @ across > _ALIGNED), across)
    # The shanks count for more, as they are upright in a seated zero pose too.
    rising = (hips - ankles + 0.5 * (knees - ankles)).sum(axis=0)
    square = [axis for axis in candidates if abs(axis @ across) < 0.1] or [rising]
    upward = given_axis(up, "up", across) if up else max(square, key=lambda axis: round(axis @ rising, 6))
    if upward @ rising < 0:
        raise InputError(f"up is {up}, but then its feet are above its hips. Correct up, or leave it out.")
    if np.linalg.norm(np.cross(upward, across)) < 1e-6:
        raise InputError("its legs do not show which way is up. Give --up, as in --up z.")
    upward = _unit(upward - across * (upward @ across))
    ahead = np.cross(across, upward)

    notes = [] if up or upward[2] > _ALIGNED else [f"Up is taken as {axis_name(upward)}, from the ankles to the hips."]
    return np.column_stack([ahead, across, upward]), notes


def given_axis(name: str, key: str, across: Vector) -> Vector:
    """The axis that the user gave for `key`."""
    axis = _AXES[name if name in _AXES else f"+{name}"]
    if abs(axis @ across) > 0.7:
        raise InputError(f"{key} is {name}, but that axis runs from hip to hip. Correct {key}, or leave it out.")
    return axis


def _unit(vector: Vector) -> Vector:
    return vector / np.linalg.norm(vector)
