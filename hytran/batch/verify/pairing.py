"""Finding the page to which each passage of a printout belongs, and judging its figures there."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median

from hytran.batch.diff.numbers import value_of
from hytran.batch.verify.figures import TIME, Figure, Key, Page, Passage, Quantity, Status, agrees
from hytran.batch.verify.scanned import Reading

_PAGES_SEARCHED = 200
_TIMES_THE_MEDIAN = 20

Entries = list[tuple[Key, Reading]]


def judge(passages: Sequence[Passage], pages: Sequence[Page]) -> list[Figure]:
    """Return every printed figure, judged, in the printout's order, and then those that are missing."""
    placer = _Placer(passages, pages)
    figures = [figure for passage in passages for figure in placer.judged(passage)]
    figures += [
        Figure("missing", key, page.time_s, None, expected, page.is_final)
        for index, page in enumerate(pages)
        for key, expected in page.figures.items()
        if key not in placer.filled[index]
    ]
    return list(_with_misreadings_marked(figures))


class _Placer:
    """Places the passages in order.

    A passage goes on the page that the printout names, or else on the next that has room for it. It is moved
    only to a place that nothing else fills, and only if that explains most of its differences: pages may have
    been lost, but a wrong figure cannot hide.
    """

    def __init__(self, passages: Sequence[Passage], pages: Sequence[Page]) -> None:
        self._pages = pages
        self._current = 0
        self.filled: list[set[Key]] = [set() for _ in pages]
        self._reserved: list[set[Key]] = [set() for _ in pages]
        for passage in passages:
            if passage.page is not None:
                self._reserved[passage.page].update(key for key, _ in passage.entries)

    def judged(self, passage: Passage) -> Iterator[Figure]:
        index, entries = self._place(passage)
        page = Page(None, {}) if index is None else self._pages[index]
        if index is not None:
            self._current = index
            self.filled[index].update(key for key, _ in entries)
        # After a gap, figures that have no heading and fit nowhere may be of any quantity.
        headless = entries[: passage.headless] if passage.after_gap else []
        unknown = len(headless) if 2 * self._misfits(headless, index) > len(headless) else 0
        for at, (key, reading) in enumerate(entries):
            expected = page.figures.get(key)
            status: Status = "differ"
            if reading.value is None or at < unknown:
                status = "unreadable"
            elif expected and agrees(reading, expected):
                status = "agree"
            yield Figure(status, key, page.time_s, reading, expected, page.is_final and expected is not None)

    def _place(self, passage: Passage) -> tuple[int | None, Entries]:
        entries, index = passage.entries, passage.page
        if index is None:
            index = next((at for at in self._nearby() if self._has_room(entries, at)), None)
        if index is None and any(key in self._pages[self._current].figures for key, _ in entries):
            index = self._current
        misfits = self._misfits(entries, index)
        if misfits < (1 if passage.after_gap else 2):
            return index, entries
        best, fewest = (index, entries), min(misfits / 2, len(entries) / 3)
        for variant in (entries, *(_relabelled(passage, quantity) for quantity in passage.could_be)):
            for at in self._nearby():
                if self._has_room(variant, at) and (count := self._misfits(variant, at)) < fewest:
                    best, fewest = (at, variant), count
        return best

    def _nearby(self) -> list[int]:
        last = len(self._pages) - 1
        return [*range(self._current, min(self._current + _PAGES_SEARCHED, last)), last]

    def _has_room(self, entries: Entries, index: int) -> bool:
        figures, filled, reserved = self._pages[index].figures, self.filled[index], self._reserved[index]
        free = sum(key in figures and key not in filled and key not in reserved for key, _ in entries)
        return 2 * free > len(entries)

    def _misfits(self, entries: Entries, index: int | None) -> int:
        figures = {} if index is None else self._pages[index].figures
        return sum(
            reading.value is not None and not (key in figures and agrees(reading, figures[key]))
            for key, reading in entries
        )


def _relabelled(passage: Passage, quantity: Quantity) -> Entries:
    headless, rest = passage.entries[: passage.headless], passage.entries[passage.headless :]
    return [(Key(quantity, key.element), reading) for key, reading in headless] + rest


def _with_misreadings_marked(figures: list[Figure]) -> Iterator[Figure]:
    """Yield the figures, marking each difference that one misread character would explain.

    Our last digits are not the old machine's, so the changed figure need only come about as close to ours as
    most others of its quantity do. If the figure was in doubt already, it is unreadable and not a difference.
    """
    shares: dict[Quantity, list[float]] = defaultdict(list)
    for figure in figures if any(figure.status == "differ" for figure in figures) else ():
        if figure.status == "agree" and figure.expected and figure.expected.allowed:
            shares[figure.key.quantity].append((figure.deviation or 0.0) / figure.expected.allowed)
    used = {quantity: min(_TIMES_THE_MEDIAN * median(own), 1.0) for quantity, own in shares.items()}
    used[TIME.quantity] = 1.0
    for figure in figures:
        if figure.status == "differ" and figure.reading and figure.expected:
            reading, (value, allowed) = figure.reading, figure.expected
            if reading.doubt and is_one_character_from(reading, value, allowed):
                figure = figure._replace(status="unreadable")
            elif is_one_character_from(reading, value, allowed * used.get(figure.key.quantity, 0.0)):
                figure = figure._replace(one_character=True)
        yield figure


def is_one_character_from(reading: Reading, value: float, allowed: float) -> bool:
    """Return whether changing, adding or dropping one character brings a figure within `allowed` of `value`."""
    text = reading.number
    variants = ["-" + text]
    for at, character in enumerate(text):
        before, after = text[:at], text[at + 1 :]
        if character.isdigit():
            variants += [before + digit + after for digit in "0123456789"]
        elif character in "+-":
            variants.append(before + ("-" if character == "+" else "+") + after)
        if reading.doubt == "form":
            variants += [before + after, *(before + digit + text[at:] for digit in "0123456789")]
    limit = allowed + min(reading.last_place, 1e-3 * abs(value)) if math.isfinite(value) else 0.0
    return any(abs(value_of(variant) - value) <= limit for variant in variants)
