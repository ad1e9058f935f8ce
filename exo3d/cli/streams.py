"""Standard streams that cannot make a command fail."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO


@contextmanager
def forgiving_streams() -> Iterator[None]:
    """Escape what the terminal cannot encode, and drop output once its pipe closes.

    `exo3d solve | head -1` must still store its motion, and exit with the verdict.
    """
    with redirect_stdout(_Forgiving(sys.stdout)), redirect_stderr(_Forgiving(sys.stderr)):
        yield


class _Forgiving:
    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or io.StringIO()

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError("this is a text stream")  # which is how typer tells
        encoding = self._stream.encoding or "utf-8"
        try:
            self._stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
            self._stream.flush()
        except OSError:
            # Python flushes the stream again at exit, so the file descriptor itself must stop failing.
            nowhere = os.open(os.devnull, os.O_WRONLY)
            os.dup2(nowhere, self._stream.fileno())
            os.close(nowhere)
        return len(text)

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":
            raise AttributeError(name)  # typer would write past this wrapper
        return getattr(self._stream, name)
