"""A program written for the first release keeps working. interface.json is that release's, and is never edited."""

import json
from dataclasses import make_dataclass
from pathlib import Path
from typing import Annotated, Literal

import pytest
from pydantic import create_model
from typer import Argument, Option, Typer

import exo3d

from . import interface
from .interface import breaks

PROMISED = json.loads(Path(__file__).with_name("interface.json").read_bytes())


def test_nothing_that_was_released_is_broken():
    assert breaks(PROMISED, interface.current()) == []


def test_the_snapshot_holds_what_users_reach():
    for path in (*interface.REACHED, *interface.PARTLY_REACHED):
        assert any(name.startswith(f"{path} -> ") for name in PROMISED), path
    assert {
        "Constraint.value -> signed",
        "Controller.settings",
        "Controller.status -> gave_up",
        "Result.setup -> notes",
        "SolveError.suggestion",
        "SuiteResult.families -> success_rate",
        "settings problem.domains.constraints",
        "$ exo3d sweep",
    } <= set(PROMISED)


def test_a_change_to_exo3d_itself_is_found(monkeypatch):
    monkeypatch.setattr(exo3d, "__all__", [name for name in exo3d.__all__ if name != "replan"])
    monkeypatch.setitem(vars(exo3d), "open_result", lambda path: None)
    monkeypatch.delattr(exo3d.Result, "figures")
    assert {
        "replan is gone",
        "open_result: folder is gone",
        "Result.figures is gone",
        "Result.figures -> peak_torque is gone",
    } <= set(breaks(PROMISED, interface.current()))


def between(old, new):
    return breaks(interface.names({"x": old}), interface.names({"x": new}))


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        (lambda a, b=1, d=0, *, e=0, c=2: 0, []),
        (lambda a=0, b=1, c=2, *more, **others: 0, []),
        (lambda a, *, c=2: 0, ["x: b is gone"]),
        (lambda a, b=1, *, see=2: 0, ["x: c is gone"]),
        (lambda b=1, a=0, *, c=2: 0, ["x: a has moved", "x: b has moved"]),
        (lambda a, d=0, b=1, *, c=2: 0, ["x: b has moved"]),
        (lambda a, b=1, *, c=2, d: 0, ["x: d is new and required"]),
        (lambda a, b, *, c=2: 0, ["x: b is now required"]),
        (lambda a, b=5, *, c=2: 0, ["x: b has another default"]),
        (lambda a, *, b=1, c=2: 0, ["x: b is now keyword-only"]),
        (lambda a, /, b=1, *, c=2: 0, ["x: a is now positional-only"]),
        (3, ["x can no longer be called"]),
    ],
)
def test_changes_to_a_function(later, expected):
    assert between(lambda a, b=1, *, c=2: 0, later) == expected


def record(fields=("a", "b"), bases=(Exception,), **changed):
    members = {"size": property(lambda self: 0), "step": lambda self, t: 0} | changed
    return make_dataclass("Record", fields, bases=bases, namespace={name: one for name, one in members.items() if one})


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        (record(("a", "b", ("c", int, 0)), more=property(lambda self: 0), step=lambda self, t, u=0: 0), []),
        (record(("a",)), ["x: b is gone", "x.b is gone"]),
        (record(("b", "a")), ["x: a has moved", "x: b has moved"]),
        (record(("a", "b", "c")), ["x: c is new and required"]),
        (record(size=None), ["x.size is gone"]),
        (record(size=lambda self: 0), ["x.size must now be called"]),
        (record(step=lambda self, time: 0), ["x.step: t is gone", "x.step: time is new and required"]),
        (record(bases=(BaseException,)), ["x no longer derives from Exception"]),
    ],
)
def test_changes_to_a_class(later, expected):
    assert between(record(), later) == expected


def limits(**keys):
    table = create_model("Limits", **keys)
    return interface.settings(create_model("Problem", limits=(table | None, None)), "problem")


FEET = (Literal["free", "fixed"], "free")


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        (limits(margin=(float, 0), feet=(Literal["free", "fixed", "tied"], "free")), []),
        (limits(soles=FEET), ["problem.limits: feet is gone"]),
        (limits(feet=(Literal["free"], "free")), ["problem.limits: feet no longer accepts fixed"]),
        (limits(feet=FEET, margin=(float, ...)), ["problem.limits: margin is new and required"]),
    ],
)
def test_changes_to_settings(later, expected):
    assert breaks(limits(feet=FEET), later) == expected


def program(command, name="go"):
    app = Typer(add_completion=False)
    app.callback()(lambda: None)
    app.command(name)(command)
    return interface.commands(app)


Output = Annotated[str, Option("-o", "--output")]


def original(study: str, file: str, output: Output, show: bool = True): ...
def extended(
    study: str,
    file: str,
    folder: Annotated[str, Option("-o", "--into", "--output")],
    extra: Annotated[str, Argument()] = "",
    seed: int = 0,
    show: bool = True,
): ...
def swapped(file: str, study: str, output: Output, show: bool = True): ...
def no_short_flag(study: str, file: str, output: Annotated[str, Option("--output")], show: bool = True): ...
def renamed_flag(study: str, file: str, output: Output, view: bool = True): ...
def new_argument(study: str, file: str, more: str, output: Output, show: bool = True): ...
def new_flag(study: str, file: str, output: Output, seed: Annotated[int, Option()], show: bool = True): ...
def takes_a_value(study: str, file: str, output: Output, show: str = "yes"): ...


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        (extended, []),
        (swapped, ["study has moved", "file has moved"]),
        (no_short_flag, ["-o is gone"]),
        (renamed_flag, ["--show is gone", "--no-show is gone"]),
        (new_argument, ["more is new and required"]),
        (new_flag, ["--seed is new and required"]),
        (takes_a_value, ["--show has another default", "--show no longer accepts no value", "--no-show is gone"]),
    ],
)
def test_changes_to_a_command(later, expected):
    assert breaks(program(original), program(later)) == [f"$ exo3d go: {fault}" for fault in expected]


def test_a_renamed_command_is_a_break():
    assert breaks(program(original), program(original, "start")) == ["$ exo3d go is gone"]
