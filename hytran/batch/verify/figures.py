"""What a printout holds, what the rerun expects, and the judged figures that pairing them gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from hytran.batch.verify.scanned import Reading

Status = Literal["agree", "differ", "unreadable", "missing", "input"]


class Quantity(NamedTuple):
    """A kind of figure. `name` is as in results and settings, and `label` is as the program printed it.

    `role` is "input" for the echo of a card, and "progress" for a time or a measure of convergence.
    """

    name: str
    label: str
    element_type: str = ""
    role: Literal["input", "result", "progress"] = "result"


class Key(NamedTuple):
    """A figure's place on a page."""

    quantity: Quantity
    element: str = ""


TIME = Key(Quantity("time", "TIME", role="progress"))


class Expected(NamedTuple):
    """The rerun's value of a figure, and how far the printed one may be from it, in the printed unit."""

    value: float
    allowed: float


def agrees(reading: Reading, expected: Expected) -> bool:
    """Return whether a legible figure is within its allowance, plus the rounding of its last digit."""
    assert reading.value is not None
    return abs(reading.value - expected.value) <= expected.allowed + 0.5001 * reading.last_place


class Page(NamedTuple):
    """The figures that the program prints for one time (s), or for none, as in the echo."""

    time_s: float | None
    figures: Mapping[Key, Expected]
    is_final: bool = False


@dataclass
class Passage:
    """Printed figures with no break among them, which therefore belong to one page.

    `page` is the index of that page, if the printout shows it. `after_gap` says that text was lost just
    before. If the first figures have lost their heading, `headless` counts them, and `could_be` gives the
    quantities that they may be.
    """

    entries: list[tuple[Key, Reading]] = field(default_factory=list)
    page: int | None = None
    after_gap: bool = False
    headless: int = 0
    could_be: Sequence[Quantity] = ()


class Figure(NamedTuple):
    """A judged figure. A missing one has no `reading`, and one that the rerun lacks has no `expected`.

    The status "input" marks an echoed value from which the deck was recovered: it is not judged.
    """

    status: Status
    key: Key
    time_s: float | None
    reading: Reading | None
    expected: Expected | None
    is_final: bool = False
    one_character: bool = False

    @property
    def line(self) -> int | None:
        """The number of the printout's line, or None for a missing figure."""
        return self.reading.token.line if self.reading else None

    @property
    def deviation(self) -> float | None:
        """How far the printed value is from the computed one, or None if either is unknown."""
        if self.reading is None or self.reading.value is None or self.expected is None:
            return None
        return abs(self.reading.value - self.expected.value)


class Count(NamedTuple):
    """A count that round-off or the choice of loops moves. It is reported, and never fails a printout."""

    name: str
    line: int | None
    printed: int | str
    computed: int | str


class Rerun(NamedTuple):
    """One run's printed passages, with the pages that they should match.

    `lookalikes` are the quantities whose rows only a heading tells apart. `round_off` estimates the old
    machine's error in each quantity for which that is more than any allowance may be.
    """

    passages: Sequence[Passage]
    pages: Sequence[Page]
    counts: Sequence[Count] = ()
    notes: Sequence[str] = ()
    lookalikes: Sequence[Quantity] = ()
    round_off: Mapping[Quantity, float] = {}


class RecoveredDeck(NamedTuple):
    """A deck rebuilt from a printout's echo. `text` is empty if any value is `lost`.

    `settings` are those that the results show, and `wanted` names those that only the owner can supply.
    """

    kind: str
    text: str
    lost: Sequence[str] = ()
    settings: Sequence[tuple[str, float]] = ()
    wanted: Sequence[str] = ()
    notes: Sequence[str] = ()
