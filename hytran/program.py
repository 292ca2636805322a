"""What each kind of deck provides to the rest of hytran."""

from collections.abc import Callable, Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

from hytran.result import Listing, Result
from hytran.settings import Setting
from hytran.text import Source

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
    carriage_control: bool = False
