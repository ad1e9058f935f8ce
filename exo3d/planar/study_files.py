"""A study's folder: summary.json, settings.toml and a CSV file for each table."""

import csv
import io
import math
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from exo3d.base.atomic import check_writable, finish_writing, write_files
from exo3d.base.documents import json_text, read_json, toml_text
from exo3d.base.errors import InputError
from exo3d.base.text import spreadsheet_text
from exo3d.planar.study import Study

SUMMARY, SETTINGS, REPORT = "summary.json", "settings.toml", "report.html"


def save_study(study: Study, folder: str | Path) -> Path:
    """Write the study in `folder`, in place of any earlier one and its report, and return the folder."""
    folder = Path(folder)
    earlier = check_study_folder(folder)
    tables = {f"{name}.csv": _csv_text(columns) for name, columns in study.tables.items()}
    verdict = {
        "study": study.name,
        "passed": study.passed,
        "statement": study.statement,
        "failures": list(study.failures),
        "warnings": list(study.warnings),
        "not_checked": study.all_not_checked,
        "tables": list(tables),
    }
    summary = json_text({**verdict, **study.summary, **verdict})
    write_files(folder, {SUMMARY: summary, SETTINGS: toml_text(study.settings), **tables}, [*earlier, REPORT])
    return folder


def check_study_folder(folder: Path) -> list[str]:
    """Raise unless a study can go in `folder` without replacing other work. Returns an earlier study's tables."""
    check_writable(folder)
    finish_writing(folder)
    if (folder / SUMMARY).is_file():
        summary = read_json(folder / SUMMARY)
        if "study" in summary and isinstance(summary.get("tables"), list):
            return [name for name in map(str, summary["tables"]) if name.endswith(".csv")]
    for name in (SUMMARY, SETTINGS, REPORT):
        if (folder / name).exists():
            raise InputError(f"{folder / name} is not a planar study's, and would be replaced. Choose another folder.")
    return []


def _csv_text(columns: Mapping[str, Iterable[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows(map(_cell, row) for row in zip(*columns.values(), strict=True))
    return text.getvalue()


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, Real):
        return f"{float(value):.9g}" if math.isfinite(value) else ""
    return spreadsheet_text(str(value))
