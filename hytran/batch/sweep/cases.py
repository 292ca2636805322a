"""The cases of a sweep: the rows of a table, each combined with a grid of values."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Any

from hytran.api.case import Case
from hytran.batch.sweep.columns import Column
from hytran.batch.sweep.table import CaseTable, Rows, SweepCase, rows_of
from hytran.batch.sweep.units import unit_of
from hytran.model.settings import ANY_VALUE, Setting, count, number, parse_assignment, parse_setting, seconds
from hytran.support.errors import DeckError, quoted

Vary = Mapping[str, Any] | Iterable[str]


@dataclass(frozen=True)
class _Range:
    first: float
    last: float
    size: int

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[str]:
        # Rounding makes 0.9 of 0.9000000000000001, and 0 of 1e-17.
        digits = 12 - math.floor(math.log10(max(abs(self.first), abs(self.last)) or 1.0))
        for index in range(self.size):
            share = index / max(self.size - 1, 1)
            yield f"{round(self.first * (1 - share) + self.last * share, digits):z.13g}"


Axis = list[list[Any] | _Range]


@dataclass(frozen=True)
class Cases:
    """All the cases of a sweep. They are made during iteration, so their number costs no memory."""

    targets: tuple[Setting, ...]
    total: int
    notes: tuple[str, ...]
    _rows: Rows
    _axes: tuple[Axis, ...]

    def __iter__(self) -> Iterator[SweepCase]:
        serial = 0
        for _, label, values, fault in self._rows.each():
            for point in _points(self._axes):
                serial += 1
                yield SweepCase(serial, label, values + point, fault)

    def labels(self) -> Iterator[str]:
        """Yield the name of each case, or "" if it has none."""
        for row in self._rows.each():
            yield from repeat(row.label, _grid_size(self._axes))


def cases_of(vary: Vary, table: CaseTable | None, case: Case | None = None) -> Cases:
    """Return the cases of a table and a grid. Units and percentages are understood for the deck of `case`."""
    if isinstance(vary, Mapping):
        varied = [parse_setting(name, values, "--vary") for name, values in vary.items()]
    else:
        varied = [parse_assignment(text, "--vary") for text in ([vary] if isinstance(vary, str) else vary)]
    axes = tuple(_axis_of(setting, case) for setting in varied)
    rows = Rows() if table is None else rows_of(table, case)
    targets = rows.targets + tuple(setting._replace(value=ANY_VALUE) for setting in varied)
    if not targets:
        raise DeckError.at("", "there is nothing to vary; give --vary or --cases")
    names = [target._replace(name=target.name.lower()).target for target in targets]
    if twice := [target for at, target in enumerate(targets) if names[at] in names[:at]]:
        raise DeckError(target.problem("this is varied twice") for target in twice)
    if not (row_count := sum(1 for _ in rows.each())):
        raise DeckError.at(rows.targets[0].path if rows.targets else "cases", "the table has no cases")
    return Cases(targets, row_count * _grid_size(axes), rows.notes, rows, axes)


def _grid_size(axes: Sequence[Axis]) -> int:
    return math.prod(sum(map(len, axis)) for axis in axes)


def _points(axes: Sequence[Axis]) -> Iterator[tuple[Any, ...]]:
    """Yield the points of the grid, as itertools.product does, but without first listing each range."""
    if not axes:
        yield ()
        return
    for point in _points(axes[:-1]):
        for value in chain.from_iterable(axes[-1]):
            yield (*point, value)


def _axis_of(setting: Setting, case: Case | None) -> Axis:
    column = Column(setting, unit_of(case, setting) if case else "")
    given = setting.value
    try:
        if isinstance(given, str):
            return [_item_values(item.strip(), column) for item in given.split(",")]
        if not (values := list(given) if isinstance(given, Iterable) else [given]):
            raise ValueError("there are no values")
    except ValueError as error:
        raise DeckError([setting.problem(f"{error}; write A,B,C or FROM:TO:COUNT")]) from None
    return [[column.value_of(value) for value in values]]


def _item_values(item: str, column: Column) -> list[Any] | _Range:
    if not item:
        raise ValueError("a value is missing")
    if ":" not in item or item[0].isalpha():  # such as trace:NODE
        return [column.value_of(item)]
    if len(parts := item.split(":")) != 3:
        raise ValueError(f"cannot read the range {quoted(item)}")
    value_of = seconds if column.unit == "s" else number
    return _Range(value_of(parts[0]), value_of(parts[1]), min(count(parts[2]), sys.maxsize))
