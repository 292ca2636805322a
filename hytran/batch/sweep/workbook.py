"""The sheets of a workbook as rows of text. python-calamine reads the values."""

import datetime
import io
from typing import Any, NamedTuple

from hytran.support.errors import DeckError, quoted, suggestion
from hytran.support.extras import require_extra
from hytran.support.spreadsheet import TableRow, tidy_rows

_ZIP_MARK = b"PK\x03\x04"
_XLS_MARK = b"\xd0\xcf\x11\xe0"
_UNSEEN_FORMATS = (
    "in this kind of workbook a percentage is read as its fraction (120% as 1.2), and a formula's error "
    "as an empty cell; save it as .xlsx or .ods if it has either"
)


class Workbook(NamedTuple):
    """The rows of each sheet by its name, and notes on how they were read."""

    path: str
    sheets: dict[str, list[TableRow]]
    notes: tuple[str, ...]


def is_workbook(data: bytes) -> bool:
    """Return whether a file's bytes open as a workbook's do, whatever its name."""
    return data.startswith((_ZIP_MARK, _XLS_MARK))


def read_workbook(path: str, data: bytes, sheet: str | None) -> Workbook:
    """Return the sheet of that name, or with no name every worksheet that is not hidden."""
    require_extra("workbooks", "python_calamine", "reading a workbook")
    import python_calamine as calamine

    from hytran.batch.sweep.cell_formats import shown_cells

    try:
        with calamine.CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            names = [
                found.name
                for found in book.sheets_metadata
                if found.typ == calamine.SheetTypeEnum.WorkSheet
                and (sheet is not None or found.visible == calamine.SheetVisibleEnum.Visible)
            ]
            if sheet is not None:
                names = [_sheet_named(path, sheet, names)]
            shown = shown_cells(path, data, names) if data.startswith(_ZIP_MARK) else None
            sheets = {
                name: _rows_of(book.get_sheet_by_name(name), shown.get(name, {}) if shown else {})
                for name in names
            }
    except calamine.CalamineError as error:
        raise DeckError.at(path, f"cannot read the workbook: {error}") from None
    return Workbook(path, sheets, (f"{path}: {_UNSEEN_FORMATS}",) if shown is None else ())


def _sheet_named(path: str, wanted: str, names: list[str]) -> str:
    for name in names:
        if name.lower() == wanted.lower():
            return name
    raise DeckError.at(path, f"there is no sheet {quoted(wanted)}; {suggestion(wanted, names)}")


def _rows_of(sheet: Any, shown: dict[tuple[int, int], str]) -> list[TableRow]:
    rows = {
        number: [_as_text(value) for value in values]
        for number, values in enumerate(sheet.to_python(skip_empty_area=False))
    }
    # A merged cell shows its value in every row that it covers.
    for (top, left), (bottom, _) in getattr(sheet, "merged_cell_ranges", None) or ():
        if left < len(rows.get(top, ())) and rows[top][left]:
            for row in range(top + 1, min(bottom + 1, len(rows))):
                if any(rows[row]):
                    rows[row][left] = shown.get((top, left), rows[top][left])
    for (row, column), text in shown.items():
        cells = rows.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = text
    return list(tidy_rows((row + 1, cells) for row, cells in sorted(rows.items())))


def _as_text(value: object) -> str:
    """A date stays a date, so that it can name a case but is never taken for a number."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)
