"""Writing to the terminal. Results go to stdout; progress, warnings and errors go to stderr.

Text may come from a stranger's file, so it is never read as markup, and control characters are shown as escapes.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from exo3d.base.progress import Progress

if TYPE_CHECKING:
    from rich.console import Console

GOOD, BAD, CAUTION = "bold green", "bold red", "yellow"
_SECONDS_BETWEEN_LOGGED_STEPS = 2.0


def say(line: str = "", style: str = "") -> None:
    """Print one line of a command's result."""
    _console().print(printable(line), style=style)


def note(line: str, style: str = "") -> None:
    """Print one line that is no part of the result."""
    _console(stderr=True).print(printable(line), style=style)


def warn(message: str) -> None:
    note(f"Warning: {message}", CAUTION)


def error(message: str) -> None:
    first, *rest = message.split("\n")
    note(f"Error: {first}", BAD)
    for line in rest:
        note(line)


def show_notes(notes: Sequence[str]) -> None:
    """Print what was guessed, assumed or repaired about a robot, as part of the result."""
    if notes:
        say("Guessed, assumed or repaired:", CAUTION)
        for sentence in notes:
            say(f"  - {sentence}")
        say()


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows as indented lines in columns. Unlike a fitted table, it never cuts a number short in a narrow window."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(["", *map(str.ljust, row, widths)]).rstrip() for row in cells]


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


@contextmanager
def progress(first_step: str) -> Iterator[Progress]:
    """A callback that shows each step beside a spinner, or in a log as a line every few seconds."""
    from rich.text import Text

    console = _console(stderr=True)
    if console.is_terminal and not console.is_dumb_terminal:
        with console.status(Text(printable(first_step)), spinner="line") as status:
            yield lambda step: status.update(Text(printable(step)))
        return
    note(first_step)
    last_logged = time.monotonic()

    def log(step: str) -> None:
        nonlocal last_logged
        if time.monotonic() - last_logged >= _SECONDS_BETWEEN_LOGGED_STEPS:
            last_logged = time.monotonic()
            note(step)

    yield log


def _console(stderr: bool = False) -> "Console":
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)
