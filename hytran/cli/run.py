"""`hytran run`."""

from collections.abc import Iterator
from typing import IO, TYPE_CHECKING

import click

from hytran.cli.console import (
    BAD_INPUT,
    NO_SOLUTION,
    finish,
    output_option,
    output_stream,
    share_done,
    tell,
    tell_notes,
)
from hytran.cli.decks import (
    DeckChoice,
    deck_or_all_option,
    every_case,
    extended_option,
    inputs_of,
    kind_option,
    open_file,
    prepared,
    set_option,
    with_extended,
)
from hytran.support.errors import DeckError

if TYPE_CHECKING:
    from hytran.api.job import Job
    from hytran.api.loading import DeckFile
    from hytran.model.result import Result, Verdict


@click.command()
@click.argument("deck")
@deck_or_all_option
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
@extended_option
@click.option("--corrected", is_flag=True, help="Print the listing without the original's defects.")
@click.option("--paged", is_flag=True, help="Render carriage control as blank lines and form feeds.")
def run(
    deck: str,
    deck_choice: DeckChoice,
    kind: str | None,
    form: str,
    output: str | None,
    assignments: tuple[str, ...],
    extended: bool,
    corrected: bool,
    paged: bool,
) -> None:
    """Run a deck and print its listing or its data.

    DECK may be - for standard input. Notes and errors go to standard error.

    \b
    Example:
      hytran run city45_steady.dat --set 'D[12]=10' --format csv -o city.csv
    """
    file = open_file(deck, kind, with_extended(assignments, extended))
    if deck_choice == "all":
        finish(_run_all(file, deck, form, output, corrected, paged))
    case = file.case(deck_choice)
    job = prepared(case)
    outcome: Result | Verdict
    with output_stream(output, inputs_of(deck, case)) as stream, share_done():
        if form == "listing":
            outcome = _write_listing(job, stream, corrected, paged)
        else:
            from hytran.reports.data import csv_text, json_text

            outcome = job.result()
            stream.writelines(json_text(outcome) if form == "json" else csv_text(outcome))
    tell_notes(outcome.notes)
    if not outcome.ok:
        tell(f"{case.path}: {outcome.message}")
        finish(NO_SOLUTION)


def _write_listing(job: "Job", stream: IO[str], corrected: bool, paged: bool) -> "Verdict":
    from hytran.legacy.cards.printer import rendered
    from hytran.model.result import drain

    if paged and job.has_carriage_control:
        return drain(job.listing(corrected), lambda text: stream.write(rendered(text)))
    return drain(job.listing(corrected), stream.write)


def _run_all(file: "DeckFile", deck: str, form: str, output: str | None, corrected: bool, paged: bool) -> int:
    """Run each deck in turn, going on past any that fails, and return the exit status."""
    cases, jobs = every_case(file), {}
    for number, case in cases.items():
        try:
            jobs[number] = prepared(case)
        except DeckError as error:
            tell(f"{error}\n{case.path}: deck {number} is not run")
    if not jobs:
        return BAD_INPUT
    solved: list[bool] = []
    outcome: Result | Verdict
    with output_stream(output, inputs_of(deck, *cases.values())) as stream:
        if form == "json":
            stream.write("[\n")
        for number, job in jobs.items():
            try:
                with share_done():
                    if form == "listing":
                        outcome = _write_listing(job, stream, corrected, paged)
                    else:
                        outcome = job.result()
                        stream.writelines(_numbered_data(outcome, form, number, is_first=not solved))
            except DeckError as error:
                tell(f"{error}\n{job.deck.path}: deck {number} is not run")
                continue
            stream.flush()
            tell_notes(outcome.notes)
            if not outcome.ok:
                tell(f"{job.deck.path}, deck {number}: {outcome.message}")
            solved.append(outcome.ok)
        if form == "json":
            stream.write("]\n")
    if len(solved) < len(file.numbers):
        return BAD_INPUT
    return 0 if all(solved) else NO_SOLUTION


def _numbered_data(result: "Result", form: str, number: int, is_first: bool) -> Iterator[str]:
    """Yield one deck's item of a JSON array, or its rows of a CSV, with the deck's number added."""
    from hytran.reports.data import csv_text, json_text

    if form == "json":
        parts = json_text(result)
        if not is_first:
            yield ",\n"
        yield next(parts).replace("{\n", f'{{\n "deck": {number},\n', 1)
        yield from parts
        return
    parts = csv_text(result)
    header = next(parts)
    if is_first:
        yield f"deck,{header}"
    for part in parts:
        yield "".join(f"{number},{row}\n" for row in part.split("\n")[:-1])
