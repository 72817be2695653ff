"""Standard output and standard error that may be closed at any time, as by `run | head`."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO, cast

_CLOSED = (errno.EPIPE, errno.EINVAL, errno.EBADF, errno.EIO)  # Windows gives EINVAL, a lost terminal EIO


class TolerantStream:
    """Drops what cannot be written."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None  # other than a reader that has left

    def write(self, text: str) -> int:
        with self._tolerating():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._tolerating():
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":  # whoever wrote to it would meet the error
            raise AttributeError(name)
        return getattr(self._stream, name)

    @contextmanager
    def _tolerating(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = self.failure or (None if error.errno in _CLOSED else error)
            # Python flushes the stream once more as it exits, and a failure then changes the exit code.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def tolerant_streams() -> Iterator[TolerantStream]:
    """Yields standard output."""
    originals = sys.stdout, sys.stderr
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack the letters of a name
    # A stream that was closed from the start is opened, or the record would be given its descriptor.
    output, errors = (TolerantStream(each or open(os.devnull, "w", encoding="utf-8")) for each in originals)  # noqa: SIM115
    sys.stdout, sys.stderr = cast(TextIO, output), cast(TextIO, errors)
    try:
        yield output
    finally:
        output.flush()
        errors.flush()
        sys.stdout, sys.stderr = originals
