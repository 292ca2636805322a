"""Sorting the numbers of a loop table into rows that know their element, and into columns."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from hytran.batch.verify.loop.reader import Row
from hytran.batch.verify.scanned import Token, folded, read_integer


class Grid(NamedTuple):
    """A table's figures. `columns` holds, from left to right, each figure with its junction's or line's id.

    `spans` are the columns' places on the page, or none if the blanks are lost. `ragged` has the rows that
    have too few or too many figures to be put in columns by counting.
    """

    columns: list[list[tuple[str, Token]]]
    spans: list[tuple[int, int]]
    ragged: list[tuple[str, list[Token]]]


def grid_of(rows: Sequence[Row], addresses: Mapping[str, str]) -> Grid:
    """Return a table's figures in columns. `addresses` has a key for each of the deck's ids, in card order."""
    usual = _commonest([len(row) for row in rows])
    indented = 2 * sum(row[0].start > 0 for row in rows) > len(rows)
    # A 1 in the first column, before a row that is otherwise whole, is carriage control.
    rows = [row[1:] if indented and row[0][1:] == (0, "1") and len(row) > usual else row for row in rows]
    ids = _ids_of(rows, list(addresses))
    figures = [
        (element, _without_address(row[1:], addresses.get(element, "")))
        for element, row in zip(ids, rows, strict=True)
    ]
    count = _commonest([len(row) for _, row in figures])
    figures = [
        (element, _without_stray_integers(row, count)) for element, row in figures if 2 * len(row) >= count
    ]
    spans = _spans([row for _, row in figures])
    if spans:
        columns = [
            [(element, token) for element, row in figures for token in row if start <= token.start < end]
            for start, end in spans
        ]
        return Grid(columns, spans, [])
    whole = [(element, row) for element, row in figures if len(row) == count]
    columns = [[(element, row[at]) for element, row in whole] for at in range(count)]
    return Grid(columns, [], [(element, row) for element, row in figures if len(row) != count])


def _commonest(counts: list[int]) -> int:
    tally = Counter(counts)
    return max(sorted(tally), key=tally.__getitem__)


def _ids_of(rows: Sequence[Row], known: list[str]) -> list[str]:
    """Return each row's id. One that is illegible, unknown or repeated takes the id that its neighbours leave."""
    numbers = [read_integer(row[0].text) for row in rows]
    ids = ["?" if number is None else str(number) for number in numbers]
    counts, known_ids = Counter(ids), set(known)
    for order in (known, sorted(known, key=int)):
        following = dict(zip([None, *order], [*order, None], strict=True))
        for at, printed in enumerate(ids):
            if printed in known_ids and counts[printed] == 1:
                continue
            between = following.get(ids[at - 1] if at else None)
            after = ids[at + 1] if at + 1 < len(ids) else None
            is_next_in_doubt = after is not None and (after not in known_ids or counts[after] > 1)
            if between and not counts[between] and (following[between] == after or is_next_in_doubt):
                counts.update({printed: -1, between: 1})
                ids[at] = between
    return ids


def _without_address(numbers: list[Token], address: str) -> list[Token]:
    """Return a junction's numbers without those of its address, which stands before them or after them."""
    numbers = numbers.copy()
    for word in map(folded, address.split()):
        for at in (0, *range(max(len(numbers) - 3, 0), len(numbers))):
            if numbers and folded(numbers[at].text) == word:
                del numbers[at]
                break
    return numbers


def _without_stray_integers(numbers: list[Token], count: int) -> list[Token]:
    """Return a junction's figures without what is left of a garbled address."""
    extra = numbers[: max(len(numbers) - count, 0)]
    rest = numbers[len(extra) :]
    is_address = extra and all("." not in token.text for token in extra) and rest and "." in rest[0].text
    return rest if is_address and count < 6 else numbers


def _spans(rows: list[list[Token]]) -> list[tuple[int, int]]:
    """Return the places of the columns, or none unless the rows' figures stand one above another."""
    spans: list[tuple[int, int]] = []
    lines: set[int] = set()
    for token in sorted((token for row in rows for token in row), key=lambda token: token.start):
        if spans and token.start < spans[-1][1]:
            if token.line in lines:
                return []
            spans[-1] = spans[-1][0], max(spans[-1][1], token.end)
        else:
            spans.append((token.start, token.end))
            lines = set()
        lines.add(token.line)
    is_squeezed = all(after.start - before.end <= 1 for row in rows for before, after in pairwise(row))
    return [] if is_squeezed or len(spans) > max(map(len, rows), default=0) + 1 else spans
