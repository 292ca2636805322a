"""A deck with all its settings applied and its analysis chosen, ready to run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from hytran.api.analyses import Analysis, choose_analysis, unused_setting_notes
from hytran.model.analysis_settings import ANALYSIS_SETTINGS
from hytran.model.file_format import FileFormat, LegacyProgram
from hytran.model.result import Listing, Result, verdict_of
from hytran.model.settings import Setting
from hytran.support.errors import DeckError

if TYPE_CHECKING:
    from hytran.model.network import Network

_NEEDS_GENERAL_SOLVER = (
    "no such setting for the deck's own program; add analysis=steady to use a general method"
)


@dataclass(frozen=True, eq=False)
class Job:
    """A run of an `analysis` according to its `plan`, or with no analysis, of the deck's own program."""

    file_format: FileFormat[Any]
    deck: Any
    notes: tuple[str, ...]
    analysis: Analysis | None = None
    plan: Any = None
    network_notes: tuple[str, ...] = ()  # on how the deck was taken for the analysis

    @property
    def has_carriage_control(self) -> bool:
        """Return whether the first column of the listing controls a line printer."""
        return self.analysis is None and self._program.carriage_control

    def result(self) -> Result:
        """Run the job and return its data."""
        notes = self.notes + self.network_notes
        with computing(self.deck.path):
            if self.analysis:
                result = self.analysis.solve(self.plan)
                printer = partial(_report, self.analysis)
                return replace(
                    result, analysis=self.analysis.name, notes=notes + result.notes, _printer=printer
                )
            result = self._program.solve(self.deck)
        layout = partial(self._program.layout, self.deck)
        return replace(result, notes=notes + result.notes, _printer=self._legacy_listing, _layout=layout)

    def result_for_figures(self) -> Result:
        """Run the job for a sweep. Return a result that may lack the times before a steady state."""
        if self.analysis or not self._program.solve_final:
            return self.result()
        with computing(self.deck.path):
            result = self._program.solve_final(self.deck)
        return replace(result, notes=self.notes + result.notes) if self.notes else result

    def listing(self, corrected: bool = False) -> Listing:
        """Run the job, yield its listing or report, and return its verdict."""
        if self.analysis:
            return _report(self.analysis, self.result(), corrected)
        return self._legacy_listing(None, corrected)

    def describe(self) -> list[str]:
        """Return the size of the deck and what is to be run, then any remarks on it."""
        with computing(self.deck.path):
            size, *remarks = self.file_format.describe(self.deck)
        run = self.analysis.describe(self.plan) if self.analysis else ""
        return [f"{size}; {run}" if run else size, *remarks]

    def network(self, purpose: str) -> "tuple[Network, tuple[str, ...]]":
        """Return the deck as a liquid network, with notes on how it was taken."""
        network, notes = _network_of(self.file_format, self.deck, purpose)
        if self.analysis and self.analysis.name != "steady":
            notes += ("the transient's settings and events are left out",)
        return network, notes

    @property
    def _program(self) -> LegacyProgram[Any]:
        assert self.file_format.program is not None
        return self.file_format.program

    def _legacy_listing(self, result: Result | None, corrected: bool) -> Listing:
        """Yield the listing of a new run. It keeps the original's defects, so no result can give it."""
        with computing(self.deck.path):
            verdict = yield from self._program.listing(self.deck, corrected)
        return verdict._replace(notes=self.notes + verdict.notes)


def job_for(
    file_format: FileFormat[Any], deck: Any, settings: Sequence[Setting], notes: tuple[str, ...]
) -> Job:
    """Return the job for a deck as read. Raises DeckError for a bad setting."""
    program = file_format.program
    of_analysis, own = _split(settings, ANALYSIS_SETTINGS if file_format.to_network else ("analysis",))
    # A liquid card deck has no method of its own, so that is for the network that is made from it.
    of_network, own = _split(own, ("method",) if program and file_format.to_network else ())
    with computing(deck.path):
        deck = file_format.configure(deck, own)
        analysis, used, choice_notes = choose_analysis(of_analysis, program is not None, _gas_flow(deck))
        if analysis is None:
            if of_network:
                raise DeckError(setting.problem(_NEEDS_GENERAL_SOLVER) for setting in of_network)
            return Job(file_format, deck, notes)
        if file_format.to_network is None:
            message = f"this kind of deck runs only its own program, and cannot have analysis={analysis.name}"
            raise DeckError.at(deck.path, message)
        network, network_notes = _network_of(
            file_format, deck, analysis.purpose, analysis.takes_liquid, analysis.takes_gas
        )
        if of_network:
            from hytran.model.network_settings import configure

            network = configure(network, of_network)
        plan = analysis.plan_for(network, used)
    if program:
        choice_notes += unused_setting_notes(_split(own, program.own_settings)[0], analysis.name)
    if analysis.name == "extended" and network.operation:
        notes = tuple(note for note in notes if note not in network.operation.time_zero_notes())
    return Job(file_format, deck, notes + choice_notes, analysis, plan, network_notes)


def _split(settings: Sequence[Setting], names: Sequence[str]) -> tuple[list[Setting], list[Setting]]:
    """Return the settings that have one of these lower-case names, and the others."""
    named: list[Setting] = []
    others: list[Setting] = []
    for setting in settings:
        (named if setting.name.lower() in names else others).append(setting)
    return named, others


def _gas_flow(deck: Any) -> str:
    """Return the law of flow if the deck is a gas network, and otherwise an empty string."""
    if not getattr(deck, "is_gas", False):
        return ""
    return "adiabatic" if deck.gas_equipment else "isothermal"


def _network_of(
    file_format: FileFormat[Any], deck: Any, purpose: str, liquid: bool = True, gas: bool = False
) -> "tuple[Network, tuple[str, ...]]":
    network, notes = file_format.to_network(deck) if file_format.to_network else (None, ())
    if network is None or not (gas if network.is_gas else liquid):
        raise DeckError.at(deck.path, f"only a {'liquid deck' if liquid else 'gas network'} can be {purpose}")
    return network, notes


def _report(analysis: Analysis, result: Result, corrected: bool) -> Listing:
    """Yield a modern analysis's report. It has no original, so `corrected` changes nothing."""
    with np.errstate(all="ignore"):
        yield from analysis.report(result)
    return verdict_of(result)


@contextmanager
def computing(path: str) -> Iterator[None]:
    """Silence numpy's warnings, and turn an arithmetic error into a DeckError for the file at `path`.

    The solvers test for values that are not finite, and say more than the warnings would.
    """
    try:
        with np.errstate(all="ignore"):
            yield
    except (OverflowError, ZeroDivisionError):
        raise DeckError.at(path, "some value is too large or too small to compute with") from None
