"""`coverage`: which case takes which transition of the specification."""

from typing import Annotated

import typer


def command(
    of: Annotated[
        str | None,
        typer.Argument(help="List the cases of one transition or state machine, such as Eu.TDS.6229."),
    ] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Write the table of requirement lists again (in a checkout).")
    ] = False,
) -> None:
    """Print how many passing cases take each transition, and how many count for each state machine."""
    from itertools import groupby

    from tds_conformance.adequacy.baseline import baseline
    from tds_conformance.adequacy.corrections import table_text
    from tds_conformance.adequacy.coverage import matrix
    from tds_conformance.requirement_lists import MACHINES, TABLE, corrections
    from tds_core.errors import UsageError
    from tds_core.user_files import did_you_mean, quoted

    if update:
        TABLE.write_text(table_text(baseline().trials), encoding="utf-8", newline="\n")
        corrections.cache_clear()
    covered = list(matrix())
    applying = [trial.planned.case for trial in baseline().trials]
    counting = {key: [case.id for case in applying if key in case.requirements] for key in MACHINES}
    if of is not None:
        cases = counting | {entry.transition: entry.cases for entry in covered}
        key = next((key for key in cases if key.casefold() == of.strip().casefold()), None)
        if key is None:
            raise UsageError(
                f"{quoted(of)} is no transition or state machine of the TDS{did_you_mean(of, cases)}"
            )
        typer.echo("\n".join(cases[key]) or "No case takes it.")
        return

    by_requirement = sorted(covered, key=lambda entry: (entry.requirement, entry.transition))
    for (requirement, machine), entries in groupby(
        by_requirement, lambda entry: (entry.requirement, entry.machine)
    ):
        counted = f": {len(counting[requirement])} cases count for it" if requirement in counting else ""
        typer.echo(f"{requirement} {machine}{counted}")
        for entry in entries:
            example = entry.cases[0] if entry.cases else entry.unreachable or "NOT TAKEN"
            typer.echo(f"  {entry.transition:<26} {len(entry.cases):>5}  {example}")
    taken = sum(bool(entry.cases) for entry in covered)
    untaken = sum(not entry.cases and not entry.unreachable for entry in covered)
    typer.echo(
        f"{len(covered)} transitions: {taken} taken by a passing case, "
        f"{len(covered) - taken - untaken} unreachable, {untaken} not taken."
    )
    raise typer.Exit(1 if untaken else 0)
