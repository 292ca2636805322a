"""Naming the numbers of a listing in the engineer's terms."""

from collections.abc import Sequence
from typing import NamedTuple


class Label(NamedTuple):
    """What one number of a listing is: its quantity, its node or link, and its time in seconds."""

    quantity: str
    element: str = ""
    time: float | None = None

    def __str__(self) -> str:
        what = f"{self.quantity} of {self.element}" if self.element else self.quantity
        return what if self.time is None else f"time {self.time}, {what}"


class Labeller:
    """Labels every number "value". Each kind of listing has a subclass, `labels.Labels`, that knows its layout.

    Lines are passed to it without their carriage control.
    """

    marks: tuple[str, ...] = ()
    """Phrases, any of which shows that a listing is of this kind."""

    def see(self, line: str) -> None:
        """Take note of a line. Every line is seen, in order, before its numbers are labelled."""

    def label(self, line: str, numbers: Sequence[str], index: int) -> Label:
        """Return the label of the line's number at `index`, among all its `numbers`."""
        return Label("value")
