"""Reading a table as spreadsheets really save it."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from hytran.errors import DeckError
from hytran.text import PLAIN_PUNCTUATION, Source

_DELIMITERS = ",;\t|"
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([, .'])\d{3}(\1\d{3})*(?!\1)([.,]\d+)?")
_LINES_BEFORE_HEADER = 10


class TableRow(NamedTuple):
    line: int
    cells: list[str]


class Table(NamedTuple):
    source: Source
    delimiter: str
    header: TableRow

    def rows(self) -> Iterator[TableRow]:
        """The rows below the header that are not blank, each as wide as it."""
        width = len(self.header.cells)
        for line, cells in _rows(self.source, self.delimiter):
            if line > self.header.line and not cells[0].startswith(("#", "```")):
                if len(cells) > width:
                    message = f"this row has {len(cells)} cells, and the header has {width}"
                    raise DeckError.at(self.source.path, message, line)
                yield TableRow(line, cells + [""] * (width - len(cells)))

    def plain_number(self, cell: str) -> str:
        """The cell with any decimal comma made a point, and any grouping of thousands dropped.

        Raises ValueError for 1,250, which may mean either, unless semicolons show a decimal-comma locale.
        """
        if match := _GROUPED.fullmatch(cell):
            if match[1] in " '" or match[2] or match[3]:
                return cell.replace(match[1], "").replace(",", ".")
            if match[1] == "," and self.delimiter != ";":
                raise ValueError(
                    f'"{cell}" may be {cell.replace(",", "")} or {cell.replace(",", ".")}; write one of those'
                )
        return cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell) else cell


def read_table(source: Source, is_header: Callable[[list[str]], bool], wanted: str) -> Table:
    """Find the header, below any title rows, and the delimiter with which it reads as one."""
    found = []
    for delimiter in _DELIMITERS:
        opening = zip(range(_LINES_BEFORE_HEADER), _rows(source, delimiter), strict=False)
        found += [Table(source, delimiter, row) for _, row in opening if is_header(row.cells)]
    if not found:
        raise DeckError.at(source.path, f"expected a header row with {wanted}", 1)
    widest = max(len(table.header.cells) for table in found)
    table = next(table for table in found if len(table.header.cells) == widest)
    # With one column there is no delimiter, and a comma is part of its value.
    return (
        table._replace(delimiter="\t")
        if widest == 1 and "," not in source.lines()[table.header.line - 1] and ",\n" not in source.text
        else table
    )


def _rows(source: Source, delimiter: str) -> Iterator[TableRow]:
    reader = csv.reader(io.StringIO(source.text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.translate(PLAIN_PUNCTUATION).strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield TableRow(reader.line_num, cells)
    except csv.Error as error:
        raise DeckError.at(source.path, f"not a table: {error}", reader.line_num) from None
