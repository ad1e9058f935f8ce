"""The list of commands."""

from collections.abc import Sequence
from typing import Annotated

import typer

from exo3d import __version__
from exo3d.base.errors import InputError
from exo3d.cli import handing_over, inspecting, planar, results, simulating, solving, suites, sweeping

# Plain help is quicker to print than rich's, and leaves square brackets alone.
app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    epilog="Exit status: 0 success; 1 no valid motion, or a failed check; 2 bad input; 130 interrupted.",
)
for command in (
    solving.run,
    solving.solve,
    results.verify,
    simulating.simulate,
    suites.suite,
    sweeping.sweep,
    results.view,
    results.compare,
    handing_over.advise,
    handing_over.export,
    inspecting.inspect,
):
    app.command()(command)
app.command(epilog=planar.EPILOG)(planar.planar)


@app.callback(invoke_without_command=True)
def _program(
    context: typer.Context, version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False
) -> None:
    """Design and check sit-to-stand motions for exoskeletons. A research tool, not a medical device.

    Start with: exo3d run -o out
    """
    if version or not context.invoked_subcommand:
        typer.echo(f"exo3d {__version__}" if version else context.get_help())
        raise typer.Exit


def dispatch(arguments: Sequence[str] | None) -> None:
    """Run the command that `arguments` name. A command fails by raising an `Exo3dError`."""
    try:
        stopped_with = app(arguments, prog_name="exo3d", standalone_mode=False)
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        raise InputError(
            f"{error.format_message()}\nSee `{context.command_path if context else 'exo3d'} --help`."
        ) from None
    if stopped_with:  # typer answers KeyboardInterrupt with a status, and no command sets one
        raise KeyboardInterrupt
