"""Checks that only read their input, and so try many more in a second than those that solve it."""

import io
import tempfile
import zipfile
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import hytran
from hytran.api.case import describe, explain, prepare
from hytran.api.job import computing
from hytran.api.loading import DeckFile, case_from
from hytran.batch.diff.compare import Rules
from hytran.batch.diff.tally import Tally
from hytran.batch.records import with_line_ends
from hytran.batch.regress.details import read_details
from hytran.batch.regress.tables import compare_table
from hytran.batch.sweep.cases import cases_of
from hytran.batch.sweep.journal import Journal
from hytran.batch.sweep.table import table_from_stream
from hytran.batch.verify.programs import read_printout
from hytran.support.text import Source, decode
from tests.helpers.support import DECKS

SHEET = "xl/worksheets/sheet1.xml"
STYLES = "xl/styles.xml"
JOURNAL_HEADER = ["case", "C", "status", "head[5]", "message"]


@contextmanager
def scratch_file(name, data):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, name)).write_bytes(data)
        yield path


@cache
def small_case():
    return hytran.load(DECKS / "loop/prv-open.dat")


@cache
def small_result():
    return small_case().run()


def read_decks(kind, data):
    """As `hytran check --explain --deck all` does."""
    with suppress(hytran.DeckError):
        decks = DeckFile(Source("deck", decode(data)), kind)
        for number in decks.numbers:
            with suppress(hytran.DeckError):
                case = decks.case(number)
                assert describe(case)[0]
                explain(case)


def read_extended_period(data):
    """An EPANET file's rules, energy and water quality are read only when they are wanted."""
    with suppress(hytran.DeckError):
        network = prepare(case_from(Source("deck", decode(data)), "epanet")).deck
        with computing("deck"):
            network.operation.extended().quality.read()


def read_old_printout(data):
    """As `hytran convert PRINTOUT` does: every run is read, and its deck recovered."""
    with suppress(hytran.DeckError), computing("old.lst"):
        program, runs = read_printout(with_line_ends(Source("old.lst", decode(data)))) or (None, [])
        for run in runs:
            recovered = program.recover(run, "old.lst", ())
            assert bool(recovered.text) != bool(recovered.lost)


def read_reference_table(data):
    with suppress(hytran.DeckError):
        compare_table(Source("deck.csv", decode(data)), small_result(), Rules(), Tally(), [])


def read_reference_details(data):
    with scratch_file("deck.lst.toml", data) as path, suppress(hytran.DeckError):
        read_details(path.with_suffix(""))


def read_unfinished_sweep(data):
    with scratch_file("out.csv.partial", data) as path, suppress(hytran.DeckError):
        journal = Journal(path, "digest", JOURNAL_HEADER, 9, True)
        finished = [journal.cells_of(number) for number in range(1, 10) if number in journal]
        journal.close(keep=False)
        assert len(finished) == journal.finished


@cache
def workbook_parts():
    """The files inside a small .xlsx workbook, by name."""
    import openpyxl

    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (["name", "diameter[2]", "demand*"], ["a", 10, 1.2], [None, "=B2+2", 0.9]):
        book.active.append(row)
    book.active["C2"].number_format = "0%"
    book.active.merge_cells("A2:A3")
    book.save(stream)
    return unzipped(stream)


@cache
def ods_parts():
    """The files inside a small .ods workbook, by name."""
    from odf import opendocument, table, text

    def cell(shown, **attributes):
        made = table.TableCell(**attributes or {"valuetype": "string"})
        made.addElement(text.P(text=shown))
        return made

    book, sheet, stream = opendocument.OpenDocumentSpreadsheet(), table.Table(name="cases"), io.BytesIO()
    values = [
        cell("007", valuetype="float", value=7),
        cell("120%", valuetype="percentage", value=1.2, numbercolumnsrepeated=2, formula="of:=1.2"),
    ]
    for count, cells in enumerate([[cell(name) for name in ("name", "diameter*", "demand*")], values], 1):
        sheet.addElement(row := table.TableRow(numberrowsrepeated=count))
        for made in cells:
            row.addElement(made)
    book.spreadsheet.addElement(sheet)
    book.write(stream)
    return unzipped(stream)


def unzipped(stream):
    with zipfile.ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def read_workbook(name, parts):
    """The fuzzer changes one part's XML, since a damaged archive would fail its checksum before it was read."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for part, content in parts.items():
            archive.writestr(part, content)
    stream.seek(0)
    with suppress(hytran.DeckError):
        cases = cases_of((), table_from_stream(name, stream, None), small_case())
        assert sum(1 for _ in cases) == cases.total


def read_worksheet(data, part=SHEET):
    read_workbook("cases.xlsx", workbook_parts() | {part: data})


def read_ods_content(data):
    read_workbook("cases.ods", ods_parts() | {"content.xml": data})
