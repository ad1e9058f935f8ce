"""Choosing a format, and writing it whole or not at all."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, TypeAlias, get_args

import numpy as np

from exo3d.base.atomic import check_writable, write_files
from exo3d.base.errors import InputError, suggest
from exo3d.exporting.opensim import opensim_files
from exo3d.exporting.table import table_text
from exo3d.motion.folder import open_result, require_verified
from exo3d.motion.motion import Motion, Sample
from exo3d.motion.result import Result
from exo3d.reading.hardware import STORED_DEVICE

Format: TypeAlias = Literal["table", "ros2", "opensim", "mjcf"]

_RATES = (1.0, 10_000.0)  # Hz
_RESULT_FILES = {"motion.csv", "model.urdf", "problem.toml", "summary.json", "outputs.json", "source", "simulations"}


def export(
    result: Result | str | Path,
    format: Format,
    path: str | Path,
    *,
    rate: float | None = None,
    columns: Sequence[str] | None = None,
    degrees: bool = False,
    header: bool = True,
    servo: bool = False,
) -> list[Path]:
    """Write a result, or that in a folder, as a "table", a "ros2" bag, "opensim" files or "mjcf". Returns the files.

    `rate` (Hz) is the device's command rate unless given. The rest is for a table: its `columns` (t and joints),
    its unit, whether it has a `header`, and whether it holds a `servo`'s shifted commands and not the plan's angles.
    """
    if format not in get_args(Format):
        raise InputError(f"There is no format '{format}'. {suggest(str(format), get_args(Format))}")
    if format != "table" and (columns or degrees or servo or not header):
        raise InputError("--columns, --degrees, --no-header and --servo are for --format table. Leave them out.")
    if rate is not None and not _RATES[0] <= rate <= _RATES[1]:
        raise InputError(f"--rate is {rate:g}, but it must be in hertz ({_RATES[0]:g} to {_RATES[1]:g}).")
    result, path = (
        require_verified(result if isinstance(result, Result) else open_result(result)),
        Path(path).absolute(),
    )
    check_writable(path.parent)
    rate = rate or result.robot.device.servos.rate
    files: dict[str, str | bytes]
    if format == "table":
        files = {path.name: table_text(result, _resampled(result.motion, rate), rate, columns, degrees, header, servo)}
    elif format == "opensim":
        stem = path.stem if path.suffix else f"{path.name}/{path.name}"
        files = {**opensim_files(result, _resampled(result.motion, rate), stem, path.suffix or ".mot")}
    elif format == "ros2":
        from exo3d.exporting.ros2 import bag_files

        files = {**bag_files(_resampled(result.motion, rate), path.name)}
    else:
        from exo3d.exporting.mjcf import scene_text

        files = {path.name: scene_text(result)}
    _check_replaceable(path.parent, set(files))
    write_files(path.parent, files)
    return [path.parent / name for name in files]


def _resampled(motion: Motion, rate: float) -> Motion:
    """At even steps, of which the last is at or just past the end."""
    t = np.arange(math.ceil(motion.duration * rate - 1e-9) + 1) / rate
    domains = tuple(motion.domain[row] for row in motion.t.searchsorted(t, "right") - 1)
    return Motion(motion.joint_names, t, domains, *Sample(*map(np.array, zip(*map(motion.at, t), strict=True))))


def _check_replaceable(folder: Path, names: set[str]) -> None:
    """An earlier export may be replaced. A folder is replaced whole, so it must hold nothing else."""
    for entry in (folder / name for name in {name.split("/")[0] for name in names}):
        if entry.name in _RESULT_FILES and (folder / STORED_DEVICE).exists():
            raise InputError(f"{entry} is part of a result. Choose another name with -o.")
        if entry.is_dir() and (
            entry.name in names or any(f"{entry.name}/{one.name}" not in names for one in entry.iterdir())
        ):
            raise InputError(f"{entry} is a folder that holds other things. Name a new file or folder with -o.")
        if entry.exists() and not entry.is_dir() and (entry.name not in names or not entry.is_file()):
            raise InputError(f"{entry} exists and would be lost. Choose another name with -o.")
