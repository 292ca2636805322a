"""A deck that has been read, and running it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hytran.collector import collector_paused
from hytran.errors import DeckError, MissingSettingsError
from hytran.kinds import kind_named, read_as_kind
from hytran.program import Program
from hytran.result import Listing, Result
from hytran.settings import (
    RUN_FILE_ENDING,
    TRANSIENT_SETTINGS,
    Setting,
    Settings,
    as_settings,
    read_run_file,
    run_file_of,
)
from hytran.text import FilePath, Source, read_source

if TYPE_CHECKING:
    from hytran.network.model import Drawing, Network


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A deck with the settings of its run file. It never changes, so it can be run any number of times."""

    path: str
    kind: str
    _deck: Any
    _notes: tuple[str, ...]
    _settings: tuple[Setting, ...]
    _text: str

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
        from hytran.network.model import Network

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
    from hytran.network.transient.plan import plan_for
    from hytran.network.transient.program import transient_program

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


def case_from(source: Source, kind: str | None = None, settings: tuple[Setting, ...] = ()) -> Case:
    if not source.text or source.text.isspace():
        raise DeckError.at(source.path, "the file is empty")
    if kind is None and source.path.endswith(RUN_FILE_ENDING):
        raise DeckError.at(source.path, "this is a run file; give the deck that lies beside it")
    with computing(source.path), collector_paused():
        found, deck, notes = read_as_kind(source, kind)
    return Case(source.path, found.name, deck, notes, getattr(deck, "settings", ()) + settings, source.text)


def with_settings(case: Case, settings: Settings) -> Case:
    return replace(case, _settings=case._settings + as_settings(settings))


def identity_of(case: Case) -> str:
    """All that decides a case's results."""
    return f"{case.kind}\n{[(setting.target, setting.value) for setting in case._settings]}\n{case._text}"


def settings_beside(path: FilePath) -> tuple[Setting, ...]:
    run_file = run_file_of(path)
    return read_run_file(run_file) if run_file.is_file() else ()


def load(path: FilePath, kind: str | None = None) -> Case:
    """Read a deck, and NAME.run.toml if it lies beside it. The kind is told from the content."""
    return case_from(read_source(path), kind, settings_beside(path))


def run(path: FilePath, settings: Settings = None) -> Result:
    """Short for `load(path).run(settings)`."""
    return load(path).run(settings)
