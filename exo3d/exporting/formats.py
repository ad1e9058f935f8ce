"""Choosing a format, and writing it whole or not at all."""

from collections.abc import Sequence
from pathlib import Path
from pkgutil import resolve_name

from exo3d.base.atomic import check_writable, write_files
from exo3d.base.errors import InputError, suggest
from exo3d.base.progress import Progress, silent
from exo3d.exporting import FORMATS
from exo3d.exporting.request import Format, Request
from exo3d.motion.folder import check_not_stored, open_result, require_verified
from exo3d.motion.result import Result


def export(
    result: Result | str | Path,
    format: str,
    path: str | Path,
    *,
    rate: float | None = None,
    columns: Sequence[str] | None = None,
    degrees: bool = False,
    header: bool = True,
    servo: bool = False,
    progress: Progress = silent,
) -> list[Path]:
    """Write a result, or that in a folder, as a "table", "ros2", "opensim", "mjcf" or "video". Returns the files.

    `rate` (Hz) is the device's command rate unless given, or 25 for a video. The rest is for a table: its `columns`
    (t and joints), its unit, whether it has a `header`, and whether it holds a `servo`'s shifted commands.
    """
    if format not in FORMATS:
        raise InputError(f"There is no format '{format}'. {suggest(str(format), FORMATS)}")
    if format != "table" and (columns or degrees or servo or not header):
        raise InputError("--columns, --degrees, --no-header and --servo are for --format table. Leave them out.")
    writer: Format = resolve_name(FORMATS[format])()
    slowest, fastest = writer.rates
    if rate is not None and not slowest <= rate <= fastest:
        raise InputError(f"--rate is {rate:g}, but it must be in hertz ({slowest:g} to {fastest:g}).")
    folder, result = (None, result) if isinstance(result, Result) else (Path(result), open_result(result))
    path = Path(path).absolute()
    check_writable(path.parent)
    rate = rate or writer.rate or result.robot.device.servos.rate
    files = writer.files(
        Request(require_verified(result), folder, path, rate, progress, columns, degrees, header, servo)
    )
    _check_replaceable(path.parent, set(files))
    write_files(path.parent, files)
    return [path.parent / name for name in files]


def _check_replaceable(folder: Path, names: set[str]) -> None:
    """An earlier export may be replaced. A folder is replaced whole, so it must hold nothing else."""
    for entry in (folder / name for name in {name.split("/")[0] for name in names}):
        check_not_stored(entry)
        if entry.is_dir() and (
            entry.name in names or any(f"{entry.name}/{one.name}" not in names for one in entry.iterdir())
        ):
            raise InputError(f"{entry} is a folder that holds other things. Name a new file or folder with -o.")
        if entry.exists() and not entry.is_dir() and (entry.name not in names or not entry.is_file()):
            raise InputError(f"{entry} exists and would be lost. Choose another name with -o.")
