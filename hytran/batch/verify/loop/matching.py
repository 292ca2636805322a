"""Telling which quantity each column of a loop table holds: by its heading, or failing that by its figures."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from hytran.batch.verify.figures import Expected, Key, agrees
from hytran.batch.verify.loop.cells import Grid
from hytran.batch.verify.loop.expected import Column
from hytran.batch.verify.loop.headings import Heading
from hytran.batch.verify.scanned import Reading, Token, read_decimal

_LEAST_AGREEMENT = 0.6

Cells = list[tuple[str, Reading]]


class MatchedTable(NamedTuple):
    """A table's figures, the columns that they should equal, and notes on how those were found."""

    entries: list[tuple[Key, Reading]]
    columns: list[Column]
    notes: list[str]
    agreement: float  # the sum over the columns of the share of their figures that agree


def match_table(grid: Grid, heading: Heading | None, known: Mapping[str, Column]) -> MatchedTable:
    """Return the table's figures as the quantities in `known`. A column that is none of them gets a note."""
    cells = list(map(_readings, grid.columns))
    headed = _headed_names(grid, heading)
    names = _names_of(cells, headed, heading.names if heading else [], known)
    columns = [
        _as_printed(known[name], own) if name else None for name, own in zip(names, cells, strict=True)
    ]
    entries, notes, agreement = [], [], 0.0
    for at, (column, own) in enumerate(zip(columns, cells, strict=True)):
        where = f"column {at + 2} of the table at line {own[0][1].token.line}"
        if column is None:
            notes.append(f"{where} is no quantity that hytran knows, so its figures are not judged")
            continue
        if column is not known[column.quantity.name]:
            notes.append(f"{where} has no signs, so {column.quantity.label} is judged by its size")
        if heading and names[at] not in heading.names and any(reading.value for _, reading in own):
            notes.append(f"{where} is taken for {column.quantity.label} by its figures, not by its heading")
        entries += [(Key(column.quantity, element), reading) for element, reading in own]
        agreement += _agreement(own, column)
    for element, tokens in grid.ragged:
        entries += _ragged_entries(element, tokens, columns)
    entries = [(key, Reading(reading.token) if key.element == "?" else reading) for key, reading in entries]
    return MatchedTable(
        sorted(entries, key=lambda entry: entry[1].token), list(filter(None, columns)), notes, agreement
    )


def _readings(column: Sequence[tuple[str, Token]]) -> Cells:
    """Read a column with the decimals that most of it has. An exact zero may be printed short."""
    decimals = Counter(len(token.text.partition(".")[2]) for _, token in column).most_common(1)[0][0]
    cells = []
    for element, token in column:
        free, fixed = read_decimal(token), read_decimal(token, decimals)
        if free.value == 0 and fixed.doubt == "form":
            fixed = free._replace(number=f"0.{'0' * decimals}")
        cells.append((element, fixed if fixed.value is not None else free._replace(doubt="form")))
    return cells


def _headed_names(grid: Grid, heading: Heading | None) -> list[str]:
    """Return the name that the heading gives each column: by their order if they pair off, or else by place."""
    if heading is None:
        return [""] * len(grid.columns)
    headed = [column for column in heading.columns if column.name not in ("junction", "line")]
    if len(headed) == len(heading.columns) and headed[0].name == "":
        del headed[0]
    over = [
        [column.name for column in headed if column.start < end and start < column.end]
        for start, end in grid.spans
    ]
    if over and all(len(names) == 1 for names in over):
        return [names[0] for names in over]
    for columns in (headed, [column for column in headed if column.name]):
        if len(columns) == len(grid.columns):
            return [column.name for column in columns]
    return [next(filter(None, names), "") for names in over] or [""] * len(grid.columns)


def _names_of(
    cells: list[Cells], headed: list[str], in_heading: list[str], known: Mapping[str, Column]
) -> list[str]:
    """Return each column's name, or "". A column whose figures suit no quantity keeps its heading, and so differs."""
    scores = []
    for at, own in enumerate(cells):
        for order, (name, column) in enumerate(known.items()):
            agreement = _agreement(own, _as_printed(column, own))
            if agreement >= (0.3 if name == headed[at] else _LEAST_AGREEMENT):
                scores.append(
                    (agreement + (name == headed[at]) + 0.2 * (name in in_heading), -at, -order, name)
                )
    names = [""] * len(cells)
    for _, at, _, name in sorted(scores, reverse=True):
        if not names[-at] and name not in names:
            names[-at] = name
    for at, name in enumerate(headed):
        if not names[at] and name in known and name not in names:
            names[at] = name
    unmatched = [at for at, name in enumerate(names) if not name]
    unused = [name for name in dict.fromkeys(in_heading) if name in known and name not in names]
    if len(unmatched) == len(unused):
        for at, name in zip(unmatched, unused, strict=True):
            names[at] = name
    return names


def _as_printed(column: Column, cells: Cells) -> Column:
    """Return the column, or its magnitudes if it may have been printed so and no figure has a minus sign."""
    if not column.may_be_unsigned or any((reading.value or 0.0) < 0 for _, reading in cells):
        return column
    unsigned = {
        element: Expected(abs(value), allowed) for element, (value, allowed) in column.figures.items()
    }
    candidate = column._replace(figures=unsigned)
    return candidate if _agreement(cells, candidate) > _agreement(cells, column) else column


def _agreement(cells: Cells, column: Column) -> float:
    """Return the share of the legible figures that agree. Zeros say little, so others decide if there are any."""
    pairs = [
        (reading, column.figures.get(element)) for element, reading in cells if reading.value is not None
    ]
    telling = [
        (reading, ours) for reading, ours in pairs if reading.value or (ours and not agrees(reading, ours))
    ]
    pairs = telling or pairs
    return sum(ours is not None and agrees(reading, ours) for reading, ours in pairs) / max(len(pairs), 1)


def _ragged_entries(
    element: str, tokens: list[Token], columns: list[Column | None]
) -> Iterator[tuple[Key, Reading]]:
    """Yield a row that has lost or gained a figure. Figures that agree, counting from the right, are set there."""
    readings = list(map(read_decimal, tokens))

    def fits(reading: Reading, column: Column | None) -> bool:
        ours = column.figures.get(element) if column else None
        return ours is None or reading.value is None or agrees(reading, ours)

    shortest = min(len(readings), len(columns))
    left = next((at for at in range(shortest) if not fits(readings[at], columns[at])), shortest)
    right = next(
        (at for at in range(shortest - left) if not fits(readings[-1 - at], columns[-1 - at])),
        shortest - left,
    )
    for at in (*range(shortest - right), *range(-right, 0)):
        if column := columns[at]:
            is_split = at >= left and len(readings) > len(columns)
            yield Key(column.quantity, element), Reading(tokens[at]) if is_split else readings[at]
