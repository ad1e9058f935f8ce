"""Reading a URDF, strictly: pinocchio loads a mass of `1,5` as 0 kg and only prints its complaints."""

import math
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import pinocchio as pin

from exo3d.base.errors import InputError, suggest
from exo3d.base.text import MEGABYTE, read_text
from exo3d.model.description import Colour, Description, Joint, Link
from exo3d.reading.formats.notes import LeftOut, stored_notes
from exo3d.reading.formats.urdf_caps import add_caps
from exo3d.reading.formats.urdf_left_out import commanded_joints, name_unread
from exo3d.reading.formats.urdf_shapes import colour, shapes
from exo3d.reading.formats.urdf_values import number, numbers, origin
from exo3d.reading.xml_input import parse_robot_xml

MAX_URDF_BYTES = 5 * MEGABYTE
MAX_LINKS = 500
_JOINT_KINDS = ("revolute", "continuous", "prismatic", "fixed", "floating", "planar")


def read_urdf(path: Path) -> Description:
    """The description in a result's URDF file, or an `InputError` that names the file, the element and the fix."""
    return describe(parse_robot_xml(read_text(path, MAX_URDF_BYTES), path), path, stored=True)[0]


def describe(robot: Element, source: object, stored: bool = False) -> tuple[Description, list[str]]:
    """The description in a URDF document, and notes on what it leaves out.

    A `stored` document is a result's, and must still open if the release that wrote it checked less.
    """
    left_out = LeftOut()
    try:
        description = _description(robot, left_out, stored)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    add_caps(robot, description, left_out)
    _mark_passive(robot, description)
    notes = name_unread(robot, description, left_out)
    return description, [*stored_notes(robot), *notes, *left_out.notes()]


def _mark_passive(robot: Element, description: Description) -> None:
    """Where most joints have a transmission or a command, the others are taken to have no motor."""
    driven = commanded_joints(robot)
    joints = [joint for joint in description.joints.values() if joint.moves and not joint.mimic]
    if 2 * sum(joint.name in driven for joint in joints) > len(joints):
        for joint in joints:
            joint.passive = joint.passive or joint.name not in driven


def _description(robot: Element, left_out: LeftOut, stored: bool) -> Description:
    if robot.tag == "sdf":
        raise InputError("this is SDF, Gazebo's format, which is not read. Export the robot as URDF or MJCF.")
    if robot.tag != "robot":
        raise InputError(
            f"this is not a URDF or MJCF: it starts with <{robot.tag}>, not <robot> or <mujoco>. Export it as either."
        )
    if not 0 < (count := len(robot.findall("link"))) <= MAX_LINKS:
        macros = any(element.tag.startswith("xacro:") for element in robot)
        advice = "If it is xacro, end its name in .xacro." if macros else "Is it the whole robot, and no more?"
        raise InputError(f"it has {count} links, and the limit is 1 to {MAX_LINKS}. {advice}")
    colours = {material.get("name", ""): colour(material, {}) for material in robot.findall("material")}
    links = {name: _link(name, element, colours, left_out, stored) for name, element in _by_name(robot, "link").items()}
    joints = {name: _joint(name, element, links, stored) for name, element in _by_name(robot, "joint").items()}
    description = Description(robot.get("name") or "robot", links, joints)
    _check_tree(description)
    return description


def _by_name(robot: Element, tag: str) -> dict[str, Element]:
    named: dict[str, Element] = {}
    for index, element in enumerate(robot.findall(tag), start=1):
        name = element.get("name")
        if not name or not name.isprintable():
            raise InputError(f"{tag} number {index} has no printable name. Give it one.")
        if name in named:
            raise InputError(f"two {tag}s are named '{name}'. Rename one.")
        named[name] = element
    return named


def _check_tree(description: Description) -> None:
    children: dict[str, str] = {}
    for joint in description.joints.values():
        if joint.child in children:
            raise InputError(
                f"link '{joint.child}' is the child of both '{children[joint.child]}' and '{joint.name}'. "
                "A URDF is a tree: remove one of the joints."
            )
        children[joint.child] = joint.name
    roots = [name for name in description.links if name not in children]
    if len(roots) > 1:
        raise InputError(f"links '{roots[0]}' and '{roots[1]}' both have no parent. Join them with a joint.")
    if not roots or len(description.placements()) < len(description.links):
        raise InputError("its joints form a loop. A URDF is a tree: remove the joint that closes the loop.")


