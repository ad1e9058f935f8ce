"""Finished jobs on disk: a folder for each, with a list of its files' hashes that shows whether it is whole."""

import hashlib
import json
import re
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

from exo3d.base.atomic import write_files

_MANIFEST = "job.json"
_FORMAT_VERSION = 1
_KEY = re.compile(r"\w[\w.-]*", re.ASCII)


def folder_of(store: Path, key: str) -> Path:
    if not _KEY.fullmatch(key):
        raise ValueError(f"{key!r} cannot name a job's folder")
    return store / key


def keep(store: Path, key: str, files: Mapping[str, str]) -> Path:
    """Write a job's files in one step."""
    hashes = {name: _hash(text.encode()) for name, text in files.items()}
    entries = {**files, _MANIFEST: json.dumps({"format_version": _FORMAT_VERSION, "sha256": hashes})}
    write_files(store, {f"{key}/{name}": text for name, text in entries.items()})
    return folder_of(store, key)


def is_whole(folder: Path) -> bool:
    try:
        manifest = json.loads((folder / _MANIFEST).read_bytes())
        return manifest["format_version"] == _FORMAT_VERSION and all(
            (folder / name).is_file() and _hash((folder / name).read_bytes()) == expected
            for name, expected in manifest["sha256"].items()
        )
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return False


def discard_others(store: Path, keys: Iterable[str]) -> None:
    """Delete every stored job but those of `keys`. Whatever else is in `store` stays."""
    wanted = set(keys)
    for manifest in list(store.glob(f"*/{_MANIFEST}")):
        if manifest.parent.name not in wanted:
            shutil.rmtree(manifest.parent, ignore_errors=True)


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
