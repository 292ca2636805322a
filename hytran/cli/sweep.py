"""`hytran sweep`."""

import sys

import click

from hytran.batch.sweep import CLUSTER_WAIT_S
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
from hytran.cli.decks import (
    deck_option,
    extended_option,
    inputs_of,
    kind_option,
    open_case,
    set_option,
    with_extended,
)


@click.command()
@click.argument("deck")
@click.option(
    "--vary",
    multiple=True,
    metavar="NAME=VALUES",
    help="A setting and its values, as A,B,C or FROM:TO:COUNT. Several make a grid, the last varying fastest.",
)
@click.option(
    "--cases",
    "table",
    metavar="FILE",
    help="A CSV file or a workbook, with a setting for each column and a case for each row.",
)
@click.option("--sheet", metavar="NAME", help="The workbook's sheet, if several hold cases.")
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
@click.option(
    "--cluster-wait",
    type=click.FloatRange(0),
    default=CLUSTER_WAIT_S,
    show_default=True,
    metavar="SECONDS",
    help="Stop when the cluster has had no workers for this long.",
)
@click.option("--resume", is_flag=True, help="Go on from FILE.partial.")
@kind_option
@deck_option
@extended_option
@set_option
def sweep(
    deck: str,
    vary: tuple[str, ...],
    table: str | None,
    sheet: str | None,
    reports: tuple[str, ...],
    output: str | None,
    jobs: int,
    cluster: str | None,
    cluster_wait: float,
    resume: bool,
    kind: str | None,
    deck_number: int | None,
    extended: bool,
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
    from hytran.batch.sweep.table import open_table, table_from_stream

    if sheet is not None and table is None:
        raise click.UsageError("--sheet needs a workbook; give --cases FILE")
    case = open_case(deck, kind, with_extended(assignments, extended), deck_number=deck_number)
    if table == "-":
        cases = cases_of(vary, table_from_stream("<stdin>", sys.stdin.buffer, sheet), case)
    else:
        cases = cases_of(vary, None if table is None else open_table(table, sheet), case)
    tell_notes(cases.notes)
    inputs = [*inputs_of(deck, case), *([] if table is None else inputs_of(table)[:1])]
    with opened_sweep(case, cases, reports, None if output == "-" else output, resume, inputs) as running:
        journal = running.journal
        if resume:
            tell_notes([f"resuming with {journal.finished} of {cases.total} cases done", *journal.notes])
        try:
            with progress(cases.total, "sweep") as advance:
                running.run(jobs, cluster, cluster_wait, advance)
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
