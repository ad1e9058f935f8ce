"""The mesh files that a URDF names: finding them, and reading their triangles."""

import hashlib
import io
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from exo3d.base.arrays import Indices, Matrix
from exo3d.base.errors import InputError
from exo3d.base.text import MEGABYTE, read_bytes
from exo3d.model.packages import package_folders
from exo3d.model.xml_input import parse_xml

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
        """Vertices (n, 3) and faces (m, 3), or None if the file is damaged or holds no surface."""
        import trimesh

        kind = Path(self.name).suffix[1:]
        try:
            if kind == "dae":
                parse_xml(self.content.decode("utf-8-sig", errors="replace"), self.name)  # within the limits on XML
            # Read from memory, so that the file cannot pull in others, such as textures.
            scene = trimesh.load_scene(io.BytesIO(self.content), kind, process=False, skip_materials=True)
            if scene.units:
                scene = scene.convert_units("meters")
            surface = scene.to_mesh()
            vertices, faces = np.array(surface.vertices, dtype=float), np.array(surface.faces)
            usable = 0 < len(faces) <= MAX_TRIANGLES and np.isfinite(vertices[faces]).all()
        except Exception:  # the parsers raise errors of every kind on damaged files
            return None
        return (vertices, faces) if usable else None


def places_for(filename: str, urdf: Path) -> list[Path]:
    """Where the mesh that `urdf` calls `filename` may be, likeliest first."""
    return list(dict.fromkeys(Path(os.path.normpath(path)) for path in _places(filename, urdf.absolute().parent)))


def _places(filename: str, folder: Path) -> Iterator[Path]:
    scheme, _, rest = filename.strip().replace("\\", "/").rpartition("://")
    for spelling in (rest, unquote(rest)):
        if scheme in ("package", "model"):
            package, _, spelling = spelling.partition("/")
            yield from (root / spelling for root in package_folders(package, folder))
        # A package's folder is often renamed, or only partly copied.
        yield from (root / spelling for root in (folder, *folder.parents[:2]))
        yield from (root / Path(spelling).name for root in (folder / "meshes", folder.parent / "meshes", folder))


def find_mesh(places: list[Path]) -> Mesh | None:
    """The first of `places` that is a mesh file. A link to any other kind of file is never read."""
    for path in places:
        target = Path(os.path.realpath(path)) if os.path.isfile(path) else Path()  # noqa: PTH113 (never raises)
        if path.suffix.lower() in MESH_SUFFIXES and target.suffix.lower() in MESH_SUFFIXES:
            name = re.sub(r"[^A-Za-z0-9_-]", "_", path.stem)[:60] + path.suffix.lower()
            return Mesh(name, read_bytes(path, MAX_MESH_BYTES))
    return None
