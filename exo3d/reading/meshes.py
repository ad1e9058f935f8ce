"""The mesh files that a URDF names: finding them, and reading their triangles."""

import hashlib
import io
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from exo3d.base.arrays import Indices, Matrix, Vector
from exo3d.base.errors import InputError
from exo3d.base.text import MEGABYTE, read_bytes
from exo3d.model.surfaces import mesh_surface
from exo3d.reading.instancing import expands_within_limits
from exo3d.reading.xml_input import parse_xml, without_declaration

MESH_SUFFIXES = (".stl", ".dae", ".obj")
MAX_MESH_BYTES = 50 * MEGABYTE
MAX_MESHES = 1000
MAX_TOTAL_MESH_BYTES = 300 * MEGABYTE
MAX_TRIANGLES = 1_000_000
_STL_FACE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


@dataclass(frozen=True)
class Mesh:
    """A mesh file's name and content."""

    name: str
    content: bytes = field(repr=False)

    @cached_property
    def stored_path(self) -> str:
        """Where a result keeps it, relative to the stored URDF. Files of one name may differ, hence the digest."""
        return f"meshes/{hashlib.sha256(self.content).hexdigest()[:12]}/{self.name}"

    @cached_property
    def quick_extent(self) -> Vector | None:
        """The size along each axis of a binary STL, which needs no parser. None for any other file."""
        count = int.from_bytes(self.content[80:84], "little")
        if not self.name.endswith(".stl") or count == 0 or len(self.content) != 84 + _STL_FACE.itemsize * count:
            return None
        corners = np.frombuffer(self.content, _STL_FACE, offset=84)["corners"]
        with np.errstate(all="ignore"):
            return np.array([np.ptp(corners[..., axis]) for axis in range(3)], dtype=float)

    @cached_property
    def triangles(self) -> tuple[Matrix, Indices] | None:
        """Vertices (n, 3) and faces (m, 3), or None if the file is damaged, too large or holds no surface."""
        import trimesh

        kind, content = Path(self.name).suffix[1:], self.content
        try:
            if kind == "dae":
                text = without_declaration(_decoded(content))
                if not expands_within_limits(parse_xml(text, self.name), MAX_TRIANGLES):
                    return None
                content = text.encode()  # so that trimesh reads the very names that were checked
            # Read from memory, so that the file cannot pull in others, such as textures.
            scene = trimesh.load_scene(io.BytesIO(content), kind, process=False, skip_materials=True)
            if scene.units:
                scene = scene.convert_units("meters")
            surface = scene.to_mesh()
            vertices, faces = np.array(surface.vertices, dtype=float), np.array(surface.faces)
            usable = (
                0 < len(faces) <= MAX_TRIANGLES
                and np.isfinite(vertices).all()
                and 0 <= faces.min() <= faces.max() < len(vertices)
            )
        except Exception:  # the parsers raise errors of every kind on damaged files
            return None
        return (vertices, faces) if usable else None

    @cached_property
    def _surfaces(self) -> dict[tuple[float, ...], Matrix | None]:
        return {}

    def surface(self, scale: tuple[float, ...], largest: float) -> Matrix | None:
        """Points (n, 3) that cover it at that scale, or None if it is damaged or reaches over `largest` (m)."""
        if scale not in self._surfaces:
            self._surfaces[scale] = None
            if self.triangles and np.ptp(vertices := self.triangles[0] * scale, axis=0).max() <= largest:
                self._surfaces[scale] = mesh_surface(vertices, self.triangles[1])
        return self._surfaces[scale]

    def without_content(self) -> "Mesh":
        """Only the surfaces that were asked for so far, which is all that a worker needs."""
        light = Mesh(self.name, b"")
        vars(light).update(triangles=None, _surfaces=self._surfaces)
        return light


def mesh_of(name: str, vertices: Matrix, faces: Indices) -> Mesh:
    """An OBJ file of these triangles."""
    lines = [f"v {x:.9g} {y:.9g} {z:.9g}" for x, y, z in vertices] + [f"f {a} {b} {c}" for a, b, c in faces + 1]
    return Mesh(f"{_plain(name)}.obj", "\n".join([*lines, ""]).encode())


def _plain(stem: str) -> str:
    return re.sub(r"[^A-Za-z0-9_-]", "_", stem)[:60]


def _decoded(content: bytes) -> str:
    try:
        return content.decode("utf-8-sig")
    except UnicodeError:
        return content.decode("latin-1")  # names need only stay distinct, whatever their code page


def find_meshes(names: list[str], robot: Path, places: Callable[[str], list[Path]]) -> dict[str, Mesh]:
    """Those of the meshes `names` that are at one of their `places`. `robot` names the file in errors."""
    if len(names) > MAX_MESHES:
        raise InputError(f"{robot} names {len(names)} meshes, and the limit is {MAX_MESHES}. Merge or remove some.")
    found, total = {}, 0
    for name in names:
        if mesh := find_mesh(places(name)):
            found[name], total = mesh, total + len(mesh.content)
        if total > MAX_TOTAL_MESH_BYTES:
            raise InputError(
                f"{robot}: its meshes are over the limit of {MAX_TOTAL_MESH_BYTES // MEGABYTE} MB in all. "
                "Simplify them."
            )
    return found


def find_mesh(places: list[Path]) -> Mesh | None:
    """The first of `places` that is a mesh file. A link to any other kind of file is never read."""
    for path in places:
        target = Path(os.path.realpath(path)) if os.path.isfile(path) else Path()  # noqa: PTH113 (never raises)
        if path.suffix.lower() in MESH_SUFFIXES and target.suffix.lower() in MESH_SUFFIXES:
            name = _plain(path.stem) + path.suffix.lower()
            return Mesh(name, read_bytes(path, MAX_MESH_BYTES))
    return None
