"""The cells of a CSV, TSV, xlsx, .mot or .sto file, as text."""

import csv
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import NamedTuple

from exo3d.base.errors import InputError
from exo3d.base.text import MEGABYTE, read_bytes, read_text

MAX_TABLE_BYTES, MAX_ROWS, MAX_COLUMNS = 20 * MEGABYTE, 100_000, 1000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


class Cells(NamedTuple):
    """The rows that are not empty, each with its number in the file. `unit` is an OpenSim header's for angles."""

    rows: list[tuple[int, list[str]]]
    opensim: bool = False
    unit: str | None = None


def read_cells(path: Path) -> Cells:
    content = read_bytes(path, MAX_TABLE_BYTES)
    if content.startswith(_OLD_EXCEL):
        raise InputError(f"{path} is an old or locked Excel file. Save it as .xlsx with no password, or as CSV.")
    if content.startswith(b"PK"):
        return Cells(_numbered(path, _workbook(path, content)))
    text = read_text(path, MAX_TABLE_BYTES)
    if not (end := re.search(r"(?im)^[ \t]*endheader\W*$", text[:100_000])):
        return Cells(_numbered(path, _delimited(path, text)))
    in_degrees = re.search(r"(?i)inDegrees\s*=\s*(\w+)", text[: end.start()])
    rows = _delimited(path, "\n" * text.count("\n", 0, end.end()) + text[end.end() :])
    return Cells(_numbered(path, rows), True, in_degrees and ("deg" if in_degrees[1].lower() == "yes" else "rad"))


def _numbered(path: Path, rows: list[list[str]]) -> list[tuple[int, list[str]]]:
    if len(rows) > MAX_ROWS or max(map(len, rows), default=0) > MAX_COLUMNS:
        raise InputError(f"{path} is over the limit of {MAX_ROWS} rows or {MAX_COLUMNS} columns. Keep only the rise.")
    stripped = ([cell.strip() for cell in row] for row in rows)
    return [(number, row) for number, row in enumerate(stripped, start=1) if any(row)]


def _delimited(path: Path, text: str) -> list[list[str]]:
    """The mark between cells is told from the numbers, as a title may hold any."""
    lines = text.split("\n", MAX_ROWS + 1)[: MAX_ROWS + 1]
    filled = [line.strip() for line in lines if re.search(r"\d", line)]
    sample = filled[len(filled) // 2] if filled else ""
    mark = next((mark for mark in ";\t|" if mark in sample), "," if "," in sample else " ")
    if mark == " " or (mark == "," and re.search(r"\d +-?\d", sample)):
        return [re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?|\S+", line[:100_000]) for line in lines]
    try:
        return list(csv.reader(lines, delimiter=mark, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{path} cannot be read as a table ({error}). Save it as CSV.") from None


def _workbook(path: Path, content: bytes) -> list[list[str]]:
    """The first sheet that has a few rows of numbers."""
    import openpyxl

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist()) > 5 * MAX_TABLE_BYTES:
            raise InputError(f"{path} unpacks to over {5 * MAX_TABLE_BYTES // MEGABYTE} MB. Keep only the rise.")
        with warnings.catch_warnings(action="ignore"):  # about styles
            for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs state them wrongly
                rows = [row for _, row in zip(range(MAX_ROWS + 1), sheet.iter_rows(values_only=True), strict=False)]
                if sum(any(re.fullmatch(r"-?\d.*", str(cell)) for cell in row) for row in rows[:50]) >= 2:
                    return [["" if cell is None else str(cell) for cell in row] for row in rows]
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in any of several libraries
        raise InputError(
            f"{path} is not a readable .xlsx file ({str(error)[:80]}). Save it again, or as CSV."
        ) from None
    return []
