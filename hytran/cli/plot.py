"""`hytran plot`."""

from pathlib import Path

import click

from hytran import __version__
from hytran.cli.console import NO_SOLUTION, finish, share_done, tell, tell_notes
from hytran.cli.decks import (
    deck_option,
    extended_option,
    inputs_of,
    kind_option,
    open_case,
    prepared,
    set_option,
    with_extended,
)
from hytran.support.errors import DeckError
from hytran.support.extras import require_extra

_FORMATS = ("html", "htm", "png", "svg", "pdf")


@click.command()
@click.argument("deck")
@click.option(
    "-o", "--output", metavar="FILE", required=True, help="A page (.html), or a picture (.png, .svg or .pdf)."
)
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
@click.option(
    "--profile",
    "routes",
    multiple=True,
    metavar="FROM:TO",
    help="Draw water hammer's highest and lowest heads along the shortest route between two nodes.",
)
@deck_option
@kind_option
@set_option
@extended_option
def plot(
    deck: str,
    output: str,
    mapped: str | None,
    histories: tuple[str, ...],
    routes: tuple[str, ...],
    deck_number: int | None,
    kind: str | None,
    assignments: tuple[str, ...],
    extended: bool,
) -> None:
    """Draw a map or histories, or write a page to explore in a browser.

    \b
    Example:
      hytran plot city45_steady.dat -o city.html
      hytran plot hill_town.inp --extended -o town.png
      hytran plot city45_transient.dat --history 'flow[2]' --history 'pressure[7]' -o start.svg
    """
    ending = Path(output).suffix.lower().removeprefix(".")
    if ending not in _FORMATS:
        raise DeckError.at(
            output, "the name must end in .png, .svg or .pdf for a picture, or .html for a page"
        )
    is_page = ending.startswith("htm")
    if not is_page:
        require_extra("plot", "matplotlib", "hytran plot")
    from hytran.support.files import atomic_write, refuse_inputs

    case = open_case(deck, kind, with_extended(assignments, extended), deck_number=deck_number)
    refuse_inputs(output, inputs_of(deck, case))
    job = prepared(case)
    with share_done():
        result = job.result()
    name = Path(case.path).name
    if is_page:
        from hytran.reports.page.document import page_html

        page = page_html(result, name, mapped, histories, routes, version=__version__)
        with atomic_write(output) as stream:
            stream.write(page)
    elif result.ok or len(result.time) > 1:  # a run that got somewhere before it stopped is worth seeing
        from hytran.reports.plots.picture import write_picture

        with atomic_write(output, binary=True) as stream:
            write_picture(result, stream, ending, name, mapped, histories, routes)
    tell_notes(result.notes)
    if not result.ok:
        tell(f"{job.deck.path}: {result.message}")
        finish(NO_SOLUTION)
