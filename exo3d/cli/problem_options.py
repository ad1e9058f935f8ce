"""The argument and options that pick a problem and change it, declared once for every command that solves."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import exo3d
from exo3d.base.bundled import bundled_names
from exo3d.base.errors import Exo3dError, InputError

if TYPE_CHECKING:
    from exo3d.motion.problem import Problem

_SETTING_OF = {
    "mass": "wearer.mass",
    "height": "wearer.height",
    "chair": "chair.height",
    "support": "support",
    "max_hand_force": "limits.max_hand_force",
    "device": "robot.device",
    "urdf": "robot.urdf",
    "soles": "robot.soles",
    "sole_size": "robot.sole_size",
    "forward": "robot.forward",
    "up": "robot.up",
}
_CHAIRS, _SUPPORTS = (", ".join(bundled_names(f"problems/{kind}")) for kind in ("chairs", "supports"))

Soles = Annotated[
    tuple[str, str] | None, Option(metavar="LEFT RIGHT", help="The URDF's sole frames, or its foot links.")
]
SoleSize = Annotated[tuple[float, float] | None, Option(metavar="LENGTH WIDTH", help="Each sole's size, in metres.")]
Forward = Annotated[str | None, Option(metavar="AXIS", help="The URDF's forward axis, as in x or -y.")]
Up = Annotated[str | None, Option(metavar="AXIS", help="The URDF's upward axis, as in z.")]


@dataclass(frozen=True)
class ProblemOptions:
    """What the command line says about the problem. None leaves a setting as the problem's file has it."""

    problem: Annotated[
        str, Argument(metavar="PROBLEM", help=f"A TOML file, or one of: {', '.join(bundled_names('problems'))}.")
    ] = "chair-to-stand"
    mass: Annotated[float | None, Option(metavar="KG", help="The wearer's mass. 0 adds no wearer.")] = None
    height: Annotated[float | None, Option(metavar="M", help="The wearer's height.")] = None
    chair: Annotated[
        str | None, Option(metavar="M|NAME", help=f"The height of the seat, a chair file, or one of: {_CHAIRS}.")
    ] = None
    support: Annotated[
        str | None, Option(metavar="NAME", help=f"What the wearer holds: a support file, or one of: {_SUPPORTS}.")
    ] = None
    max_hand_force: Annotated[
        float | None, Option(metavar="N", help="The most that both hands together may push. 0 is hands-free.")
    ] = None
    device: Annotated[
        str | None, Option(metavar="FILE", help=f"A device file, or one of: {', '.join(bundled_names('urdf'))}.")
    ] = None
    urdf: Annotated[
        str | None, Option(metavar="FILE", help="A biped's URDF, xacro or MJCF. The chair suits it, with no wearer.")
    ] = None
    soles: Soles = None
    sole_size: SoleSize = None
    forward: Forward = None
    up: Up = None
    assignments: Annotated[
        list[str] | None,
        Option("--set", metavar="SECTION.KEY=VALUE", help="Any other setting, as in chair.friction=0.6. Repeatable."),
    ] = None

    def load(self) -> "Problem":
        """The problem with every option applied."""
        return exo3d.load_problem(self.problem, self.settings())

    def settings(self) -> dict[str, Any]:
        """The options as dotted settings. An error names the option at fault."""
        from exo3d.base.documents import parse_assignment
        from exo3d.reading.hardware import load_hardware

        problem = exo3d.load_problem(self.problem)
        with blaming("--set"):
            assigned = dict(map(parse_assignment, self.assignments or ()))
        if self.device is not None and self.urdf is not None:
            raise InputError("--device and --urdf both give the robot. Keep one of the two.")
        given = {}
        for field, setting in _SETTING_OF.items():
            if (value := getattr(self, field)) is not None:
                setting, value = _chair_setting(value) if field == "chair" else (setting, value)
                with blaming(f"--{field.replace('_', '-')}", instead_of=problem.name):
                    if setting in assigned:
                        raise InputError(f"--set also gives {setting}. Keep one of the two.")
                    problem = problem.changed({setting: value})
                given[setting] = value
        if self.device is not None:
            with blaming("--device"):
                load_hardware(self.device)
        with blaming("--set", instead_of=problem.name):
            problem.changed(assigned)  # all at once, as one may be valid only with another
        return given | assigned


def listed(names: str | None) -> list[str] | None:
    """The names of --columns."""
    return None if names is None else [name.strip() for name in names.split(",")]


def _chair_setting(given: str) -> tuple[str, float | str]:
    """Whatever starts like a number is a height, so that 0,5 is not taken for a name."""
    try:
        return "chair.height", float(given)
    except ValueError:
        return "chair.height" if given[:1].isdigit() and not given.endswith(".toml") else "chair", given


def with_problem_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of `ProblemOptions` in place of the command's first parameter, which receives them."""
    shared = inspect.signature(ProblemOptions).parameters
    _, *own = inspect.signature(command).parameters.values()
    parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in (*own, *shared.values())]

    @wraps(command)
    def gathering(**values: Any) -> None:
        options = ProblemOptions(**{name: values.pop(name) for name in shared})
        command(options, **values)

    gathering.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathering.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathering


@contextmanager
def blaming(option: str, instead_of: str = "") -> Iterator[None]:
    """Start each error with the name of `option`, in place of the source `instead_of`."""
    try:
        yield
    except Exo3dError as error:
        lines = (line.removeprefix(f"{instead_of}: ") for line in str(error).split("\n"))
        raise type(error)(f"{option}: " + "\n".join(lines)) from None
