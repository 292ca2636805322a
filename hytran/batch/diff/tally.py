"""The result of a comparison: what differs, and the worst deviation of each quantity."""

import math
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from hytran.batch.diff.numbers import exceeds, value_of
from hytran.support.errors import printable, quoted, suggestion
from hytran.support.labels import Label


class Deviation(NamedTuple):
    """Two numbers that were compared, with their difference (`size`) and the difference allowed."""

    line: int
    label: Label
    expected: str
    actual: str
    size: float
    allowed: float

    @property
    def tolerance_ratio(self) -> float:
        """Return the deviation divided by its tolerance; above 1 fails."""
        if self.allowed and not math.isnan(self.size):
            return self.size / self.allowed
        return math.inf if self.size else 0.0

    def percentage(self) -> str:
        """Return the relative deviation as text such as " (2.8 %)", or "" if it is undefined."""
        wanted = abs(value_of(self.expected))
        if not (wanted and math.isfinite(self.size)):
            return ""
        percent = 100 * self.size / wanted
        return f" ({percent:.0f} %)" if 10 <= percent < 1e6 else f" ({percent:.2g} %)"

    def __str__(self) -> str:
        return (
            f"line {self.line}, {self.label}: expected {self.expected}, got {self.actual}{self.percentage()}"
        )


@dataclass
class Tally:
    """The differences found so far, counted by kind, with the first `max_messages` described."""

    max_messages: float = 100
    lines: int = 0
    counts: Counter[str] = field(default_factory=Counter)
    messages: list[str] = field(default_factory=list)
    worst: dict[str, Deviation] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def same(self) -> bool:
        """Return whether no difference has been found."""
        return not self.counts

    def differs(self, kind: str, message: object, count: int = 1) -> None:
        """Record `count` differences of one kind, with a message that describes them."""
        self.counts[kind] += count
        if len(self.messages) < self.max_messages:
            self.messages.append(printable(str(message)))

    def record(self, deviation: Deviation) -> bool:
        """Record a pair of numbers, and return whether they differ by more than is allowed."""
        quantity = deviation.label.quantity
        if quantity not in self.worst or deviation.tolerance_ratio > self.worst[quantity].tolerance_ratio:
            self.worst[quantity] = deviation
        if beyond := exceeds(deviation.size, deviation.allowed, abs(value_of(deviation.expected))):
            self.differs("numbers differ", deviation)
        return beyond

    def note_unused_tolerances(self, named: Iterable[str], quantities: Collection[str]) -> None:
        """Add a note for each tolerance whose name is none of the reference's quantities."""
        for name in named:
            if name not in quantities:
                advice = f"; {suggestion(name, quantities)}" if quantities else ""
                self.notes.append(printable(f"the tolerance for {quoted(name)} matches nothing{advice}"))

    def verdict(self) -> str:
        """Return a one-line summary that starts with "same" or "different"."""
        if self.same:
            return f"same: {self.lines} lines compared"
        counts = ", ".join(f"{kind}: {count}" for kind, count in self.counts.items())
        return f"different: {self.lines} lines compared; {counts}"

    def worst_lines(self) -> list[str]:
        """Return a line of text for the worst deviation of each quantity."""
        return [
            printable(
                f"  {quantity}: {worst.size:.3g}{worst.percentage()} at line {worst.line}, "
                f"against {worst.allowed:.3g} allowed"
            )
            for quantity, worst in self.worst.items()
        ]
