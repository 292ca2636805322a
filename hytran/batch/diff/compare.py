"""Comparing two listings."""

import math
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import NamedTuple

from hytran.api.kinds import labeller_for
from hytran.batch.diff.align import align_lines
from hytran.batch.diff.lines import Lines, lines_to_compare, restore_control, without_control
from hytran.batch.diff.numbers import Tolerance, exceeds, is_bare_zero, is_integer, split_line, value_of
from hytran.batch.diff.tally import Deviation, Tally
from hytran.support.labels import Labeller
from hytran.support.text import Source

_MAX_QUOTE_WIDTH = 140


class Rules(NamedTuple):
    """The tolerances of a comparison, and what it ignores."""

    tolerance: Tolerance = Tolerance()
    by_quantity: Mapping[str, Tolerance] = MappingProxyType({})
    ignore_space: bool = False
    ignore_lines: tuple[str, ...] = ()
    """A line that starts with one of these, in either listing, is left out."""


class Row(NamedTuple):
    """A line of a side-by-side view.

    `marked` holds the indices, in `split_line`, of the numbers that differ. They are the same in
    `actual`, unless `marked_in_actual` is given.
    """

    expected_line: int | None
    expected: str
    actual_line: int | None
    actual: str
    differs: bool = False
    marked: tuple[int, ...] = ()
    marked_in_actual: tuple[int, ...] | None = None


def compare(
    expected: Source, actual: Source, rules: Rules, tally: Tally, rows: list[Row] | None = None
) -> None:
    """Compare two listings and record the differences in `tally`.

    If `rows` is given, append every line to it.
    """
    comparison = _Comparison(expected, actual, rules, tally)
    for row in comparison.rows(every_line=rows is not None):
        if rows is not None:
            rows.append(row)


class _Comparison:
    def __init__(self, expected: Source, actual: Source, rules: Rules, tally: Tally) -> None:
        self._expected, self._actual = lines_to_compare(
            expected, actual, rules.ignore_space, rules.ignore_lines
        )
        self._rules, self._tally = rules, tally
        self._labeller = labeller_for(expected.text)
        self._lines_seen = 0
        self._largest: dict[str, float] = {}
        if rules.by_quantity or rules.tolerance.of_largest:
            self._largest = _largest_of_each_quantity(self._expected, labeller_for(expected.text))
            tally.note_unused_tolerances(rules.by_quantity, self._largest)

    def rows(self, every_line: bool) -> Iterator[Row]:
        """Compare the listings, and yield the rows that are not identical, or with `every_line` all rows."""
        expected, actual = self._expected, self._actual
        self._tally.lines += len(expected.texts)
        if not actual.texts and not expected.texts:
            self._tally.differs("empty files", "both listings are empty")
        for ours, theirs, same in align_lines(expected.texts, actual.texts, self._agree):
            if ours and theirs:
                for i, j in zip(ours, theirs, strict=True) if every_line or not same else ():
                    differs, marked = (False, ()) if same else self._compare_lines(i, j)
                    yield Row(
                        expected.numbers[i],
                        expected.texts[i],
                        actual.numbers[j],
                        actual.texts[j],
                        differs,
                        marked,
                    )
            elif ours:
                ending = ", where ACTUAL ends" if theirs.start == len(actual.texts) else ""
                self._tally.differs(
                    "lines missing", _describe_block(expected, ours, f"missing{ending}"), len(ours)
                )
                yield from (Row(expected.numbers[i], expected.texts[i], None, "", True) for i in ours)
            else:
                self._tally.differs(
                    "lines extra", _describe_block(actual, theirs, "extra, in ACTUAL"), len(theirs)
                )
                yield from (Row(None, "", actual.numbers[j], actual.texts[j], True) for j in theirs)

    def _agree(self, expected: str, actual: str) -> bool:
        ours, theirs = split_line(expected), split_line(actual)
        return self._same_text(ours, theirs) and not any(
            exceeds(*self._deviation(wanted, got), abs(value_of(wanted)))
            for wanted, got in zip(ours[1::2], theirs[1::2], strict=True)
        )

    def _compare_lines(self, i: int, j: int) -> tuple[bool, tuple[int, ...]]:
        """Return whether two paired lines differ, and the indices of the numbers that do."""
        expected, actual, line = self._expected.texts[i], self._actual.texts[j], self._expected.numbers[i]
        ours, theirs = split_line(expected), split_line(actual)
        if not self._same_text(ours, theirs):
            message = f"line {line}: expected {_quote(expected)}, got {_quote(actual)}"
            if expected.split() == actual.split():
                message += " (only the spacing differs; see --ignore-space)"
            self._tally.differs("lines differ in text", message)
            return True, ()
        for seen in self._expected.texts[self._lines_seen : i + 1]:
            self._labeller.see(without_control(seen))
        self._lines_seen = i + 1
        numbers, marked = ours[1::2], []
        for index, (wanted, got) in enumerate(zip(numbers, theirs[1::2], strict=True)):
            if wanted != got:
                label = self._labeller.label(without_control(expected), numbers, index)
                if self._tally.record(
                    Deviation(line, label, wanted, got, *self._deviation(wanted, got, label.quantity))
                ):
                    marked.append(2 * index + 1)
        return bool(marked), tuple(marked)

    def _deviation(self, wanted: str, got: str, quantity: str = "") -> tuple[float, float]:
        """Return the difference between two numbers and the difference allowed.

        An integer must be exact unless its quantity has its own tolerance.
        """
        if wanted == got:
            return 0.0, 0.0
        size = abs(value_of(got) - value_of(wanted))
        if not is_integer(wanted) or quantity in self._rules.by_quantity:
            tolerance = self._rules.by_quantity.get(quantity, self._rules.tolerance)
            printed = "0.0E+00" if is_bare_zero(wanted, got) else wanted
            return size, tolerance.allowed(printed, self._largest.get(quantity, 0.0))
        # Integers too long for a float may differ by less than it can show.
        return max(size, is_integer(got) and got.lstrip("+-0") != wanted.lstrip("+-0")), 0.0

    def _same_text(self, ours: list[str], theirs: list[str]) -> bool:
        if len(ours) != len(theirs):
            return False
        if ours[0::2] == theirs[0::2]:
            return True
        if self._rules.ignore_space:
            return all(
                a.replace(" ", "") == b.replace(" ", "")
                for a, b in zip(ours[0::2], theirs[0::2], strict=True)
            )
        ours, theirs = _with_zeros_widened(ours, theirs)
        return ours[-1] == theirs[-1] and all(
            _same_text_before_number(ours[at], ours[at + 1], theirs[at], theirs[at + 1], at > 0)
            for at in range(0, len(ours) - 1, 2)
        )


