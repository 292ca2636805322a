"""A deck with all its settings applied and its analysis chosen, ready to run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from hytran.api.analyses import Analysis, choose_analysis
from hytran.model.analysis_settings import ANALYSIS_SETTINGS
from hytran.model.file_format import FileFormat, LegacyProgram
from hytran.model.result import Listing, Result, verdict_of
from hytran.model.settings import Setting
from hytran.support.errors import DeckError

if TYPE_CHECKING:
    from hytran.model.network import Network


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
        """A legacy listing keeps the original's defects, so it is a run of its own and needs no result."""
        with computing(self.deck.path):
            verdict = yield from self._program.listing(self.deck, corrected)
        return verdict._replace(notes=self.notes + verdict.notes)


def job_for(
    file_format: FileFormat[Any], deck: Any, settings: Sequence[Setting], notes: tuple[str, ...]
) -> Job:
    """Return the job for a deck as read. Raises DeckError for a bad setting."""
    of_analysis = ANALYSIS_SETTINGS if file_format.to_network else ("analysis",)
    with computing(deck.path):
        deck = file_format.configure(deck, [s for s in settings if s.name.lower() not in of_analysis])
        analysis, used, choice_notes = choose_analysis(
            [s for s in settings if s.name.lower() in of_analysis],
            file_format.program is not None,
            _gas_flow(deck),
        )
        if analysis is None:
            return Job(file_format, deck, notes)
        network, network_notes = _network_of(
            file_format, deck, analysis.purpose, analysis.takes_liquid, analysis.takes_gas
        )
        plan = analysis.plan_for(network, used)
    if analysis.name == "extended" and network.operation:
        notes = tuple(note for note in notes if note not in network.operation.time_zero_notes())
    return Job(file_format, deck, notes + choice_notes, analysis, plan, network_notes)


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
    """A modern report has no original, so `corrected` changes nothing."""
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
