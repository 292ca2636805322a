"""Checks that only read their input, and so try many more in a second than those that solve it."""

import io
import tempfile
import zipfile
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import hytran
from hytran.api.case import describe, explain
from hytran.api.loading import DeckFile
from hytran.batch.diff.compare import Rules
from hytran.batch.diff.tally import Tally
from hytran.batch.regress.details import read_details
from hytran.batch.regress.tables import compare_table
from hytran.batch.sweep.cases import cases_of
from hytran.batch.sweep.journal import Journal
from hytran.batch.sweep.table import table_from_stream
from hytran.support.text import Source, decode
from tests.helpers.support import DECKS

SHEET = "xl/worksheets/sheet1.xml"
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
    with zipfile.ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def read_worksheet(data):
    """The data are a sheet's XML, since a damaged archive would fail its checksum before any reader saw it."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in (workbook_parts() | {SHEET: data}).items():
            archive.writestr(name, content)
    stream.seek(0)
    with suppress(hytran.DeckError):
        cases = cases_of((), table_from_stream("cases.xlsx", stream, None), small_case())
        assert sum(1 for _ in cases) == cases.total
