"""Reading a URDF, strictly: pinocchio loads a mass of `1,5` as 0 kg and only prints its complaints."""

import math
import re
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import pinocchio as pin

from exo3d.base.errors import InputError, suggest
from exo3d.base.text import MEGABYTE, read_text
from exo3d.model.description import Colour, Description, Joint, Link, Shape, placement
from exo3d.reading.xml_input import parse_xml

MAX_URDF_BYTES = 5 * MEGABYTE
MAX_LINKS = 500
_JOINT_KINDS = ("revolute", "continuous", "prismatic", "fixed", "floating", "planar")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


def read_urdf(path: Path) -> Description:
    """The description in a URDF file, or an `InputError` that names the file, the element and the fix."""
    return parse_urdf(read_text(path, MAX_URDF_BYTES), path)


def parse_urdf(text: str, source: object) -> Description:
    """The description in URDF text. `source` names it in errors."""
    robot = parse_xml(text, source)
    try:
        return _description(robot)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _description(robot: Element) -> Description:
    if robot.tag != "robot":
        raise InputError(f"this is not a URDF: it starts with <{robot.tag}>, not <robot>. Export the model as URDF.")
    if not 0 < (count := len(robot.findall("link"))) <= MAX_LINKS:
        raise InputError(
            f"it has {count} links, and the limit is 1 to {MAX_LINKS}. Is it the whole robot, and no more?"
        )
    colours = {material.get("name", ""): _colour(material, {}) for material in robot.findall("material")}
    links = {name: _link(name, element, colours) for name, element in _by_name(robot, "link").items()}
    joints = {name: _joint(name, element, links) for name, element in _by_name(robot, "joint").items()}
    description = Description(robot.get("name") or "robot", links, joints)
    _check_tree(description)
    return description


def _by_name(robot: Element, tag: str) -> dict[str, Element]:
    named: dict[str, Element] = {}
    for number, element in enumerate(robot.findall(tag), start=1):
        name = element.get("name")
        if not name or not name.isprintable():
            raise InputError(f"{tag} number {number} has no printable name. Give it one.")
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


def _numbers(element: Element | None, key: str, where: str, count: int, default: str | None = None) -> list[float]:
    text = default if element is None else element.get(key, default)
    if text is None:
        raise InputError(f"{where} has no {key}. Add it.")
    words = text.split()
    if len(words) != count or not all(_NUMBER.fullmatch(word) and math.isfinite(float(word)) for word in words):
        expected = "a finite number" if count == 1 else f"{count} finite numbers separated by spaces"
        hint = " Write decimals with a point, as in 1.5." if "," in text else ""
        raise InputError(f'{where} has {key}="{text[:60]}", but it must be {expected}.{hint}')
    return [float(word) for word in words]


def _number(element: Element | None, key: str, where: str, default: str | None = None) -> float:
    return _numbers(element, key, where, 1, default)[0]


def _origin(element: Element, where: str) -> pin.SE3:
    origin, where = element.find("origin"), f"the origin of {where}"
    return placement(_numbers(origin, "xyz", where, 3, "0 0 0"), _numbers(origin, "rpy", where, 3, "0 0 0"))


def _link(name: str, element: Element, colours: dict[str, Colour | None]) -> Link:
    where = f"link '{name}'"
    link = Link(name)
    if (inertial := element.find("inertial")) is not None:
        mass = _number(inertial.find("mass"), "value", f"the mass of {where}")
        if mass < 0:
            raise InputError(f"the mass of {where} is {mass:g}, but a mass cannot be negative. Give it in kg.")
        xx, xy, xz, yy, yz, zz = (
            _number(inertial.find("inertia"), key, f"the inertia of {where}", "0")
            for key in ("ixx", "ixy", "ixz", "iyy", "iyz", "izz")
        )
        tensor = np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])
        inertia = pin.Inertia(mass, np.zeros(3), np.zeros((3, 3)))
        inertia.inertia = tensor  # the constructor would raise on one that is not physical, which is repaired later
        link.inertia = _origin(inertial, f"the inertial of {where}").act(inertia)
    for tag, shapes in (("visual", link.visuals), ("collision", link.collisions)):
        found = (_shape(child, f"a {tag} of {where}", colours) for child in element.findall(tag))
        shapes.extend(shape for shape in found if shape)
    return link


def _shape(element: Element, where: str, colours: dict[str, Colour | None]) -> Shape | None:
    geometry = element.find("geometry/*")
    if geometry is None or geometry.tag not in ("box", "cylinder", "sphere", "mesh"):
        return None
    if geometry.tag == "box":
        size = _numbers(geometry, "size", where, 3)
    elif geometry.tag == "mesh":
        size = _numbers(geometry, "scale", where, 3, "1 1 1")
    else:
        size = [_number(geometry, key, where) for key in ("radius", "length")[: 1 if geometry.tag == "sphere" else 2]]
    rgba = _colour(element.find("material"), colours)
    filename, name = geometry.get("filename", ""), element.get("name", "")
    return Shape(geometry.tag, tuple(size), _origin(element, where), rgba, filename, name)  # type: ignore[arg-type]


def _colour(material: Element | None, named: dict[str, Colour | None]) -> Colour | None:
    if material is None:
        return None
    if material.find("color[@rgba]") is None:
        return named.get(material.get("name", ""))
    return tuple(_numbers(material.find("color"), "rgba", f"material '{material.get('name', '')}'", 4))


def _joint(name: str, element: Element, links: dict[str, Link]) -> Joint:
    where = f"joint '{name}'"
    kind = element.get("type", "")
    if kind not in _JOINT_KINDS:
        raise InputError(f"{where} has the unknown type '{kind}'. {suggest(kind, _JOINT_KINDS)}")
    parent, child = (_end_link(element, end, where, links) for end in ("parent", "child"))
    joint = Joint(name, kind, parent, child, _origin(element, where))
    if not joint.moves:
        return joint
    axis = np.array(_numbers(element.find("axis"), "xyz", f"the axis of {where}", 3, "1 0 0"))
    if np.linalg.norm(axis) < 1e-9:
        raise InputError(f'the axis of {where} is zero. Give its direction, as in xyz="0 1 0".')
    joint.axis = axis / np.linalg.norm(axis)
    limit = element.find("limit")
    if kind != "continuous" and (limit is None or not {"lower", "upper"} & set(limit.keys())):
        raise InputError(f'{where} has no limits. Add <limit lower="..." upper="..." effort="..." velocity="..."/>.')
    joint.lower, joint.upper, joint.effort, joint.velocity = (
        _number(limit, key, f"the limit of {where}", "0") for key in ("lower", "upper", "effort", "velocity")
    )
    if joint.lower > joint.upper:
        raise InputError(f"{where} has its lower limit {joint.lower:g} above its upper {joint.upper:g}. Swap them.")
    joint.damping = _number(element.find("dynamics"), "damping", f"the dynamics of {where}", "0")
    joint.friction = _number(element.find("dynamics"), "friction", f"the dynamics of {where}", "0")
    if (mimic := element.find("mimic")) is not None:
        multiplier, offset = (
            _number(mimic, key, f"the mimic of {where}", default)
            for key, default in (("multiplier", "1"), ("offset", "0"))
        )
        joint.mimic = (mimic.get("joint", ""), multiplier, offset)
    return joint


def _end_link(joint: Element, end: str, where: str, links: dict[str, Link]) -> str:
    element = joint.find(end)
    name = "" if element is None else element.get("link", "")
    if name not in links:
        raise InputError(f"the {end} of {where} is '{name}', which is not a link. {suggest(name, links)}")
    return name
