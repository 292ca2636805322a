"""Reading an EPANET file's patterns, and finding the patterns that other lines name."""

import math
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from hytran.formats.epanet.sections import File, Section
from hytran.formats.epanet.word_grid import WordGrid
from hytran.formats.epanet.words import keyword
from hytran.model.patterns import NO_PATTERN, Patterned, Patterns
from hytran.model.settings import number
from hytran.support.arrays import Floats
from hytran.support.errors import quoted

_SHORTEST_FOR_COLUMNS = 30_000  # characters
_MOST_COLUMNS = 50


def read_patterns(file: File, period: int) -> Patterns:
    """Return the patterns, after the constant one that stands for none. `period` is that of time 0."""
    if patterns := _read_by_columns(file.text_of("PATTERNS")):
        return patterns
    section = file["PATTERNS"]
    rows_of: dict[str, list[int]] = {"": []}
    for row, words in enumerate(section.rows):
        rows_of.setdefault(words[0], []).append(row)
    each = [_multipliers(section, rows, period) for rows in rows_of.values()]
    return Patterns(tuple(rows_of), np.cumsum([0, *map(len, each)]), np.concatenate(each))


def _read_by_columns(text: str) -> Patterns | None:
    """Read a long section, such as a year of demands, as arrays. Return None unless all of it is plain."""
    if len(text) < _SHORTEST_FOR_COLUMNS or not WordGrid.can_take(text) or not len(grid := WordGrid(text)):
        return None
    columns: list[Floats] = []
    while not columns or not np.isinf(columns[-1]).all():
        column = grid.numbers(len(columns) + 1, np.inf)  # infinite past the end of a line
        if column is None or np.isnan(column).any() or len(columns) > _MOST_COLUMNS:
            return None
        columns.append(column)
    if (names := grid.words(0)) is None or np.isinf(columns[0]).any():
        return None
    index = {name: at for at, name in enumerate(dict.fromkeys(["", *names]))}
    pattern_of_row = np.fromiter(map(index.__getitem__, names), np.intp, len(names))
    order = np.argsort(pattern_of_row, kind="stable")
    table = np.column_stack(columns)[order]
    given = np.isfinite(table)
    lengths = np.bincount(pattern_of_row[order], given.sum(axis=1)).astype(np.intp)
    return Patterns(tuple(index), np.cumsum([0, 1, *lengths[1:]]), np.concatenate([[1.0], table[given]]))


def _multipliers(section: Section, rows: list[int], period: int) -> Floats:
    lines, words = section.rows, []
    for row in rows:
        words += lines[row][1:]
    if not words:
        return np.ones(1)
    with suppress(ValueError):
        values = np.fromiter(map(float, words), np.float64, len(words))
        if np.isfinite(values).all() and "_" not in "".join(words):
            return values
    places = [(row, index) for row in rows for index in range(1, len(lines[row]))]
    values = np.array([_number_or_nan(word) for word in words])
    unread = np.flatnonzero(np.isnan(values)).tolist()
    if (needed := period % len(words)) in unread:
        values[needed] = section.number(*places[needed], "a multiplier")
        unread.remove(needed)
    if unread:
        first = unread[0]
        section.note(places[first][0], f"cannot read {quoted(words[first])}, which time 0 does not need")
        section.later_fault(*places[first], f"a multiplier: cannot read {quoted(words[first])}")
    return values


def _number_or_nan(word: str) -> float:
    try:
        return number(word)
    except ValueError:
        return math.nan


def pattern_named(section: Section, row: int, index: int, pattern_index: Mapping[str, int]) -> int:
    """Return the position of the pattern that a word names. An unknown one is reported."""
    name = "".join(section.rows[row][index : index + 1])
    if name not in pattern_index:
        section.fault(row, index, f"there is no pattern {quoted(name)}")
    return pattern_index.get(name, NO_PATTERN)


def read_speed_patterns(
    section: Section,
    link_index: dict[str, int],
    pattern_index: dict[str, int],
    patterns: Patterns,
    period: int,
) -> Patterned:
    """Return the pumps that have a PATTERN. `period` is that of time 0."""
    pattern_of = {}
    for row, words in enumerate(section.rows):
        for at in range(4, len(words), 2):
            if keyword(words[at - 1], ("PATT",)) and words[0] in link_index:
                pattern = pattern_of[link_index[words[0]]] = pattern_named(section, row, at, pattern_index)
                speeds = patterns.multipliers_of(pattern)
                if speeds[period % len(speeds)] < 0:
                    section.fault(row, at, "this pattern gives a negative speed")
                elif (speeds < 0).any():
                    section.later_fault(row, at, "this pattern gives a negative speed")
    return Patterned.of(pattern_of)
