"""The JavaScript libraries that a page carries, taken from the installed packages with their licence notices."""

import json
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from exo3d.base.errors import Exo3dError
from exo3d.report.parts.packing import packed


@dataclass(frozen=True)
class Library:
    """A script, gzipped to a third of its size and in base64, and its notices in plain text."""

    name: str
    packed: str
    notices: str


@cache
def viewer_library() -> Library:
    viewer = _package_folder("meshcat") / "viewer"
    bundled = json.loads((viewer / "dist/main.min.js.THIRD_PARTY_LICENSES.json").read_bytes())
    notices = [
        *((viewer / name).read_text(encoding="utf-8") for name in ("LICENSE", "dist/main.min.js.LICENSE.txt")),
        *(f"{part['name']} ({part['license']})\n\n{part['licenseText'] or ''}" for part in bundled),
    ]
    return Library("meshcat", packed((viewer / "dist/main.min.js").read_bytes()), "\n\n".join(notices))


@cache
def plot_library() -> Library:
    script = (_package_folder("plotly") / "package_data/plotly.min.js").read_bytes()
    banner = script[: script.index(b"*/")].decode().replace("*", "").strip("/\n")
    return Library("plotly", packed(script), banner)


def _package_folder(name: str) -> Path:
    """Found without importing the package: meshcat would bring in IPython and its server."""
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise Exo3dError(f"The report needs the {name} package, which is not installed. Install exo3d again.")
    return Path(spec.origin).parent
