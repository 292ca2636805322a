"""Pairing the lines of two listings, in time roughly proportional to their length.

Lines that occur exactly once in each listing are anchors, as in patience diff. Between anchors, lines are
paired in order while their patterns agree. Otherwise the alignment skips to the nearest lines whose patterns
do.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from hytran.batch.diff.lines import line_pattern

_SHORT_SKIPS = (1, 2, 3)


class Block(NamedTuple):
    """Ranges of line indices that correspond.

    They have the same length, or one is empty. `same` is true if the lines are identical.
    """

    expected: range
    actual: range
    same: bool = False


def align_lines(expected: list[str], actual: list[str], agree: Callable[[str, str], bool]) -> Iterator[Block]:
    """Yield blocks that cover both listings in order.

    `agree` says whether two lines are equal within the tolerance.
    """
    aligner = _Aligner(expected, actual, agree)
    for anchor in [] if expected == actual else _anchors(expected, actual):
        yield from aligner.up_to(*anchor)
    yield from aligner.up_to(len(expected), len(actual))


def _anchors(expected: list[str], actual: list[str]) -> list[tuple[int, int]]:
    """Return the longest sequence of index pairs of lines that are unique, and in the same order, in both."""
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


class _Aligner:
    def __init__(self, expected: list[str], actual: list[str], agree: Callable[[str, str], bool]) -> None:
        self._expected, self._actual, self._agree = expected, actual, agree
        self._pattern_of = lru_cache(maxsize=4096)(line_pattern)
        self._i = self._j = 0

    def up_to(self, end_i: int, end_j: int) -> Iterator[Block]:
        """Yield the blocks from the current position up to these two indices."""
        expected, actual = self._expected, self._actual
        while self._i < end_i and self._j < end_j:
            i, j = self._i, self._j
            run, most = 0, min(end_i - i, end_j - j)
            while run < most and expected[i + run] == actual[j + run]:
                run += 1
            if run:
                yield self._take(run, run, same=True)
                continue
            if self._pattern_of(expected[i]) == self._pattern_of(actual[j]):
                skip_i, skip_j = self._lines_to_skip((end_i - i) - (end_j - j))
            else:
                skip_i, skip_j = self._distance_to_next_match(end_i, end_j)
            if both := min(skip_i, skip_j):
                yield self._take(both, both)
            if skip_i != skip_j:
                yield self._take(skip_i - both, skip_j - both)
        if self._i < end_i or self._j < end_j:
            yield self._take(end_i - self._i, end_j - self._j)

    def _take(self, count_i: int, count_j: int, same: bool = False) -> Block:
        i, j = self._i, self._j
        self._i, self._j = i + count_i, j + count_j
        return Block(range(i, self._i), range(j, self._j), same)

    def _lines_to_skip(self, surplus: int) -> tuple[int, int]:
        """Return how far to advance in each listing, at two lines that have the same pattern.

        The result is (1, 1) if the figures have changed. If one listing has `surplus` more lines left and a
        later one of them agrees, the lines before that one are skipped instead.
        """
        ours, theirs = self._expected[self._i], self._actual[self._j]
        if surplus and not self._agree(ours, theirs):
            for skip in (skip for skip in (*_SHORT_SKIPS, abs(surplus)) if skip <= abs(surplus)):
                if surplus > 0 and self._agree(self._expected[self._i + skip], theirs):
                    return skip, 0
                if surplus < 0 and self._agree(ours, self._actual[self._j + skip]):
                    return 0, skip
        return 1, 1

    def _distance_to_next_match(self, end_i: int, end_j: int) -> tuple[int, int]:
        """Return the fewest lines to skip in each listing before the patterns agree again."""
        left = (end_i - self._i, end_j - self._j)
        seen: tuple[dict[str, int], dict[str, int]] = ({}, {})
        best, cost = left, sum(left)
        for reach in range(max(left)):
            if reach > cost:
                break
            for side, (lines, start) in enumerate(((self._expected, self._i), (self._actual, self._j))):
                if reach < left[side]:
                    key = self._pattern_of(lines[start + reach])
                    seen[side].setdefault(key, reach)
                    if key in seen[1 - side] and reach + seen[1 - side][key] < cost:
                        best, cost = (seen[0][key], seen[1][key]), seen[0][key] + seen[1][key]
        return best
