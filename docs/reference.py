"""Write docs/settings.md from the classes that read the files: `make settings`.

A key's description is the docstring under its field. It is read from the source, so it costs exo3d nothing at start-up.
"""

import ast
import inspect
import json
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from exo3d.base.settings import Settings
from exo3d.control.settings import DEFAULT_CONTROLLER, ControllerSettings, load_controller_settings
from exo3d.model.device import Axis, Device, Role
from exo3d.motion.furniture import Chair, HandSupport
from exo3d.motion.problem import Problem
from exo3d.robustness.suite import Suite

PAGE = Path(__file__).parent / "settings.md"

_OPENING = f"""\
<!-- Written by `make settings`, from the docstrings under the fields. -->
# Settings

Files are TOML, and an unknown key is an error. `--set wearer.mass=60` changes one key of a problem or suite, and a
domain goes by its name: `--set domains.standing.intervals=40`. `exo3d COMMAND --help` lists the other options.

A problem, controller or suite may start with `extends = "NAME"`. Tables then merge, and lists are replaced whole.

Each key is followed by its default, if it has one. x is forward, y left and z up. A range is `[lower, upper]`. A
joint's role is one of {", ".join(f"`{role}`" for role in get_args(Role))}.
"""

# Each kind of file: its title, and a line about it.
_FILES: dict[type[Settings], tuple[str, str]] = {
    Problem: ("Problem", "[Writing problems](problems.md) names the constraints and costs."),
    Chair: ("Chair", "Lengths are in metres."),
    HandSupport: ("Support", "Lengths are in metres."),
    Device: ("Device", "It holds what a URDF cannot say."),
    ControllerSettings: ("Controller", f"The values shown are those of `{DEFAULT_CONTROLLER}`, so extend that."),
    Suite: ("Suite", "A case changes the simulated world, and never tells the controller."),
}
_TOO_MANY_TO_LIST = (get_args(Axis), get_args(Role))


def page() -> str:
    """The whole reference. Raises `LookupError` if a key has no description."""
    homes = _homes()
    blocks = [_OPENING.rstrip()]
    for kind, (title, about) in _FILES.items():
        shown = load_controller_settings(DEFAULT_CONTROLLER) if kind is ControllerSettings else None
        blocks += [f"## {title}", about, *_blocks(kind, (title,), homes, shown)]
    return "\n\n".join(blocks) + "\n"


def description(kind: type[Settings], key: str) -> str:
    for owner in kind.__mro__[: kind.__mro__.index(Settings)]:
        if text := _docstrings(owner).get(key):
            return text
    raise LookupError(f"{kind.__name__}.{key} has no description. Put a docstring under the field.")


@cache
def _docstrings(kind: type) -> dict[str, str]:
    (definition,) = ast.parse(inspect.getsource(kind)).body
    return {
        field.target.id: " ".join(below.value.value.split())
        for field, below in pairwise(definition.body)
        if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr) and isinstance(below.value, ast.Constant)
    }


def _homes() -> dict[type[Settings], tuple[str, ...]]:
    """Where each table's keys are listed, as a file's title and a path. A table used twice goes under its first use,
    with the device's before the problem's, which only replaces them."""
    homes = {kind: (title,) for kind, (title, _) in _FILES.items()}

    def visit(kind: type[Settings]) -> None:
        for key, field in kind.model_fields.items():
            if (table := _table_in(field.annotation)) and table not in homes:
                homes[table] = (*homes[kind], f"{key}.NAME" if get_origin(field.annotation) is dict else key)
                visit(table)

    for kind in (Device, *_FILES):
        visit(kind)
    return homes


def _blocks(kind: type[Settings], path: tuple[str, ...], homes: dict, shown: Settings | None) -> Iterator[str]:
    """The list of a table's keys, then each table inside it."""
    inherited = {key for parent in kind.__bases__ if parent in homes for key in parent.model_fields}
    lines, inner = [], []
    for key, field in kind.model_fields.items():
        if key in inherited:
            continue
        text, home = description(kind, key), homes.get(table := _table_in(field.annotation))
        if home and home[:-1] == path and home[-1].removesuffix(".NAME") == key:
            name = ".".join(home[1:])
            heading = f"[[{name}]]" if get_origin(field.annotation) is tuple else f"[{name}]"
            inner += [f"**`{heading}`** {text}", *_blocks(table, home, homes, getattr(shown, key, None))]
        elif home:
            place = f"`{'.'.join(home[1:])}` under " if home[1:] else ""
            lines.append(f"- `{key}`: {text} See {place}[{home[0]}](#{home[0].lower()}).")
        else:
            value = getattr(shown, key) if shown else field.get_default(call_default_factory=True)
            default = " (required)" if field.is_required() else _default(value)
            about_the_file = kind in _FILES and key in ("name", "description")  # whose loader fills them in
            lines.append(f"- `{key}`{'' if about_the_file else default}: {text}{_choices(field.annotation, text)}")
    yield "\n".join(lines)
    yield from inner


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)


def _table_in(annotation: Any) -> type[Settings] | None:
    return next((part for part in _parts(annotation) if inspect.isclass(part) and issubclass(part, Settings)), None)


def _default(value: Any) -> str:
    return "" if value in (None, "", (), {}) else f" ({_written(value)})"


def _written(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_written, value))}]"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value)


def _choices(annotation: Any, text: str) -> str:
    """The words that a key takes, unless its description names them all."""
    words = next((get_args(part) for part in _parts(annotation) if get_origin(part) is Literal), ())
    quoted = [f"`{word}`" for word in words if isinstance(word, str)]
    if words in _TOO_MANY_TO_LIST or all(word in text for word in quoted):
        return ""
    return f" {', '.join(quoted[:-1])} or {quoted[-1]}."


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
