"""Whether a device file fits its URDF."""

import numpy as np

from exo3d.base.errors import InputError, suggest
from exo3d.model.description import Description
from exo3d.model.device import MAIN_ROLES, SIDES, Device


def check_device(source: Description, device: Device) -> None:
    """Raise unless the device file's links and joints are the URDF's, and make up two legs."""
    frames = {"base": device.base, "soles.left": device.soles.left, "soles.right": device.soles.right}
    for key, frame in frames.items():
        if frame.link not in source.links:
            raise InputError(f"{key}.link is '{frame.link}', which the URDF lacks. {suggest(frame.link, source.links)}")
    legs = [[joint.name for joint in source.chain(frames[f"soles.{side}"].link) if joint.moves] for side in SIDES]
    for name in device.joints:
        if (name in legs[0]) == (name in legs[1]):
            raise InputError(f"joints.{name} is not a moving joint of one leg. {suggest(name, legs[0] + legs[1])}")
    for side, names in zip(SIDES, legs, strict=True):
        roles = [device.joints[name].role for name in names if name in device.joints]
        if tuple(role for role in roles if role in MAIN_ROLES) != MAIN_ROLES:
            raise InputError(
                f"the {side} leg has the roles {roles}, but it needs one each of {', '.join(MAIN_ROLES)}, "
                "in that order from the base. Correct the roles under [joints]."
            )
    if any(joint.name in device.joints for joint in source.chain(device.base.link)):
        raise InputError(f"base.link is '{device.base.link}', which is part of a leg. Name a link above both hips.")
    _check_joints(source, device)


def _check_joints(source: Description, device: Device) -> None:
    for name in device.joints:
        if source.joints[name].kind == "prismatic":
            raise InputError(f"the URDF's joint '{name}' is prismatic, but only revolute joints can be driven.")
    lockable = [name for name, joint in source.joints.items() if joint.moves and name not in device.joints]
    for name, position in device.locked.items():
        if name not in lockable:
            raise InputError(f"locked.{name} is not a moving joint outside [joints]. {suggest(name, lockable)}")
        joint = source.joints[name]
        lower, upper = np.array([joint.lower, joint.upper]) * (1 if joint.kind == "prismatic" else 180 / np.pi)
        if joint.kind != "continuous" and not lower - 1e-3 <= position <= upper + 1e-3:
            raise InputError(f"locked.{name} is {position:g}. Keep it within its limits, {lower:.4g} to {upper:.4g}.")
