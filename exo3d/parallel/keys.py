"""Names for jobs that change whenever their results might."""

import hashlib
import json
from functools import cache
from pathlib import Path


def digest(*texts: str) -> str:
    """32 hexadecimal digits that depend on each of `texts`, and on exo3d's version and source."""
    return hashlib.sha256(json.dumps([_source(), *texts]).encode()).hexdigest()[:32]


@cache
def _source() -> str:
    package, hashed = Path(__file__).parents[1], hashlib.sha256()  # the version is in __init__.py
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py") if path.is_file()):
        hashed.update(name.encode() + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return hashed.hexdigest()
