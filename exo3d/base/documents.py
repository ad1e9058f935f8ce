"""Versioned TOML and JSON documents: reading, overriding, validating and writing them."""

import copy
import json
import re
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import tomli_w
from pydantic import BaseModel, ValidationError

from exo3d.base.bundled import find_toml
from exo3d.base.errors import InputError, suggest
from exo3d.base.text import MEGABYTE, read_text

FORMAT_VERSION = 2
MAX_TOML_BYTES = MEGABYTE
MAX_JSON_BYTES = 200 * MEGABYTE
MAX_NESTING = 20

Table: TypeAlias = dict[str, Any]
Upgrade: TypeAlias = Callable[[Table], Table]  # from the content of a version 1 file to today's
Model = TypeVar("Model", bound=BaseModel)


def read_toml(path: Path, upgrade: Upgrade = dict) -> Table:
    """A TOML file's content without its `format_version`, which hand-written files may leave out."""
    text = read_text(path, MAX_TOML_BYTES)
    if re.search(rf"(?m)^\s*\[*(?:[\w \"'-]+\.){{{MAX_NESTING}}}", text):
        raise _too_deep(path)  # tomllib takes quadratic time and memory over such a dotted key
    try:
        table = tomllib.loads(text)
    except RecursionError:
        raise _too_deep(path) from None
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML: {error}. {_syntax_hint(text, error)}") from None
    if not table:
        raise InputError(f"{path} holds no settings. Start from a copy of a bundled file.")
    if _nesting(table) > MAX_NESTING:
        raise _too_deep(path)
    return _current(table, path, upgrade)


def read_extending(name: str | Path, folder: str, kind: str, upgrade: Upgrade = dict) -> tuple[Table, Path]:
    """A bundled or user's TOML file, laid over the bundled file that its `extends` key names, and its path."""
    path = find_toml(name, folder, kind)
    table = read_toml(path, upgrade)
    if "extends" in table:
        parent = str(table.pop("extends"))
        if Path(parent).suffix or Path(parent).is_file():
            raise InputError(f"{path}: extends is '{parent}', but it must name a bundled {kind}, not a file.")
        table = merged(read_extending(parent, folder, kind)[0], table)
    return table, path


def read_json(path: Path, upgrade: Upgrade = dict) -> Table:
    """A JSON file that exo3d wrote, without its `format_version`."""
    try:
        table = json.loads(read_text(path, MAX_JSON_BYTES))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged ({error}). Run the command that wrote it again.") from None
    if not isinstance(table, dict) or "format_version" not in table:
        raise InputError(f"{path} is damaged: it has no format_version. Run the command that wrote it again.")
    return _current(table, path, upgrade)


def toml_text(settings: BaseModel) -> str:
    """Settings as a versioned TOML document. TOML has no null, so unset values are left out."""
    return tomli_w.dumps({"format_version": FORMAT_VERSION, **settings.model_dump(mode="json", exclude_none=True)})


def json_text(table: Mapping[str, Any]) -> str:
    """A table as a versioned, strict JSON document. Non-finite numbers become null."""
    loose = json.dumps({"format_version": FORMAT_VERSION, **table}, default=lambda array: array.tolist())
    return json.dumps(json.loads(loose, parse_constant=lambda _: None), indent=1, ensure_ascii=False) + "\n"


def merged(base: Table, changes: Table) -> Table:
    """`base` with `changes` laid over it, table by table."""
    result = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict) and "extends" not in value
        result[key] = merged(base[key], value) if both_tables else value
    return result


def overridden(table: Table, overrides: Mapping[str, Any]) -> Table:
    """A copy of `table` with dotted keys set. In a list of tables, a key's part picks the entry of that name."""
    result = copy.deepcopy(table)
    for dotted, value in overrides.items():
        *parents, last = dotted.split(".")
        place: Any = result
        for key in parents:
            if isinstance(place, list):
                named = {str(entry.get("name")): entry for entry in place if isinstance(entry, dict)}
                if key not in named:
                    raise InputError(f"Cannot set {dotted}: there is no '{key}'. {suggest(key, named)}")
                place = named[key]
            elif isinstance(place, dict):
                place = place.setdefault(key, {})
        if not isinstance(place, dict):
            raise InputError(f"Cannot set {dotted}: {'.'.join(parents)} is not a table. Give it a whole value.")
        place[last] = value
    return result


def parse_assignment(assignment: str) -> tuple[str, Any]:
    """Split `section.key=value`. The value is read as TOML, or else as plain text."""
    key, equals, text = assignment.partition("=")
    if not equals or not key.strip():
        raise InputError(f"'{assignment}' is not a setting. Write section.key=value, as in chair.friction=0.6.")
    try:
        return key.strip(), tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return key.strip(), text.strip()


def validated(model: type[Model], table: Table, source: object) -> Model:
    """`table` as `model`, or an error that names `source` and each wrong key."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        faults = [_describe(fault, table) for fault in error.errors()]
        raise InputError("\n".join(f"{source}: {fault}" for fault in faults[:5])) from None


def _syntax_hint(text: str, error: ValueError) -> str:
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    if "\N{NO-BREAK SPACE}" in line:
        return "That line has a no-break space. Type a plain one."
    return "Write decimals with a point, as in 1.5." if re.search(r"=\s*-?\d+,\d", line) else "Fix that line."


def _describe(fault: Mapping[str, Any], table: Table) -> str:
    place = _dotted_place(fault["loc"], table)
    if fault["type"] == "value_error":
        return f"{place} {fault['ctx']['error']}"
    if fault["type"] == "missing":
        return f"{place} is missing. Add it."
    found = repr(fault["input"])[:60]
    if fault["type"] == "literal_error":
        choices = re.findall(r"'([^']*)'", fault["ctx"]["expected"]) or [fault["ctx"]["expected"]]
        return f"{place} is {found}, which is not known. {suggest(str(fault['input']), choices)}"
    if fault["type"] == "string_pattern_mismatch":
        return f"{place} is {found}. Start it with a letter or digit, and use no quotes, slashes or markup."
    message = re.sub(r"a valid dictionary.*", "a table", fault["msg"]).replace("tuple", "list").replace("Tuple", "List")
    return f"{place} is {found}. {message.replace('Input', 'It')}."


def _dotted_place(location: tuple[str | int, ...], table: Any) -> str:
    place = ""
    for key in location:
        if key == "[key]":
            continue
        try:
            table = table[key]
        except (LookupError, TypeError):
            table = None
        name = table.get("name") if isinstance(key, int) and isinstance(table, dict) else None
        place += f".{name}" if name else f"[{key}]" if isinstance(key, int) else f".{key}"
    return place.lstrip(".") or "the file"


def _nesting(table: Table) -> int:
    depth, level = 0, list(table.values())
    while level := [
        item
        for value in level
        if isinstance(value, dict | list)
        for item in (value.values() if isinstance(value, dict) else value)
    ]:
        depth += 1
    return depth


def _too_deep(path: Path) -> InputError:
    return InputError(f"{path} nests deeper than the limit of {MAX_NESTING} levels. Flatten it.")


def _current(table: Table, path: Path, upgrade: Upgrade) -> Table:
    version = table.pop("format_version", FORMAT_VERSION)
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: format_version is {version!r}, but it must be a whole number, {FORMAT_VERSION} now.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format_version {version}, but this exo3d reads only up to {FORMAT_VERSION}. Upgrade exo3d."
        )
    return upgrade(table) if version == 1 else table
