"""A URDF link's shapes and colours. A fault in one loses that shape or colour, never the robot."""

from typing import Literal
from xml.etree.ElementTree import Element

from exo3d.base.errors import InputError
from exo3d.model.description import Colour, Shape
from exo3d.reading.formats.notes import LeftOut
from exo3d.reading.formats.urdf_values import finite_numbers, number, numbers, origin

_KINDS: tuple[Literal["box", "cylinder", "capsule", "sphere", "mesh"], ...]
_KINDS = ("box", "cylinder", "capsule", "sphere", "mesh")


def shapes(link: Element, tag: str, colours: dict[str, Colour | None], left_out: LeftOut) -> list[Shape]:
    """The link's <visual> or <collision> shapes, as `tag` says."""
    found, name = [], link.get("name", "")
    for element in link.findall(tag):
        geometries = element.findall("geometry/*")
        if len(geometries) > 1:
            left_out.add(f"all but the first shape of one <{tag}>", name)
        if not geometries:
            if tag == "collision":
                left_out.add("a <collision> with no geometry", name)
            continue
        geometry = geometries[0]
        kind = next((kind for kind in _KINDS if kind == geometry.tag), None)
        if kind is None:
            left_out.add(f"the unknown {tag} geometry <{geometry.tag}>", name)
            continue
        try:
            size, frame = _size(geometry), origin(element, "it")
        except InputError:
            left_out.add(f"a {tag} <{kind}> with a faulty {'scale' if kind == 'mesh' else 'size'} or origin", name)
            continue
        rgba = colour(element.find("material"), colours)
        found.append(Shape(kind, tuple(size), frame, rgba, geometry.get("filename", ""), element.get("name", "")))
    return found


def colour(material: Element | None, named: dict[str, Colour | None]) -> Colour | None:
    if material is None:
        return None
    if (element := material.find("color[@rgba]")) is None:
        return named.get(material.get("name", ""))
    return colour_of(element.attrib["rgba"])


def colour_of(rgba: str) -> Colour | None:
    """The colour in three or four numbers, up to 1 or up to 255."""
    values = finite_numbers(rgba) or []
    if len(values) not in (3, 4):
        return None
    full = 255 if max(values[:3]) > 2 else 1
    return tuple(min(max(value, 0.0), 1.0) for value in (*(part / full for part in values[:3]), *(values[3:] or [1.0])))


def _size(geometry: Element) -> list[float]:
    if geometry.tag == "mesh":
        scale = finite_numbers(geometry.get("scale", "").strip() or "1") or []
        return scale * 3 if len(scale) == 1 else numbers(geometry, "scale", "it", 3)
    if geometry.tag == "box":
        size = numbers(geometry, "size", "it", 3)
    else:
        size = [number(geometry, key, "it") for key in ("radius", "length")[: 1 if geometry.tag == "sphere" else 2]]
    return [abs(value) for value in size]  # macros mirror a part by negating its size
