"""How far a run has come: a line that is redrawn on a terminal, and a new line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf

_SECONDS_BETWEEN_LINES = 10


@contextmanager
def status_line(heading: str, text: Callable[[], str], *, live: bool) -> Iterator[Callable[[], None]]:
    """Yields the function to call when `text` has changed. A line that is redrawn would hide prompts."""
    if live and sys.stderr.isatty():
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        with Live(
            get_renderable=lambda: Text(text()),
            console=Console(stderr=True),
            refresh_per_second=2,
            transient=True,
            redirect_stdout=sys.stdout.isatty(),
        ):
            yield lambda: None
        return
    print(heading, file=sys.stderr, flush=True)
    last_line = -inf

    def changed() -> None:
        nonlocal last_line
        if time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            print(text(), file=sys.stderr, flush=True)

    yield changed
