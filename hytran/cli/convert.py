"""`hytran convert`."""

import click

from hytran.cli.console import output_option, output_stream, tell_notes
from hytran.cli.decks import inputs_of, kind_option, open_case, set_option


@click.command()
@click.argument("deck")
@click.option(
    "--to",
    "target",
    required=True,
    type=click.Choice(["epanet", "network", "hytran", "loop"]),
    help="The format to write.",
)
@output_option
@kind_option
@set_option
def convert(
    deck: str, target: str, output: str | None, kind: str | None, assignments: tuple[str, ...]
) -> None:
    """Write a liquid deck in another format.

    Notes list whatever is approximated or renumbered, and how closely the answer is kept.

    \b
    Example:
      hytran convert city45_steady.dat --to epanet -o city.inp
    """
    from hytran.batch.convert import convert as converted
    from hytran.case import prepare

    text, notes = converted(prepare(open_case(deck, kind, assignments)), target)
    with output_stream(output, inputs_of(deck)) as stream:
        stream.write(text)
    tell_notes(notes)
