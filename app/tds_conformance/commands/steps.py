"""`steps`: the phrases that features are written in."""

import typer


def command() -> None:
    """List the step phrases, for writing your own features."""
    from tds_steps.phrasebook import as_text

    typer.echo(as_text())
