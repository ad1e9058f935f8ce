"""A table of joint angles, in the robot's own names and in SI units. What is ambiguous is refused."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from exo3d.base.arrays import Matrix, Vector
from exo3d.base.errors import InputError
from exo3d.model.robot import JOINTS, Robot
from exo3d.reading.tables.cells import Cells, read_cells
from exo3d.reading.tables.columns import SECONDS, TIME, Column, column_of, unit_of

MAX_DURATION = 20.0  # s
_LEAST_DURATION = 0.3  # s
_FAR_OUTSIDE = math.radians(15)


class AngleTable(NamedTuple):
    """`t` (s) rises from 0. `angles` (rad) has a column for each of the robot's joints, NaN if not given."""

    t: Vector
    angles: Matrix


def read_angles(
    path: Path, robot: Robot, others: set[str], names: Sequence[str] | None, rate: float | None, degrees: bool
) -> AngleTable:
    """`names` stand in for the header, and `rate` (Hz) for a column of time. One leg is mirrored to the other."""
    cells = read_cells(path)
    try:
        headings, units, rows = _split(cells, names)
        lenient = cells.opensim and not names
        columns = [
            column_of(heading, robot, others, lenient) if heading is not None else Column(None) for heading in headings
        ]
        columns = [column._replace(unit=column.unit or unit) for column, unit in zip(columns, units, strict=True)]
        found = _values(columns, headings, rows)
        t = _times(found.pop(TIME, None), rate, len(rows))
        kept = np.diff(t, prepend=-1) > 0
        angles = _in_radians(robot, found, cells.unit, degrees)[kept]
        _check_signs(robot, angles)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return AngleTable(t[kept], _mirrored(robot, angles))


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return math.nan


def _split(
    cells: Cells, names: Sequence[str] | None
) -> tuple[list[str | None], list[str | None], list[tuple[int, list[str]]]]:
    """Each column's heading, or None if it has no numbers; the units in a row of their own; and the rows of numbers."""
    counts = [sum(not math.isnan(_number(cell)) for cell in row) for _, row in cells.rows[:200]]
    usual = Counter(count for count in counts if count).most_common(1)
    if not usual or usual[0][1] < 2:
        raise InputError(
            "it has fewer than two rows of numbers. Give a row for each instant, and a column for each joint."
        )
    first = next(index for index, count in enumerate(counts) if 2 * count > usual[0][0])
    rows = [(number, row) for number, row in cells.rows[first:] if any(not math.isnan(_number(cell)) for cell in row)]
    width = max(index + 1 for _, row in rows[:50] for index, cell in enumerate(row) if cell)
    above = [(row + [""] * width)[:width] for _, row in cells.rows[:first]]
    has_units = (
        bool(above)
        and (any(map(unit_of, above[-1])) or set(above[-1]) <= {"-", ""})
        and all(unit_of(cell) or len(cell) < 2 for cell in above[-1])
    )
    units = [unit_of(cell) for cell in (above.pop() if has_units else [""] * width)]
    if len(above) > 1 and all(re.fullmatch(r"[(\[].*[)\]]|", cell) for cell in above[-1]):
        raise InputError(f"its row of units has {above[-1][:4]}. Use deg or rad for angles, and s or ms for time.")
    if names and len(names) != width:
        raise InputError(
            f"it has {width} columns, but --columns names {len(names)}. Name each, with _ to leave one out."
        )
    if not names and (not above or 2 * sum(map(bool, above[-1])) < width):
        raise InputError(f"its {width} columns have no header. Name them in order with --columns NAME,NAME,...")
    numeric = [any(re.search(r"\d", "".join(row[index : index + 1])) for _, row in rows) for index in range(width)]
    if names and above and not any(units):  # the header may still say the units
        units = [unit_of(heading.rsplit("(", 1)[-1].rsplit("[", 1)[-1].rsplit("_", 1)[-1]) for heading in above[-1]]
    return [name if kept else None for name, kept in zip(names or above[-1], numeric, strict=True)], units, rows


def _values(
    columns: list[Column], headings: list[str | None], rows: list[tuple[int, list[str]]]
) -> dict[str, tuple[Column, Vector]]:
    found: dict[str, tuple[Column, Vector]] = {}
    by_own_name = any(column.holds not in (None, TIME) and not column.anatomical for column in columns)
    for index, column in enumerate(columns):
        if column.holds is None or (column.anatomical and by_own_name):
            continue
        if column.holds in found:
            raise InputError(f"two columns hold {column.holds.strip()}. Leave one out, with _ in --columns.")
        values = np.array([_number(row[index]) if index < len(row) else math.nan for _, row in rows])
        if not (good := np.abs(values) < 1e30).all():
            number, row = rows[int(good.argmin())]
            raise InputError(
                f"row {number} has '{''.join(row[index : index + 1])[:40]}' for {headings[index]}. Give a number."
            )
        found[column.holds] = column, column.sign * values
    return found


