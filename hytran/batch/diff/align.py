"""Pairing the lines of two listings, in time that grows in step with their length.

Lines that occur once in each are anchors (patience diff). Between anchors, lines pair off in turn while
their outlines agree, and otherwise skip to the nearest place where they agree again.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from hytran.batch.diff.lines import outline

_SHORT_SLIPS = (1, 2, 3)


class Stretch(NamedTuple):
    """Lines `expected` stand against lines `actual`: as many of each, or none on one side."""

    expected: range
    actual: range
    same: bool = False


def aligned(expected: list[str], actual: list[str], agree: Callable[[str, str], bool]) -> Iterator[Stretch]:
    """`agree` says whether two lines are equal within the tolerance."""
    walk = _Walk(expected, actual, agree)
    for anchor in [] if expected == actual else _anchors(expected, actual):
        yield from walk.up_to(*anchor)
    yield from walk.up_to(len(expected), len(actual))


def _anchors(expected: list[str], actual: list[str]) -> list[tuple[int, int]]:
    """The longest run of lines, each unique on both sides, that come in the same order on both."""
    in_expected, in_actual = Counter(expected), Counter(actual)
    place = {line: at for at, line in enumerate(actual) if in_actual[line] == 1 and in_expected[line] == 1}
    pairs = [(at, place[line]) for at, line in enumerate(expected) if line in place]
    tails: list[int] = []
    ends: list[int] = []
    before: list[int] = []
    for index, (_, other) in enumerate(pairs):
        length = bisect_left(tails, other)
        before.append(ends[length - 1] if length else -1)
        tails[length : length + 1], ends[length : length + 1] = [other], [index]
    chain, index = [], ends[-1] if ends else -1
    while index >= 0:
        chain.append(pairs[index])
        index = before[index]
    return chain[::-1]


class _Walk:
    def __init__(self, expected: list[str], actual: list[str], agree: Callable[[str, str], bool]) -> None:
        self._expected, self._actual, self._agree = expected, actual, agree
        self._outline = lru_cache(maxsize=4096)(outline)
        self._i = self._j = 0

    def up_to(self, end_i: int, end_j: int) -> Iterator[Stretch]:
        expected, actual = self._expected, self._actual
        while self._i < end_i and self._j < end_j:
            i, j = self._i, self._j
            run, most = 0, min(end_i - i, end_j - j)
            while run < most and expected[i + run] == actual[j + run]:
                run += 1
            if run:
                yield self._take(run, run, same=True)
                continue
            if self._outline(expected[i]) == self._outline(actual[j]):
                skip_i, skip_j = self._slip((end_i - i) - (end_j - j))
            else:
                skip_i, skip_j = self._next_meeting(end_i, end_j)
            if both := min(skip_i, skip_j):
                yield self._take(both, both)
            if skip_i != skip_j:
                yield self._take(skip_i - both, skip_j - both)
        if self._i < end_i or self._j < end_j:
            yield self._take(end_i - self._i, end_j - self._j)

    def _take(self, count_i: int, count_j: int, same: bool = False) -> Stretch:
        i, j = self._i, self._j
        self._i, self._j = i + count_i, j + count_j
        return Stretch(range(i, self._i), range(j, self._j), same)

    def _slip(self, surplus: int) -> tuple[int, int]:
        """Like lines with unlike figures: have the figures changed, or has one side lost lines here?"""
        ours, theirs = self._expected[self._i], self._actual[self._j]
        if surplus and not self._agree(ours, theirs):
            for skip in (skip for skip in (*_SHORT_SLIPS, abs(surplus)) if skip <= abs(surplus)):
                if surplus > 0 and self._agree(self._expected[self._i + skip], theirs):
                    return skip, 0
                if surplus < 0 and self._agree(ours, self._actual[self._j + skip]):
                    return 0, skip
        return 1, 1

    def _next_meeting(self, end_i: int, end_j: int) -> tuple[int, int]:
        """The fewest lines to pass on each side before the outlines agree again."""
        left = (end_i - self._i, end_j - self._j)
        seen: tuple[dict[str, int], dict[str, int]] = ({}, {})
        best, cost = left, sum(left)
        for reach in range(max(left)):
            if reach > cost:
                break
            for side, (lines, start) in enumerate(((self._expected, self._i), (self._actual, self._j))):
                if reach < left[side]:
                    key = self._outline(lines[start + reach])
                    seen[side].setdefault(key, reach)
                    if key in seen[1 - side] and reach + seen[1 - side][key] < cost:
                        best, cost = (seen[0][key], seen[1][key]), seen[0][key] + seen[1][key]
        return best
