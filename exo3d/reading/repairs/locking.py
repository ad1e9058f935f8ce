"""Fixing the joints that are not driven."""

from collections.abc import Collection, Iterator

import numpy as np

from exo3d.model.description import Description
from exo3d.model.device import Device


def lock_unused_joints(model: Description, device: Device, kept: Collection[str]) -> Iterator[str]:
    """Fix each joint that is neither driven nor `kept`: as the device file says, or else as near zero as it goes."""
    positions = {name: _locked_position(model, device, name) for name, joint in model.joints.items() if joint.moves}
    locked = []
    for name, joint in model.joints.items():
        if name in kept:
            continue
        if name not in device.joints and joint.kind != "fixed":
            position = positions.get(name, 0.0)
            amount = f"{position:.3g} m" if joint.kind == "prismatic" else f"{np.degrees(position):.3g} deg"
            locked.append(f"{name} at {amount}" if position else name)
            joint.placement, joint.kind = joint.child_placement(position), "fixed"
        joint.mimic = None
    if locked:
        yield f"Locked, at zero unless stated: {', '.join(locked)}. [locked] in the device file sets other positions."


def _locked_position(model: Description, device: Device, name: str, followers: tuple[str, ...] = ()) -> float:
    joint = model.joints[name]
    if name in device.joints:
        return float(np.radians(device.joints[name].neutral_deg))
    if name in device.locked:
        return device.locked[name] if joint.kind == "prismatic" else float(np.radians(device.locked[name]))
    if joint.mimic and joint.mimic[0] in model.joints and name not in followers:
        leader, multiplier, offset = joint.mimic
        return multiplier * _locked_position(model, device, leader, (*followers, name)) + offset
    return joint.resting_position
