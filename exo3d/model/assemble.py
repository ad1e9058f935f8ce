"""From a repaired device, its device file and a wearer to the model that is solved."""

import copy

import numpy as np
import pinocchio as pin

from exo3d.base.arrays import Vector
from exo3d.model.description import Description, Joint, placement
from exo3d.model.device import MAIN_ROLES, SIDES, Device, Frame
from exo3d.model.wearer import LegLandmarks, Wearer, body_segments

CONTACT_LINKS = ("left_sole", "right_sole", "seat", "hands")


def assemble(bare: Description, device: Device, wearer: Wearer) -> Description:
    """The device fitted to the wearer, with the wearer lumped in and the four contact links added.

    The root is the floating base, and only the leg joints move.
    """
    model = copy.deepcopy(bare)
    scale = wearer.height / device.fit.height if device.fit else 1.0
    model.attach("seat", model.root, placement(device.seat))
    model.attach("hands", model.root, placement(np.array(device.hands) * scale))
    if device.fit:
        for side in SIDES:
            _set_length(model, device, side, "hip_pitch", "knee", wearer.thigh or device.fit.thigh * scale)
            _set_length(model, device, side, "knee", "ankle_pitch", wearer.shank or device.fit.shank * scale)
    if wearer.mass > 0:
        _lump(model, device, wearer)
    return model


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
