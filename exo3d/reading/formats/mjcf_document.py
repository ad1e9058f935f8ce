"""An MJCF file as one document that names no other file and no plugin, so that MuJoCo's compiler opens neither."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

from exo3d.base.errors import InputError
from exo3d.base.text import MEGABYTE, read_text
from exo3d.reading.formats.notes import LeftOut
from exo3d.reading.formats.urdf import MAX_LINKS, MAX_URDF_BYTES
from exo3d.reading.formats.urdf_shapes import colour_of
from exo3d.reading.packages import places_for
from exo3d.reading.xml_input import MAX_XML_DEPTH, parse_robot_xml

MAX_INCLUDES = 200
MAX_ELEMENTS = 20_000
_NO_BEARING = (
    *("visual", "statistic", "size", "sensor", "keyframe", "custom", "light", "camera", "texture", "layer"),
    *("skin", "hfield", "lengthrange", "contact"),
)
_SOFT = ("composite", "flexcomp", "deformable", "flex", "flexvert", "flexstrain")
# MuJoCo lets these be NaN, or so large that its sums overflow.
_MEASURES = ("pos", "quat", "euler", "axis", "size", "fromto", "scale", "mass", "density", "ref", "gear")
_LARGEST_MEASURE = 1e15
# The compiler keeps every body and geom, and runs no simulation to size muscles.
_COMPILER = {"fusestatic": "false", "discardvisual": "false", "usethread": "false"}


@dataclass
class Document:
    """`mesh_files` has the path written for each mesh, with its `meshdir`, and `places` where each path may lead."""

    text: str = ""
    mesh_files: dict[str, str] = field(default_factory=dict)
    places: dict[str, list[Path]] = field(default_factory=dict)
    paired_geoms: set[str] = field(default_factory=set)


def self_contained(root: Element, path: Path, left_out: LeftOut) -> Document:
    """The document under `root`, which is changed in place."""
    homes: dict[Element, Path] = {}
    _include(root, path, path, {os.path.realpath(path): len(tostring(root))}, homes, 1)
    if root.find(".//attach") is not None or root.find("asset/model") is not None:
        raise InputError(
            f"{path} attaches other models, which is not supported. Give the robot's own file, or save the whole as "
            "one file from MuJoCo (mj_saveLastXML)."
        )
    if _count(root, "body", path) > MAX_LINKS or _count(root, None, path) > MAX_ELEMENTS:
        raise InputError(
            f"{path} is over the limit of {MAX_LINKS} bodies or {MAX_ELEMENTS} elements, counting each replica. "
            "Give the robot alone."
        )
    document = Document(paired_geoms={pair.get(key, "") for pair in root.iter("pair") for key in ("geom1", "geom2")})
    if any("friction" in element.attrib for tag in ("geom", "pair") for element in root.iter(tag)):
        left_out.add("the friction of contacts, which the problem's settings give instead")
    _prune(root, path, left_out)
    _take_mesh_files(root, path, homes, document)
    SubElement(SubElement(root, "compiler", _COMPILER), "lengthrange", mode="none")
    document.text = tostring(root, encoding="unicode")
    return document


def _include(
    parent: Element, file: Path, main: Path, sizes: dict[str, int], homes: dict[Element, Path], depth: int
) -> None:
    """Replace each <include> below `parent`. `sizes` has the files read so far, and `homes` gets each mesh's file."""
    if depth > MAX_XML_DEPTH:
        raise InputError(f"{main} nests deeper than the limit of {MAX_XML_DEPTH} elements and includes. Flatten it.")
    children: list[Element] = []
    for child in parent:
        if child.tag == "include":
            place, included = _included(child.get("file", ""), file, main, sizes)
            _include(included, place, main, sizes, homes, depth + 1)
            children.extend(included)
        else:
            _include(child, file, main, sizes, homes, depth + 1)
            children.append(child)
            if child.tag == "mesh":
                homes[child] = file
    parent[:] = children


