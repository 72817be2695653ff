"""The `tds-conformance` program."""

import errno
import gc
import os
import pkgutil
import sys
import traceback
from importlib import import_module

import typer

from tds_conformance import commands
from tds_conformance.crashes import crash_text
from tds_conformance.streams import tolerant_streams
from tds_core.errors import LinkError, UsageError, WriteError
from tds_core.text import printable
from tds_core.user_files import quoted

_ONLY_PRINT = ("plan", "schema", "steps")  # commands whose whole result is their output

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def _program() -> None:
    """Conformance suite for EULYNX Train Detection Systems (Eu.Doc.43 v4.2)."""


for _module in pkgutil.iter_modules(commands.__path__):
    app.command(_module.name)(import_module(f"{commands.__name__}.{_module.name}").command)


def main() -> None:
    gc.set_threshold(200_000, 50)  # plans and records are many small objects that all stay alive
    with tolerant_streams() as output:
        code = _exit_code()
        output.flush()
        if output.failure and code == 0 and set(sys.argv[1:2]) & set(_ONLY_PRINT):
            code = _error(f"cannot write the output: {output.failure.strerror}", 4)
    sys.exit(code)


def _exit_code() -> int:
    """Exit code 1 is a command's own result. Python and Typer would also give it for a crash."""
    try:
        app(prog_name="tds-conformance")
    except SystemExit as stop:
        if isinstance(stop.__context__, typer.Exit) or stop.code in (0, 2):
            return int(stop.code or 0)
        cause = stop.__context__
        return _error(crash_text(cause.__cause__ or cause) if cause else f"stopped by exit({stop.code!r})", 4)
    except UsageError as error:
        return _error(str(error), 2)
    except (LinkError, WriteError) as error:
        return _error(str(error), 4)
    except Exception as error:
        if isinstance(error, OSError) and error.errno == errno.ENAMETOOLONG:
            limit = "most systems allow 255 bytes for the name of a file or folder"
            return _error(f"{quoted(str(error.filename))}: the name is too long; {limit}", 2)
        if os.environ.get("TDS_CONFORMANCE_TRACEBACK"):
            traceback.print_exc()
        return _error(f"{crash_text(error)}. Set TDS_CONFORMANCE_TRACEBACK=1 for the details", 4)
    return 0


def _error(message: str, code: int) -> int:
    print(f"error: {printable(message, keep_lines=True)}", file=sys.stderr)
    return code
