"""The settings in which rises differ."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from typing import Any

from exo3d.motion.result import Result
from exo3d.report.parts.shell import Row, Section, TextTable

_LONGEST = 70  # characters of a value
_PROSE = {"description", "source"}
_NOT_SETTINGS: dict[str, Any] = {"description": True, "robot": {"device", "urdf"}, "chair": _PROSE, "support": _PROSE}
_ORDER = ("robot", "wearer", "chair", "support")


def settings_section(results: Mapping[str, Result]) -> Section:
    """The keys are those of `--set`. Device files are compared only for one robot: for two, every line differs."""
    one_robot = len({result.robot.description.name for result in results.values()}) == 1
    tables = [dict(_settings(result, one_robot)) for result in results.values()]
    keys = dict.fromkeys(key for table in tables for key in table)
    rows = [
        Row([key, *(_text(table.get(key)) for table in tables)])
        for key in sorted(keys, key=_place)
        if any(_text(table.get(key)) != _text(tables[0].get(key)) for table in tables)
    ]
    if not rows:
        return Section("Settings that differ", "None: these were solved for the same robot and settings.")
    text = "Every other setting is the same. A dash marks one that is not set."
    return Section("Settings that differ", text, table=TextTable(["Setting", *results], rows))


def _place(key: str) -> int:
    section = key.split(".")[0]
    return _ORDER.index(section) if section in _ORDER else len(_ORDER)


def _settings(result: Result, with_device: bool) -> Iterator[tuple[str, Any]]:
    table = result.problem.model_dump(mode="json", exclude=_NOT_SETTINGS)
    yield "robot", result.robot.description.name
    yield from _flattened(table)
    if with_device:
        hardware = result.setup.hardware
        yield "robot's URDF", f"checksum {_checksum(hardware.urdf)}"
        yield from _flattened({"device": hardware.device.model_dump(mode="json", exclude={"urdf", "notes"})})


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if key == "domains":
            yield f"{prefix}{key}", ", ".join(domain["name"] for domain in value)
            value = {domain["name"]: {**domain, "name": None, "constraints": _bounds(domain)} for domain in value}
        if isinstance(value, dict) and key != "angles":
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _bounds(domain: Mapping[str, Any]) -> dict[str, str]:
    bounds: dict[str, list[str]] = {}
    for bound in domain["constraints"]:
        ends = [f"{end} {bound[end]:g}" for end in ("min", "max") if bound[end] is not None]
        bounds.setdefault(f"{bound['name']} ({bound['at']})", []).extend(ends)
    return {name: ", ".join(ends) for name, ends in bounds.items()}


def _text(value: Any) -> str:
    """Long values that differ only past the cut still read differently."""
    if value is None:
        return "-"
    text = value if isinstance(value, str) else f"{value:g}" if isinstance(value, float) else json.dumps(value)
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 20]}… (checksum {_checksum(text)})"


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:6]
