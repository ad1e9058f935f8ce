"""Naming what a URDF holds that could bear on the physics and is not read. Whatever is unknown counts."""

import re
from xml.etree.ElementTree import Element

from exo3d.model.description import Description
from exo3d.reading.formats.notes import LeftOut, listed
from exo3d.reading.formats.urdf_values import finite_numbers

# The attributes and the children of each element that are read, or that have no bearing.
_KNOWN = {
    "link": ("name type", "inertial visual collision material sensor self_collision_checking collision_checking"),
    "inertial": ("", "origin mass inertia"),
    "collision": ("name group", "origin geometry material"),
    "origin": ("xyz rpy quat_xyzw", ""),
    "mass": ("value", ""),
    "inertia": ("ixx ixy ixz iyy iyz izz", ""),
    "joint": ("name type dont_collapse", "parent child origin axis limit dynamics mimic safety_controller exo3d"),
    "parent": ("link", ""),
    "child": ("link", ""),
    "axis": ("xyz", ""),
    "limit": ("lower upper effort velocity", ""),
    "dynamics": ("damping friction armature", ""),
    "mimic": ("joint multiplier offset", ""),
    "safety_controller": ("soft_lower_limit soft_upper_limit", ""),
}
_REPEATABLE = ("collision", "safety_controller")
_HARMLESS = ("material", "sensor", "exo3d")
_HARMLESS_IN_GAZEBO = (
    *("material", "visual", "sensor", "light", "projector", "provideFeedback", "selfCollide", "self_collide"),
    *("preserveFixedJoint", "disableFixedJointLumping"),
)
_HARMLESS_PLUGIN = re.compile(r"ros2?_control|imu|camera|sensor|laser|p3d|publisher|bumper", re.I)
_HARMLESS_IN_COMPILER = {"meshdir", "texturedir", "assetdir", "strippath", "discardvisual", "fusestatic"}


def name_unread(robot: Element, description: Description, left_out: LeftOut) -> list[str]:
    """Add what is not read to `left_out`. Returns the notes that need a sentence of their own."""
    for element in robot:
        name = element.get("name", "")
        if element.tag in ("link", "joint"):
            _walk(element, name, left_out)
        elif element.tag == "gazebo":
            _gazebo(element, left_out)
        elif element.tag == "transmission":
            _transmission(element, left_out)
        elif element.tag == "ros2_control":
            for transmission in element.findall("transmission"):
                _transmission(transmission, left_out)
        elif element.tag == "mujoco":
            for child in element:
                for key in (
                    sorted(set(child.attrib) - _HARMLESS_IN_COMPILER) if child.tag == "compiler" else [child.tag]
                ):
                    left_out.add("<mujoco> settings", key)
        elif element.tag not in _HARMLESS:
            left_out.add(_unknown(element), name)
    for joint in description.joints.values():
        if joint.mimic and joint.mimic[0] not in description.joints:
            left_out.add("a <mimic> of a joint that does not exist", joint.name)
    return _quaternion_notes(robot) + _motor_notes(robot, description)


def _walk(element: Element, owner: str, left_out: LeftOut) -> None:
    attributes, children = (names.split() for names in _KNOWN[element.tag])
    for key, value in element.attrib.items():
        if key not in attributes and not key.startswith("xml") and finite_numbers(value) != [0]:
            left_out.add(f"<{element.tag} {key}>", owner)
    seen = set()
    for child in element:
        if child.tag not in children:
            left_out.add(_unknown(child), owner)
        elif child.tag in seen and child.tag not in _REPEATABLE:
            left_out.add(f"a second <{child.tag}>", owner)
        elif child.tag in _KNOWN:
            seen.add(child.tag)
            _walk(child, owner, left_out)


def _unknown(element: Element) -> str:
    if element.tag.startswith("xacro:"):
        return f"the unexpanded <{element.tag}>"
    if element.tag in ("calibration", "contact", "loop_joint", "constraint", *_KNOWN):
        return f"<{element.tag}>"
    return f"the unknown element <{element.tag}>, which needs xacro: before it if it is a macro"


def _gazebo(block: Element, left_out: LeftOut) -> None:
    reference = block.get("reference", "")
    for child in block:
        if child.tag == "plugin":
            if not _HARMLESS_PLUGIN.search(name := child.get("filename") or child.get("name", "")):
                left_out.add("<gazebo> plugins", name)
        elif child.tag == "joint":
            left_out.add("a <gazebo> <joint>, which may close a loop", child.get("name", reference))
        elif child.tag not in _HARMLESS_IN_GAZEBO and not child.tag.startswith("sensor:"):
            left_out.add(f"<gazebo> <{child.tag}>", reference)


def _transmission(transmission: Element, left_out: LeftOut) -> None:
    joints = _joints_of(transmission)
    if len(joints) > 1:
        left_out.add("a <transmission> that couples joints", *joints)
    for element in transmission.iter():
        plain = {"mechanicalreduction": 1, "offset": 0, "motorinertia": 0}.get(element.tag.lower().replace("_", ""))
        if plain is not None and finite_numbers(element.text or element.get("value", "")) not in ([plain], []):
            left_out.add(f"<transmission> <{element.tag}>", *joints)


def _joints_of(transmission: Element) -> list[str]:
    return [child.get("name", "") for child in transmission if child.tag.lower().endswith("joint")]


def _quaternion_notes(robot: Element) -> list[str]:
    if robot.get("version", "1.0") != "1.0" or robot.find(".//origin[@quat_xyzw]") is None:
        return []
    return ['quat_xyzw is read as a rotation, although other readers ignore it without <robot version="1.1">.']


def _motor_notes(robot: Element, description: Description) -> list[str]:
    """A file that drives only a few of its joints has more likely left the others out than unpowered."""
    driven = commanded_joints(robot)
    others = [name for name, joint in description.joints.items() if joint.moves and not (joint.mimic or joint.passive)]
    if not driven & set(others) or not (others := [name for name in others if name not in driven]):
        return []
    return [f"No <transmission> or <ros2_control> command drives {listed(others, 8)}: they may have no motor."]


def commanded_joints(robot: Element) -> set[str]:
    """Those that a transmission or a <ros2_control> command drives."""
    driven = {name for transmission in robot.iter("transmission") for name in _joints_of(transmission)}
    return driven | {joint.get("name", "") for joint in robot.findall("ros2_control/joint[command_interface]")}
