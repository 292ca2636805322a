"""`hytran sweep`."""

import click

from hytran.cli.console import (
    DIFFERENT,
    finish,
    jobs_option,
    output_option,
    output_stream,
    progress,
    tell,
    tell_notes,
)
from hytran.cli.decks import inputs_of, kind_option, open_case, open_source, set_option


@click.command()
@click.argument("deck")
@click.option(
    "--vary",
    multiple=True,
    metavar="NAME=VALUES",
    help="A setting and its values, as A,B,C or FROM:TO:COUNT. Several make a grid, the last varying fastest.",
)
@click.option(
    "--cases", "table", metavar="CSV", help="A table with a setting for each column and a case for each row."
)
@click.option(
    "--report",
    "reports",
    multiple=True,
    metavar="NAME",
    help="A final value such as head[5], or an extreme such as min(pressure) or max(abs(velocity)).",
)
@output_option
@jobs_option
@click.option("--cluster", metavar="ADDRESS", help="Work on the dask.distributed scheduler at ADDRESS.")
@click.option("--resume", is_flag=True, help="Go on from FILE.partial.")
@kind_option
@set_option
def sweep(
    deck: str,
    vary: tuple[str, ...],
    table: str | None,
    reports: tuple[str, ...],
    output: str | None,
    jobs: int,
    cluster: str | None,
    resume: bool,
    kind: str | None,
    assignments: tuple[str, ...],
) -> None:
    """Rerun a deck over many cases, with a CSV row for each.

    \b
    Example:
      hytran sweep city45_steady.dat --vary 'diameter[12]=6,8,10' --vary 'demand*=0.8:1.2:5' \\
          --report 'head[5]' --report 'min(pressure)' -o city.csv
    """
    from hytran.batch.sweep.cases import cases_of
    from hytran.batch.sweep.run import opened_sweep

    case = open_case(deck, kind, assignments)
    cases = cases_of(vary, None if table is None else open_source(table))
    inputs = [*inputs_of(deck), *([] if table is None else inputs_of(table)[:1])]
    with opened_sweep(case, cases, reports, None if output == "-" else output, resume, inputs) as running:
        journal = running.journal
        if resume:
            tell_notes([f"resuming with {journal.finished} of {cases.total} cases done"])
        try:
            with progress(cases.total, "sweep") as advance:
                running.run(jobs, cluster, advance)
            with output_stream(output, inputs) as stream:
                stream.writelines(running.lines())
        except BaseException:
            if journal.path and journal.finished:
                tell(
                    f"{journal.finished} of {cases.total} cases are in {journal.path}; add --resume to go on"
                )
            raise
    tell_notes(f"case {number}: {note}" for note, number in running.notes.items())
    if journal.failed:
        tell(f"{journal.failed} of {cases.total} cases failed; the message column says why")
        finish(DIFFERENT)
