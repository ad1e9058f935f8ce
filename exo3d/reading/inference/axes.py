"""Which way a robot faces, and which way is up."""

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.errors import InputError
from exo3d.model.description import Description
from exo3d.reading.inference.legs import Limb

_AXES = {
    sign + name: factor * np.eye(3)[index] for sign, factor in (("+", 1), ("-", -1)) for index, name in enumerate("xyz")
}
_ALIGNED = np.cos(np.radians(5))
_ONE_WAY_KNEE = np.radians(10)  # the least distance from a straight knee to the middle of its range
_LEAST_TOE = 0.005  # m


def axis_name(direction: Vector) -> str:
    """As in "+x", or the three components of a direction that is none of the axes."""
    name = max(_AXES, key=lambda name: _AXES[name] @ direction)
    return name if _AXES[name] @ direction > 0.9999 else str(np.round(direction, 3).tolist())


def turn_between(start: Vector, end: Vector, axis: Vector) -> float:
    """The angle (rad) about the unit vector `axis` that takes `start` nearest to the direction of `end`."""
    return float(np.arctan2(axis @ np.cross(start, end), start @ end - (start @ axis) * (end @ axis)))


def find_axes(
    model: Description, legs: tuple[Limb, Limb], forward: str | None, up: str | None, left_first: bool
) -> tuple[Matrix, list[str]]:
    """Forward, left and up in the URDF's root frame, as columns, and what was guessed.

    `forward` and `up` are the user's, if given. `left_first` says that the user named the first leg as the left one.
    """
    placed = model.placements({name: joint.resting_position for name, joint in model.joints.items()})
    hips, knees, ankles = np.array([[placed[joint.child].translation for joint in leg.pitch] for leg in legs]).swapaxes(
        0, 1
    )
    across = _unit(hips[0] - hips[1])
    frames = (np.eye(3), placed[legs[0].joints[0].parent].rotation)
    candidates = [frame @ axis for frame in frames for axis in _AXES.values()]
    across = next((axis for axis in candidates if axis @ across > _ALIGNED), across)
    # The shanks count for more, as they are upright in a seated zero pose too.
    rising = (hips - ankles + 0.5 * (knees - ankles)).sum(axis=0)
    square = [axis for axis in candidates if abs(axis @ across) < 0.1] or [rising]
    upward = _given(up, "up", across) if up else max(square, key=lambda axis: round(axis @ rising, 6))
    if upward @ rising < 0:
        raise InputError(f"up is {up}, but then its feet are above its hips. Correct up, or leave it out.")
    upward = _unit(upward - across * (upward @ across))
    ahead = np.cross(across, upward)  # if the first leg is the left one

    notes = [] if up or upward[2] > _ALIGNED else [f"Up is taken as {axis_name(upward)}, from the ankles to the hips."]
    if forward:
        if abs(along := _given(forward, "forward", across) @ ahead) < 0.7:
            raise InputError(f"forward is {forward}, but up is {axis_name(upward)}. Correct one of the two.")
        sign, reason = float(np.sign(along)), ""
    else:
        sign, reason = _facing(model, legs[0], placed, across, ahead, left_first)
    if left_first and sign < 0:
        raise InputError(
            f"it faces {axis_name(-ahead)}, so the sole named first is its right one. Swap the soles, or give forward."
        )
    if reason:
        notes.append(f"Forward is taken as {axis_name(sign * ahead)}, {reason}.")
    return np.column_stack([sign * ahead, sign * across, upward]), notes


def _facing(
    model: Description, leg: Limb, placed: dict[str, pin.SE3], across: Vector, ahead: Vector, left_first: bool
) -> tuple[float, str]:
    """1 if the robot faces `ahead` or else -1, and the evidence, where the user should hear of it."""
    joint = leg.pitch[1]
    hip, knee, ankle = (placed[joint.child] for joint in leg.pitch)
    if joint.kind == "revolute" and joint.lower < joint.upper:
        axis = knee.rotation @ joint.axis
        straight = turn_between(ankle.translation - knee.translation, knee.translation - hip.translation, axis)
        bend = (joint.lower + joint.upper) / 2 - joint.resting_position - straight
        if abs(bend) > _ONE_WAY_KNEE:
            sign = float(np.sign(bend * (axis @ across)))
            return sign, "" if sign * ahead[0] > _ALIGNED else "from the way that the knees bend"
    if left_first:
        return 1.0, "from the order of the soles"
    foot = [name for name in model.links if any(above is leg.pitch[2] for above in model.chain(name))]
    centres = np.array([placed[name].act(model.links[name].inertia.lever) for name in foot])
    reach = (centres - ankle.translation) @ ahead
    if abs(toe := reach.max() + reach.min()) > _LEAST_TOE:
        return float(np.sign(toe)), "from the way that the feet point"
    return (1.0 if ahead.sum() > 0 else -1.0), "with no evidence: check it"


def _given(name: str, key: str, across: Vector) -> Vector:
    axis = _AXES[name if name in _AXES else f"+{name}"]
    if abs(axis @ across) > 0.7:
        raise InputError(f"{key} is {name}, but that axis runs from hip to hip. Correct {key}, or leave it out.")
    return axis


def _unit(vector: Vector) -> Vector:
    return vector / np.linalg.norm(vector)
