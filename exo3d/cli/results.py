"""The commands that read a result folder."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import exo3d
from exo3d.cli import terminal, verdict

Folder = Annotated[Path, Argument(metavar="DIR", help="A result folder, from `exo3d solve` or `exo3d run`.")]


def verify(folder: Folder) -> None:
    """Recheck a motion's physics from its files alone."""
    verdict.show(exo3d.open_result(folder), every_check=True)


def view(
    folder: Folder,
    open_browser: Annotated[bool, Option("--open/--no-open", help="Open the report in the browser.")] = True,
) -> None:
    """Write a motion's report.html and open it."""
    import webbrowser

    verdict.show(exo3d.open_result(folder))
    report = update_report(folder)
    if open_browser and not webbrowser.open(report.resolve().as_uri()):
        terminal.warn("No browser could be started. Open that file in one: it needs no server.")


def compare(
    folders: Annotated[list[Path], Argument(metavar="DIR DIR [DIR ...]", help="Two to eight result folders.")],
    output: Annotated[Path, Option("-o", "--output", metavar="FILE", help="The page, ending in .html.")],
) -> None:
    """Write one page that plays rises side by side, with their settings, figures and plots."""
    with terminal.progress("Comparing") as progress:
        page = exo3d.write_comparison(folders, output, progress)
    terminal.say(f"Comparison: {page}")


def update_report(folder: Path) -> Path:
    with terminal.progress("Writing the report"):
        report = exo3d.write_report(folder)
    terminal.say(f"Report: {report}")
    return report
