"""Comparing two listings."""

import math
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import NamedTuple

from hytran.api.kinds import labeller_for
from hytran.batch.diff.align import aligned
from hytran.batch.diff.lines import Lines, prepared, shown, without_control
from hytran.batch.diff.numbers import Tolerance, exceeds, is_bare_zero, is_integer, split_line, value_of
from hytran.batch.diff.tally import Deviation, Tally
from hytran.support.labels import Labeller
from hytran.support.text import Source

_WIDEST_QUOTE = 140


class Rules(NamedTuple):
    tolerance: Tolerance = Tolerance()
    by_quantity: Mapping[str, Tolerance] = MappingProxyType({})
    ignore_space: bool = False
    ignore_lines: tuple[str, ...] = ()
    """Lines that start so on both sides are not compared."""


class Row(NamedTuple):
    """A line of a side-by-side view. `marked` holds the indices, in `split_line`, of the numbers at fault."""

    expected_line: int | None
    expected: str
    actual_line: int | None
    actual: str
    differs: bool = False
    marked: tuple[int, ...] = ()


def compare(
    expected: Source, actual: Source, rules: Rules, tally: Tally, rows: list[Row] | None = None
) -> None:
    """Enter the comparison in `tally`, and if `rows` is given, every line in it."""
    comparison = _Comparison(expected, actual, rules, tally)
    for row in comparison.rows(every_line=rows is not None):
        if rows is not None:
            rows.append(row)


class _Comparison:
    def __init__(self, expected: Source, actual: Source, rules: Rules, tally: Tally) -> None:
        self._expected, self._actual = prepared(expected, actual, rules.ignore_space)
        self._rules, self._tally = rules, tally
        self._labeller = labeller_for(expected.text)
        self._lines_seen = 0
        self._largest: dict[str, float] = {}
        if rules.by_quantity or rules.tolerance.of_largest:
            self._largest = _largest_of_each_quantity(self._expected, labeller_for(expected.text))
            tally.note_unused_tolerances(rules.by_quantity, self._largest)

    def rows(self, every_line: bool) -> Iterator[Row]:
        expected, actual = self._expected, self._actual
        self._tally.lines += len(expected.texts)
        if not actual.texts and not expected.texts:
            self._tally.differs("empty files", "both listings are empty")
        for ours, theirs, same in aligned(expected.texts, actual.texts, self._agree):
            if ours and theirs:
                for i, j in zip(ours, theirs, strict=True) if every_line or not same else ():
                    differs, marked = (False, ()) if same else self._judge(i, j)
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
                self._tally.differs("lines missing", _about(expected, ours, f"missing{ending}"), len(ours))
                yield from (Row(expected.numbers[i], expected.texts[i], None, "", True) for i in ours)
            else:
                self._tally.differs("lines extra", _about(actual, theirs, "extra, in ACTUAL"), len(theirs))
                yield from (Row(None, "", actual.numbers[j], actual.texts[j], True) for j in theirs)

    def _agree(self, expected: str, actual: str) -> bool:
        ours, theirs = split_line(expected), split_line(actual)
        return self._same_text(ours, theirs) and not any(
            exceeds(*self._deviation(wanted, got), abs(value_of(wanted)))
            for wanted, got in zip(ours[1::2], theirs[1::2], strict=True)
        )

    def _judge(self, i: int, j: int) -> tuple[bool, tuple[int, ...]]:
        expected, actual, line = self._expected.texts[i], self._actual.texts[j], self._expected.numbers[i]
        if any(
            expected.startswith(opening) and actual.startswith(opening)
            for opening in self._rules.ignore_lines
        ):
            return False, ()
        ours, theirs = split_line(expected), split_line(actual)
        if not self._same_text(ours, theirs):
            spacing = " (only the spacing differs; see --ignore-space)" * (expected.split() == actual.split())
            self._tally.differs(
                "lines differ in text",
                f"line {line}: expected {_quote(expected)}, got {_quote(actual)}{spacing}",
            )
            return True, ()
        for seen in self._expected.texts[self._lines_seen : i + 1]:
            self._labeller.see(without_control(seen))
        self._lines_seen = i + 1
        numbers, marked = ours[1::2], []
        for index, (wanted, got) in enumerate(zip(numbers, theirs[1::2], strict=True)):
            if wanted != got:
                label = self._labeller.label(without_control(expected), numbers, index)
                if self._tally.judge(
                    Deviation(line, label, wanted, got, *self._deviation(wanted, got, label.quantity))
                ):
                    marked.append(2 * index + 1)
        return bool(marked), tuple(marked)

    def _deviation(self, wanted: str, got: str, quantity: str = "") -> tuple[float, float]:
        """How far apart two numbers are, and how far they may be. Only its own tolerance frees an integer."""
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
            _same_lead(ours[at], ours[at + 1], theirs[at], theirs[at + 1], at > 0)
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
    """A bare zero stands at the left of its field, so the blanks after it are made part of it."""
    ours, theirs = ours.copy(), theirs.copy()
    for at in range(1, len(ours), 2):
        for parts, other in ((ours, theirs), (theirs, ours)):
            if is_bare_zero(parts[at], other[at]):
                blanks = " " * (len(other[at - 1] + other[at]) - len(parts[at - 1] + parts[at]))
                if parts[at + 1].startswith(blanks) or parts[at + 1 :] == [""]:
                    parts[at], parts[at + 1] = parts[at] + blanks, parts[at + 1].removeprefix(blanks)
    return ours, theirs


def _same_lead(text: str, number: str, other_text: str, other_number: str, after_number: bool) -> bool:
    """The blanks before a number belong to its field: they give way to a longer number, even to touching."""
    if text.rstrip(" ") != other_text.rstrip(" "):
        return False
    touching = after_number and not (text and other_text)
    return text == other_text or touching or len(text + number) == len(other_text + other_number)


def _about(lines: Lines, stretch: range, fault: str) -> str:
    first, last = lines.numbers[stretch[0]], lines.numbers[stretch[-1]]
    text = next((lines.texts[at] for at in stretch if lines.texts[at].strip()), "")
    return (
        f"line {first} is {fault}: {_quote(text)}"
        if first == last
        else f"lines {first}-{last} are {fault}, from {_quote(text)}"
    )


def _quote(line: str) -> str:
    return f'"{shown(line)[:_WIDEST_QUOTE]}"'
