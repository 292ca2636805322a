"""What each kind of file provides to the rest of hytran."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from hytran.model.result import Layout, Listing, Result
from hytran.model.settings import Setting
from hytran.support.text import Source

if TYPE_CHECKING:
    from hytran.model.conversion import ExportedFile, SolvedNetwork
    from hytran.model.network import Network

Deck = TypeVar("Deck")


class LegacyProgram(NamedTuple, Generic[Deck]):
    """The port of the program that a card deck was written for."""

    solve: Callable[[Deck], Result]
    listing: Callable[[Deck, bool], Listing]
    """Runs the deck and yields its listing. The flag asks for it without the original's defects."""
    layout: Callable[[Deck], Layout]
    carriage_control: bool = False
    solve_final: Callable[[Deck], Result] | None = None
    """A quicker `solve` that keeps the last time only, for a program whose runs end in a steady state."""
    own_settings: tuple[str, ...] = ()
    """The lower-case names of the settings that steer only this program, and no modern analysis."""


class FileFormat(NamedTuple, Generic[Deck]):
    """The functions that read and write one kind of file. Bad input raises DeckError.

    A deck is a frozen dataclass: a legacy program's own, or else a `Network`.
    """

    read: Callable[[Source], tuple[Deck, tuple[str, ...]]]
    """Returns the deck, and notes on how it was read."""
    configure: Callable[[Deck, Sequence[Setting]], Deck]
    """Returns the deck with the settings applied, checked and ready to run."""
    describe: Callable[[Deck], Sequence[str]]
    """For `check`: returns the deck's size, then any remarks."""
    explain: Callable[[Source], Iterable[str]]
    """For `check --explain`: yields each card or entry as it was read."""
    to_network: "Callable[[Deck], tuple[Network, tuple[str, ...]]] | None" = None
    """Returns the deck as a network, for the modern analyses and conversion, with notes."""
    write: "Callable[[SolvedNetwork], ExportedFile] | None" = None
    """Returns a network in this format."""
    program: LegacyProgram[Deck] | None = None


def imported_on_use(module: str, name: str) -> Callable[..., Any]:
    """Return a stand-in for a function that a plain run does not need, and should not wait to load."""
    return partial(_call, module, name)


def _call(module: str, name: str, *arguments: Any) -> Any:
    return getattr(import_module(module), name)(*arguments)
