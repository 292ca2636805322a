"""`hytran check`."""

from typing import TYPE_CHECKING

import click

from hytran.cli.console import BAD_INPUT, finish, tell, tell_notes
from hytran.cli.decks import (
    DeckChoice,
    deck_or_all_option,
    every_case,
    extended_option,
    kind_option,
    open_file,
    set_option,
    with_extended,
)
from hytran.support.errors import DeckError

if TYPE_CHECKING:
    from hytran.api.case import Case


@click.command()
@click.argument("decks", nargs=-1, required=True, metavar="DECK...")
@click.option("--explain", is_flag=True, help="Show each card with its fields' names, values and units.")
@deck_or_all_option
@kind_option
@extended_option
@set_option
def check(
    decks: tuple[str, ...],
    explain: bool,
    deck_choice: DeckChoice,
    kind: str | None,
    extended: bool,
    assignments: tuple[str, ...],
) -> None:
    """Read decks and report their faults, without running them.

    \b
    Example:
      hytran check --explain city45_steady.dat
    """
    valid = True
    for deck in decks:
        try:
            file = open_file(deck, kind, with_extended(assignments, extended))
            if deck_choice == "all":
                cases = every_case(file)
                valid &= len(cases) == len(file.numbers)
                for number, case in cases.items():
                    valid &= _report(case, f"{case.path}, deck {number}", explain)
            else:
                case = file.case(deck_choice)
                valid &= _report(case, case.path, explain)
        except DeckError as error:
            tell(str(error))
            valid = False
    if not valid:
        finish(BAD_INPUT)


def _report(case: "Case", name: str, with_fields: bool) -> bool:
    """Print the case's size and notes, or the faults of its settings. Return whether it is valid."""
    from hytran.api.case import describe, explain

    try:
        (size, *remarks), notes = describe(case)
    except DeckError as error:
        tell(str(error))
        return False
    if with_fields:
        click.echo(explain(case))
    click.echo(f"{name}: ok, {case.kind}: {size}")
    tell_notes([*notes, *(f"{case.path}: {remark}" for remark in remarks)])
    return True