def _largest_of_each_quantity(lines: Lines, labeller: Labeller) -> dict[str, float]:
    largest: dict[str, float] = {}
    for line in lines.texts:
        labeller.see(text := without_control(line))
        numbers = split_line(line)[1::2]
        for index, number in enumerate(numbers):
            quantity, size = labeller.label(text, numbers, index).quantity, abs(value_of(number))
            largest[quantity] = max(largest.get(quantity, 0.0), size if math.isfinite(size) else 0.0)
    return largest


def _with_zeros_widened(ours: list[str], theirs: list[str]) -> tuple[list[str], list[str]]:
    """Return both split lines, with the blanks that fill a bare zero's field moved into the number."""
    ours, theirs = ours.copy(), theirs.copy()
    for at in range(1, len(ours), 2):
        for parts, other in ((ours, theirs), (theirs, ours)):
            if is_bare_zero(parts[at], other[at]):
                blanks = " " * (len(other[at - 1] + other[at]) - len(parts[at - 1] + parts[at]))
                if parts[at + 1].startswith(blanks) or parts[at + 1 :] == [""]:
                    parts[at], parts[at + 1] = parts[at] + blanks, parts[at + 1].removeprefix(blanks)
    return ours, theirs


def _same_text_before_number(
    text: str, number: str, other_text: str, other_number: str, after_number: bool
) -> bool:
    """Return whether the text before two numbers is the same.

    Blanks before a number belong to its field, so a longer number may have fewer, or none.
    """
    if text.rstrip(" ") != other_text.rstrip(" "):
        return False
    touching = after_number and not (text and other_text)
    return text == other_text or touching or len(text + number) == len(other_text + other_number)


def _describe_block(lines: Lines, block: range, fault: str) -> str:
    first, last = lines.numbers[block[0]], lines.numbers[block[-1]]
    text = next((lines.texts[at] for at in block if lines.texts[at].strip()), "")
    return (
        f"line {first} is {fault}: {_quote(text)}"
        if first == last
        else f"lines {first}-{last} are {fault}, from {_quote(text)}"
    )


def _quote(line: str) -> str:
    return f'"{restore_control(line)[:_MAX_QUOTE_WIDTH]}"'