def _times(column: tuple[Column, Vector] | None, rate: float | None, count: int) -> Vector:
    if rate is not None and not 0 < rate < math.inf:
        raise InputError(f"--rate is {rate:g}, but it must be the table's rows a second.")
    if column is None:
        if rate is None:
            raise InputError("it has no column of time. Name one t or time, or give its rows a second with --rate HZ.")
        t = np.arange(count) / rate
    else:
        (_, unit, *_), t = column[0], column[1] - column[1][0]
        if (np.diff(t) < 0).any():
            raise InputError(
                f"its time falls after {column[1][np.argmax(np.diff(t) < 0)]:g}. Sort the rows, or keep one rise."
            )
        t = t * SECONDS.get(unit or ("ms" if t[-1] >= 1000 * _LEAST_DURATION else "s"), 1.0)  # no rise takes 300 s
        if rate is not None and not math.isclose(t[-1] * rate, count - 1, rel_tol=0.02):
            raise InputError(f"its column of time disagrees with --rate {rate:g}. Drop one of the two.")
    if not _LEAST_DURATION <= t[-1] <= MAX_DURATION:
        raise InputError(
            f"it lasts {t[-1]:.4g} s, and the limit is {_LEAST_DURATION:g} to {MAX_DURATION:g} s. Keep only the rise, "
            "and check --rate or the unit of time, as in 'time (ms)'."
        )
    return t


def _in_radians(robot: Robot, found: dict[str, tuple[Column, Vector]], unit: str | None, degrees: bool) -> Matrix:
    if not any(robot.roles[robot.joint_names.index(name)] == "knee" for name in found):
        knees = " or ".join(robot.coordinate_names[index] for index in robot.coordinates_with_role("knee"))
        raise InputError(f"it has no column for a knee. Name one {knees}, in the header or with --columns.")
    stated = {column.unit or unit for column, _ in found.values()} - {None}
    if degrees and "rad" in stated:
        raise InputError("it says that its angles are in radians. Drop --degrees, or correct the file.")
    usual = unit or ("deg" if degrees or stated == {"deg"} else "rad")
    angles = np.full((len(next(iter(found.values()))[1]), len(robot.joint_names)), np.nan)
    for name, (column, values) in found.items():
        joint, in_degrees = robot.joint_names.index(name), (column.unit or usual) == "deg"
        values = np.radians(values) if in_degrees else values
        if (largest := np.abs(values).max()) > math.tau:
            advice = "Check that column." if in_degrees else "If its angles are degrees, add --degrees."
            raise InputError(
                f"{name} reaches {math.degrees(largest) if in_degrees else largest:.4g}, over a whole turn. {advice}"
            )
        if column.anatomical:
            flexion = -values if robot.roles[joint] == "knee" and values.mean() < 0 else values
            values = robot.neutral[joint] + flexion / robot.leverage[joint]
        angles[:, joint] = values
    return angles


def _check_signs(robot: Robot, angles: Matrix) -> None:
    outside, flipped = (np.maximum(robot.lower - way, way - robot.upper).max(axis=0) for way in (angles, -angles))
    if len(wrong := np.flatnonzero((outside > _FAR_OUTSIDE) & (flipped < outside / 3))):
        names = [robot.joint_names[joint] for joint in wrong]
        raise InputError(
            f"the signs of {', '.join(names)} are opposite to the robot's. Flip them in the file, or put a minus "
            f"before each in --columns, as in --columns=t,-{names[0]},..."
        )


def _mirrored(robot: Robot, angles: Matrix) -> Matrix:
    """A joint that only one leg has a column for does the same in the other."""
    for role in set(robot.roles) - {"other"}:
        joints = robot.coordinates_with_role(role) - JOINTS.start
        for given, other in (joints, joints[::-1]) if len(joints) == 2 else ():
            if np.isnan(angles[0, other]):
                anatomical = robot.leverage[given] * (angles[:, given] - robot.neutral[given])
                angles[:, other] = robot.neutral[other] + anatomical / robot.leverage[other]
    return angles
