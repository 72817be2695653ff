"""`coverage`: which case takes which transition of the specification."""

from typing import Annotated

import typer


def command(
    of: Annotated[
        str | None,
        typer.Argument(help="List the cases of one transition or state machine, such as Eu.TDS.6229."),
    ] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Run the reference and write the traces again (in a checkout).")
    ] = False,
) -> None:
    """Print how many passing cases take each transition, and how many would notice each machine's loss."""
    from itertools import groupby

    from tds_conformance.adequacy.coverage import matrix, traces_text
    from tds_conformance.adequacy.tracing import MACHINES, TRACES, read_traces
    from tds_core.errors import UsageError
    from tds_core.user_files import did_you_mean, quoted

    if update:
        TRACES.write_text(traces_text(), encoding="utf-8", newline="\n")
    traces = read_traces()
    covered = list(matrix(traces))
    noticing = {key: [trace.case for trace in traces if key in trace.notices] for key in MACHINES}
    if of is not None:
        cases = noticing | {entry.transition: entry.cases for entry in covered}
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
        noticed = (
            f": {len(noticing[requirement])} cases would notice its loss" if requirement in noticing else ""
        )
        typer.echo(f"{requirement} {machine}{noticed}")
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
