"""The `exo3d` program: it prepares the process, runs a command and turns the outcome into an exit status."""

import atexit
import gc
import signal
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache

from exo3d.base.errors import Exo3dError, InputError
from exo3d.base.threads import use_one_thread
from exo3d.cli import terminal
from exo3d.cli.streams import forgiving_streams

SUCCESS, FAILURE, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, by default the process's own, and return its exit status."""
    use_one_thread()
    if arguments is None:  # the process is ours: spare it collections over the libraries' objects, at exit too
        gc.set_threshold(30_000)
        atexit.register(gc.freeze)
    with forgiving_streams():
        try:
            with _interruptible(), _plain_warnings():
                from exo3d.cli.app import dispatch

                dispatch(arguments)
        except KeyboardInterrupt:
            terminal.note("Interrupted. No result was left half written.")
            return INTERRUPTED
        except Exo3dError as error:
            terminal.error(str(error))
            return BAD_INPUT if isinstance(error, InputError) else FAILURE
        except OSError as error:
            terminal.error(f"{error.filename or 'A file'} cannot be used ({error.strerror or error}). Check the path.")
            return BAD_INPUT
    return SUCCESS


@contextmanager
def _interruptible() -> Iterator[None]:
    """End in KeyboardInterrupt after Ctrl-C, even where a library swallows it or turns it into another error."""
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    previous = signal.getsignal(signal.SIGINT)
    if previous is not signal.SIG_IGN:  # as in a shell's background job
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if interrupted:
            raise KeyboardInterrupt


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Print each warning once, as a sentence. PYTHONWARNINGS cannot hide one about a stale motion."""
    warn_once = cache(terminal.warn)
    with warnings.catch_warnings():
        warnings.filterwarnings("always", category=UserWarning)
        warnings.showwarning = lambda message, *_, **__: warn_once(str(message))
        yield
