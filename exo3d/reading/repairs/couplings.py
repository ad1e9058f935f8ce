"""Joints that mimic others. Geared pivots are modelled, and a coupling that a motion would break is refused."""

from collections.abc import Iterator

import numpy as np

from exo3d.base.errors import InputError
from exo3d.model.description import Cap, Description, Joint
from exo3d.model.device import Device

_LIGHT = 0.02  # of the device's mass: a linkage this light may be held still
_LEAST_GEARING = 0.1


def couple_joints(model: Description, device: Device) -> Iterator[str]:
    """Keep `mimic` on each pivot that is geared to a driven joint, and move its limits and friction to that joint."""
    for name in device.joints:
        for follower in model.geared_to(name):
            if follower.name not in device.joints:
                yield from _gear(model, model.joints[name], follower)
    geared = geared_pivots(model, device)
    for joint in model.joints.values():
        if joint.mimic and joint.moves and joint.name not in geared and joint.mimic[0] in model.joints:
            yield from _uncoupled(model, device, joint, model.joints[joint.mimic[0]])


def geared_pivots(model: Description, device: Device) -> set[str]:
    return {joint.name for name in device.joints for joint in model.geared_to(name)} - set(device.joints)


def _gear(model: Description, leader: Joint, follower: Joint) -> Iterator[str]:
    gearing = model.gearing(leader.name)
    if gearing < _LEAST_GEARING:
        raise InputError(f"joint '{follower.name}' undoes the turn of '{leader.name}'. Correct its mimic multiplier.")
    _pass_limits(follower, leader)
    yield f"{follower.name} is geared to {leader.name}: they are one joint, which turns {gearing:g} times as far."
    if any(joint is follower for joint in model.chain(leader.child)):
        _lead_from_above(model, leader, follower)
        yield f"In model.urdf the names {leader.name} and {follower.name} are swapped, so that the upper pivot leads."


def _pass_limits(follower: Joint, leader: Joint) -> None:
    assert follower.mimic
    _, multiplier, offset = follower.mimic
    ranges = [(cap.lower, cap.upper) for cap in follower.caps]
    ranges += [(follower.lower, follower.upper)] if follower.lower < follower.upper else []
    for ends in ranges if multiplier else ():
        lower, upper = np.sort((np.array(ends) - offset) / multiplier).tolist()
        speed = follower.velocity / abs(multiplier) or np.inf
        leader.caps.append(Cap("a pivot that is geared to it", lower, upper, velocity=speed))
    leader.damping += multiplier**2 * follower.damping
    leader.friction += abs(multiplier) * follower.friction
    follower.kind, follower.damping, follower.friction = "revolute", 0.0, 0.0


def _lead_from_above(model: Description, leader: Joint, follower: Joint) -> None:
    """Pinocchio needs a leader above its follower, so the two pivots change places. Only equal gears allow that."""
    assert follower.mimic
    _, multiplier, offset = follower.mimic
    if abs(multiplier) != 1:
        raise InputError(
            f"joint '{follower.name}' mimics '{leader.name}' below it, with unequal gears. Let the upper pivot lead."
        )
    follower.placement, follower.axis = follower.child_placement(offset), multiplier * follower.axis
    follower.mimic = (leader.name, 1.0, 0.0)
    for key in ("parent", "child", "placement", "axis"):
        vars(leader)[key], vars(follower)[key] = vars(follower)[key], vars(leader)[key]


def _uncoupled(model: Description, device: Device, follower: Joint, leader: Joint) -> Iterator[str]:
    assert follower.mimic
    if leader.name not in device.joints and follower.name not in device.joints:
        return
    if follower.mimic[1] == 0 and follower.name not in device.joints:
        return
    other = follower if leader.name in device.joints else leader
    below = [name for name in model.links if any(joint is other for joint in model.chain(name))]
    carried = sum(model.links[name].inertia.mass for name in below)
    in_leg = other.name in device.joints or bool({device.soles.left.link, device.soles.right.link} & set(below))
    if in_leg or carried > _LIGHT * model.mass:
        raise InputError(
            f"joint '{follower.name}' mimics '{leader.name}', and a motion would break that coupling. Only the geared "
            "pivots of one joint are modelled. If the two can move apart, remove the <mimic>."
        )
    if other is leader and (multiplier := abs(follower.mimic[1])):
        limits = {"effort": leader.effort / multiplier or np.inf, "velocity": leader.velocity * multiplier or np.inf}
        follower.caps.append(Cap("the joint that it mimics", **limits))
    yield (
        f"{follower.name} mimics {leader.name}, but {other.name} is outside the legs and is held still. "
        f"The motion of the {carried:.2g} kg that it carries is left out."
    )
