"""The cases of a sweep: the rows of a table, each combined with a grid of values."""

import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

from hytran.errors import DeckError, Problem, quoted
from hytran.settings import ANY_VALUE, Setting, count, is_target, number, parse_assignment, parse_setting
from hytran.spreadsheet import Table, read_table
from hytran.text import Source

Vary = Mapping[str, Any] | Iterable[str]

_LABEL = "case"
_LABEL_HEADINGS = (_LABEL, "name", "label", "scenario")
_REMARK_HEADING = re.compile(r"(note|remark|comment|description)s?", re.IGNORECASE)
_PERCENTAGE = re.compile(r"([+-]?\d+\.?\d*) ?%")


class Variant(NamedTuple):
    """One case. A value of "" leaves the deck's own. `fault` says why it cannot be run."""

    number: int
    label: str
    values: tuple[Any, ...]
    fault: str = ""


class Rows(NamedTuple):
    """The settings that a table varies, and a function that goes through its rows afresh."""

    targets: tuple[Setting, ...] = ()
    each: Callable[[], Iterator[Variant]] = lambda: iter([Variant(0, "", ())])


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
    """Made as they are asked for, so that their number costs no memory."""

    targets: tuple[Setting, ...]
    total: int
    _rows: Rows
    _axes: tuple[Axis, ...]

    def __iter__(self) -> Iterator[Variant]:
        pairs = ((row, point) for row in self._rows.each() for point in _points(self._axes))
        for serial, (row, point) in enumerate(pairs, 1):
            yield Variant(serial, row.label, row.values + point, row.fault)


def cases_of(vary: Vary, table: Source | Iterable[Mapping[str, Any]] | None) -> Cases:
    if isinstance(vary, Mapping):
        varied = [parse_setting(name, values, "--vary") for name, values in vary.items()]
    else:
        varied = [parse_assignment(text, "--vary") for text in ([vary] if isinstance(vary, str) else vary)]
    axes = tuple(_axis_of(setting) for setting in varied)
    rows = (
        Rows() if table is None else _from_file(table) if isinstance(table, Source) else _from_mappings(table)
    )
    targets = rows.targets + tuple(setting._replace(value=ANY_VALUE) for setting in varied)
    if not targets:
        raise DeckError.at("", "there is nothing to vary; give --vary or --cases")
    names = [target._replace(name=target.name.lower()).target for target in targets]
    if twice := [target for at, target in enumerate(targets) if names[at] in names[:at]]:
        raise DeckError(target.problem("this is varied twice") for target in twice)
    if not (row_count := sum(1 for _ in rows.each())):
        raise DeckError.at(table.path if isinstance(table, Source) else "cases", "the table has no cases")
    return Cases(targets, row_count * math.prod(sum(map(len, axis)) for axis in axes), rows, axes)


def _points(axes: Sequence[Axis]) -> Iterator[tuple[Any, ...]]:
    """As itertools.product, which would first make every value of a range."""
    if not axes:
        yield ()
        return
    for point in _points(axes[:-1]):
        for value in chain.from_iterable(axes[-1]):
            yield (*point, value)


def _axis_of(setting: Setting) -> Axis:
    given = setting.value
    try:
        if isinstance(given, str):
            return [_item_values(item.strip()) for item in given.split(",")]
        if not (values := list(given) if isinstance(given, Iterable) else [given]):
            raise ValueError("there are no values")
    except ValueError as error:
        raise DeckError([setting.problem(f"{error}; write A,B,C or FROM:TO:COUNT")]) from None
    return [values]


def _item_values(item: str) -> list[Any] | _Range:
    if not item:
        raise ValueError("a value is missing")
    if ":" not in item:
        return [item]
    if len(parts := item.split(":")) != 3:
        raise ValueError(f"cannot read the range {quoted(item)}")
    return _Range(number(parts[0]), number(parts[1]), min(count(parts[2]), sys.maxsize))


def _from_mappings(table: Iterable[Mapping[str, Any]]) -> Rows:
    rows = list(table.to_dict("records") if hasattr(table, "to_dict") else table)
    names = list({name: None for row in rows for name in row if name != _LABEL})

    def each() -> Iterator[Variant]:
        for row in rows:
            values = (row.get(name) for name in names)
            blanked = tuple("" if value is None or value != value else value for value in values)
            yield Variant(0, str(row.get(_LABEL, "")), blanked)

    return Rows(tuple(parse_setting(name, ANY_VALUE, "cases") for name in names), each)


def _from_file(source: Source) -> Rows:
    table = read_table(
        source,
        lambda cells: all(map(is_target, filter(None, cells))),
        "settings' names, such as diameter[12]",
    )
    header = table.header
    label_at = next((at for at, cell in enumerate(header.cells) if cell.lower() in _LABEL_HEADINGS), None)
    columns = [
        at
        for at, cell in enumerate(header.cells)
        if cell and at != label_at and not _REMARK_HEADING.fullmatch(cell)
    ]
    nameless = [at for at, cell in enumerate(header.cells) if at and not cell]

    def each() -> Iterator[Variant]:
        for line, cells in table.rows():
            if any(cells[at] for at in nameless):
                raise DeckError.at(source.path, "this row has a value in a column with no name", line)
            label, given = "" if label_at is None else cells[label_at], [cells[at] for at in columns]
            try:
                yield Variant(0, label, tuple(_plain(table, cell) for cell in given))
            except ValueError as error:
                yield Variant(0, label, tuple(given), str(Problem(source.path, str(error), line)))

    return Rows(
        tuple(parse_setting(header.cells[at], ANY_VALUE, source.path, header.line) for at in columns), each
    )


def _plain(table: Table, cell: str) -> str:
    if cell.endswith("%") and (match := _PERCENTAGE.fullmatch(cell.replace(",", "."))):
        return f"{float(match[1]) / 100:.13g}"
    return table.plain_number(cell)
