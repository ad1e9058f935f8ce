"""The mesh files that a URDF names: finding them, and reading their triangles."""

import hashlib
import io
import os
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from exo3d.base.arrays import Indices, Matrix
from exo3d.base.text import MEGABYTE, read_bytes
from exo3d.reading.instancing import expands_within_limits
from exo3d.reading.xml_input import parse_xml, without_declaration

MESH_SUFFIXES = (".stl", ".dae", ".obj")
MAX_MESH_BYTES = 50 * MEGABYTE
MAX_TRIANGLES = 1_000_000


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


def _decoded(content: bytes) -> str:
    try:
        return content.decode("utf-8-sig")
    except UnicodeError:
        return content.decode("latin-1")  # names need only stay distinct, whatever their code page


def find_mesh(places: list[Path]) -> Mesh | None:
    """The first of `places` that is a mesh file. A link to any other kind of file is never read."""
    for path in places:
        target = Path(os.path.realpath(path)) if os.path.isfile(path) else Path()  # noqa: PTH113 (never raises)
        if path.suffix.lower() in MESH_SUFFIXES and target.suffix.lower() in MESH_SUFFIXES:
            name = re.sub(r"[^A-Za-z0-9_-]", "_", path.stem)[:60] + path.suffix.lower()
            return Mesh(name, read_bytes(path, MAX_MESH_BYTES))
    return None
