"""Reading a file as a case, and finding each deck of a file that holds several."""

from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING

from hytran.api.case import Case
from hytran.api.job import computing
from hytran.api.kinds import KINDS, kind_named, read_as_kind
from hytran.legacy.cards.images import Card
from hytran.legacy.cards.job_control import blocks_of, may_be_job, may_hold_a_deck, source_of
from hytran.model.result import Result
from hytran.model.settings import RUN_FILE_ENDING, Setting, Settings, read_run_file, run_file_of
from hytran.support.errors import DeckError, Problem, format_counts
from hytran.support.garbage_collection import garbage_collection_paused
from hytran.support.text import FilePath, Source, read_source

if TYPE_CHECKING:
    from hytran.legacy.cards.reader import CardReader

_CARD_KINDS = ("comp", "loop", "hytran")
_LEFTOVER_NOTE = "the deck has ended"
_OPENING_CHARACTERS = 200_000
_LARGEST_FAULTY_FILE_SEARCHED = 5_000_000  # characters; the search reads a file several times


def load(path: FilePath, kind: str | None = None, *, deck: int | None = None) -> Case:
    """Return the case of a deck, with NAME.run.toml if it lies beside it.

    The kind is told from the content. In a file of several decks, `deck` picks one, counting from 1.
    """
    return case_from(read_source(path), kind, settings_beside(path), deck)


def run(path: FilePath, settings: Settings = None) -> Result:
    """Return `load(path).run(settings)`."""
    return load(path).run(settings)


def settings_beside(path: FilePath) -> tuple[Setting, ...]:
    """Return the settings of the deck's run file, or none if it has no run file."""
    run_file = run_file_of(path)
    return read_run_file(run_file) if run_file.is_file() else ()


def case_from(
    source: Source, kind: str | None = None, settings: tuple[Setting, ...] = (), deck: int | None = None
) -> Case:
    """Return the case for the file's deck numbered `deck`, from 1, or else for its default deck."""
    return DeckFile(source, kind, settings).case(deck)


class DeckFile:
    """The decks that one file holds. A plain file holds one, and is read only once."""

    def __init__(self, source: Source, kind: str | None = None, settings: tuple[Setting, ...] = ()) -> None:
        if not source.text or source.text.isspace():
            raise DeckError.at(source.path, "the file is empty")
        if kind is None and source.path.lower().endswith(RUN_FILE_ENDING):
            raise DeckError.at(source.path, "this is a run file; give the deck that lies beside it")
        self._source, self._kind, self._settings = source, kind, settings
        self._decks: list[list[Card]] = []
        self._default = 1
        self._notes: tuple[str, ...] = ()
        self._whole: Case | DeckError
        try:
            self._whole = self._read(source)
        except DeckError as error:
            self._whole = error
        if self._may_hold_more():
            self._find_decks()

    @property
    def numbers(self) -> range:
        """Return the numbers of the decks, from 1."""
        return range(1, max(len(self._decks), 1) + 1)

    def case(self, number: int | None = None) -> Case:
        """Return one deck's case. With no number it is the default, and a note tells of the others."""
        path, count = self._source.path, len(self.numbers)
        if count == 1 and isinstance(self._whole, DeckError):
            raise self._whole
        if number is not None and (isinstance(number, bool) or number not in self.numbers):
            raise DeckError.at(
                path, f"there is no deck {number!r}; the file holds {format_counts(deck=count)}"
            )
        if count == 1 and isinstance(self._whole, Case):
            return replace(self._whole, _notes=self._notes + self._whole._notes)
        chosen = int(number or self._default)
        cards = self._decks[chosen - 1]
        which = f"{path}: the file holds {count} decks, and this is deck {chosen} ({_lines(cards)})"
        if number is None:
            which += "; --deck N picks another, and --deck all runs each in turn"
        source = source_of(path, cards)
        try:
            case = self._read(source)
        except DeckError as error:
            raise DeckError([*error.problems, Problem("", f"note: {which}")]) from None
        return replace(
            case,
            deck_count=count,
            _notes=(which, *self._notes, *case._notes),
            _text=self._source.text + ("" if chosen == self._default else f"\ndeck {chosen}"),
            _own_text=source.text,
        )

    def _read(self, source: Source) -> Case:
        with computing(source.path), garbage_collection_paused():
            found, deck, notes = read_as_kind(source, self._kind)
        settings = getattr(deck, "settings", ()) + self._settings
        return Case(source.path, found.name, deck, notes, settings, source.text, source.text)

    def _may_hold_more(self) -> bool:
        if isinstance(self._whole, Case):
            has_leftovers = any(_LEFTOVER_NOTE in note for note in self._whole._notes)
            return self._whole.kind in _CARD_KINDS and (has_leftovers or may_be_job(self._source))
        if self._kind is not None:
            return self._kind in _CARD_KINDS
        opening = self._source._replace(text=self._source.text[:_OPENING_CHARACTERS])
        others = (kind for kind in KINDS if kind.name not in _CARD_KINDS)
        return len(self._source.text) < _LARGEST_FAULTY_FILE_SEARCHED and not any(
            kind.likeness(opening) >= 1 for kind in others
        )

    def _find_decks(self) -> None:
        from hytran.legacy.cards.stacked import Stack

        blocks = blocks_of(self._source)
        stack = Stack(self._card_reader, self._resembles_deck)
        for index, cards in enumerate(blocks.data):
            if index == blocks.default:
                self._default = len(self._decks) + 1
            self._decks += stack.decks(cards)
        self._notes = tuple(
            f"{self._source.path}:{cards[0].line}: these cards are not job control, FORTRAN or a whole deck, "
            f"so they are not read: {_lines(cards)}"
            for cards in blocks.unread
        )

    def _card_reader(self, cards: list[Card]) -> "CardReader":
        """Read the deck that the cards open with, as the first kind that gets through it."""
        source = source_of(self._source.path, cards)
        kinds = sorted(
            map(kind_named, _CARD_KINDS), key=lambda kind: (kind.name != self._kind, -kind.likeness(source))
        )
        errors = {}
        for kind in kinds:
            try:
                with computing(source.path), garbage_collection_paused():
                    reader: CardReader = import_module(f"{kind.package}.reader").read(source)[1]
                return reader
            except DeckError as error:
                errors[kind.name] = error
        # Only a loop deck can run on into the next deck, and its faults then show where.
        raise errors["loop"]

    def _resembles_deck(self, cards: list[Card]) -> bool:
        source = source_of(self._source.path, cards)
        return may_hold_a_deck(cards) and any(kind_named(name).likeness(source) >= 1 for name in _CARD_KINDS)


def _lines(cards: list[Card]) -> str:
    return f"lines {cards[0].line}-{cards[-1].line}" if len(cards) > 1 else f"line {cards[0].line}"
