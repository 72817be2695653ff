"""`mutate`: how many planted faults the suite catches."""

from typing import Annotated

import typer


def command(
    only: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Mutate only this transition, such as Eu.TDS.6229.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, max=61, help="Processes; default one for each core.")
    ] = None,
    equivalents_too: Annotated[
        bool, typer.Option("--equivalents-too", help="Also run the equivalent mutants; none may fail.")
    ] = False,
    update: Annotated[
        bool,
        typer.Option(
            "--update", help="Keep the score, and search again if the tables changed (in a checkout)."
        ),
    ] = False,
) -> None:
    """Plant faults in the reference's tables and run the suite against each. Exit code 1 if one survives."""
    from rich.console import Console
    from rich.progress import track

    from tds_conformance.adequacy.diagnostic_mutants import diagnostic_results
    from tds_conformance.adequacy.equivalents import kept_equivalents, search_equivalents
    from tds_conformance.adequacy.mutants import mutants
    from tds_conformance.adequacy.mutation import MutantResult, try_mutants
    from tds_conformance.adequacy.score import Score
    from tds_core.errors import UsageError
    from tds_core.user_files import did_you_mean, quoted

    rows = {mutant.original.id.casefold(): mutant.original.id for mutant in mutants().values()}
    wanted = {name.strip().casefold() for name in only or ()}
    for name in sorted(wanted - rows.keys()):
        raise UsageError(
            f"--only {quoted(name)}: there is no such transition{did_you_mean(name, rows.values())}"
        )
    if wanted and update:
        raise UsageError("--update keeps the score of all mutants, so it cannot go with --only")
    equivalents = kept_equivalents()
    if equivalents is None:
        typer.echo(
            "The tables have changed since the search for equivalent mutants; --update repeats it.", err=True
        )
        equivalents = search_equivalents() if update else {}

    chosen = [
        key for key, mutant in mutants().items() if not wanted or mutant.original.id.casefold() in wanted
    ]
    to_run = [key for key in chosen if equivalents_too or key not in equivalents]
    console = Console(stderr=True)
    running = track(
        try_mutants(to_run, jobs),
        "mutants",
        len(to_run),
        auto_refresh=False,  # no thread may run while the workers are forked
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    results = {result.mutant: result for result in running}
    diagnostics = [] if wanted else list(diagnostic_results())
    score = Score([results.get(key, MutantResult(key)) for key in chosen], equivalents, diagnostics)
    for line in (*score.survivors(), "", *score.summary()):
        typer.echo(line)
    if update:
        score.keep()
    raise typer.Exit(0 if score.is_perfect else 1)
