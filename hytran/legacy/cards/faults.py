"""The error for a file that a program's reader does not get through."""

from collections.abc import Iterable

from hytran.support.errors import DeckError, Problem


class CardError(DeckError):
    """Faults in a deck. `sound_share`, from 0 to 1, is how much of it read well as this kind of deck."""

    def __init__(self, problems: Iterable[Problem], sound_share: float = 0.0) -> None:
        super().__init__(problems)
        self.sound_share = sound_share


class TooManyCardsError(CardError):
    """A count that promises more links than the limit allows."""
