"""The errors for a file that a program's reader cannot parse."""

from collections.abc import Iterable

from hytran.support.errors import DeckError, Problem


class CardError(DeckError):
    """Faults in a deck. `valid_fraction`, from 0 to 1, is how much of it was read without a fault."""

    def __init__(self, problems: Iterable[Problem], valid_fraction: float = 0.0) -> None:
        super().__init__(problems)
        self.valid_fraction = valid_fraction


class TooManyCardsError(CardError):
    """A count card that declares more links than the limit allows."""
