"""`hytran convert`."""

import click

from hytran.cli.console import output_option, output_stream, tell_notes
from hytran.cli.decks import deck_option, inputs_of, kind_option, set_option
from hytran.cli.recover import case_to_convert


@click.command()
@click.argument("deck")
@click.option(
    "--to",
    "target",
    required=True,
    type=click.Choice(["epanet", "network", "hytran", "loop", "comp"]),
    help="The format to write.",
)
@click.option(
    "--extended",
    is_flag=True,
    help="Carry the patterns, controls, rules, energy prices and water quality too.",
)
@output_option
@kind_option
@deck_option
@set_option
def convert(
    deck: str,
    target: str,
    extended: bool,
    output: str | None,
    kind: str | None,
    deck_number: int | None,
    assignments: tuple[str, ...],
) -> None:
    """Write a deck in another format, or recover it from a printout.

    Notes list whatever is approximated or renumbered, and how closely the answer is kept.
    DECK may be an old printout of HYTRAN or COMP, whose echo gives the deck; --to comp is for that alone.

    \b
    Example:
      hytran convert city45_steady.dat --to epanet -o city.inp
    """
    from hytran.api.loading import settings_beside
    from hytran.batch.convert import FORMATS_WITH_PERIODS
    from hytran.batch.convert import convert as converted

    if extended and target not in FORMATS_WITH_PERIODS:
        raise click.UsageError(
            "cards cannot hold an extended period; --extended goes with --to epanet or network"
        )
    case = case_to_convert(deck, target, output, kind, assignments, deck_number)
    own = () if deck == "-" else settings_beside(deck)
    picked_up = () if output is None or output == "-" else settings_beside(output)
    shared = [(item.target, item.value) for item in own] == [(item.target, item.value) for item in picked_up]
    text, notes = converted(case, target, picked_up if shared else (), extended)
    if own and not shared:
        notes.append(f"the new file has the settings of {own[0].path} built in, so do not run it with them")
    if picked_up and not shared:
        notes.append(f"{picked_up[0].path} will be applied to the new file when it is run")
    with output_stream(output, inputs_of(deck, case)) as stream:
        stream.write(text)
    tell_notes(notes)
