"""A motion as CSV."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.errors import InputError
from exo3d.base.text import MEGABYTE, mark_formulas, read_text, unmark_formulas
from exo3d.model.contact import LOAD_NAMES
from exo3d.model.robot import BASE_COORDINATES
from exo3d.motion.motion import Motion

MAX_CSV_BYTES = 200 * MEGABYTE


def motion_csv(motion: Motion, extra: Mapping[str, Vector] | None = None) -> str:
    """The text of motion.csv, with any `extra` columns at the end."""
    extra = extra or {}
    text = io.StringIO()
    text.write(",".join(map(_cell, ["t", "domain", *_columns(motion.joint_names), *extra])) + "\n")
    cells = {domain: _cell(domain) for domain in set(motion.domain)}
    numbers = np.column_stack([motion.q, motion.v, motion.a, motion.u, motion.loads, *extra.values()])
    template = ",".join(["%.10g"] * numbers.shape[1])
    for t, domain, row in zip(motion.t, motion.domain, (numbers.round(12) + 0.0).tolist(), strict=True):
        text.write(f"{t:.12g},{cells[domain]},{template % tuple(row)}\n")
    return text.getvalue()


def columns_csv(names: Sequence[str] | None, values: Matrix) -> str:
    """A table of `values` (rows, columns), under a header if there are `names`."""
    rows = [",".join(f"{value:.9g}" for value in row) for row in (values.round(12) + 0.0).tolist()]
    return "\n".join([",".join(map(_cell, names)), *rows] if names else rows) + "\n"


def read_motion(path: Path, joint_names: Sequence[str]) -> tuple[Motion, dict[str, Vector]]:
    """The motion in a CSV file, and the file's other columns of numbers by name."""
    header, rows, decimal_mark = _read_rows(path)
    columns = _columns(joint_names)
    required = ("t", "domain", *columns)
    spelling = {_loosely(name): name for name in required}
    if not spelling.keys() <= set(map(_loosely, header)):  # a file may also hold its names unmarked
        header = list(map(unmark_formulas, header))
    header = [name if name in required else spelling.get(_loosely(name), name) for name in header]
    for name in required:
        if header.count(name) != 1:
            raise _damaged(path, f"its first row has {'more than one' if name in header else 'no'} column '{name}'")
    cells = dict(zip(header, zip(*rows, strict=True), strict=True))
    domain = tuple(map(unmark_formulas, cells.pop("domain")))
    values = {}
    for name, column in cells.items():
        parsed = np.array([_number(cell.replace(decimal_mark, ".")) for cell in column])
        if np.isfinite(parsed).all():
            values[name] = parsed
        elif name in required:
            row = int(np.isfinite(parsed).argmin())
            raise _damaged(path, f"row {row + 2} has '{column[row][:60]}' for {name}, which is no plain, finite number")
    t = values.pop("t")
    if t[0] != 0 or (np.diff(t) <= 0).any():
        raise _damaged(path, "its times do not start at 0 and rise strictly")
    size = len(BASE_COORDINATES) + len(joint_names)
    numbers = np.column_stack([values.pop(name) for name in columns])
    parts = np.split(numbers, np.cumsum([size, size, size, len(joint_names)]), axis=1)
    return Motion(tuple(joint_names), t, domain, *parts), values


def _columns(joint_names: Sequence[str]) -> list[str]:
    states = [f"{kind}_{name}" for kind in "qva" for name in (*BASE_COORDINATES, *joint_names)]
    return [*states, *(f"u_{name}" for name in joint_names), *LOAD_NAMES]


def _cell(text: str) -> str:
    marked = mark_formulas(text)
    return '"' + marked.replace('"', '""') + '"' if re.search(r'[,"\r\n]', marked) else marked


def _loosely(name: str) -> str:
    """What is left of a column's name however the file was saved."""
    return name.strip().casefold()


def _read_rows(path: Path) -> tuple[list[str], list[list[str]], str]:
    """The header, the rows and the decimal mark. Spreadsheets that write decimal commas part cells with ; or tabs."""
    text = read_text(path, MAX_CSV_BYTES)
    first_mark = re.search(r"[,;\t]", text.lstrip())  # later ones may be part of a joint's name
    delimiter = first_mark[0] if first_mark else ","
    try:
        lines = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        rows = [row for line in lines if any(row := [cell.strip() for cell in line])]
    except csv.Error as error:
        raise _damaged(path, str(error)) from None
    if len(rows) < 3:
        raise _damaged(path, "it has fewer than two rows")
    for number, row in enumerate(rows, start=1):
        if len(row) != len(rows[0]):
            raise _damaged(path, f"row {number} has {len(row)} cells, and the header in row 1 has {len(rows[0])}")
    return rows[0], rows[1:], "." if delimiter == "," else ","


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan


def _damaged(path: Path, fault: str) -> InputError:
    return InputError(f"{path} is damaged: {fault}. Restore it, or run the command that wrote it again.")
