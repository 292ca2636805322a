"""`hytran run`."""

import click

from hytran.cli.console import NO_SOLUTION, finish, output_option, output_stream, share_done, tell, tell_notes
from hytran.cli.decks import inputs_of, kind_option, open_case, prepared, set_option


@click.command()
@click.argument("deck")
@kind_option
@click.option(
    "--format",
    "form",
    type=click.Choice(["listing", "json", "csv"]),
    default="listing",
    help="The program's own listing (the default), or the corrected data.",
)
@output_option
@set_option
@click.option("--corrected", is_flag=True, help="Print the listing without the original's defects.")
@click.option("--paged", is_flag=True, help="Render carriage control as blank lines and form feeds.")
def run(
    deck: str,
    kind: str | None,
    form: str,
    output: str | None,
    assignments: tuple[str, ...],
    corrected: bool,
    paged: bool,
) -> None:
    """Run a deck and print its listing or its data.

    DECK may be - for standard input. Notes and errors go to standard error.

    \b
    Example:
      hytran run city45_steady.dat --set 'D[12]=10' --format csv -o city.csv
    """
    from hytran.cards.printer import rendered
    from hytran.result import Result, Verdict, drain

    case = open_case(deck, kind, assignments)
    job = prepared(case)
    outcome: Result | Verdict
    with output_stream(output, inputs_of(deck)) as stream, share_done():
        if form != "listing":
            from hytran.export import csv_text, json_text

            outcome = job.result()
            stream.writelines(json_text(outcome) if form == "json" else csv_text(outcome))
        elif paged and job.program.carriage_control:
            outcome = drain(job.listing(corrected), lambda text: stream.write(rendered(text)))
        else:
            outcome = drain(job.listing(corrected), stream.write)
    tell_notes(outcome.notes)
    if not outcome.ok:
        tell(f"{case.path}: {outcome.message}")
        finish(NO_SOLUTION)
