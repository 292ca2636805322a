"""Reading an EPANET file's patterns, and finding the patterns that other lines name."""

from collections.abc import Mapping
from itertools import count

import numpy as np

from hytran.formats.epanet.id_index import IdIndex
from hytran.formats.epanet.sections import Section, rows_where
from hytran.formats.epanet.words import is_number, keyword
from hytran.model.patterns import NO_PATTERN, Patterned, Patterns
from hytran.model.settings import number
from hytran.support.arrays import Ints
from hytran.support.errors import quoted


def read_patterns(section: Section, period: int) -> Patterns:
    """Return the patterns, after the constant one that stands for none. `period` is that of time 0."""
    if not len(section):
        return Patterns.constant()
    index = dict(zip(dict.fromkeys(["", *section.column(0)]), count()))
    owners = section.positions(0, "pattern", index).repeat(section.word_counts - 1)
    lengths = np.bincount(owners, minlength=len(index))
    # A pattern with no multiplier is given one of 1.
    empty = (lengths == 0).nonzero()[0]
    order = np.concatenate([owners, empty]).argsort(kind="stable")
    multipliers = np.concatenate([section.numbers_after_first(), np.ones(len(empty))])[order]
    patterns = Patterns(tuple(index), np.concatenate([[0], np.maximum(lengths, 1).cumsum()]), multipliers)
    if unread := rows_where(~np.isfinite(multipliers)):
        _read_unusual(section, patterns, unread, order, period)
    return patterns


def _read_unusual(section: Section, patterns: Patterns, unread: list[int], order: Ints, period: int) -> None:
    """Fill in the multipliers that are no plain decimals, or report them. `order` is each one's in the file."""
    row_starts = np.concatenate([[0], (section.word_counts - 1).cumsum()])
    rows = row_starts.searchsorted(order[unread], side="right") - 1
    indexes = order[unread] - row_starts[rows] + 1
    needed = set((patterns.bounds[:-1] + period % np.diff(patterns.bounds)).tolist())
    reported = set()
    for at, row, index in zip(unread, rows.tolist(), indexes.tolist(), strict=True):
        name, word = section.word(row, 0), section.word(row, index)
        patterns.multipliers[at] = np.nan
        if is_number(word):
            patterns.multipliers[at] = number(word)
        elif at in needed:
            patterns.multipliers[at] = section.number(row, index, "a multiplier")
        elif name not in reported:
            reported.add(name)
            section.note(row, f"cannot read {quoted(word)}, which time 0 does not need")
            section.later_fault(row, index, f"a multiplier: cannot read {quoted(word)}")


def pattern_named(section: Section, row: int, index: int, pattern_index: Mapping[str, int]) -> int:
    """Return the position of the pattern that a word names. An unknown one is reported."""
    name = section.word(row, index)
    if name not in pattern_index:
        section.fault(row, index, f"there is no pattern {quoted(name)}")
    return pattern_index.get(name, NO_PATTERN)


def read_speed_patterns(
    section: Section,
    link_index: IdIndex,
    pattern_index: dict[str, int],
    patterns: Patterns,
    period: int,
) -> Patterned:
    """Return the pumps that have a PATTERN. `period` is that of time 0."""
    pattern_of = {}
    for row, words in enumerate(section.rows):
        for at in range(4, len(words), 2):
            if keyword(words[at - 1], ("PATT",)) and (link := link_index.get(words[0])) is not None:
                pattern = pattern_of[link] = pattern_named(section, row, at, pattern_index)
                speeds = patterns.multipliers_of(pattern)
                if speeds[period % len(speeds)] < 0:
                    section.fault(row, at, "this pattern gives a negative speed")
                elif (speeds < 0).any():
                    section.later_fault(row, at, "this pattern gives a negative speed")
    return Patterned.of(pattern_of)
