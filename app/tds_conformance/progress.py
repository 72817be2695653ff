"""How far a run has come: a bar on a terminal, a line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SECONDS_BETWEEN_LINES = 10


@contextmanager
def progress(total: int, *, live: bool, unit: str = "cases") -> Iterator[Callable[[], None]]:
    """Yields the function to call after each case."""
    if live and sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress

        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        redirect = sys.stdout.isatty()
        with Progress(
            *columns, console=Console(stderr=True), transient=True, redirect_stdout=redirect
        ) as bar:
            task = bar.add_task(unit, total=total)
            yield lambda: bar.advance(task)
        return
    done, last_line = 0, time.monotonic()
    print(f"{unit} to run: {total}", file=sys.stderr, flush=True)

    def advance() -> None:
        nonlocal done, last_line
        done += 1
        if time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            print(f"{done} of {total} {unit} done", file=sys.stderr, flush=True)

    yield advance
