"""From a source URDF, a device file and a wearer to the model that is solved."""

import copy
from collections.abc import Iterator

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Vector
from exo3d.base.errors import InputError
from exo3d.model.description import Description, Joint, Link, placement
from exo3d.model.device import MAIN_ROLES, SIDES, Device, Frame
from exo3d.model.device_check import check_device
from exo3d.model.repairs import complete_limits, lock_unused_joints, repair_inertias
from exo3d.model.wearer import LegLandmarks, Wearer, body_segments

CONTACT_LINKS = ("left_sole", "right_sole", "seat", "hands")


def assemble(source: Description, device: Device, wearer: Wearer) -> Description:
    """The device fitted to the wearer, with the wearer lumped in and the four contact links added.

    The root is the floating base, and only the leg joints move.
    """
    model, _ = repaired(source, device)
    scale = wearer.height / device.fit.height if device.fit else 1.0
    _attach(model, "seat", model.root, placement(device.seat))
    _attach(model, "hands", model.root, placement(np.array(device.hands) * scale))
    if device.fit:
        for side in SIDES:
            _set_length(model, device, side, "hip_pitch", "knee", wearer.thigh or device.fit.thigh * scale)
            _set_length(model, device, side, "knee", "ankle_pitch", wearer.shank or device.fit.shank * scale)
    if wearer.mass > 0:
        _lump(model, device, wearer)
    return model


def repaired(source: Description, device: Device) -> tuple[Description, list[str]]:
    """The device alone, rooted at its base and with its sole links, and a sentence for each repair or assumption."""
    check_device(source, device)
    model = copy.deepcopy(source)
    notes = [*_drop_world(model, device.base.link), *lock_unused_joints(model, device)]
    frames = (device.base, device.soles.left, device.soles.right)
    base, *feet = (_free_name(model, frame) for frame in frames)
    _make_room_for_contact_links(model)
    _root_at(model, model.placements()[base] * frame_placement(device.base))
    for name, frame, link in zip(CONTACT_LINKS, frames[1:], feet, strict=False):
        _attach(model, name, link, frame_placement(frame))
    leg = leg_landmarks(model, device, "left")
    if (leg_length := float(leg.hip[2] - leg.sole.translation[2])) < 0.5 * np.linalg.norm(leg.hip - leg.ankle):
        raise InputError("the device's soles are not below its hips. Correct base.rpy_deg, so that z points up.")
    return model, [*notes, *repair_inertias(model, leg_length), *complete_limits(model, device, leg_length)]


def _drop_world(model: Description, base: str) -> Iterator[str]:
    """Remove the links above the base that only tie the robot to its surroundings."""
    for joint in model.chain(base):
        mass = model.links[joint.parent].inertia.mass
        is_world = mass == 0 or joint.kind in ("floating", "planar") or joint.parent == "world"  # URDF's reserved name
        if not is_world or sum(other.parent == joint.parent for other in model.joints.values()) > 1:
            return
        del model.links[joint.parent], model.joints[joint.name]
        yield f"The link '{joint.parent}' above the robot is left out, so that the robot is free to move."


def _root_at(model: Description, base: pin.SE3) -> None:
    if not base.isIdentity(1e-12):
        root, name, joint = model.root, _unused("base", model), _unused("base_mount", model)
        model.links = {name: Link(name), **model.links}
        model.joints[joint] = Joint(joint, "fixed", name, root, base.inverse())


def frame_placement(frame: Frame) -> pin.SE3:
    """A device file's frame, in its link's."""
    return placement(frame.position, np.radians(frame.rpy_deg))


def leg_landmarks(model: Description, device: Device, side: str) -> LegLandmarks:
    """The landmarks of one leg of an assembled model."""
    placed = _standing_straight(model, device)
    hip, knee, ankle = (_joint_with_role(model, device, side, role) for role in MAIN_ROLES)
    points = (placed[joint.child].translation.copy() for joint in (hip, knee, ankle))
    foot = model.chain(f"{side}_sole")[-1].parent
    return LegLandmarks(next(points), next(points), next(points), placed[f"{side}_sole"], knee.parent, knee.child, foot)


def _standing_straight(model: Description, device: Device) -> dict[str, pin.SE3]:
    return model.placements({name: np.radians(joint.neutral_deg) for name, joint in device.joints.items()})


def _joint_with_role(model: Description, device: Device, side: str, role: str) -> Joint:
    driven = (joint for joint in model.chain(f"{side}_sole") if joint.name in device.joints)
    return next(joint for joint in driven if device.joints[joint.name].role == role)


def _unused(name: str, model: Description) -> str:
    while name in model.links or name in model.joints:
        name += "_"
    return name


def _free_name(model: Description, frame: Frame) -> str:
    """What the frame's link is called once the contact links have taken their names."""
    return _unused(frame.link, model) if frame.link in CONTACT_LINKS else frame.link


def _make_room_for_contact_links(model: Description) -> None:
    for name in set(CONTACT_LINKS) & set(model.links):
        new_name = _unused(name, model)
        model.links[new_name] = model.links.pop(name)
        model.links[new_name].name = new_name
        for joint in model.joints.values():
            joint.parent, joint.child = (new_name if end == name else end for end in (joint.parent, joint.child))


def _attach(model: Description, name: str, parent: str, frame: pin.SE3) -> None:
    joint = _unused(f"{name}_mount", model)
    model.links[name] = Link(name)
    model.joints[joint] = Joint(joint, "fixed", parent, name, frame)


def _set_length(model: Description, device: Device, side: str, upper_role: str, lower_role: str, length: float) -> None:
    """Telescope the link above a joint. Its mass and inertia stay; its centre of mass and shapes move in proportion."""
    placed = _standing_straight(model, device)
    upper, lower = (_joint_with_role(model, device, side, role) for role in (upper_role, lower_role))
    span = (placed[lower.child].translation - placed[upper.child].translation) * [1, 0, 1]
    stretch = length / np.linalg.norm(span) - 1
    frame = placed[lower.parent]
    along = frame.rotation.T @ span / np.linalg.norm(span)
    top = frame.actInv(placed[upper.child].translation)

    def moved(point: Vector) -> Vector:
        return point + stretch * along * (along @ (point - top))

    link = model.links[lower.parent]
    lower.placement = pin.SE3(lower.placement.rotation, moved(lower.placement.translation))
    link.inertia = pin.Inertia(link.inertia.mass, moved(link.inertia.lever), link.inertia.inertia)
    for shape in link.visuals:
        shape.placement = pin.SE3(shape.placement.rotation, moved(shape.placement.translation))
        if shape.kind in ("box", "cylinder") and abs(shape.placement.rotation[:, 2] @ along) > 0.99:
            shape.size = (*shape.size[:-1], float(shape.size[-1] * (1 + stretch)))


def _lump(model: Description, device: Device, wearer: Wearer) -> None:
    placed = _standing_straight(model, device)
    for segment in body_segments(wearer, model.root, [leg_landmarks(model, device, side) for side in SIDES]):
        link, into_link = model.links[segment.link], placed[segment.link].inverse()
        link.inertia = link.inertia + into_link.act(segment.inertia)
        for shape in segment.shapes:
            shape.placement = into_link * shape.placement
            link.visuals.append(shape)
