"""The command that runs a planar study."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import exo3d
from exo3d.base.errors import Exo3dError
from exo3d.cli import terminal
from exo3d.cli.cluster_options import Scheduler, Workers
from exo3d.cli.problem_options import blaming
from exo3d.cli.terminal import BAD, CAUTION, GOOD, say
from exo3d.planar.registry import STUDIES

# The backspace keeps the lines as they are.
EPILOG = "\b\nStudies:\n" + "\n".join(f"  {name:8}{purpose}" for name, purpose in STUDIES.items())


def planar(
    name: Annotated[str, Argument(metavar="STUDY", help=f"One of: {', '.join(STUDIES)}.")],
    output: Annotated[Path, Option("-o", "--output", metavar="DIR", help="The study's folder.")],
    file: Annotated[
        str | None, Argument(metavar="FILE", help="A TOML file of settings. The default is the published case.")
    ] = None,
    assignments: Annotated[
        list[str] | None, Option("--set", metavar="SECTION.KEY=VALUE", help="Change one setting. Repeatable.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Study a light device in the sagittal plane."""
    from exo3d.base.documents import parse_assignment
    from exo3d.planar.study_files import SUMMARY, check_study_folder

    with blaming("--set"):
        assigned = dict(map(parse_assignment, assignments or ()))
    check_study_folder(output)
    with terminal.progress("Running the study") as progress:
        study = exo3d.run_study(
            name, file, assigned, workers=workers, scheduler=scheduler, store=output / "jobs", progress=progress
        )
    exo3d.save_study(study, output)
    if study.figures:
        for line in terminal.aligned([[one.label, f"{one.value} {one.unit}", one.detail] for one in study.figures]):
            say(line)
        say()
    say(study.statement, GOOD if study.passed else BAD)
    for warning in study.warnings:
        say(f"Warning: {warning}", CAUTION)
    say(f"Not checked: {'; '.join(study.all_not_checked)}.")
    say(f"Summary: {output / SUMMARY}")
    say(f"Report: {exo3d.write_study_report(study, output)}")
    if not study.passed:
        raise Exo3dError("\n".join(study.failures))
