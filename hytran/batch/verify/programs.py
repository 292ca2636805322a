"""The table of the programs whose printouts can be read, and telling their printouts apart."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from hytran.api.kinds import KINDS
from hytran.batch.diff.diagnostics import without_diagnostics
from hytran.batch.verify.comp83 import reader as comp_reader
from hytran.batch.verify.comp83 import recovery as comp_recovery
from hytran.batch.verify.comp83 import rerun as comp_rerun
from hytran.batch.verify.figures import RecoveredDeck, Rerun
from hytran.batch.verify.hytran71 import reader as hytran_reader
from hytran.batch.verify.hytran71 import recovery as hytran_recovery
from hytran.batch.verify.hytran71 import rerun as hytran_rerun
from hytran.batch.verify.loop import reader as loop_reader
from hytran.batch.verify.loop import rerun as loop_rerun
from hytran.batch.verify.scanned import Line, lines_of
from hytran.model.settings import Setting
from hytran.support.errors import DeckError
from hytran.support.text import Source

MAX_PRINTED_CHARACTERS = 6_000_000
_OPENING_CHARACTERS = 200_000


class Program(NamedTuple):
    """The functions for one program's printouts. Each but `read` takes one of the runs that `read` returns."""

    kind: str
    name: str
    read: Callable[[Sequence[Line]], Sequence[Any]]
    rerun: Callable[[Any, Any], Rerun]
    recover: Callable[[Any, str, Sequence[Setting]], RecoveredDeck]
    shown_settings: Callable[[Any], Sequence[tuple[str, float]]] = lambda _: ()
    old_method: Callable[[Any, Any], Mapping[str, str]] = lambda _run, _deck: {}


def _no_loop_deck(_run: object, _path: str, _settings: Sequence[Setting]) -> RecoveredDeck:
    return RecoveredDeck(
        "loop", "", ["the deck, as the loop program does not print its sources, pumps or parameters"]
    )


PROGRAMS = {
    program.kind: program
    for program in (
        Program("hytran", "HYTRAN", hytran_reader.read, hytran_rerun.rerun, hytran_recovery.recover),
        Program(
            "comp",
            "COMP",
            comp_reader.read,
            comp_rerun.rerun,
            comp_recovery.recover,
            comp_recovery.shown_settings,
            comp_rerun.old_method,
        ),
        Program("loop", "the loop program", loop_reader.read, loop_rerun.rerun, _no_loop_deck),
    )
}


def read_printout(source: Source) -> tuple[Program, Sequence[Any]] | None:
    """Return the program that printed the text, and its runs, or None if the text is no legacy printout.

    Raises DeckError if it is a printout, and over the size limit.
    """
    opening = source._replace(text=source.text[:_OPENING_CHARACTERS])
    # EPANET files and modern reports have tables under the same headings as the loop program's.
    if any(not kind.has_cards and kind.likeness(opening) >= 1 for kind in KINDS):
        return None
    if without_diagnostics(opening.lines()) is not None:
        return None
    if len(source.text) - source.text.count(" ") <= MAX_PRINTED_CHARACTERS:
        return _program_and_runs(source)
    if _program_and_runs(opening) is None:
        return None
    raise DeckError.at(
        source.path,
        f"the printout is over the limit of {MAX_PRINTED_CHARACTERS:,} characters other than blanks; "
        "keep its first and last pages, and leave out some of those between",
    )


def _program_and_runs(source: Source) -> tuple[Program, Sequence[Any]] | None:
    lines = list(lines_of(source))
    for program in PROGRAMS.values():
        if runs := program.read(lines):
            return program, runs
    return None
