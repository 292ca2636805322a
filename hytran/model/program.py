"""What each kind of deck provides to the rest of hytran."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from hytran.model.result import Listing, Result
from hytran.model.settings import Setting
from hytran.support.text import Source

if TYPE_CHECKING:
    from hytran.model.conversion import ExportedFile, SolvedNetwork
    from hytran.model.network import Network

Deck = TypeVar("Deck")


class Program(NamedTuple, Generic[Deck]):
    """The functions behind one kind. A deck is a frozen dataclass; bad input raises DeckError."""

    read: Callable[[Source], tuple[Deck, tuple[str, ...]]]
    """The deck, and notes on how it was read."""
    configure: Callable[[Deck, Sequence[Setting]], Deck]
    """The deck with the settings applied, checked and ready to run."""
    solve: Callable[[Deck], Result]
    listing: Callable[[Deck, bool], Listing]
    """The listing; the flag asks for it without the original's defects."""
    describe: Callable[[Deck], Sequence[str]]
    """For `check`: the deck's size, then any remarks."""
    explain: Callable[[Source], Iterable[str]]
    """For `check --explain`: each card or entry as it was read."""
    to_network: "Callable[[Deck], tuple[Network, tuple[str, ...]]] | None" = None
    """A liquid deck as a general network, for transients and conversion."""
    write: "Callable[[SolvedNetwork], ExportedFile] | None" = None
    """A general network in this kind's format."""
    carriage_control: bool = False


def imported_on_use(module: str, name: str) -> Callable[..., Any]:
    """A function that a plain run does not need, and should not wait to load."""
    return partial(_call, module, name)


def _call(module: str, name: str, *arguments: Any) -> Any:
    return getattr(import_module(module), name)(*arguments)
