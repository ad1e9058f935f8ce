"""Freeing a robot from its world, rooting it at its base and giving it sole links."""

from collections.abc import Iterator

import pinocchio as pin

from exo3d.model.assemble import CONTACT_LINKS, frame_placement
from exo3d.model.description import Description, Joint, Link
from exo3d.model.device import Device, Frame


def add_base_and_soles(model: Description, device: Device) -> None:
    frames = (device.base, device.soles.left, device.soles.right)
    base, *feet = (_free_name(model, frame) for frame in frames)
    _make_room_for_contact_links(model)
    _root_at(model, model.placements()[base] * frame_placement(device.base))
    for name, frame, link in zip(CONTACT_LINKS, frames[1:], feet, strict=False):
        model.attach(name, link, frame_placement(frame))


def drop_world(model: Description, base: str) -> Iterator[str]:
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
        root, name, joint = model.root, model.unused_name("base"), model.unused_name("base_mount")
        model.links = {name: Link(name), **model.links}
        model.joints[joint] = Joint(joint, "fixed", name, root, base.inverse())


def _free_name(model: Description, frame: Frame) -> str:
    """What the frame's link is called once the contact links have taken their names."""
    return model.unused_name(frame.link) if frame.link in CONTACT_LINKS else frame.link


def _make_room_for_contact_links(model: Description) -> None:
    for name in set(CONTACT_LINKS) & set(model.links):
        new_name = model.unused_name(name)
        model.links[new_name] = model.links.pop(name)
        model.links[new_name].name = new_name
        for joint in model.joints.values():
            joint.parent, joint.child = (new_name if end == name else end for end in (joint.parent, joint.child))
