"""The numbers and frames in a URDF's attributes. `where` names the element in errors."""

import math
import re
from xml.etree.ElementTree import Element

import numpy as np
import pinocchio as pin

from exo3d.base.errors import InputError
from exo3d.model.description import placement

_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_SAME_TURN = 1e-3  # rad


def finite_numbers(text: str) -> list[float] | None:
    """The numbers that spaces separate in `text`, or None if it holds anything else."""
    words = text.split()
    valid = all(_NUMBER.fullmatch(word) and math.isfinite(float(word)) for word in words)
    return [float(word) for word in words] if valid else None


def numbers(element: Element | None, key: str, where: str, count: int, default: str | None = None) -> list[float]:
    text = default if element is None else element.get(key, default)
    if text is None:
        raise InputError(f"{where} has no {key}. Add it.")
    values = finite_numbers(text)
    if values is None or len(values) != count:
        expected = "a finite number" if count == 1 else f"{count} finite numbers separated by spaces"
        hint = " Write decimals with a point, as in 1.5." if "," in text else ""
        if "${" in text or "$(" in text:
            hint = " If the file is xacro, end its name in .xacro."
        raise InputError(f'{where} has {key}="{text[:60]}", but it must be {expected}.{hint}')
    return values


def number(element: Element | None, key: str, where: str, default: str | None = None) -> float:
    return numbers(element, key, where, 1, default)[0]


def origin(parent: Element, where: str, stored: bool = False) -> pin.SE3:
    """The frame in `parent`'s <origin>. A `stored` file's faulty quaternion is ignored, as it was when solved."""
    element, where = parent.find("origin"), f"the origin of {where}"
    frame = placement(numbers(element, "xyz", where, 3, "0 0 0"), numbers(element, "rpy", where, 3, "0 0 0"))
    if element is None or "quat_xyzw" not in element.attrib:
        return frame
    try:
        quaternion = numbers(element, "quat_xyzw", where, 4)
        if not 1e-9 < (norm := math.hypot(*quaternion)) < math.inf:
            raise InputError(f'{where} has a quat_xyzw of size {norm:g}. For no rotation, write "0 0 0 1".')
        rotation = pin.Quaternion(np.array(quaternion) / norm).matrix()
        if "rpy" in element.attrib and np.linalg.norm(pin.log3(frame.rotation.T @ rotation)) > _SAME_TURN:
            raise InputError(f"{where} has both rpy and quat_xyzw, and they disagree. Remove one.")
    except InputError:
        if stored:
            return frame
        raise
    return pin.SE3(rotation, frame.translation)
