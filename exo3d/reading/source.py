"""A robot's file and meshes as its makers gave them, held in memory as URDF."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from exo3d.base.arrays import Matrix
from exo3d.base.text import read_text
from exo3d.model.description import Description, Shape
from exo3d.reading.formats.mjcf import mjcf_as_urdf
from exo3d.reading.formats.notes import listed, store_notes
from exo3d.reading.formats.urdf import MAX_URDF_BYTES, describe
from exo3d.reading.formats.xacro_input import expand_xacro, uses_xacro
from exo3d.reading.meshes import MESH_SUFFIXES, Mesh, find_meshes
from exo3d.reading.packages import places_for
from exo3d.reading.second_reader import check_with_pinocchio
from exo3d.reading.xml_input import parse_robot_xml, xml_text

# By root element. Each gives URDF text, and the meshes that it has already read or made, by their names in that text.
FORMATS: dict[str, Callable[[Element, Path], tuple[str, dict[str, Mesh]]]] = {
    "mujoco": mjcf_as_urdf,
}
_LARGEST_PART = 4.0  # m, or times the span of the robot's links if that is more


@dataclass(frozen=True)
class Source:
    """A plain URDF, what it describes, and the meshes found, by the relative path that `urdf` now gives them.

    `notes` are sentences on whatever was assumed or missing.
    """

    description: Description
    urdf: str
    meshes: Mapping[str, Mesh] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @cached_property
    def largest_part(self) -> float:
        """The size (m) beyond which a mesh cannot be in metres."""
        origins = np.array([frame.translation for frame in self.description.placements().values()])
        return _LARGEST_PART * max(1.0, float(np.ptp(origins, axis=0).max()))

    def points(self, shape: Shape) -> Matrix | None:
        """The vertices (n, 3) of `shape` in its link's frame (m), or None for a missing, damaged or unscaled mesh."""
        if shape.kind != "mesh":
            local = _primitive_points(shape)
        elif (mesh := self.meshes.get(shape.filename)) and mesh.triangles:
            local = mesh.triangles[0] * shape.size
            if np.ptp(local, axis=0).max() > self.largest_part:
                return None
        else:
            return None
        return local @ shape.placement.rotation.T + shape.placement.translation


def load_source(path: str | Path) -> Source:
    """Read a URDF, xacro or MJCF file, and the meshes that it names. Missing meshes are noted, not refused."""
    path = Path(path)
    urdf, found = read_text(path, MAX_URDF_BYTES), dict[str, Mesh]()
    robot = parse_robot_xml(urdf, path)
    if uses_xacro(robot, path):
        robot = parse_robot_xml(urdf := expand_xacro(path), path)
    if robot.tag in FORMATS:
        urdf, found = FORMATS[robot.tag](robot, path)
        robot = parse_robot_xml(urdf, path)
    description, notes = describe(robot, path)
    unchecked = check_with_pinocchio(robot, description, path)
    names = _mesh_names(description)
    found |= find_meshes([name for name in names if name not in found], path, lambda name: places_for(name, path))
    missing = _missing_notes([name for name in names if name not in found], len(names), path)
    moved = {name: mesh.stored_path for name, mesh in found.items() if name != mesh.stored_path}
    if moved or unchecked:
        for element in robot.iter("mesh"):
            if (name := element.get("filename", "")) in moved:
                element.set("filename", moved[name])
        store_notes(robot, unchecked)
        urdf = xml_text(robot)
        description, notes = describe(robot, path)
    meshes = {mesh.stored_path: mesh for mesh in found.values()}
    return _with_scale_note(Source(description, urdf, meshes, (*notes, *missing)))


def load_stored_source(path: Path) -> Source:
    """Read the URDF of a result folder. It may be a stranger's: no xacro is run, and only its own meshes are read."""
    urdf = read_text(path, MAX_URDF_BYTES)
    description, notes = describe(parse_robot_xml(urdf, path), path, stored=True)
    names, folder = _mesh_names(description), Path(os.path.realpath(path.parent))

    def own_place(name: str) -> list[Path]:
        place = Path(os.path.realpath(folder / name))
        return [place] if place.is_relative_to(folder) else []

    found = find_meshes(names, path, own_place)
    meshes = {name: mesh for name, mesh in found.items() if name == mesh.stored_path}
    lost = len(names) - len(meshes)
    note = f"{lost} of {len(names)} meshes are missing from the result folder, or changed, so rods are drawn for them."
    return _with_scale_note(Source(description, urdf, meshes, (*notes, note) if lost else tuple(notes)))


def _mesh_names(description: Description) -> list[str]:
    shapes = [shape for link in description.links.values() for shape in (*link.visuals, *link.collisions)]
    return list(dict.fromkeys(shape.filename for shape in shapes if shape.kind == "mesh"))


def _with_scale_note(source: Source) -> Source:
    """Name the meshes that are far too large. Those that are slow to parse count only at a limb's end, as on a foot."""
    if not source.meshes:
        return source
    model, sizes = source.description, {}
    inner = {above.parent for joint in model.joints.values() if joint.moves for above in model.chain(joint.child)}
    for link in model.links.values():
        for shape in (*link.collisions, *link.visuals):
            if mesh := source.meshes.get(shape.filename):
                extent = mesh.quick_extent
                if extent is None and link.name not in inner and mesh.triangles:
                    extent = np.ptp(mesh.triangles[0], axis=0)
                if extent is not None and (size := np.abs(extent * shape.size).max()) > source.largest_part:
                    sizes[mesh.name] = size
    if not sizes:
        return source
    note = (
        f"Meshes that are too large to be in metres are left out, and no sole is taken from them: "
        f"{listed(f'{name} ({size:.3g} across)' for name, size in sizes.items())}. "
        'If they are in millimetres, their scale is missing: add scale="0.001 0.001 0.001" to each <mesh>.'
    )
    return replace(source, notes=(*source.notes, note))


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
    elif shape.kind == "capsule":
        dome = [(radius * np.sin(angle), radius * np.cos(angle) + shape.size[1] / 2) for angle in around[:7]]
        rings = [(ring, end * z) for ring, z in dome for end in (-1, 1)]
    else:
        rings = [(radius * np.sin(angle), radius * np.cos(angle)) for angle in np.radians(np.arange(0, 181, 15))]
    return np.array([(ring * np.cos(angle), ring * np.sin(angle), z) for ring, z in rings for angle in around])
