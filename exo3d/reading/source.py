"""A robot's URDF and meshes as its makers gave them, held in memory."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from xml.etree.ElementTree import tostring

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.base.errors import InputError
from exo3d.base.text import MEGABYTE, read_text
from exo3d.model.description import Description, Shape
from exo3d.reading.formats.urdf import MAX_URDF_BYTES, parse_urdf
from exo3d.reading.formats.xacro_input import expand_xacro, uses_xacro
from exo3d.reading.meshes import MESH_SUFFIXES, Mesh, find_mesh
from exo3d.reading.packages import places_for
from exo3d.reading.xml_input import parse_xml

MAX_MESHES = 1000
MAX_TOTAL_MESH_BYTES = 300 * MEGABYTE


@dataclass(frozen=True)
class Source:
    """A plain URDF, what it describes, and the meshes found, by the relative path that `urdf` now gives them.

    `notes` are sentences on whatever was assumed or missing.
    """

    description: Description
    urdf: str
    meshes: Mapping[str, Mesh] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def points(self, shape: Shape) -> Matrix | None:
        """The vertices (n, 3) of `shape` in its link's frame (m), or None for a missing or damaged mesh."""
        if shape.kind != "mesh":
            local = _primitive_points(shape)
        elif (mesh := self.meshes.get(shape.filename)) and mesh.triangles:
            local = mesh.triangles[0] * shape.size
        else:
            return None
        return local @ shape.placement.rotation.T + shape.placement.translation


def load_source(path: str | Path) -> Source:
    """Read a URDF or xacro file, and the meshes that it names. Missing meshes are noted, not refused."""
    path = Path(path)
    urdf = read_text(path, MAX_URDF_BYTES)
    if "xmlns:xacro" in urdf and uses_xacro(parse_xml(urdf, path)):
        urdf = expand_xacro(path)
    description = parse_urdf(urdf, path)
    names = _mesh_names(description)
    found = _find_meshes(names, path, lambda name: places_for(name, path))
    notes = _missing_notes([name for name in names if name not in found], len(names), path)
    if moved := {name: mesh.stored_path for name, mesh in found.items() if name != mesh.stored_path}:
        robot = parse_xml(urdf, path)
        for element in robot.iter("mesh"):
            if (name := element.get("filename", "")) in moved:
                element.set("filename", moved[name])
        urdf = f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(robot, encoding="unicode")}\n'
        description = parse_urdf(urdf, path)
    return Source(description, urdf, {mesh.stored_path: mesh for mesh in found.values()}, tuple(notes))


def load_stored_source(path: Path) -> Source:
    """Read the URDF of a result folder. It may be a stranger's: no xacro is run, and only its own meshes are read."""
    urdf = read_text(path, MAX_URDF_BYTES)
    description = parse_urdf(urdf, path)
    names, folder = _mesh_names(description), Path(os.path.realpath(path.parent))

    def own_place(name: str) -> list[Path]:
        place = Path(os.path.realpath(folder / name))
        return [place] if place.is_relative_to(folder) else []

    found = _find_meshes(names, path, own_place)
    meshes = {name: mesh for name, mesh in found.items() if name == mesh.stored_path}
    lost = len(names) - len(meshes)
    note = f"{lost} of {len(names)} meshes are missing from the result folder, or changed, so rods are drawn for them."
    return Source(description, urdf, meshes, (note,) if lost else ())


def _mesh_names(description: Description) -> list[str]:
    shapes = [shape for link in description.links.values() for shape in (*link.visuals, *link.collisions)]
    return list(dict.fromkeys(shape.filename for shape in shapes if shape.kind == "mesh"))


def _find_meshes(names: list[str], urdf: Path, places: Callable[[str], list[Path]]) -> dict[str, Mesh]:
    if len(names) > MAX_MESHES:
        raise InputError(f"{urdf} names {len(names)} meshes, and the limit is {MAX_MESHES}. Merge or remove some.")
    found, total = {}, 0
    for name in names:
        if mesh := find_mesh(places(name)):
            found[name], total = mesh, total + len(mesh.content)
        if total > MAX_TOTAL_MESH_BYTES:
            raise InputError(
                f"{urdf}: its meshes are over the limit of {MAX_TOTAL_MESH_BYTES // MEGABYTE} MB in all. Simplify them."
            )
    return found


def _missing_notes(missing: list[str], total: int, urdf: Path) -> list[str]:
    notes = []
    if others := [name for name in missing if Path(name.strip()).suffix.lower() not in MESH_SUFFIXES]:
        notes.append(
            f"{len(others)} of {total} meshes, such as '{others[0][:200]}', are not STL, DAE or OBJ, and are left out."
        )
    if lost := [name for name in missing if name not in others]:
        tried = ", ".join(str(place) for place in places_for(lost[0][:500], urdf))
        notes.append(
            f"{len(lost)} of {total} meshes were not found, so rods are drawn for them. "
            f"For '{lost[0][:200]}' the paths tried were {tried}. Put them there, or set ROS_PACKAGE_PATH."
        )
    return notes


def _primitive_points(shape: Shape) -> Matrix:
    if shape.kind == "box":
        return np.array(list(product((-0.5, 0.5), repeat=3))) * shape.size
    radius, around = shape.size[0], np.radians(np.arange(0, 360, 15))
    if shape.kind == "cylinder":
        rings = [(radius, -shape.size[1] / 2), (radius, shape.size[1] / 2)]
    else:
        rings = [(radius * np.sin(angle), radius * np.cos(angle)) for angle in np.radians(np.arange(0, 181, 15))]
    return np.array([(ring * np.cos(angle), ring * np.sin(angle), z) for ring, z in rings for angle in around])
