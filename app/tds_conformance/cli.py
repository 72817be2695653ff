"""The `tds-conformance` program."""

import gc
import io
import pkgutil
import sys
from importlib import import_module

import typer

from tds_conformance import commands
from tds_core.errors import LinkError, UsageError
from tds_core.text import printable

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
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack the letters of a name
    gc.set_threshold(200_000, 50)  # plans and records are many small objects that all stay alive
    try:
        app(prog_name="tds-conformance")
    except (UsageError, LinkError) as error:
        print(f"error: {printable(str(error), keep_lines=True)}", file=sys.stderr)
        sys.exit(2 if isinstance(error, UsageError) else 4)
