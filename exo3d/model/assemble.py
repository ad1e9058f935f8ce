"""From a source URDF, a device file and a wearer to the model that is solved."""

import copy

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Vector
from exo3d.base.errors import InputError, suggest
from exo3d.model.description import Description, Joint, Link, placement
from exo3d.model.device import SIDES, Device, Frame
from exo3d.model.wearer import LegLandmarks, Wearer, body_segments

CONTACT_LINKS = ("left_sole", "right_sole", "seat", "hands")
_MAIN_ROLES = ("hip_pitch", "knee", "ankle_pitch")


def assemble(source: Description, device: Device, wearer: Wearer) -> Description:
    """The device fitted to the wearer, with the wearer lumped in and the four contact links added.

    The root is the floating base, and only the leg joints move.
    """
    check_device(source, device)
    model = copy.deepcopy(source)
    soles = [_free_name(model, frame) for frame in (device.soles.left, device.soles.right)]
    _make_room_for_contact_links(model)
    for name, frame, link in zip(CONTACT_LINKS, (device.soles.left, device.soles.right), soles, strict=False):
        _attach(model, name, link, frame_placement(frame))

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
        if tuple(role for role in roles if role in _MAIN_ROLES) != _MAIN_ROLES:
            raise InputError(
                f"the {side} leg has the roles {roles}, but it needs one each of {', '.join(_MAIN_ROLES)}, "
                "in that order from the base. Correct the roles under [joints]."
            )
    if device.base.link != source.root:
        raise InputError(f"base.link is '{device.base.link}', but it must be the URDF's root link, '{source.root}'.")
    if any(device.base.position) or any(device.base.rpy_deg):
        raise InputError("base must be the root link's own frame. Remove its position and rpy_deg.")
    _check_joints(source, device)


def _check_joints(source: Description, device: Device) -> None:
    for name, joint in source.joints.items():
        if joint.kind == "fixed":
            continue
        if name not in device.joints:
            raise InputError(f"the URDF's joint '{name}' moves, but has no entry under [joints]. Add one, or fix it.")
        if joint.kind != "revolute":
            raise InputError(f"the URDF's joint '{name}' is {joint.kind}, but only revolute joints can be driven.")
        for key, limit in (("effort", joint.effort), ("velocity", joint.velocity)):
            if limit <= 0:
                raise InputError(f"the URDF's joint '{name}' has no positive {key} limit. Give it one in its <limit>.")


def frame_placement(frame: Frame) -> pin.SE3:
    """A device file's frame, in its link's."""
    return placement(frame.position, np.radians(frame.rpy_deg))


def leg_landmarks(model: Description, device: Device, side: str) -> LegLandmarks:
    """The landmarks of one leg of an assembled model."""
    placed = _standing_straight(model, device)
    hip, knee, ankle = (_joint_with_role(model, device, side, role) for role in _MAIN_ROLES)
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
