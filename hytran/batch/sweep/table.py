"""The rows of a case table, from a CSV file, a workbook, a data frame or mappings."""

import io
import math
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from hytran.api.case import Case, prepare
from hytran.batch.sweep.columns import Column, column_headed, holds_setting, is_header, names_cases
from hytran.batch.sweep.workbook import Workbook, is_workbook, read_workbook
from hytran.model.settings import Setting
from hytran.support.errors import DeckError, MissingSettingsError, Problem, join_with_and, quoted
from hytran.support.limits import MAX_FILE_BYTES
from hytran.support.spreadsheet import NumberStyle, Table, TableRow, read_table, table_in
from hytran.support.text import FilePath, Source, read_stream

CaseTable = Source | Workbook | Iterable[Mapping[str, Any]]

_WANTED = "settings' names, such as diameter[12]"
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt):?", re.IGNORECASE)
_ROUNDING_OF_A_TOTAL = 0.005


class SweepCase(NamedTuple):
    """One case. A value of "" leaves the deck's own. `fault` says why it cannot be run."""

    number: int
    label: str
    values: tuple[Any, ...]
    fault: str = ""


class Rows(NamedTuple):
    """The settings that a table varies, a function that goes through its rows afresh, and notes on it."""

    targets: tuple[Setting, ...] = ()
    each: Callable[[], Iterator[SweepCase]] = lambda: iter([SweepCase(0, "", ())])
    notes: tuple[str, ...] = ()


def open_table(path: FilePath, sheet: str | None = None) -> Source | Workbook:
    """Return the text or the sheets of a file. Its content tells which it has."""
    try:
        with Path(path).open("rb") as stream:
            return table_from_stream(os.fspath(path), stream, sheet)
    except OSError as error:
        raise DeckError.at(os.fspath(path), f"cannot read the file: {error.strerror}") from None


def table_from_stream(name: str, stream: BinaryIO, sheet: str | None) -> Source | Workbook:
    """Return the text or the workbook that an open stream holds."""
    data = b"".join(_blocks(name, stream))
    if is_workbook(data):
        return read_workbook(name, data, sheet)
    if sheet is not None:
        raise DeckError.at(name, "this is not a workbook, so it has no sheets to choose from")
    return read_stream(name, io.BytesIO(data))


