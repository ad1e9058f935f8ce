"""Axes that are a little skew, as when pi is written 3.14.

A leg with six joints can keep its sole flat whatever its axes. One with fewer can only if they are true.
"""

from collections.abc import Iterator

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Vector
from exo3d.base.errors import InputError
from exo3d.model.description import Description, Joint
from exo3d.model.device import MAIN_ROLES, SIDES, Device
from exo3d.model.landmarks import standing_straight

_SLIP_OF_THE_PEN = 1.0  # deg
_ROUNDING = 1e-7  # deg


def straighten_axes(model: Description, device: Device) -> Iterator[str]:
    """Turn each such axis onto the nearest of the base's, leaving the links where they are when standing straight."""
    placed, turned = standing_straight(model, device), []
    for side in SIDES:
        leg = [joint for joint in model.chain(f"{side}_sole") if joint.moves and joint.kind != "prismatic"]
        driven = [joint for joint in leg if joint.name in device.joints]
        if len(driven) >= 6:
            continue
        for joint in leg:
            rotation = placed[joint.child].rotation
            axis = rotation @ joint.axis
            true = np.round(axis)
            if np.abs(true).sum() == 1 and _ROUNDING < (skew := _degrees_between(axis, true)) <= _SLIP_OF_THE_PEN:
                _set_axis(joint, rotation.T @ true, device)
                turned += [f"{joint.name} by {skew:.2g} deg"] if skew > 0.001 else []
        _refuse_skew([joint for joint in driven if device.joints[joint.name].role in MAIN_ROLES], placed, len(driven))
    if turned:
        yield f"These axes are slightly skew, and were straightened: {', '.join(turned)}."


def _degrees_between(axis: Vector, other: Vector) -> float:
    return float(np.degrees(np.arcsin(np.linalg.norm(np.cross(axis, other)).clip(0, 1))))


def _set_axis(joint: Joint, axis: Vector, device: Device) -> None:
    neutral = np.radians(device.joints[joint.name].neutral_deg) if joint.name in device.joints else 0.0
    straight, joint.axis = joint.child_placement(neutral), axis
    joint.placement = straight * pin.SE3(pin.exp3(-neutral * axis), np.zeros(3))


def _refuse_skew(pitch: list[Joint], placed: dict[str, pin.SE3], count: int) -> None:
    """Hip, knee and ankle must turn about one direction. With no other joint, it must run from left to right."""
    axes, across = [placed[joint.child].rotation @ joint.axis for joint in pitch], np.array([0.0, 1.0, 0.0])
    common = across if count == 3 else axes[int(np.argmax(np.abs(np.array(axes) @ across)))]
    for joint, axis in zip(pitch, axes, strict=True):
        if (skew := _degrees_between(axis, common)) > _SLIP_OF_THE_PEN:
            raise InputError(
                f"the axis of joint '{joint.name}' is {skew:.1f} deg off the left-right direction, and a leg of "
                f"{count} joints cannot bend on a flat foot with that. Correct its axis or origin."
            )
