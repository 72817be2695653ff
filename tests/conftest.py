import gc
import sys

import pytest

from tds_conformance.cli import main

# As in the program: plans and records are many small objects that stay alive, and are slow to go through.
gc.set_threshold(200_000, 50)


@pytest.fixture
def program(monkeypatch, capsys):
    """Run the command line in this process; gives the exit code and all that was printed."""

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["tds-conformance", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, "".join(capsys.readouterr())

    return run
