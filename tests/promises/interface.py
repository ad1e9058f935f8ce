"""What a program can rely on in exo3d, as plain data, and the ways in which a later version breaks it.

Each entry is a name. One that can be called has `parameters`, and so do a command and a table of settings.
Run as a script, this prints the interface of the exo3d that Python finds.
"""

import dataclasses
import dis
import inspect
import json
import sys
from functools import cached_property
from typing import Annotated, Literal, get_args, get_origin, get_type_hints

from pydantic import BaseModel
from typer.core import TyperArgument
from typer.main import get_command

REQUIRED = "<required>"
POSITIONAL, EITHER, KEYWORD = "positional-only", "positional or keyword", "keyword-only"

# Objects are known by the way to them, so their classes may be renamed or moved. A step is an attribute, the result
# of a call or a function's parameter; for a collection it leads to the items, and for a callback to what that is given.
REACHED = (
    "Constraint.value",
    "Constraint.value.frame",
    "Constraint.value.rates",
    "Controller.status",
    "Result.figures",
    "Result.verification",
    "Result.verification.checks",
    "Run.summary",
    "Run.summary.criteria",
    "Study.figures",
    "SuiteResult.cases",
    "SuiteResult.cases.criteria",
    "SuiteResult.cases.criteria.parts",
    "SuiteResult.families",
    "Sweep.hands_free",
    "Sweep.points",
    "load_suite",
)
PARTLY_REACHED = {"Result.setup": ("notes", "problem", "robot"), "Result.robot": ("coordinate_names", "joint_names")}
SETTINGS = {
    "problem": "Problem",
    "suite": "load_suite",
    "controller": "Run.settings",
    "planar": "run_study.file_or_settings",
}


def current():
    """The interface of the exo3d that Python finds."""
    import exo3d
    from exo3d.cli.app import app

    public = {name: getattr(exo3d, name) for name in exo3d.__all__}
    found = names(public) | commands(app)
    for path in (*REACHED, *PARTLY_REACHED):
        if reached := reach(public, path):
            only = PARTLY_REACHED.get(path)
            found |= {
                f"{path} -> {name}": one
                for name, one in members(reached, factories=False).items()
                if not only or name in only
            }
    for label, path in SETTINGS.items():
        if reached := reach(public, path):
            found |= settings(reached, f"settings {label}")
    return found


def names(public):
    """The entries of these functions, classes and values."""
    found = {}
    for name, value in public.items():
        found[name] = {"parameters": parameters(value)} if inspect.isfunction(value) else {}
        if inspect.isclass(value):
            bases = [base.__name__ for base in value.__mro__[1:-1] if _is_known(base, public)]
            found[name] = {"parameters": _constructor(value), "bases": bases}
            found |= {f"{name}.{member}": entry for member, entry in members(value).items()}
    return found


def _is_known(base, public):
    return base in public.values() or base.__module__ == "builtins" or base is BaseModel


def _constructor(cls):
    if issubclass(cls, BaseModel):
        return _keys(cls)
    return parameters(cls.__init__)[1:] if inspect.isfunction(cls.__init__) else []


def parameters(function):
    return [
        {"name": one.name, "kind": one.kind.description, "default": _default(one.default)}
        for one in inspect.signature(function).parameters.values()
    ]


def _default(value):
    if value is inspect.Parameter.empty:
        return REQUIRED
    return "<function>" if callable(value) else repr(value)


def members(cls, factories=True):
    """The public fields, attributes, properties and methods of an instance, without those that libraries give it.

    `factories` are class and static methods, which are no promise where the class has no public name.
    """
    found = {name: {} for name in _attributes(cls)}
    for base in reversed(cls.__mro__):
        for name, value in vars(base).items() if _is_ours(base, cls) else ():
            if isinstance(value, property | cached_property):
                found[name] = {}
            elif inspect.isfunction(value):
                found[name] = {"parameters": parameters(value)[1:]}
            elif factories and isinstance(value, classmethod | staticmethod):
                found[name] = {"parameters": parameters(getattr(cls, name))}
    return {name: entry for name, entry in found.items() if not name.startswith("_")}


def _is_ours(cls, known):
    return inspect.isclass(cls) and cls.__module__.split(".")[0] == known.__module__.split(".")[0]


def _attributes(cls):
    if issubclass(cls, BaseModel):
        return list(cls.model_fields)
    if dataclasses.is_dataclass(cls):
        return [field.name for field in dataclasses.fields(cls)]
    steps = dis.get_instructions(cls.__init__) if inspect.isfunction(cls.__init__) else ()
    return [*getattr(cls, "_fields", ()), *(step.argval for step in steps if step.opname == "STORE_ATTR")]