def _included(name: str, file: Path, main: Path, sizes: dict[str, int]) -> tuple[Path, Element]:
    places = [beside.parent / name.replace("\\", "/") for beside in (main, file)]
    place = next((place for place in places if os.path.isfile(place)), None)  # noqa: PTH113 (never raises)
    if place is None:
        raise InputError(f"{file} includes '{name[:200]}', which was not found. Put it beside {main.name}.")
    if os.path.realpath(place) in sizes:
        raise InputError(f"{file} includes '{name}' a second time, which MuJoCo forbids. Remove that <include>.")
    text = read_text(place, MAX_URDF_BYTES)
    sizes[os.path.realpath(place)] = len(text)
    if len(sizes) > MAX_INCLUDES or sum(sizes.values()) > MAX_URDF_BYTES:
        raise InputError(
            f"{main} and its includes are over the limit of {MAX_INCLUDES} files or {MAX_URDF_BYTES // MEGABYTE} MB "
            "in all. Give the robot alone."
        )
    return place, parse_robot_xml(text, place)


def _count(element: Element, tag: str | None, path: Path) -> int:
    """How many elements there are, of `tag` or of any kind, once each <replicate> is carried out."""
    count = (tag in (None, element.tag)) + sum(_count(child, tag, path) for child in element)
    if element.tag != "replicate":
        return count
    try:
        return count * max(int(element.get("count", "")), 1)
    except ValueError:
        raise InputError(f"{path} has a <replicate> whose count is not a whole number. Correct it.") from None


def _prune(parent: Element, path: Path, left_out: LeftOut) -> None:
    for key in [key for key in parent.attrib if key.startswith("xmlns") or ":" in key]:
        del parent.attrib[key]
    for key, value in parent.attrib.items():
        if key in _MEASURES and not all(map(_is_measure, value.split())):
            raise InputError(f'{path} has <{parent.tag} {key}="{value[:60]}">, which no robot can have. Correct it.')
    if parent.tag == "material":
        parent.attrib = {key: value for key, value in parent.attrib.items() if key in ("name", "class", "rgba")}
    if parent.tag in ("material", "geom", "site") and "rgba" in parent.attrib:
        parent.set("rgba", " ".join(map(str, colour_of(parent.attrib["rgba"]) or (0.5, 0.5, 0.5, 1))))
    terrain = parent.attrib.pop("hfield", "") if parent.tag == "geom" else ""
    if parent.tag == "geom" and (terrain or parent.get("type") == "hfield"):
        parent.attrib.update(type="sphere", size="1e-3", mass="0", contype="0", conaffinity="0")
    if parent.get("type") == "sdf":
        parent.set("type", "mesh")
    parent[:] = list(_kept(parent, left_out))
    for child in parent:
        _prune(child, path, left_out)


def _is_measure(word: str) -> bool:
    try:
        return abs(float(word)) < _LARGEST_MEASURE
    except ValueError:
        return True  # for the compiler to judge


def _kept(parent: Element, left_out: LeftOut) -> Iterator[Element]:
    for child in parent:
        if child.tag == "extension":
            left_out.add("plugins", *(plugin.get("plugin", "") for plugin in child))
        elif child.tag == "plugin":
            left_out.add("plugins", child.get("plugin", ""))
            if parent.tag == "actuator":  # it still drives its joint, but its control is in unknown units
                keys = ("name", "class", "joint", "jointinparent", "tendon", "site", "gear", "forcerange")
                yield Element(
                    "general", {key: child.attrib[key] for key in keys if key in child.attrib}, gaintype="user"
                )
            elif parent.tag == "mesh":
                parent.set("file", f"{parent.get('name', 'plugin')}.plugin")
        elif child.tag in _SOFT:
            left_out.add(f"soft bodies in <{child.tag}>, with their mass", parent.get("name", ""))
        elif child.tag not in _NO_BEARING:
            yield child


def _take_mesh_files(root: Element, path: Path, homes: dict[Element, Path], document: Document) -> None:
    settings = {key: value for compiler in root.findall("compiler") for key, value in compiler.attrib.items()}
    folder = Path(settings.get("meshdir", settings.get("assetdir", "")).replace("\\", "/"))
    for mesh in root.findall("asset/mesh[@file]"):
        file = Path(mesh.attrib.pop("file").replace("\\", "/"))
        mesh.attrib.pop("content_type", None)
        written = (folder / (file.name if settings.get("strippath") == "true" else file)).as_posix()
        document.mesh_files[mesh.attrib.setdefault("name", file.stem)] = written
        own, *guesses = places_for(written, path)
        document.places[written] = [own, homes[mesh].parent / written, homes[mesh].parent / file, *guesses]
    for element in root.iter():
        element.attrib.pop("file", None)
