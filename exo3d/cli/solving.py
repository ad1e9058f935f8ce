"""The commands that find a motion."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import exo3d
from exo3d.base.atomic import check_writable
from exo3d.base.errors import InputError, NoMotionError
from exo3d.cli import terminal, verdict
from exo3d.cli.problem_options import ProblemOptions, blaming, listed, with_problem_options
from exo3d.cli.simulating import ControllerName, LettingGo, OnSensors, simulate_into

if TYPE_CHECKING:
    from exo3d.motion.failure import SolveError
    from exo3d.motion.problem import Problem
    from exo3d.motion.result import Result

Output = Annotated[
    Path, Option("-o", "--output", metavar="DIR", help="The result folder. A motion already in it is replaced.")
]
WarmStart = Annotated[Path | None, Option(metavar="DIR", help="Start the search from the motion in this folder.")]


Table = Annotated[
    Path | None,
    Option("--follow", metavar="TABLE", help="Stay closest to this table of joint angles: CSV, xlsx or .mot."),
]
Columns = Annotated[
    str | None, Option(metavar="NAME,...", help="The table's columns, if it has no header. _ skips one.")
]
Rate = Annotated[float | None, Option(metavar="HZ", help="The table's rows a second, if it has no column of time.")]
Degrees = Annotated[bool, Option("--degrees", help="The table is in degrees, and does not say so.")]


@with_problem_options
def run(
    options: ProblemOptions,
    output: Output,
    warm_start: WarmStart = None,
    letting_go: LettingGo = True,
    controller: ControllerName = None,
    sensors: OnSensors = False,
    table: Table = None,
    columns: Columns = None,
    rate: Rate = None,
    degrees: Degrees = False,
) -> None:
    """Solve a motion, verify it from its files, simulate it and write its report."""
    from exo3d.control.settings import load_controller_settings

    def holds(remedy: "Result") -> bool:
        return exo3d.run_simulation(remedy, controller, sensors=sensors).summary.passed

    if controller is not None:
        load_controller_settings(controller)  # a wrong name must not cost the motion that is in the folder
    _solve_into(output, _problem(options, table, columns, rate, degrees), warm_start, holds)
    result = exo3d.open_result(output)
    verdict.show(result, simulated_next=True)
    terminal.say(f"Motion: {output / 'motion.csv'}")
    simulate_into(output, result, letting_go, controller, sensors=sensors)


@with_problem_options
def solve(
    options: ProblemOptions,
    output: Output,
    warm_start: WarmStart = None,
    table: Table = None,
    columns: Columns = None,
    rate: Rate = None,
    degrees: Degrees = False,
) -> None:
    """Solve a motion, check its physics and store it."""
    verdict.show(_solve_into(output, _problem(options, table, columns, rate, degrees), warm_start))
    terminal.say(f"Motion: {output / 'motion.csv'}")


def _problem(
    options: ProblemOptions, table: Path | None, columns: str | None, rate: float | None, degrees: bool
) -> "Problem":
    from exo3d.motion.table_rise import load_following

    if table is not None:
        return load_following(table, options.problem, options.settings(), listed(columns), rate, degrees)
    if columns is not None or rate is not None or degrees:
        raise InputError("--columns, --rate and --degrees describe a table. Give it with --follow TABLE.")
    return options.load()


def _solve_into(
    output: Path, problem: "Problem", warm_start: Path | None, holds: Callable[["Result"], bool] | None = None
) -> "Result":
    from exo3d.motion.folder import check_replaceable
    from exo3d.motion.setup import set_up

    with blaming("-o"):
        check_writable(output)
        check_replaceable(output)
    with blaming("--warm-start"):
        guess = exo3d.open_result(warm_start) if warm_start else None
    terminal.show_notes(set_up(problem).notes)
    try:
        with terminal.progress(f"Solving {problem.name}") as progress:
            result = exo3d.solve(problem, warm_start=guess, progress=progress, remedy_holds=holds)
    except exo3d.SolveError as failure:
        raise NoMotionError("\n".join([str(failure), *_store_failure(failure, output)])) from None
    exo3d.save_result(result, output)
    terminal.say(verdict.effort(result))
    return result


def _store_failure(failure: "SolveError", output: Path) -> list[str]:
    """Store the failure, and return the lines that say what the folder now holds."""
    from exo3d.motion.folder import FAILED, save_failure

    save_failure(failure, output)
    lines = [f"The failed attempt is in {output / FAILED}, for diagnosis only."]
    if (output / "motion.csv").exists():
        lines.append(f"The older motion in {output} is still there. It was not solved for these settings.")
    return lines
