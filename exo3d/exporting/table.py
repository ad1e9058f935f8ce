"""A table of angles for a device's player."""

from collections.abc import Sequence

import numpy as np

from exo3d.base.errors import InputError, suggest
from exo3d.control.servo import command_table
from exo3d.control.settings import load_controller_settings
from exo3d.model.robot import JOINTS
from exo3d.motion.motion import Motion
from exo3d.motion.result import Result
from exo3d.motion.table import columns_csv


def table_text(
    result: Result, rows: Motion, rate: float, columns: Sequence[str] | None, degrees: bool, header: bool, servo: bool
) -> str:
    """CSV. A minus before a column's name flips its sign, as for a table that is followed."""
    t, angles = rows.t, rows.q[:, JOINTS]
    if servo:
        t, angles = command_table(result, load_controller_settings("servo").period, rate)
    known = {**dict(zip(rows.joint_names, (np.degrees(angles) if degrees else angles).T, strict=True)), "t": t}
    names = list(columns or ["t", *rows.joint_names])
    if unknown := [name for name in names if name not in known and name.removeprefix("-") not in rows.joint_names]:
        raise InputError(f"--columns names '{unknown[0]}', which is not t or a joint. {suggest(unknown[0], known)}")
    values = np.column_stack([known[name] if name in known else -known[name[1:]] for name in names])
    return columns_csv([name if name in known else name[1:] for name in names] if header else None, values)