def _blocks(name: str, stream: BinaryIO) -> Iterator[bytes]:
    size_bytes = 0
    while block := stream.read(1 << 22):
        size_bytes += len(block)
        if size_bytes > MAX_FILE_BYTES:
            raise DeckError.at(name, f"the file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
        yield block


def rows_of(table: CaseTable, case: Case | None) -> Rows:
    """Return a table's cases. Units and percentages are understood for the deck of `case`."""
    if isinstance(table, Source):
        return _from_table(read_table(table, is_header, _WANTED), case)
    if isinstance(table, Workbook):
        rows = _from_table(_sheet_of_cases(table, case), case)
        return rows._replace(notes=table.notes + rows.notes)
    return _from_mappings(table, case)


def _sheet_of_cases(book: Workbook, case: Case | None) -> Table:
    tables = {
        name: table
        for name, rows in book.sheets.items()
        if (table := table_in(f"{book.path}[{name}]", "", rows.copy, is_header))
    }
    if not tables:
        raise DeckError.at(book.path, f"no sheet has a header row with {_WANTED}")
    if len(tables) > 1 and case is not None:
        tables = {name: table for name, table in tables.items() if _names_a_setting(table, case)} or tables
    if len(tables) > 1:
        sheets = join_with_and([quoted(name) for name in tables])
        raise DeckError.at(book.path, f"the sheets {sheets} may each hold cases; choose one with --sheet")
    return next(iter(tables.values()))


def _names_a_setting(table: Table, case: Case) -> bool:
    """Return whether the deck takes any heading of the table as a setting."""
    for heading in filter(holds_setting, table.header.cells):
        try:
            prepare(case, [column_headed(heading, None, table.path).target])
        except MissingSettingsError:
            return True
        except DeckError as error:
            if any(problem.path == table.path for problem in error.problems):
                continue
        return True
    return False


def _from_mappings(table: Iterable[Mapping[str, Any]], case: Case | None) -> Rows:
    given = table.to_dict("records") if hasattr(table, "to_dict") else table
    rows = [{str(key).strip(): _blank_if_missing(value) for key, value in row.items()} for row in given]
    headings = list({heading: None for row in rows for heading in row})
    name_headings = list(filter(names_cases, headings))
    columns = {
        heading: column_headed(heading, case, "cases").with_cells(row.get(heading, "") for row in rows)
        for heading in filter(holds_setting, headings)
    }

    def each() -> Iterator[SweepCase]:
        for row in rows:
            label = next(filter(None, (str(row.get(heading, "")) for heading in name_headings)), "")
            cells = [row.get(heading, "") for heading in columns]
            yield _variant(label, columns.values(), cells, None, "", None)

    return Rows(tuple(column.target for column in columns.values()), each)


def _blank_if_missing(value: Any) -> Any:
    is_nan = isinstance(value, float) and math.isnan(value)
    return "" if value is None or is_nan or type(value).__name__ in ("NAType", "NaTType") else value


def _from_table(table: Table, case: Case | None) -> Rows:
    header = table.header
    name_at = next((at for at, cell in enumerate(header.cells) if names_cases(cell)), None)
    places = [at for at, cell in enumerate(header.cells) if holds_setting(cell)]
    first_heading_at = next(at for at, cell in enumerate(header.cells) if cell)
    nameless = [at for at, cell in enumerate(header.cells) if not cell and at and at != first_heading_at - 1]

    def rows() -> Iterator[TableRow]:
        return table.rows(names_first=name_at == 0)

    columns = [
        column_headed(header.cells[at], case, table.path, header.line).with_cells(
            row.cells[at] for row in rows()
        )
        for at in places
    ]
    style = table.number_style(row.cells[at] for row in rows() for at in places)
    totals_line, notes = _totals_row(table.path, rows(), places, style)

    def each() -> Iterator[SweepCase]:
        for line, cells in rows():
            if any(cells[at] for at in nameless):
                raise DeckError.at(table.path, "this row has a value in a column with no name", line)
            if line != totals_line:
                label = "" if name_at is None else cells[name_at]
                yield _variant(label, columns, [cells[at] for at in places], style, table.path, line)

    return Rows(tuple(column.target for column in columns), each, notes)


def _variant(
    label: str,
    columns: Iterable[Column],
    cells: list[Any],
    style: NumberStyle | None,
    path: str,
    line: int | None,
) -> SweepCase:
    try:
        values = tuple(column.value_of(cell, style) for column, cell in zip(columns, cells, strict=True))
    except ValueError as error:
        return SweepCase(0, label, tuple(cells), str(Problem(path, str(error), line)))
    return SweepCase(0, label, values)


def _totals_row(
    path: str, rows: Iterable[TableRow], places: list[int], style: NumberStyle
) -> tuple[int | None, tuple[str, ...]]:
    """Return the line of a last row that is named as a total and adds up a column, or None; and any note."""
    sums = dict.fromkeys(places, 0.0)
    last, figures = None, dict[int, float]()
    for row in rows:
        for at, figure in figures.items():
            sums[at] += figure
        last, figures = row, {}
        for at in places:
            with suppress(ValueError):
                figures[at] = float(style.plain_number(row.cells[at].removesuffix("%").rstrip()))
    if last is None or not _TOTAL.fullmatch(next(filter(None, last.cells))):
        return None, ()
    adds_up = any(math.isclose(figures[at], sums[at], rel_tol=_ROUNDING_OF_A_TOTAL) for at in figures)
    if adds_up or not figures:
        return last.line, (f"{path}:{last.line}: this row of totals is not run as a case",)
    return None, (f"{path}:{last.line}: this row is named as a total but adds up no column, so it is a case",)
