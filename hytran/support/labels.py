"""Naming the numbers of a listing in the engineer's terms."""

from collections.abc import Sequence
from typing import NamedTuple


class Label(NamedTuple):
    quantity: str
    element: str = ""
    time: float | None = None

    def __str__(self) -> str:
        what = f"{self.quantity} of {self.element}" if self.element else self.quantity
        return what if self.time is None else f"time {self.time}, {what}"


class Labeller:
    """Knows nothing of any listing. A kind's `labels.Labels` extends it.

    Lines reach it without their carriage control.
    """

    marks: tuple[str, ...] = ()
    """Phrases, any of which shows that a listing is of this kind."""

    def see(self, line: str) -> None:
        """Take note of a line. Every line is seen, in order, before its numbers are labelled."""

    def label(self, line: str, numbers: Sequence[str], index: int) -> Label:
        return Label("value")
