"""Names for jobs that change whenever their results might."""

import hashlib
import json
from functools import cache
from importlib import import_module, metadata
from pathlib import Path

# The libraries whose arithmetic reaches a result, by distribution and module.
_LIBRARIES = {
    "casadi": "casadi",
    "cma": "cma",
    "mujoco": "mujoco",
    "numpy": "numpy",
    "osqp": "osqp",
    "pin": "pinocchio",
    "scipy": "scipy",
}


def digest(*texts: str) -> str:
    """32 hexadecimal digits that depend on each of `texts`, and on the `installation`."""
    return hashlib.sha256(json.dumps([installation(), *texts]).encode()).hexdigest()[:32]


@cache
def installation() -> dict[str, str]:
    """A hash of exo3d's source, and the version of each library that bears on results."""
    return {"exo3d": _source(), **{name: _version(name, module) for name, module in _LIBRARIES.items()}}


def _version(distribution: str, module: str) -> str:
    try:
        return metadata.version(distribution)  # far quicker than an import
    except metadata.PackageNotFoundError:  # a build from conda or from source may not be registered
        return str(import_module(module).__version__)


def _source() -> str:
    package, hashed = Path(__file__).parents[1], hashlib.sha256()  # the version is in __init__.py
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py") if path.is_file()):
        hashed.update(name.encode() + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return hashed.hexdigest()
