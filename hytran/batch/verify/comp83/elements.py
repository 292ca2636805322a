"""Giving each row of a COMP table its tank, section or pipe, from its printed number and its place."""

from collections import Counter
from collections.abc import Iterator, Sequence

from hytran.batch.verify.comp83.reader import Printout, Row, Table
from hytran.batch.verify.sequence import cheapest_path
from hytran.legacy.comp83.layout import ENDS, TANKS
from hytran.legacy.comp83.reader import MOST_LENGTHS

# A misread number costs 1. Rows are lost more readily at a page break than within a page.
_SKIP_COST, _SKIP_COST_AT_BREAK = 1.3, 0.4
_RESTART_COST, _RESTART_COST_AT_BREAK = 3.0, 0.6
_PART_TABLE_COST = 0.6

_PIPES = [(section, place) for section in ENDS for place in range(1, MOST_LENGTHS + 1)]


def ids_shown(printout: Printout, noun: str, least_tables: float = 1) -> set[int]:
    """Return the numbers of the tanks or sections that are legible in over a third of their tables."""
    tables = (
        printout.of_kind("tank data", "tanks") if noun == "tank" else printout.of_kind("geometry", "sections")
    )
    valid = set(map(int, TANKS)) if noun == "tank" else set(ENDS)
    counts = Counter(number for table in tables for number in {row.ids[0] for row in table.rows})
    return {number for number in valid if counts[number] >= least_tables and 3 * counts[number] > len(tables)}


def numbered_rows(table: Table, known: Sequence[int]) -> Iterator[tuple[str, Row, bool]]:
    """Yield each row with its element's id, and whether it comes straight after the row before it.

    `known` holds the numbers, in rising order, that a whole table of tanks or sections has.
    """
    if table.kind == "geometry":
        yield from _numbered_pipes(table.rows)
        return
    rows = table.rows

    def steps_into(position: int, at: int) -> Iterator[tuple[int | None, float]]:
        at_break = rows[position].after_break
        yield None, _RESTART_COST_AT_BREAK if at_break else _RESTART_COST
        yield ((at - 1, 0.0) if at else (len(known) - 1, 0.3))
        yield from ((earlier, _SKIP_COST_AT_BREAK if at_break else _SKIP_COST) for earlier in range(at - 1))

    costs = [[float(row.ids[0] not in (None, number)) for number in known] for row in rows]
    costs[0][0] -= _PART_TABLE_COST
    costs[-1][-1] -= _PART_TABLE_COST
    path = cheapest_path(costs, steps_into)
    for position, (row, at) in enumerate(zip(rows, path, strict=True)):
        yield str(known[at]), row, at == (path[position - 1] + 1 if position else 0)


def _numbered_pipes(rows: Sequence[Row]) -> Iterator[tuple[str, Row, bool]]:
    def steps_into(position: int, at: int) -> Iterator[tuple[int | None, float]]:
        yield None, _RESTART_COST_AT_BREAK if rows[position].after_break else _SKIP_COST
        if _PIPES[at][1] > 1:
            yield at - 1, 0.0
        else:
            yield from ((earlier, 0.0 if earlier >= at - MOST_LENGTHS else 0.1) for earlier in range(at))

    costs = [
        [
            sum(1.0 for printed, number in zip(row.ids, pipe, strict=True) if printed not in (None, number))
            for pipe in _PIPES
        ]
        for row in rows
    ]
    costs[0][0] -= _PART_TABLE_COST
    for row, at in zip(rows, cheapest_path(costs, steps_into), strict=True):
        yield "{}.{}".format(*_PIPES[at]), row, True
