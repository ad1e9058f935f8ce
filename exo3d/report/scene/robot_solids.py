"""What is drawn for each link of a robot: its own shapes and meshes, or else rods between its joints."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from exo3d.model.description import Description, Shape, placement
from exo3d.model.robot import Robot
from exo3d.model.stand_ins import stand_ins
from exo3d.reading.meshes import Mesh
from exo3d.report.scene.clip import Solid
from exo3d.report.scene.surface import packed_surface

MAX_DRAWN_TRIANGLES = 120_000
_MAX_MESH_REACH = 10  # leg lengths; a mesh in millimetres that lacks its scale would hide the whole scene
UNPAINTED = (0.7, 0.72, 0.75, 1.0)


def device_solids(robot: Robot, meshes: Mapping[str, Mesh]) -> dict[str, list[Solid]]:
    """The device's solids, by link."""
    links = robot.description.links
    own = {
        name: [shape for shape in link.visuals if shape.name != "wearer" and _drawable(shape, meshes, robot)]
        for name, link in links.items()
    }
    used = [meshes[shape.filename] for shapes in own.values() for shape in shapes if shape.kind == "mesh"]
    total = sum(len(mesh.triangles[1]) for mesh in used if mesh.triangles)
    share = min(1.0, MAX_DRAWN_TRIANGLES / max(total, 1))
    return {
        name: [
            _solid(part, packed_surface(meshes[part.filename], share) if part.kind == "mesh" else None)
            for shape in own[name] or stand_ins(robot, name, own)
            for part in _parts(shape)
        ]
        for name in links
    }


def wearer_solids(description: Description, without: Collection[str] = ()) -> dict[str, list[Solid]]:
    """The wearer's solids by link, `without` those parts of the body."""
    return {
        name: [
            _solid(part)
            for shape in link.visuals
            if shape.name == "wearer" and shape.kind != "mesh" and shape.part not in without
            for part in _parts(shape)
        ]
        for name, link in description.links.items()
    }


def lacks_meshes(robot: Robot, meshes: Mapping[str, Mesh]) -> bool:
    """Whether the robot names a mesh that is missing, cannot be read or is far too large."""
    return not all(
        _drawable(shape, meshes, robot) for link in robot.description.links.values() for shape in link.visuals
    )


def _drawable(shape: Shape, meshes: Mapping[str, Mesh], robot: Robot) -> bool:
    if shape.kind != "mesh":
        return True
    triangles = meshes[shape.filename].triangles if shape.filename in meshes else None
    return triangles is not None and np.abs(triangles[0] * shape.size).max() < _MAX_MESH_REACH * robot.leg_length


def _parts(shape: Shape) -> list[Shape]:
    """The player has no capsule, so one is drawn as a cylinder between two spheres."""
    if shape.kind != "capsule":
        return [shape]
    radius, length = shape.size
    ends = [shape.placement * placement((0, 0, z)) for z in (-length / 2, length / 2)]
    return [replace(shape, kind="cylinder"), *(Shape("sphere", (radius,), end, shape.rgba) for end in ends)]


def _solid(shape: Shape, surface: Mapping[str, object] | None = None) -> Solid:
    return Solid(shape.kind, shape.size, shape.placement, shape.rgba or UNPAINTED, surface)
