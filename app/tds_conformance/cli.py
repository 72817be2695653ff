"""The `tds-conformance` program."""

import gc
import io
import sys
from importlib import import_module
from pathlib import Path

import typer

from tds_conformance import commands
from tds_core.errors import LinkError, UsageError
from tds_core.text import printable


def build_app(asked: str = "") -> typer.Typer:
    """With the `asked` command alone if there is one of that name, which starts sooner; else with all."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_program)
    names = sorted(path.stem for path in Path(commands.__file__).parent.glob("[a-z]*.py"))
    for name in [asked] if asked in names else names:
        app.command(name)(import_module(f"{commands.__name__}.{name}").command)
    return app


def _program() -> None:
    """Conformance suite for EULYNX Train Detection Systems (Eu.Doc.43 v4.2)."""


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack the letters of a name
    gc.set_threshold(200_000, 50)  # plans and records are many small objects that all stay alive
    try:
        build_app(*sys.argv[1:2])(prog_name="tds-conformance")
    except (UsageError, LinkError) as error:
        print(f"error: {printable(str(error), keep_lines=True)}", file=sys.stderr)
        sys.exit(2 if isinstance(error, UsageError) else 4)
