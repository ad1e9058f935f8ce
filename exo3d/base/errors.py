"""The one exception family."""

import difflib
from collections.abc import Iterable

_MOST_NAMES_LISTED = 12


class Exo3dError(Exception):
    """Any failure that exo3d can explain. The message names the cause and the fix."""


class InputError(Exo3dError):
    """A file, setting or argument is wrong. The command line exits with 2."""


class NoMotionError(Exo3dError):
    """There is no valid motion to work with. The command line exits with 1."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to `name`, or lists the known ones."""
    names = list(known)
    if nearest := difflib.get_close_matches(name[:200], names, n=1):
        return f"Did you mean '{nearest[0]}'?"
    more = ", ..." if len(names) > _MOST_NAMES_LISTED else ""
    return f"Choose from: {', '.join(names[:_MOST_NAMES_LISTED])}{more}."
