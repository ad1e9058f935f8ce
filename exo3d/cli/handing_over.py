"""The commands that advise on a motion and export it."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Option

import exo3d
from exo3d.cli import terminal
from exo3d.cli.problem_options import listed
from exo3d.cli.results import Folder
from exo3d.cli.terminal import CAUTION, say
from exo3d.exporting import FORMATS


def advise(folder: Folder) -> None:
    """Rank the changes that would lower the hand force. It takes up to half a minute."""
    with terminal.progress("Trying changes") as progress:
        advice = exo3d.advise(folder, progress)
    say(f"The hands now give {advice.peak_hand_force:.0f} N.", "bold")
    for change in advice.changes:
        say()
        say(f"{change.peak_hand_force:.0f} N: {change.what}", "bold")
        say(f"  Costs: {'; '.join(change.costs) or 'no other figure gets worse'}")
        say(f"  exo3d run {shlex.quote(str(folder / 'problem.toml'))} {change.options} -o better")
    say()
    for what, why in advice.others.items():
        say(f"{what}: {why}")
    if advice.changes:
        say(
            "Each is a verified motion. Not checked: the closed loop, and whether the wearer's joints bear it.",
            CAUTION,
        )
    else:
        say("No change was found that lowers it.")
    say(f"Advice: {folder / 'advice.json'}")


def export(
    folder: Folder,
    format: Annotated[str, Option("--format", metavar="NAME", help=f"One of: {', '.join(FORMATS)}.")],
    output: Annotated[Path, Option("-o", "--output", metavar="PATH", help="The file, or a bag's folder.")],
    rate: Annotated[
        float | None, Option(metavar="HZ", help="Rows a second. The default is the device's, or 25 for a video.")
    ] = None,
    columns: Annotated[
        str | None, Option(metavar="NAME,...", help="A table's columns: t and joints, in order.")
    ] = None,
    degrees: Annotated[bool, Option("--degrees", help="A table in degrees, not radians.")] = False,
    header: Annotated[bool, Option(help="Whether a table has a header.")] = True,
    servo: Annotated[bool, Option("--servo", help="A table of the position servos' shifted commands.")] = False,
) -> None:
    """Write a verified motion for a device's player, ROS 2, OpenSim or MuJoCo, or as a video."""
    result = exo3d.open_result(folder)
    options = {"degrees": degrees, "header": header, "servo": servo}
    with terminal.progress("Exporting") as progress:
        paths = exo3d.export(folder, format, output, rate=rate, columns=listed(columns), progress=progress, **options)
    for path in paths:
        say(f"Wrote {path}")
    for warning in result.warnings:
        say(f"Warning: {warning}", CAUTION)
    if format in ("table", "ros2") and not servo:
        say(
            "These are the plan's angles, on which position servos sag. A table with --servo has commands that do not.",
            CAUTION,
        )
    if format in ("table", "ros2"):
        hands = f"It needs {result.figures.peak_hand_force:.0f} N from the hands."
        say(f"{hands} A device that plays it will not notice a lost rise.", CAUTION)
