"""Writing files so that a crash or Ctrl-C leaves either the old content or the new, never a mixture."""

import json
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from exo3d.base.errors import InputError
from exo3d.base.interrupts import deferred_interrupt

_COMMITTED = ".incoming"
_REMOVALS = ".remove"


def check_writable(folder: Path) -> None:
    """Raise unless files can be written in `folder`, which need not exist yet. Leaves nothing behind."""
    with _explaining(folder):
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists() or path.is_symlink())
        tempfile.TemporaryFile(dir=existing).close()


def write_file(path: Path, content: str | bytes) -> None:
    """Replace one file in a single step."""
    draft = path.with_name(f".draft-{uuid.uuid4().hex}")
    with _explaining(path.parent):
        try:
            _put(draft, content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def write_files(folder: Path, files: Mapping[str, str | bytes], remove: Iterable[str] = ()) -> None:
    """Replace several entries of `folder` together, and delete those named in `remove`. Others are left alone.

    `files` maps relative paths to content; a subfolder named there is replaced whole. Everything is staged first and
    committed by one rename, after which `finish_writing` can complete the change, even in a later process.
    Ctrl-C waits for the change, so that other programs never find a mixture either.
    """
    draft = folder / f".draft-{uuid.uuid4().hex}"
    with deferred_interrupt(), _explaining(folder):
        finish_writing(folder)
        try:
            for name, content in {**files, _REMOVALS: json.dumps(list(remove))}.items():
                _put(draft / name, content)
            draft.rename(folder / _COMMITTED)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
            finish_writing(folder)


def finish_writing(folder: Path) -> None:
    """Complete a `write_files` that was cut short after its commit. Call it before reading the folder."""
    committed = folder / _COMMITTED
    with _explaining(folder):
        if committed.is_symlink() or not committed.is_dir():
            return
        removals = committed / _REMOVALS
        if removals.exists():
            names = _read_removals(removals)
            for entry in list(folder.iterdir()):
                if entry.name in names:
                    _delete(entry)
            removals.unlink()
        for entry in list(committed.iterdir()):
            if entry.is_dir():
                _delete(folder / entry.name)
            entry.replace(folder / entry.name)
        committed.rmdir()


def _read_removals(path: Path) -> list[object]:
    with suppress(ValueError, RecursionError):
        if isinstance(names := json.loads(path.read_bytes()), list):
            return names
    raise InputError(f"{path} is damaged. Delete the folder {path.parent}, and run the command that wrote it again.")


def _put(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)


def _delete(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def _explaining(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"Cannot write in {folder} ({reason}). Choose a folder that you can write to.") from None
