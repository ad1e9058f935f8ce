"""A table of angles for a device's player."""

import numpy as np

from exo3d.base.errors import InputError, suggest
from exo3d.control.servo import command_table
from exo3d.control.settings import load_controller_settings
from exo3d.exporting.request import Format, Request
from exo3d.model.robot import JOINTS
from exo3d.motion.table import columns_csv


class AngleTable(Format):
    """CSV. A minus before a column's name flips its sign, as for a table that is followed."""

    def files(self, request: Request) -> dict[str, str]:
        rows = request.rows
        t, angles = rows.t, rows.q[:, JOINTS]
        if request.servo:
            t, angles = command_table(request.result, load_controller_settings("servo").period, request.rate)
        known = {
            **dict(zip(rows.joint_names, (np.degrees(angles) if request.degrees else angles).T, strict=True)),
            "t": t,
        }
        names = list(request.columns or ["t", *rows.joint_names])
        if unknown := [name for name in names if name not in known and name.removeprefix("-") not in rows.joint_names]:
            raise InputError(f"--columns names '{unknown[0]}', which is not t or a joint. {suggest(unknown[0], known)}")
        values = np.column_stack([known[name] if name in known else -known[name[1:]] for name in names])
        header = [name if name in known else name[1:] for name in names] if request.header else None
        return {request.path.name: columns_csv(header, values)}
