"""The part of `hytran convert` that takes a printout, and writes the deck that it echoes."""

from typing import TYPE_CHECKING

import click

from hytran.cli.console import output_stream, tell_notes
from hytran.cli.decks import inputs_of, open_case, open_source
from hytran.support.errors import DeckError, join_with_and

if TYPE_CHECKING:
    from hytran.api.case import Case
    from hytran.batch.verify.figures import RecoveredDeck


def case_to_convert(
    path: str,
    target: str,
    output: str | None,
    kind: str | None,
    assignments: tuple[str, ...],
    number: int | None,
) -> "Case":
    """Return the case of a deck, or of the deck that a printout echoes. `number` picks one of several.

    If `target` is the printout's own kind, the recovered deck is written as it is, and the command ends.
    """
    from hytran.model.settings import as_settings

    source = open_source(path)
    error = DeckError.at(
        source.path, "--to comp recovers the file that a COMP printout echoes; this is no printout"
    )
    if target != "comp":
        try:
            return open_case(path, kind, assignments, source, deck_number=number)
        except DeckError as not_a_deck:
            error = not_a_deck
    from hytran.batch.verify.interface import recover_deck

    recovered = recover_deck(source, as_settings(assignments, "--set"), number)
    if recovered is None:
        raise error
    if target != recovered.kind and "comp" in (target, recovered.kind):
        raise DeckError.at(
            source.path, f"this printout gives a {recovered.kind} deck; use --to {recovered.kind}"
        )
    notes = ["the deck is recovered from the printout's echo; hytran verify checks it against the results"]
    tell_notes([*notes, *recovered.notes])
    if target != recovered.kind:
        return open_case(path, recovered.kind, assignments, source._replace(text=recovered.text))
    with output_stream(output, inputs_of(path)) as stream:
        stream.write(recovered.text)
    tell_notes(_keep_settings(recovered, None if output == "-" else output, assignments))
    raise click.exceptions.Exit


def _keep_settings(recovered: "RecoveredDeck", output: str | None, assignments: tuple[str, ...]) -> list[str]:
    """Write the settings that the results show to a new run file beside `output`. Return notes on them."""
    from pathlib import Path

    from hytran.model.settings import run_file_of
    from hytran.support.files import atomic_write

    notes = []
    if recovered.settings:
        shown = [f"{name}={value}" for name, value in recovered.settings]
        if output is None or not Path(output).is_file() or run_file_of(output).exists():
            notes.append(f"the results show how it was run: --set {' --set '.join(shown)}")
        else:
            with atomic_write(run_file_of(output)) as stream:
                stream.write("# As the printout's results show.\n")
                stream.writelines(f"{name} = {value}\n" for name, value in recovered.settings)
            notes.append(f"{run_file_of(output)} has what the results show: {join_with_and(shown)}")
    if recovered.wanted:
        notes.append(
            f"the printout does not show {join_with_and(recovered.wanted, 40)}; only you can supply them"
        )
    if assignments:
        notes.append("the deck holds only the values of cards, so give any other --set again when you run it")
    return notes
