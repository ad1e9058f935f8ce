"""Finding the files that a URDF names, and the folders of ROS packages, without ROS."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from exo3d.base.errors import InputError
from exo3d.base.text import MEGABYTE, read_bytes


def places_for(filename: str, urdf: Path) -> list[Path]:
    """Where the file that `urdf` calls `filename` may be, likeliest first."""
    return list(dict.fromkeys(Path(os.path.normpath(path)) for path in _places(filename, urdf.absolute().parent)))


def _places(filename: str, folder: Path) -> Iterator[Path]:
    scheme, _, rest = filename.strip().replace("\\", "/").rpartition("://")
    for spelling in (rest, unquote(rest)):
        if scheme.endswith(("package", "model")):
            package, _, spelling = spelling.partition("/")
            yield from (root / spelling for root in package_folders(package, folder))
        # A package's folder is often renamed, or only partly copied.
        yield from (root / spelling for root in (folder, *folder.parents[:2]))
        yield from (root / Path(spelling).name for root in (folder / "meshes", folder.parent / "meshes", folder))


def package_folders(package: str, start: Path) -> Iterator[Path]:
    """The existing folders that may be `package`: around the folder `start`, then on ROS's search paths."""
    if not re.fullmatch(r"\w[\w.-]*", package):
        return
    for root in (start, *start.parents, *_search_path("ROS_PACKAGE_PATH")):
        if root.name == package or _declared_name(root) == package:
            yield root
        yield from _existing(root / package)
    for prefix in _search_path("AMENT_PREFIX_PATH"):
        yield from _existing(prefix / "share" / package)


def _existing(folder: Path) -> list[Path]:
    return [folder] if os.path.isdir(folder) else []  # noqa: PTH112 (never raises)


def _search_path(variable: str) -> list[Path]:
    return [Path(entry).absolute() for entry in os.environ.get(variable, "").split(os.pathsep) if entry]


def _declared_name(folder: Path) -> str | None:
    try:
        name = re.search(rb"<name>\s*([\w.-]+)\s*</name>", read_bytes(folder / "package.xml", MEGABYTE))
    except InputError:
        return None
    return name[1].decode() if name else None