def reach(public, path):
    """The class at the end of `path` by the annotations, or None if the way is gone."""
    first, *steps = path.split(".")
    start = found = public.get(first)
    for step in steps or ["return"] * inspect.isfunction(start):
        if found is None:
            return None
        found = next((part for part in _parts(_annotation(found, step)) if _is_ours(part, start)), None)
    return found


def _annotation(owner, name):
    if inspect.isfunction(owner):
        return get_type_hints(owner).get(name)
    if issubclass(owner, BaseModel) and name in owner.model_fields:
        return owner.model_fields[name].annotation
    member = inspect.getattr_static(owner, name, None)
    function = getattr(member, "fget", None) or getattr(member, "func", member)
    return get_type_hints(function).get("return") if inspect.isfunction(function) else get_type_hints(owner).get(name)


def _parts(annotation):
    """The annotation and all that are nested in it."""
    yield annotation
    nested = annotation if isinstance(annotation, list) else get_args(annotation)
    for part in nested[:1] if get_origin(annotation) is Annotated else nested:
        yield from _parts(part)


def settings(model, path):
    """An entry for each table of settings. Keys are pinned with the words that they accept, but not their values."""
    found = {path: {"parameters": _keys(model, defaults=False)}}
    for key, field in model.model_fields.items():
        for part in _parts(field.annotation):
            if inspect.isclass(part) and not get_origin(part) and issubclass(part, BaseModel):
                found |= settings(part, f"{path}.{key}")
    return found


def _keys(model, defaults=True):
    keys = []
    for name, field in model.model_fields.items():
        default = "<factory>" if field.default_factory else _default(field.default)
        default = REQUIRED if field.is_required() else default if defaults else "<optional>"
        words = [word for part in _parts(field.annotation) if get_origin(part) is Literal for word in get_args(part)]
        keys.append({"name": name, "kind": KEYWORD, "default": default, **({"accepts": words} if words else {})})
    return keys


def commands(app):
    """An entry for the program and each command, in which every spelling of a flag is a parameter of its own."""
    program = get_command(app)
    listed = {"$ exo3d": program, **{f"$ exo3d {name}": command for name, command in program.commands.items()}}
    found = {name: {"parameters": _command_line(command)} for name, command in listed.items()}
    for flag in program.context_settings.get("help_option_names", ["--help"]):
        found["$ exo3d"]["parameters"].append({"name": flag, "kind": KEYWORD, "default": "False"})
    return found


def _command_line(command):
    arguments, flags = [], []
    for one in command.params:
        default = REQUIRED if one.required else _default(one.default)
        if isinstance(one, TyperArgument):
            arguments.append({"name": one.metavar or one.name, "kind": POSITIONAL, "default": default})
            continue
        accepts = ["no value" if one.is_flag else f"{one.nargs} value", *["repeats"] * one.multiple]
        for flag in (*one.opts, *one.secondary_opts):
            same = {"same as": one.opts[-1]} if one.required and flag != one.opts[-1] else {}
            flags.append({"name": flag, "kind": KEYWORD, "default": default, "accepts": accepts, **same})
    return arguments + flags


def breaks(promised, found):
    """A sentence for each way in which a program written for `promised` may fail with `found`."""
    faults = []
    for name, old in promised.items():
        if (new := found.get(name)) is None:
            faults.append(f"{name} is gone")
        elif ("parameters" in old) != ("parameters" in new):
            faults.append(f"{name} {'can no longer' if 'parameters' in old else 'must now'} be called")
        else:
            faults += [
                f"{name} no longer derives from {base}"
                for base in old.get("bases", ())
                if base not in new.get("bases", ())
            ]
            faults += [f"{name}: {fault}" for fault in _broken(old.get("parameters", []), new.get("parameters", []))]
    return faults


def _broken(promised, found):
    places = {one["name"]: place for place, one in enumerate(found)}
    for place, old in enumerate(promised):
        if (name := old["name"]) not in places:
            yield f"{name} is gone"
            continue
        new = found[places[name]]
        if new["kind"] != old["kind"] and not (new["kind"] == EITHER and old["kind"] in (POSITIONAL, KEYWORD)):
            yield f"{name} is now {new['kind']}"
        elif old["kind"] in (POSITIONAL, EITHER) and places[name] != place:
            yield f"{name} has moved"
        if old["default"] not in (REQUIRED, new["default"]):
            yield f"{name} is now required" if new["default"] == REQUIRED else f"{name} has another default"
        for word in old.get("accepts", ()):
            if word not in new.get("accepts", [word]):
                yield f"{name} no longer accepts {word}"
    known = {one["name"] for one in promised}
    for new in found:
        spellings = {new["name"], new.get("same as")}
        if new["default"] == REQUIRED and not spellings & known and not new["kind"].startswith("variadic"):
            yield f"{new['name']} is new and required"


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in sorted(current().items())]
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
