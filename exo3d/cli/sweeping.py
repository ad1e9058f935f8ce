"""The command that maps who can stand from which chair."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import exo3d
from exo3d.base.errors import Exo3dError, InputError
from exo3d.cli import terminal
from exo3d.cli.cluster_options import Scheduler, Workers
from exo3d.cli.problem_options import ProblemOptions, with_problem_options
from exo3d.cli.terminal import BAD, CAUTION, GOOD, say

if TYPE_CHECKING:
    from exo3d.robustness.sweep_results import Sweep


@with_problem_options
def sweep(
    options: ProblemOptions,
    output: Annotated[
        Path, Option("-o", "--output", metavar="DIR", help="The sweep's folder. Finished points in it are reused.")
    ],
    masses: Annotated[str | None, Option(metavar="KG,...", help="Wearers' masses. The default is 55,90.")] = None,
    heights: Annotated[
        str | None, Option(metavar="M,...", help="Wearers' heights. The default is the problem's.")
    ] = None,
    chairs: Annotated[str | None, Option(metavar="M,...", help="Seat heights. The default is 0.5,0.6,0.7.")] = None,
    sample: Annotated[
        int | None, Option(metavar="N", help="In place of the grid, draw N points between the ends of each list.")
    ] = None,
    seed: Annotated[int, Option(metavar="S", help="The sample's random seed.")] = 0,
    hands_free: Annotated[bool, Option(help="Search for each wearer's lowest hands-free chair.")] = True,
    resolution: Annotated[float, Option(metavar="M", help="The step of that search.")] = 0.02,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Solve and simulate a grid or sample of wearers and chairs."""
    from exo3d.base.documents import parse_assignment
    from exo3d.motion.setup import set_up

    problem = options.load()
    assigned = {parse_assignment(assignment)[0] for assignment in options.assignments or ()}
    axes: dict = {}
    for name, listed, single, setting, value in (
        ("masses", masses, options.mass, "wearer.mass", problem.wearer.mass),
        ("heights", heights, options.height, "wearer.height", problem.wearer.height),
        ("chairs", chairs, options.chair, "chair.height", problem.chair.height),
    ):
        if single is not None or setting in assigned:
            if listed is not None:
                raise InputError(f"--{name} and another option both give {setting}. Keep one of the two.")
            axes[name] = [value]
        elif listed is not None:
            axes[name] = _numbers(name, listed)
    setup = set_up(problem)
    if setup.robot.device.scale_defaults:
        axes.setdefault("masses", [problem.wearer.mass])
        axes.setdefault("chairs", [round(problem.chair.height * sixths / 6, 2) for sixths in (5, 6, 7)])
    terminal.show_notes(setup.notes)
    with terminal.progress(f"Sweeping {problem.name}") as progress:
        found = exo3d.run_sweep(
            problem,
            folder=output,
            **axes,
            sample=sample,
            seed=seed,
            resolution=resolution if hands_free else None,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    _show(found)
    say(f"Table: {output / 'sweep.csv'}")
    say(f"Report: {exo3d.write_sweep_report(found)}")
    if not found.passed:
        raise Exo3dError("Not every point or search of the sweep passed. The reasons are above and in sweep.json.")


def _numbers(name: str, listed: str) -> list[float]:
    try:
        return [float(part) for part in listed.split(",")]
    except ValueError:
        raise InputError(f"--{name} is {listed!r:.60}. Give numbers with commas between them, and no units.") from None


def _show(found: "Sweep") -> None:
    from exo3d.report.pages.sweep import hands_free_table, motors_table, points_table, sweep_subtitle, sweep_verdict

    say(sweep_subtitle(found))
    say()
    for table in filter(None, (points_table(found), hands_free_table(found), motors_table(found))):
        header, *lines = terminal.aligned([table.columns, *([*map(str, row.cells)] for row in table.rows)])
        say(header, "bold")
        for row, line in zip(table.rows, lines, strict=True):
            say(line, BAD if row.failed else "")
        say()
    verdict = sweep_verdict(found)
    say(verdict.statement, GOOD if found.passed else BAD)
    for note in verdict.notes:
        say(f"Warning: {note}", CAUTION)
    say(f"Not checked: {'; '.join(verdict.not_checked)}.")
