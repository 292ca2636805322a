"""What python-calamine does not tell of an .xlsx or .ods cell.

It gives 1.2 for a cell that shows 120%, 7 for one that shows 007, and nothing for an error or a formula that
was never calculated. Each would change a case in silence, so those cells are looked up in the file's XML.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from itertools import product
from xml.etree.ElementTree import Element, ParseError, fromstring

from hytran.support.errors import DeckError
from hytran.support.limits import MAX_FILE_BYTES

UNCALCULATED = "a formula with no saved result"

ShownCells = dict[tuple[int, int], str]  # by row and column, from 0

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_LITERAL_TEXT = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')
_CELL_NAME = re.compile(r"([A-Z]{1,3})(\d+)")
_MOST_REPEATED_CELLS = 1_000_000
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def shown_cells(path: str, data: bytes, sheets: Sequence[str]) -> dict[str, ShownCells] | None:
    """Return the text of each such cell in the named sheets, or None for a workbook of another format."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise ValueError(f"unpacked, it is over the limit of {MAX_FILE_BYTES // 10**6} MB")
            if "xl/workbook.xml" in archive.namelist():
                return _of_xlsx(archive, sheets)
            if "content.xml" in archive.namelist():
                tables = fromstring(archive.read("content.xml")).iter(f"{_TABLE}table")
                by_name = {table.get(f"{_TABLE}name", ""): table for table in tables}
                return {name: dict(_ods_cells(by_name[name])) for name in sheets}
    except (zipfile.BadZipFile, zlib.error, ParseError, LookupError, ValueError) as error:
        raise DeckError.at(path, f"cannot read the workbook: {error}") from None
    return None


def _of_xlsx(archive: zipfile.ZipFile, sheets: Sequence[str]) -> dict[str, ShownCells]:
    book = fromstring(archive.read("xl/workbook.xml"))
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): link.get("Target", "") for link in links}
    formats = _xlsx_formats(archive)
    # Libraries that write formulas put 0 for each result, and ask the spreadsheet to calculate on opening.
    stale = book.find("{*}calcPr[@fullCalcOnLoad='1']") is not None
    shown = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        if (name := sheet.get("name", "")) in sheets:
            link_ids = [value for key, value in sheet.items() if key.endswith("}id")]
            part = parts[link_ids[0]]
            content = fromstring(archive.read(part[1:] if part.startswith("/") else f"xl/{part}"))
            shown[name] = dict(_xlsx_cells(content, formats, stale))
    return shown


def _xlsx_formats(archive: zipfile.ZipFile) -> dict[int, str]:
    """The number format of each cell style."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = fromstring(archive.read("xl/styles.xml"))
    codes = _BUILT_IN_FORMATS | {
        entry.get("numFmtId", ""): entry.get("formatCode", "")
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    cell_styles = styles.iterfind("{*}cellXfs/{*}xf")
    return {index: codes.get(style.get("numFmtId", ""), "") for index, style in enumerate(cell_styles)}


def _xlsx_cells(
    sheet: Element, formats: dict[int, str], stale: bool
) -> Iterator[tuple[tuple[int, int], str]]:
    row = -1
    for row_element in sheet.iterfind("{*}sheetData/{*}row"):
        row, column = int(row_element.get("r", row + 2)) - 1, -1
        for cell in row_element.iterfind("{*}c"):
            name = _CELL_NAME.fullmatch(cell.get("r", ""))
            column = _column_index(name[1]) if name else column + 1
            if text := _xlsx_text(cell, formats.get(int(cell.get("s", 0)), ""), stale):
                yield (row, column), text


def _xlsx_text(cell: Element, number_format: str, stale: bool) -> str:
    kind, value = cell.get("t", "n"), cell.findtext("{*}v") or ""
    if kind == "e":
        return value or "#N/A"
    if kind != "n":
        return ""
    if cell.find("{*}f") is not None and (not value or (stale and value == "0")):
        return UNCALCULATED
    if value and "%" in _LITERAL_TEXT.sub("", number_format):
        return _percentage(value, signed="+" in number_format.partition("%")[0])
    if value.isdecimal() and re.fullmatch("00+", number_format):
        return value.zfill(len(number_format))
    return ""


def _column_index(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _ods_cells(table: Element) -> Iterator[tuple[tuple[int, int], str]]:
    row = 0
    for row_element in table.iter(f"{_TABLE}table-row"):
        height, column = int(row_element.get(f"{_TABLE}number-rows-repeated", 1)), 0
        for cell in row_element:
            width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if text := _ods_text(cell):
                if height * width > _MOST_REPEATED_CELLS:
                    raise ValueError(f"a cell of row {row + 1} is repeated {height * width:,} times")
                for place in product(range(row, row + height), range(column, column + width)):
                    yield place, text
            column += width
        row += height


def _ods_text(cell: Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    text = "".join(part for paragraph in cell.iterfind("{*}p") for part in paragraph.itertext()).strip()
    if cell.get(f"{_CALC}value-type") == "error":
        return text or "#N/A"
    if kind is None and cell.get(f"{_TABLE}formula") and cell.find("{*}p") is None:
        return UNCALCULATED
    if kind == "percentage":
        return _percentage(cell.get(f"{_OFFICE}value", ""), signed=text.startswith("+"))
    return text if kind == "float" and re.fullmatch(r"0\d+", text) else ""


def _percentage(fraction: str, signed: bool) -> str:
    percent = 100 * float(fraction)
    return f"{percent:+.13g}%" if signed else f"{percent:.13g}%"
