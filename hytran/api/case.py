"""A deck that has been read, and running it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hytran.api.kinds import KINDS, kind_named, read_as_kind
from hytran.legacy.cards.images import Card
from hytran.legacy.cards.job_control import blocks_of, may_be_job, may_hold_a_deck, source_of
from hytran.model.program import Program
from hytran.model.result import Listing, Result
from hytran.model.setting_files import files_named_by
from hytran.model.settings import (
    RUN_FILE_ENDING,
    TRANSIENT_SETTINGS,
    Setting,
    Settings,
    as_settings,
    read_run_file,
    run_file_of,
)
from hytran.support.errors import DeckError, MissingSettingsError, Problem, format_counts, format_ids
from hytran.support.garbage_collection import garbage_collection_paused
from hytran.support.text import FilePath, Source, read_source

if TYPE_CHECKING:
    from hytran.legacy.cards.reader import CardReader
    from hytran.model.network import Drawing, Network

_CARD_KINDS = ("comp", "loop", "hytran")
_LEFTOVER_NOTE = "the deck has ended"
_OPENING_CHARACTERS = 200_000
_LARGEST_FAULTY_FILE_SEARCHED = 5_000_000  # characters; the search reads a file several times


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A deck with the settings of its run file. It never changes, so it can be run any number of times."""

    path: str
    kind: str
    _deck: Any
    _notes: tuple[str, ...]
    _settings: tuple[Setting, ...]
    _text: str
    _own_text: str
    deck_count: int = 1

    def run(self, settings: Settings = None) -> Result:
        """Solve the case, with `settings` applied after those of the run file.

        Bad input raises DeckError. A run with no solution returns a result whose `ok` is false.
        """
        return prepare(self, settings).result()

    def __repr__(self) -> str:
        return f"<Case of {self.kind}: {self.path}>"


@dataclass(frozen=True, eq=False)
class Job:
    """A case with all its settings applied."""

    program: Program[Any]
    deck: Any
    notes: tuple[str, ...]

    def result(self) -> Result:
        with computing(self.deck.path):
            result = self.program.solve(self.deck)
        return replace(result, notes=self.notes + result.notes, _printer=self.listing)

    def network(self, purpose: str) -> "tuple[Network, tuple[str, ...]]":
        """The deck as a general liquid network, with notes on how it was taken."""
        network, notes = self.program.to_network(self.deck) if self.program.to_network else (None, ())
        if network is None or network.is_gas:
            raise DeckError.at(self.deck.path, f"only a liquid deck can be {purpose}")
        return network, notes

    def drawing(self) -> "Drawing | None":
        """The coordinates of a general network, steady or transient. Cards have none."""
        from hytran.model.network import Network

        network = getattr(self.deck, "network", self.deck)
        return network.drawn() if isinstance(network, Network) else None

    def listing(self, corrected: bool = False) -> Listing:
        with computing(self.deck.path):
            verdict = yield from self.program.listing(self.deck, corrected)
        return verdict._replace(notes=self.notes + verdict.notes)


@contextmanager
def computing(path: str) -> Iterator[None]:
    """Solvers test for values that are not finite, and say more than numpy's warnings would.

    Python's own arithmetic raises instead, and only for sizes that no network has.
    """
    try:
        with np.errstate(all="ignore"):
            yield
    except (OverflowError, ZeroDivisionError):
        raise DeckError.at(path, "some value is too large or too small to compute with") from None


def prepare(case: Case, settings: Settings = None) -> Job:
    program = kind_named(case.kind).program()
    own: list[Setting] = []
    transient: list[Setting] = []
    for setting in case._settings + as_settings(settings):
        is_transient = program.to_network and setting.name.lower() in TRANSIENT_SETTINGS
        (transient if is_transient else own).append(setting)
    with computing(case.path):
        job = Job(program, program.configure(case._deck, own), case._notes)
        return _as_transient(job, transient) if transient else job


def _as_transient(job: Job, settings: Sequence[Setting]) -> Job:
    from hytran.api.rigid_column import transient_program
    from hytran.solvers.rigid_column.plan import plan_for

    network, notes = job.network("run as a rigid-column transient")
    return Job(transient_program(job.program, job.deck), plan_for(network, settings), job.notes + notes)


def inspect(case: Case) -> tuple[Program[Any], Sequence[str], tuple[str, ...]]:
    """The case's program, its description and the notes on its cards, once its settings are checked."""
    program = kind_named(case.kind).program()
    try:
        job = prepare(case)
    except MissingSettingsError as error:
        wanted = [problem.message for problem in error.problems]
        return program, [*program.describe(case._deck), *wanted], case._notes
    with computing(case.path):
        return job.program, job.program.describe(job.deck), job.notes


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
        """The numbers of the decks, from 1."""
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


def source_of_case(case: Case) -> Source:
    """Return the text of the case's own deck, without the file's other decks."""
    return Source(case.path, case._own_text)


def without_foreign_settings(cases: Sequence[Case]) -> list[Case]:
    """Return the cases, each without the settings that only the other kinds among them have."""
    if len({case.kind for case in cases}) < 2:
        return list(cases)
    unknown = [_unknown_targets(case) for case in cases]
    unknown_to_all = set.intersection(*unknown)
    trimmed = []
    for case, targets in zip(cases, unknown, strict=True):
        if foreign := sorted(targets - unknown_to_all):
            note = (
                f"{case.path}: a {case.kind} deck has no {format_ids('setting', foreign)}, so it runs without"
            )
            kept = tuple(setting for setting in case._settings if setting.target not in foreign)
            case = replace(case, _settings=kept, _notes=(*case._notes, note))
        trimmed.append(case)
    return trimmed


def _unknown_targets(case: Case) -> set[str]:
    try:
        prepare(case)
    except DeckError as error:
        parts = (problem.message.partition(": no such setting") for problem in error.problems)
        return {target for target, found, _ in parts if found}
    return set()


def with_settings(case: Case, settings: Settings) -> Case:
    return replace(case, _settings=case._settings + as_settings(settings))


def input_files_of(case: Case) -> list[str]:
    """Return the paths of the files that the case's settings read."""
    return files_named_by(case._settings)


def identity_of(case: Case) -> str:
    """All that decides a case's results."""
    files = "".join(f"\n{read_source(path).text}" for path in input_files_of(case) if Path(path).is_file())
    return (
        f"{case.kind}\n{[(setting.target, setting.value) for setting in case._settings]}\n{case._text}{files}"
    )


def settings_beside(path: FilePath) -> tuple[Setting, ...]:
    run_file = run_file_of(path)
    return read_run_file(run_file) if run_file.is_file() else ()


def load(path: FilePath, kind: str | None = None, *, deck: int | None = None) -> Case:
    """Read a deck, and NAME.run.toml if it lies beside it. The kind is told from the content.

    In a file of several decks, `deck` picks one, counting from 1.
    """
    return case_from(read_source(path), kind, settings_beside(path), deck)


def run(path: FilePath, settings: Settings = None) -> Result:
    """Short for `load(path).run(settings)`."""
    return load(path).run(settings)
