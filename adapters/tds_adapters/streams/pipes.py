"""Standard streams: our own, or those of a child process."""

import os
import select
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from tds_adapters.streams import CHUNK

_EXIT_WAIT_S = 1.0
_WINDOWS = sys.platform == "win32"
_LAST_WORDS = 300  # characters


if sys.platform == "win32":
    import _winapi
    import msvcrt

    def _has_input(descriptor: int) -> bool:
        if os.isatty(descriptor):
            return msvcrt.kbhit()
        try:
            return _winapi.PeekNamedPipe(msvcrt.get_osfhandle(descriptor))[0] > 0
        except OSError:
            return True  # Reading will tell that it has ended.

    def readable(descriptors: list[int], timeout_s: float) -> list[int]:
        """Returns the descriptors that have input. It polls, because Windows can select only sockets."""
        deadline = time.monotonic() + timeout_s
        while not (ready := list(filter(_has_input, descriptors))) and time.monotonic() < deadline:
            time.sleep(0.001)
        return ready

    def _end(child: "subprocess.Popen[bytes]", *, by_force: bool) -> None:
        child.kill()

else:

    def readable(descriptors: list[int], timeout_s: float) -> list[int]:
        return select.select(descriptors, [], [], timeout_s)[0]

    def _end(child: "subprocess.Popen[bytes]", *, by_force: bool) -> None:
        """Signals the child's whole process group, because a command is often a script around the real
        program.
        """
        os.killpg(child.pid, signal.SIGKILL if by_force else signal.SIGTERM)


def _program(name: str, folder: Path | None) -> str:
    """Windows looks for a program from our own working folder, not from the child's, so name it in full.

    A bare name is a file of `folder` only on Windows, which also adds endings such as `.exe` and `.bat`.
    """
    if folder is None or os.path.isabs(name):
        return name
    beside = os.path.join(os.path.abspath(folder), name)
    if os.path.dirname(name):
        return (shutil.which(beside) if _WINDOWS else None) or beside
    return (shutil.which(beside) if _WINDOWS else None) or name


class StandardStreams:
    """This process's input and output, past Python's buffers."""

    def read(self, timeout_s: float) -> bytes:
        if not readable([0], timeout_s):
            return b""
        if data := os.read(0, CHUNK):
            return data
        raise ConnectionError("the input has ended")

    def write(self, data: bytes) -> None:
        while data:
            data = data[os.write(1, data) :]

    def close(self) -> None:
        """Does nothing; they stay open for the rest of the program."""


class ChildStream:
    """Starts a command, never through a shell. The end of its standard error explains its exit."""

    def __init__(
        self, command: Sequence[str], folder: Path | None, timeout_s: float, hide: Callable[[str], str] = str
    ) -> None:
        self._hide = hide  # takes secrets out of its standard error before that is shortened
        pipe = subprocess.PIPE
        try:
            # In a session of its own, Ctrl-C reaches the suite alone, which then ends it in good order.
            self._child = subprocess.Popen(
                [_program(command[0], folder), *command[1:]],
                cwd=folder,
                bufsize=0,
                stdin=pipe,
                stdout=pipe,
                stderr=pipe,
                start_new_session=True,
            )
        except (ValueError, IndexError) as error:
            raise OSError(f"not a command: {error}") from None
        assert self._child.stdin and self._child.stdout and self._child.stderr
        self._pipes = (self._child.stdin, self._child.stdout, self._child.stderr)
        self._input, self._output, self._errors = (pipe.fileno() for pipe in self._pipes)
        self._watched = [self._output, self._errors]
        self._last_bursts = b""
        self._timeout_s = timeout_s

    def read(self, timeout_s: float) -> bytes:
        ready = readable(self._watched, timeout_s)
        if self._errors in ready:
            self._read_errors()
        if self._output not in ready:
            return b""
        if data := os.read(self._output, CHUNK):
            return data
        raise self._exit()

    def write(self, data: bytes) -> None:
        while data:
            if sys.platform != "win32" and not select.select([], [self._input], [], self._timeout_s)[1]:
                raise TimeoutError("it does not read its input")
            try:
                # A pipe that is writable takes this much without blocking.
                data = data[os.write(self._input, data[:512]) :]
            except OSError:
                raise self._exit() from None

    def close(self) -> None:
        if self._pipes[0].closed:
            return
        self._pipes[0].close()
        for by_force in (False, True):
            self._await_exit()
            with suppress(OSError):
                _end(self._child, by_force=by_force)
        self._await_exit()
        for pipe in self._pipes:
            pipe.close()

    def _read_errors(self) -> None:
        if data := os.read(self._errors, CHUNK):
            self._last_bursts = (self._last_bursts + data)[-CHUNK:]
        else:
            self._watched = [self._output]

    def _await_exit(self) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(_EXIT_WAIT_S)

    def _exit(self) -> ConnectionError:
        self._await_exit()
        if readable([self._errors], 0):
            self._read_errors()
        code = self._child.returncode
        how = "it closed its standard streams" if code is None else f"it ended with exit code {code}"
        words = " ".join(self._hide(self._last_bursts.decode(errors="replace")).split())
        if len(words) > _LAST_WORDS:  # Some languages name the cause first and others last.
            words = f"{words[: _LAST_WORDS // 2]} ... {words[5 - _LAST_WORDS // 2 :]}"
        return ConnectionError(f"{how}, saying: {words}" if words else how)
