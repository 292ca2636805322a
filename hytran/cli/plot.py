"""`hytran plot`."""

from pathlib import Path

import click

from hytran.cli.console import NO_SOLUTION, finish, share_done, tell, tell_notes
from hytran.cli.decks import deck_option, inputs_of, kind_option, open_case, prepared, set_option
from hytran.support.errors import DeckError
from hytran.support.extras import require_extra

_FORMATS = ("png", "svg", "pdf")


@click.command()
@click.argument("deck")
@click.option("-o", "--output", metavar="FILE", required=True, help="The picture: a .png, .svg or .pdf file.")
@click.option(
    "--map", "mapped", metavar="QUANTITY", help="Draw a map of the final state, coloured by QUANTITY."
)
@click.option(
    "--history",
    "histories",
    multiple=True,
    metavar="NAME",
    help="Draw flow[3] against time, or with flow alone the flows that change most.",
)
@deck_option
@kind_option
@set_option
def plot(
    deck: str,
    output: str,
    mapped: str | None,
    histories: tuple[str, ...],
    deck_number: int | None,
    kind: str | None,
    assignments: tuple[str, ...],
) -> None:
    """Draw a map of a steady network, or a transient's histories.

    \b
    Example:
      hytran plot city45_steady.dat -o city.png
      hytran plot city45_transient.dat --history 'flow[2]' --history 'pressure[7]' -o start.svg
    """
    form = Path(output).suffix.lower().removeprefix(".")
    if form not in _FORMATS:
        raise DeckError.at(output, "the picture's name must end in .png, .svg or .pdf")
    require_extra("plot", "matplotlib", "hytran plot")
    from hytran.reports.plots.picture import draw
    from hytran.support.files import atomic_write, refuse_inputs

    case = open_case(deck, kind, assignments, deck_number=deck_number)
    refuse_inputs(output, inputs_of(deck, case))
    job = prepared(case)
    with share_done():
        result = job.result()
    # A run that got somewhere before it stopped is worth seeing.
    if result.ok or len(result.time) > 1:
        with atomic_write(output, binary=True) as stream:
            draw(result, Path(case.path).name, mapped, histories, stream, form)
    tell_notes(result.notes)
    if not result.ok:
        tell(f"{job.deck.path}: {result.message}")
        finish(NO_SOLUTION)