def _link(name: str, element: Element, colours: dict[str, Colour | None], left_out: LeftOut, stored: bool) -> Link:
    where = f"link '{name}'"
    link = Link(name)
    if (inertial := element.find("inertial")) is not None:
        mass = number(inertial.find("mass"), "value", f"the mass of {where}")
        if mass < 0:
            raise InputError(f"the mass of {where} is {mass:g}, but a mass cannot be negative. Give it in kg.")
        xx, xy, xz, yy, yz, zz = (
            number(inertial.find("inertia"), key, f"the inertia of {where}", "0")
            for key in ("ixx", "ixy", "ixz", "iyy", "iyz", "izz")
        )
        tensor = np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])
        inertia = pin.Inertia(mass, np.zeros(3), np.zeros((3, 3)))
        inertia.inertia = tensor  # the constructor would raise on one that is not physical, which is repaired later
        link.inertia = origin(inertial, f"the inertial of {where}", stored).act(inertia)
    link.visuals, link.collisions = (shapes(element, tag, colours, left_out) for tag in ("visual", "collision"))
    return link


def _joint(name: str, element: Element, links: dict[str, Link], stored: bool) -> Joint:
    where = f"joint '{name}'"
    kind = element.get("type", "")
    if kind not in _JOINT_KINDS:
        raise InputError(f"{where} has the unknown type '{kind}'. {suggest(kind, _JOINT_KINDS)}")
    parent, child = (_end_link(element, end, where, links) for end in ("parent", "child"))
    joint = Joint(name, kind, parent, child, origin(element, where, stored))
    if not joint.moves:
        return joint
    axis = np.array(numbers(element.find("axis"), "xyz", f"the axis of {where}", 3, "1 0 0"))
    if math.hypot(*axis) < 1e-9:
        raise InputError(f'the axis of {where} is zero. Give its direction, as in xyz="0 1 0".')
    joint.axis = axis / math.hypot(*axis)
    limit = element.find("limit")
    if kind != "continuous" and limit is None:
        raise InputError(f'{where} has no limits. Add <limit lower="..." upper="..." effort="..." velocity="..."/>.')
    joint.lower, joint.upper, joint.effort, joint.velocity = (
        number(limit, key, f"the limit of {where}", "0") for key in ("lower", "upper", "effort", "velocity")
    )
    if joint.lower > joint.upper:
        raise InputError(f"{where} has its lower limit {joint.lower:g} above its upper {joint.upper:g}. Swap them.")
    dynamics, own = element.find("dynamics"), element.find("exo3d")
    joint.damping, joint.friction = (_loss(dynamics, key, where, stored) for key in ("damping", "friction"))
    joint.armature = _loss(dynamics if own is None else own, "armature", where, stored)
    joint.passive = own is not None and own.get("passive") == "true"
    if (mimic := element.find("mimic")) is not None:
        multiplier, offset = (
            number(mimic, key, f"the mimic of {where}", default)
            for key, default in (("multiplier", "1"), ("offset", "0"))
        )
        joint.mimic = (mimic.get("joint", ""), multiplier, offset)
    return joint


def _loss(dynamics: Element | None, key: str, where: str, stored: bool) -> float:
    try:
        value = number(dynamics, key, f"the dynamics of {where}", "0")
    except InputError:
        if stored:
            return 0.0
        raise
    if value < 0 and not stored:
        raise InputError(f"the {key} of {where} is {value:g}, which would drive the joint. Make it zero or more.")
    return value if key == "damping" else max(value, 0.0)  # a stored motion was solved with its damping as written


def _end_link(joint: Element, end: str, where: str, links: dict[str, Link]) -> str:
    element = joint.find(end)
    name = "" if element is None else element.get("link", "")
    if name not in links:
        raise InputError(f"the {end} of {where} is '{name}', which is not a link. {suggest(name, links)}")
    return name
