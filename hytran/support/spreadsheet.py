"""Reading a table as spreadsheets really save it."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from hytran.support.errors import DeckError
from hytran.support.text import PLAIN_PUNCTUATION, Source

_DELIMITERS = ",;\t|"
_DECIMAL = re.compile(r"[+-]?\d*([.,])\d+([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([, .'\u2019])\d{3}(\1\d{3})*(?!\1)([.,]\d+)?")
_ERROR_VALUE = re.compile(r"#(N/A|NV|[A-Z/0]+[!?]|##+$)")
_NUMBERED_NAME = re.compile(r"# ?\d+")
_LINES_BEFORE_HEADER = 10


class TableRow(NamedTuple):
    """The cells of a row as text, less any empty ones at its end."""

    line: int
    cells: list[str]


class Table(NamedTuple):
    """A header and the rows around it. A sheet of a workbook has no `delimiter`."""

    path: str
    delimiter: str
    header: TableRow
    all_rows: Callable[[], Iterable[TableRow]]

    def rows(self, names_first: bool = False) -> Iterator[TableRow]:
        """Yield the rows below the header that are not blank or comments, each as wide as the header.

        If the first column holds names, `#2` there is a name and no comment.
        """
        width = len(self.header.cells)
        for line, cells in self.all_rows():
            if line > self.header.line and not _is_comment(cells, names_first):
                if len(cells) > width:
                    message = f"this row has {len(cells)} cells, and the header has {width}"
                    raise DeckError.at(self.path, message, line)
                yield TableRow(line, cells + [""] * (width - len(cells)))

    def number_style(self, cells: Iterable[str]) -> "NumberStyle":
        """Return how the table writes its numbers, judged from all the cells that should hold one."""
        if not self.delimiter:
            return NumberStyle(point="decimal", comma="unknown")
        marks = {_decimal_mark(cell.removesuffix("%").rstrip()) for cell in cells}
        semicolons = self.delimiter == ";"
        if "." in marks:
            return NumberStyle(point="unknown" if "," in marks else "decimal", comma="unknown")
        if "," in marks:
            return NumberStyle(point="thousands", comma="decimal")
        return NumberStyle("unknown", "decimal") if semicolons else NumberStyle("decimal", "unknown")


class NumberStyle(NamedTuple):
    """What the marks in 1.250 and 1,250 mean in one table: "decimal", "thousands" or "unknown"."""

    point: str
    comma: str

    def plain_number(self, cell: str) -> str:
        """Return the cell with any decimal comma made a point, and any grouping of thousands dropped.

        Raises ValueError for a number that may mean two things. Other text is returned as it is.
        """
        if match := _GROUPED.fullmatch(cell):
            mark = match[1]
            meaning = {".": self.point, ",": self.comma}.get(mark, "thousands")
            if match[2] or match[3] or meaning == "thousands":
                return cell.replace(mark, "").replace(",", ".")
            if meaning == "unknown":
                whole, fraction = cell.replace(mark, ""), cell.replace(mark, ".").rstrip("0").rstrip(".")
                padding = "0" if fraction == cell else ""
                raise ValueError(f'"{cell}" may be {whole} or {fraction}{padding}; write one of those')
        return cell.replace(",", ".") if _DECIMAL.fullmatch(cell) else cell


def read_table(source: Source, is_header: Callable[[list[str]], bool], wanted: str) -> Table:
    """Return the table, having found its header below any title rows, and the delimiter that the header uses."""
    found = [
        table
        for delimiter in _DELIMITERS
        if (table := table_in(source.path, delimiter, partial(_rows, source, delimiter), is_header))
    ]
    if not found:
        raise DeckError.at(source.path, f"expected a header row with {wanted}", 1)
    table = max(found, key=lambda table: len(table.header.cells))
    # With one column there is no delimiter, and a comma is part of its value.
    heading_line = source.lines()[table.header.line - 1]
    if len(table.header.cells) == 1 and table.delimiter == "," and "," not in heading_line:
        delimiter = ";" if heading_line.rstrip().endswith(";") else "," if ",\n" in source.text else "\t"
        return table._replace(delimiter=delimiter, all_rows=partial(_rows, source, delimiter))
    return table


def table_in(
    path: str, delimiter: str, rows: Callable[[], Iterable[TableRow]], is_header: Callable[[list[str]], bool]
) -> Table | None:
    """Return the table under the widest of the first rows that reads as a header, or None if none does."""
    headers = [row for row in islice(rows(), _LINES_BEFORE_HEADER) if is_header(row.cells)]
    if not headers:
        return None
    return Table(path, delimiter, max(headers, key=lambda row: len(row.cells)), rows)


def tidy_rows(rows: Iterable[tuple[int, Iterable[str]]]) -> Iterator[TableRow]:
    """Yield the rows that are not blank, with plain punctuation and no blanks around their cells."""
    for line, row in rows:
        cells = [cell.translate(PLAIN_PUNCTUATION).strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield TableRow(line, cells)


def _rows(source: Source, delimiter: str) -> Iterator[TableRow]:
    reader = csv.reader(io.StringIO(source.text), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from tidy_rows((reader.line_num, row) for row in reader)
    except csv.Error as error:
        raise DeckError.at(source.path, f"not a table: {error}", reader.line_num) from None


def _is_comment(cells: list[str], names_first: bool) -> bool:
    first = cells[0]
    if _ERROR_VALUE.match(first) and (len(cells) > 1 or first.strip("#")):
        return False
    if names_first and len(cells) > 1 and _NUMBERED_NAME.fullmatch(first):
        return False
    return first.startswith(("#", "```"))


def _decimal_mark(cell: str) -> str:
    """The decimal mark that the cell shows beyond doubt, or "" if it shows none."""
    if match := _GROUPED.fullmatch(cell):
        if match[3]:
            return match[3][0]
        return {".": ",", ",": "."}.get(match[1], "") if match[2] else ""
    match = _DECIMAL.fullmatch(cell)
    return match[1] if match else ""
