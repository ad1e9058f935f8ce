"""Making an untidy URDF usable. Each function changes the model in place, and yields a sentence for what it did."""

from collections.abc import Iterator

import numpy as np
import pinocchio as pin

from exo3d.base.errors import InputError
from exo3d.model.contact import GRAVITY
from exo3d.model.description import Description, Joint
from exo3d.model.device import Device, LegJoint

# Anatomical angles (deg) for a joint that has no limits.
_ASSUMED_RANGE = {"hip_pitch": (-15, 115), "knee": (0, 120), "ankle_pitch": (-30, 25)}
_ASSUMED_OTHER_RANGE = (-15, 15)
_ASSUMED_SPEED, _MOST_SPEED = 4.0, 100.0  # rad/s
# Torques, as shares of weight times leg length. A limit that is merely weak must stand.
_LEAST_TORQUE, _ASSUMED_TORQUE, _MOST_TORQUE = 0.003, 0.2, 5.0
_LOADED_MASS = 100.0  # kg, of a device with legs of 1 m and its wearer
_TOKEN_MASS, _TOKEN_RADIUS = 0.001, 0.01  # kg, m


def lock_unused_joints(model: Description, device: Device) -> Iterator[str]:
    """Fix each joint that is not driven: where the device file says, or else as near zero as its limits allow."""
    positions = {name: _locked_position(model, device, name) for name, joint in model.joints.items() if joint.moves}
    locked, freed = [], []
    for name, joint in model.joints.items():
        if name in device.joints:
            freed += [name] if joint.mimic else []
        elif joint.kind != "fixed":
            position = positions.get(name, 0.0)
            amount = f"{position:.3g} m" if joint.kind == "prismatic" else f"{np.degrees(position):.3g} deg"
            locked.append(f"{name} at {amount}" if position else name)
            joint.placement, joint.kind = joint.child_placement(position), "fixed"
        joint.mimic = None
    if locked:
        yield f"Locked, at zero unless stated: {', '.join(locked)}. [locked] in the device file sets other positions."
    if freed:
        yield f"Driven on their own, although the URDF says that they mimic other joints: {', '.join(freed)}."


def resting_position(joint: Joint) -> float:
    """The position (rad or m) nearest to zero that the joint's limits allow."""
    return 0.0 if joint.kind == "continuous" else float(np.clip(0.0, joint.lower, joint.upper))


def _locked_position(model: Description, device: Device, name: str, followers: tuple[str, ...] = ()) -> float:
    joint = model.joints[name]
    if name in device.joints:
        return float(np.radians(device.joints[name].neutral_deg))
    if name in device.locked:
        return device.locked[name] if joint.kind == "prismatic" else float(np.radians(device.locked[name]))
    if joint.mimic and joint.mimic[0] in model.joints and name not in followers:
        leader, multiplier, offset = joint.mimic
        return multiplier * _locked_position(model, device, leader, (*followers, name)) + offset
    return resting_position(joint)


def complete_limits(model: Description, device: Device, leg_length: float) -> Iterator[str]:
    """Give each driven joint a range, a torque and a speed: the device file's, the URDF's, or else assumed ones."""
    loaded = max(model.mass, _LOADED_MASS * leg_length**3) * GRAVITY * leg_length
    least, most = _LEAST_TORQUE * model.mass * GRAVITY * leg_length, _MOST_TORQUE * loaded
    for name, entry in device.joints.items():
        joint = model.joints[name]
        if entry.range_deg:
            joint.lower, joint.upper = np.radians(entry.range_deg).tolist()
        elif joint.kind == "continuous" or joint.lower == joint.upper:
            lower, upper = _assumed_range(entry)
            joint.lower, joint.upper = np.radians([lower, upper]).tolist()
            yield f"{name} has no range: {lower:g} to {upper:g} deg is assumed. Set its range_deg in the device file."
        joint.kind = "revolute"
        if entry.max_torque:
            joint.effort = entry.max_torque
        elif not least < joint.effort <= most:
            stated, joint.effort = joint.effort, float(f"{_ASSUMED_TORQUE * loaded:.2g}")
            yield (
                f"{name} has an effort of {stated:g}, which cannot be its limit in N m: {joint.effort:g} N m is "
                "assumed. Set its max_torque in the device file."
            )
        if entry.max_speed:
            joint.velocity = entry.max_speed
        elif not 0 < joint.velocity <= _MOST_SPEED:
            stated, joint.velocity = joint.velocity, _ASSUMED_SPEED
            yield (
                f"{name} has a velocity of {stated:g}, which cannot be its limit in rad/s: {_ASSUMED_SPEED:g} rad/s "
                "is assumed. Set its max_speed in the device file."
            )


def _assumed_range(entry: LegJoint) -> list[float]:
    anatomical = _ASSUMED_RANGE.get(entry.role, _ASSUMED_OTHER_RANGE)
    return sorted(entry.neutral_deg + entry.sign * end for end in anatomical)


def repair_inertias(model: Description, leg_length: float) -> Iterator[str]:
    """Make each inertia one that a body can have, and leave no moving body without mass."""
    if model.mass <= 0:
        raise InputError("no link of the URDF has a mass. Give the links their <inertial> elements.")
    repaired = []
    for link in model.links.values():
        mass = link.inertia.mass
        moments, axes = np.linalg.eigh(link.inertia.inertia)
        possible = np.clip(moments, mass * 1e-8, mass * (2 * leg_length) ** 2)
        possible[:2] += max(possible[2] - possible[0] - possible[1], 0) * 0.5005
        if not np.allclose(possible, moments, rtol=1e-9, atol=0):
            link.inertia = pin.Inertia(mass, link.inertia.lever, axes @ np.diag(possible) @ axes.T)
            repaired.append(link.name)
    if repaired:
        yield f"No body can have the inertia of {', '.join(repaired)}: a possible one close to it is used."

    body_mass: dict[str, float] = {}
    for name, link in model.links.items():
        body = next((joint.child for joint in reversed(model.chain(name)) if joint.moves), model.root)
        body_mass[body] = body_mass.get(body, 0.0) + link.inertia.mass
    if massless := [body for body, mass in body_mass.items() if mass == 0]:
        for body in massless:
            model.links[body].inertia = pin.Inertia.FromSphere(_TOKEN_MASS, _TOKEN_RADIUS)
        yield f"Links that move but have no mass are given {1000 * _TOKEN_MASS:g} g each: {', '.join(massless)}."
