"""`hytran check`."""

import click

from hytran.cli.console import BAD_INPUT, finish, tell, tell_notes
from hytran.cli.decks import kind_option, open_case, open_source, set_option
from hytran.errors import DeckError


@click.command()
@click.argument("decks", nargs=-1, required=True, metavar="DECK...")
@click.option("--explain", is_flag=True, help="Show each card with its fields' names, values and units.")
@kind_option
@set_option
def check(decks: tuple[str, ...], explain: bool, kind: str | None, assignments: tuple[str, ...]) -> None:
    """Read decks and report their faults, without running them.

    \b
    Example:
      hytran check --explain city45_steady.dat
    """
    from hytran.case import inspect

    sound = True
    for deck in decks:
        try:
            source = open_source(deck)
            case = open_case(deck, kind, assignments, source)
            program, (size, *remarks), notes = inspect(case)
        except DeckError as error:
            tell(str(error))
            sound = False
            continue
        if explain:
            click.echo("\n".join(program.explain(source)))
        click.echo(f"{case.path}: ok, {case.kind}: {size}")
        tell_notes([*notes, *(f"{case.path}: {remark}" for remark in remarks)])
    if not sound:
        finish(BAD_INPUT)
