"""Writing a description as URDF."""

from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import pinocchio as pin

from exo3d.model.description import Description, Joint, Link, Shape


def urdf_text(description: Description, shapes: bool = True, mesh_paths: Mapping[str, str] | None = None) -> str:
    """URDF text that reads back as `description`, with or without its visual shapes. `mesh_paths` renames meshes."""
    return _document(_robot(description, shapes, mesh_paths or {}))


def source_urdf_text(description: Description) -> str:
    """As `urdf_text`, with the collision shapes too, and with what URDF cannot say where other readers ignore it."""
    robot = _robot(description, True, {})
    for element, link in zip(robot.findall("link"), description.links.values(), strict=True):
        for shape in link.collisions:
            _add_shape(element, "collision", shape, {})
    for element, joint in zip(robot.findall("joint"), description.joints.values(), strict=True):
        if joint.armature or joint.passive:
            SubElement(element, "exo3d", _attributes(armature=joint.armature), passive=str(joint.passive).lower())
    return _document(robot)


def _robot(description: Description, shapes: bool, mesh_paths: Mapping[str, str]) -> Element:
    robot = Element("robot", name=description.name)
    for link in description.links.values():
        element = SubElement(robot, "link", name=link.name)
        _add_inertial(element, link)
        for shape in link.visuals if shapes else ():
            _add_shape(element, "visual", shape, mesh_paths)
    for joint in description.joints.values():
        _add_joint(robot, joint)
    return robot


def _document(robot: Element) -> str:
    if robot.find(".//capsule") is not None:
        robot.set("version", "1.1")
    indent(robot)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(robot, encoding="unicode")}\n'


def _text(values: Iterable[float]) -> str:
    return " ".join(f"{value + 0.0:.15g}" for value in values)


def _attributes(**values: float) -> dict[str, str]:
    return {key: _text([value]) for key, value in values.items()}


def _add_origin(parent: Element, frame: pin.SE3) -> None:
    rotation = frame.rotation
    # Taking roll from what yaw and pitch leave over stays exact at a pitch of 90 deg, where yaw is arbitrary.
    yaw = np.arctan2(rotation[1, 0], rotation[0, 0])
    pitch = np.arctan2(-rotation[2, 0], np.hypot(rotation[0, 0], rotation[1, 0]))
    rest = pin.rpy.rpyToMatrix(0.0, float(pitch), float(yaw)).T @ rotation
    SubElement(
        parent, "origin", xyz=_text(frame.translation), rpy=_text([np.arctan2(rest[2, 1], rest[1, 1]), pitch, yaw])
    )


def _add_inertial(parent: Element, link: Link) -> None:
    if link.inertia.mass == 0:
        return
    inertial = SubElement(parent, "inertial")
    SubElement(inertial, "origin", xyz=_text(link.inertia.lever), rpy="0 0 0")
    SubElement(inertial, "mass", _attributes(value=link.inertia.mass))
    (xx, xy, xz), (_, yy, yz), (_, _, zz) = link.inertia.inertia
    SubElement(inertial, "inertia", _attributes(ixx=xx, ixy=xy, ixz=xz, iyy=yy, iyz=yz, izz=zz))


def _add_shape(parent: Element, tag: str, shape: Shape, mesh_paths: Mapping[str, str]) -> None:
    visual = SubElement(parent, tag, {"name": shape.name} if shape.name else {})
    _add_origin(visual, shape.placement)
    if shape.kind == "box":
        attributes = {"size": _text(shape.size)}
    elif shape.kind == "mesh":
        attributes = {"filename": mesh_paths.get(shape.filename, shape.filename), "scale": _text(shape.size)}
    else:
        attributes = _attributes(**dict(zip(("radius", "length"), shape.size, strict=False)))
    SubElement(SubElement(visual, "geometry"), shape.kind, attributes)
    if shape.rgba:
        material = SubElement(visual, "material", name=f"rgba {_text(shape.rgba)}")
        SubElement(material, "color", rgba=_text(shape.rgba))


def _add_joint(robot: Element, joint: Joint) -> None:
    element = SubElement(robot, "joint", name=joint.name, type=joint.kind)
    SubElement(element, "parent", link=joint.parent)
    SubElement(element, "child", link=joint.child)
    _add_origin(element, joint.placement)
    if joint.moves:
        SubElement(element, "axis", xyz=_text(joint.axis))
        limits = _attributes(lower=joint.lower, upper=joint.upper, effort=joint.effort, velocity=joint.velocity)
        SubElement(element, "limit", limits)
        if joint.damping or joint.friction:
            friction = {"friction": joint.friction} if joint.friction else {}
            SubElement(element, "dynamics", _attributes(damping=joint.damping, **friction))
        if joint.mimic:
            followed, multiplier, offset = joint.mimic
            SubElement(element, "mimic", {"joint": followed} | _attributes(multiplier=multiplier, offset=offset))
