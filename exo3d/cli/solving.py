"""The commands that find a motion."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import exo3d
from exo3d.base.atomic import check_writable
from exo3d.base.errors import NoMotionError
from exo3d.cli import terminal, verdict
from exo3d.cli.problem_options import ProblemOptions, blaming, with_problem_options
from exo3d.cli.simulating import ControllerName, LettingGo, OnSensors, simulate_into

if TYPE_CHECKING:
    from exo3d.motion.failure import SolveError
    from exo3d.motion.result import Result

Output = Annotated[
    Path, Option("-o", "--output", metavar="DIR", help="The result folder. A motion already in it is replaced.")
]
WarmStart = Annotated[Path | None, Option(metavar="DIR", help="Start the search from the motion in this folder.")]


@with_problem_options
def run(
    options: ProblemOptions,
    output: Output,
    warm_start: WarmStart = None,
    letting_go: LettingGo = True,
    controller: ControllerName = None,
    sensors: OnSensors = False,
) -> None:
    """Solve a motion, verify it from its files, simulate it and write its report."""
    from exo3d.control.settings import load_controller_settings

    if controller is not None:
        load_controller_settings(controller)  # a wrong name must not cost the motion that is in the folder
    _solve_into(
        output,
        options,
        warm_start,
        lambda remedy: exo3d.run_simulation(remedy, controller, sensors=sensors).summary.passed,
    )
    result = exo3d.open_result(output)
    verdict.show(result, simulated_next=True)
    terminal.say(f"Motion: {output / 'motion.csv'}")
    simulate_into(output, result, letting_go, controller, sensors=sensors)


@with_problem_options
def solve(options: ProblemOptions, output: Output, warm_start: WarmStart = None) -> None:
    """Solve a motion, check its physics and store it."""
    verdict.show(_solve_into(output, options, warm_start))
    terminal.say(f"Motion: {output / 'motion.csv'}")


def _solve_into(
    output: Path, options: ProblemOptions, warm_start: Path | None, holds: Callable[["Result"], bool] | None = None
) -> "Result":
    from exo3d.motion.folder import check_replaceable
    from exo3d.motion.setup import set_up

    problem = options.load()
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
