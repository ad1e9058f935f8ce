"""The limits that a URDF sets outside <limit>: in <safety_controller> and in <ros2_control>."""

import math
import re
from xml.etree.ElementTree import Element

from exo3d.model.description import Cap, Description, Joint
from exo3d.reading.formats.notes import LeftOut
from exo3d.reading.formats.urdf_values import finite_numbers

_SOFT, _CONTROL = "<safety_controller>", "<ros2_control>"
_INTERFACES = {"position": "position", "velocity": "velocity", "effort": "effort", "torque": "effort"}
# For each quantity, the names of its least and of its greatest value in <limits> or a joint's <param>.
_NAMES = {
    "position": (("lower", "min_position", "position_min"), ("upper", "max_position", "position_max")),
    "velocity": (("min_velocity", "velocity_min"), ("velocity", "max_velocity", "velocity_max", "velocity_limit")),
    "effort": (("min_effort", "effort_min"), ("effort", "max_effort", "effort_max", "effort_limit", "max_torque")),
}
_PHYSICAL = re.compile(r"min|max|lim|gear|ratio|reduc|torque|effort|multipl|mimic|offset|fric|damp|stiff", re.I)


def add_caps(robot: Element, description: Description, left_out: LeftOut) -> None:
    """Fill each moving joint's `caps`. A limit that cannot be used is named in `left_out`."""
    for element in robot.findall("joint"):
        joint = description.joints[element.attrib["name"]]
        for soft in element.findall("safety_controller") if joint.moves else ():
            _cap(joint, _SOFT, "position", soft.get("soft_lower_limit"), soft.get("soft_upper_limit"), left_out)
    for element in robot.findall("ros2_control/joint"):
        name = element.get("name", "")
        if name not in description.joints:
            left_out.add(f"{_CONTROL} settings of a joint that does not exist", name)
        elif description.joints[name].moves:
            _add_control_caps(element, description.joints[name], left_out)


def _add_control_caps(element: Element, joint: Joint, left_out: LeftOut) -> None:
    for interface in element.findall("command_interface"):
        settings, name = _settings(interface), interface.get("name", "")
        if name in _INTERFACES:
            _cap(joint, _CONTROL, _INTERFACES[name], settings.get("min"), settings.get("max"), left_out)
        elif {"min", "max"} & set(settings):
            left_out.add(f"{_CONTROL} limits on {name}", joint.name)
    for holder in (element, *element.iter("limits")):
        settings = _settings(holder)
        for quantity, ends in _NAMES.items():
            least, most = (next((settings.pop(key) for key in keys if key in settings), None) for keys in ends)
            _cap(joint, _CONTROL, quantity, least, most, left_out)
        if holder is not element and settings.pop("enable", "").lower() == "false":
            left_out.add(f'{_CONTROL} <limits enable="false">, so the limits still hold', joint.name)
        for key in settings:
            if not key.startswith("has_") and (holder is not element or _PHYSICAL.search(key)):
                left_out.add(f"{_CONTROL} {key}", joint.name)


def _settings(element: Element) -> dict[str, str]:
    """Its attributes and its parameters: files use both."""
    values = {child.get("name", child.tag): (child.text or "").strip() for child in element if not len(child)}
    return element.attrib | {key: value for key, value in values.items() if value}


def _cap(joint: Joint, origin: str, quantity: str, least: str | None, most: str | None, left_out: LeftOut) -> None:
    lower, upper = _bound(least, -math.inf), _bound(most, math.inf)
    if math.isnan(lower) or math.isnan(upper) or lower > upper:
        left_out.add(f"{origin} {quantity} limits that are not two numbers in order", joint.name)
    elif quantity == "position":
        if lower == upper != 0:
            left_out.add(f"{origin} position limits that leave no range", joint.name)
        elif lower < upper and (math.isfinite(lower) or math.isfinite(upper)):
            joint.caps.append(Cap(origin, lower=lower, upper=upper))
    elif sizes := [abs(end) for end in (lower, upper) if 0 < abs(end) < math.inf]:
        if lower >= 0 or upper <= 0:
            left_out.add(f"that {origin} allows {quantity} in one direction only", joint.name)
        size = min(sizes) if lower < 0 < upper else max(sizes)
        joint.caps.append(Cap(origin, effort=size) if quantity == "effort" else Cap(origin, velocity=size))


def _bound(text: str | None, unbounded: float) -> float:
    if text is None or text.strip().lstrip("+-.").lower() in ("", "inf", "infinity"):
        return unbounded
    values = finite_numbers(text)
    return values[0] if values and len(values) == 1 else math.nan
