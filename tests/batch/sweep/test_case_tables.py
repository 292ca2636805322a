"""Case tables as spreadsheets save them: each row gives what the same settings, typed plainly, would."""

import sys
import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

import hytran
from hytran.batch.sweep.cases import cases_of
from hytran.support.text import Source
from tests.helpers.support import DECKS, ROOT

DATA = ROOT / "tests/data/reruns"
ONE_LINE = DATA / "one.dat"  # 500 gpm through 3,000 ft of 8 in pipe
PUMPED = """[JUNCTIONS]
J 0 0
[RESERVOIRS]
A 0
B 20
[PIPES]
L J B 1000 200 0.1
[PUMPS]
P A J HEAD C SPEED 1.2
[CURVES]
C 50 40
[OPTIONS]
UNITS LPS
HEADLOSS D-W
"""


def heads(cases, **options):
    return [row["head[2]"] for row in hytran.sweep(ONE_LINE, cases=cases, report="head[2]", **options)]


def heads_with(*settings):
    return pytest.approx([hytran.run(ONE_LINE, given).nodes["head"][-1, 1] for given in settings], rel=1e-12)


def test_a_point_groups_thousands_among_decimal_commas():
    assert heads(DATA / "thousands-point.csv") == heads_with(*[{"demand*": 1.25, "length[1]": 3000}] * 2)


@pytest.mark.parametrize(
    ("text", "length"),
    [
        ("length;C\n3.000;\n2.000.000;\n", "3000"),
        ("length\tC\n3.125\t99,5\n", "3125"),
        ("length;C\n3.125;99.5\n", "3.125"),
        ("length,C\n3.125,100\n", "3.125"),
        ('name,length\n"1,5",3.125\n', "3.125"),
        ("length\n3.125\n1,5\n", "3125"),
        ("length;C\n3.125;100\n", None),
        ("length;C\n3.125;99.5\n1,5;\n", None),
        ("length;C\n3,125;99.5\n", None),
    ],
)
def test_the_other_numbers_decide_what_a_mark_means(text, length):
    first, *_ = cases_of((), Source("cases.csv", text))
    assert (
        "cases.csv:2: " in first.fault if length is None else (first.values[0], first.fault) == (length, "")
    )


@given(
    st.lists(st.integers(0, 10**10), min_size=1), st.sampled_from([",.", ".,", " ,", "'."]), st.integers(0, 4)
)
def test_a_number_is_read_rightly_or_refused(numbers, marks, decimals):
    values = [round(number / 1000, decimals) for number in numbers]
    cells = [f"{value:,.{decimals}f}".translate(str.maketrans(",.", marks)) for value in values]
    delimiter = ";" if marks[1] == "," else ","
    text = f"name{delimiter}length\n" + "".join(f'a{delimiter}"{cell}"\n' for cell in cells)
    for case, value in zip(cases_of((), Source("cases.csv", text)), values, strict=True):
        assert float(case.values[0]) == value if not case.fault else decimals in (0, 3)


def test_percentages_are_of_the_decks_value():
    wanted = heads_with({"demand*": 1.2}, {"demand*": 0.9}, {"diameter[1]": 9.6})
    assert heads(DATA / "percent.csv") == wanted
    assert heads(pd.read_csv(DATA / "percent.csv")) == wanted
    assert heads(None, vary="diameter[1]=120%,-25%") == heads_with({"diameter": 9.6}, {"diameter": 6})
    assert heads([{"diameter[1] (%)": 120}]) == heads_with({"diameter": 9.6})


def test_a_percentage_of_a_ratio_is_the_ratio(write):
    deck = write(PUMPED, "pumped.inp")
    for name in ("speed[P]", "setting[P]"):
        rows = hytran.sweep(deck, {name: ["90%", 0.9, "-25%"]}, report="flow[P]")
        assert [row["flow[P]"] for row in rows] == pytest.approx([rows[1]["flow[P]"]] * 3, rel=1e-9)


def test_a_rise_that_lost_its_plus_is_not_taken_for_a_share(write):
    rows = hytran.sweep(ONE_LINE, cases=write("demand*\n20%\n-10%\n120%\n", "cases.csv"))
    assert [row["status"] for row in rows] == ["invalid", "converged", "converged"]
    assert "write 120% or -80%" in rows[0]["message"]


@pytest.mark.parametrize(
    ("deck", "right", "wrong"),
    [
        (ONE_LINE, "diameter[1] (in)", "diameter[1] (mm)"),
        (ONE_LINE, "diameter[1] [Inches]", "diameter[1] [ft]"),
        (ONE_LINE, "demand* (-)", "demand* (gpm)"),
        (DECKS / "loop/metric-three-sources.dat", "demand (m³/h)", "demand (l/s)"),
        (DECKS / "hytran71/pumps.dat", "XM[1] (GPM)", "XM[1] (cfs)"),
        (DECKS / "comp83/sample.dat", "pressure[1] (psi)", "pressure[1] (psig)"),
        (DECKS / "comp83/sample.dat", "diameter (ft)", "diameter (in)"),
        (None, "roughness[L] (mm)", "roughness[L] (m)"),
        (None, "demand[J] (LPS)", "demand[J] (gpm)"),
    ],
)
def test_a_unit_in_a_heading_is_checked(write, deck, right, wrong):
    case = hytran.load(deck or write(PUMPED, "pumped.inp"))
    assert [row.values for row in cases_of((), Source("cases.csv", f"name,{right}\na,2\n"), case)] == [("2",)]
    with pytest.raises(hytran.DeckError, match=r"cases\.csv:1: .*the heading says"):
        cases_of((), Source("cases.csv", f"name,{wrong}\na,2\n"), case)


def test_a_heading_with_the_decks_unit_runs():
    assert heads(DATA / "unit-in-heading.csv") == heads_with({"diameter[1]": 10})


def test_names_stay_text(write):
    mappings = [{"name": "007", "demand*": 1, "notes": "as built"}, {"name": "1e3", "demand*": 1.1}]
    for cases in (DATA / "labels.csv", mappings, pd.DataFrame(mappings)):
        assert [row["case"] for row in hytran.sweep(ONE_LINE, cases=cases)] == ["007", "1e3"]
    table = write("Case name,C\n#1,100\n# a comment\nnan,110\n,120\n", "cases.csv")
    assert [row["case"] for row in hytran.sweep(ONE_LINE, cases=table)] == ["#1", "nan", 3]


@pytest.mark.parametrize(("total", "cases", "note"), [(18, 2, "is not run"), (12, 3, "so it is a case")])
def test_a_row_of_totals_is_no_case(cli, write, total, cases, note):
    status, out, err = cli(
        "sweep", ONE_LINE, "--cases", write(f"name,diameter\na,8\nb,10\nTotal,{total}\n", "t.csv")
    )
    assert (status, out.count("converged")) == (0, cases)
    assert note in err


def xlsx(path, formats=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cell in formats:
        sheet[cell].number_format = formats[cell]
    book.save(path)
    return path


def test_an_xlsx_cell_means_what_it_shows(tmp_path):
    rows = [
        ["Summer cases, 2024"],
        [],
        [None, "name", "demand*", "diameter[1] (in)"],
        [None, 7, 1.125, 1.2],
        [None, date(2024, 7, 1), 0.2, "9,5"],
        [None, "1e3", None, 10],
        [None, "Total", "=SUM(C4:C6)", "=SUM(D4:D6)"],
    ]
    formats = {"B4": "000", "D4": "0%", "C5": "+0%;-0%", "D6": '0"%"'}
    book = xlsx(
        tmp_path / "cases.xlsx", formats, Empty=[], About=[["Author", "Date"], ["AB", 2024]], Cases=rows
    )
    assert [row["case"] for row in hytran.sweep(ONE_LINE, cases=book)] == ["007", "2024-07-01", "1e3"]
    assert heads(book) == heads_with(
        {"demand*": 1.125, "diameter": 9.6}, {"demand*": 1.2, "diameter": 9.5}, {"diameter": 10}
    )


def test_a_formula_gives_its_saved_result_and_never_the_decks_value(tmp_path):
    cells = ["=5*2", "=5*3", "#DIV/0!", date(2024, 2, 1)]
    plain = xlsx(tmp_path / "plain.xlsx", Cases=[["diameter"], *([cell] for cell in cells)])
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            new.writestr(name, content.replace(b"5*2</f><v>", b"5*2</f><v>10"))
    rows = hytran.sweep(ONE_LINE, cases=tmp_path / "saved.xlsx")
    assert (rows[0]["diameter"], rows[0]["status"]) == (10, "converged")
    for row, cause in zip(rows[1:], ["no saved result", "#DIV/0!", "2024-02-01"], strict=True):
        assert row["status"] == "invalid"
        assert cause in row["message"]


def test_of_several_sheets_of_cases_one_must_be_chosen(cli, tmp_path):
    book = xlsx(tmp_path / "cases.xlsx", Summer=[["diameter"], [10]], Winter=[["diameter"], [12]])
    status, _, err = cli("sweep", ONE_LINE, "--cases", book)
    assert status == 2
    assert '"Summer" and "Winter"' in err
    assert heads(book, sheet="winter") == heads_with({"diameter": 12})
    assert 'did you mean "Winter"' in cli("sweep", ONE_LINE, "--cases", book, "--sheet", "Wnter").err
    assert "1,10," in cli("sweep", ONE_LINE, "--cases", "-", "--sheet", "Summer", stdin=book.read_bytes()).out


def test_an_ods_cell_means_what_it_shows(tmp_path):
    rows = [
        [(text, {"valuetype": "string"}) for text in ("demand*", "diameter[1]", "length[1]")],
        [
            ("+20%", {"valuetype": "percentage", "value": 0.2}),
            ("120%", {"valuetype": "percentage", "value": 1.2, "numbercolumnsrepeated": 2}),
        ],
        [("1,125", {"valuetype": "float", "value": 1.125, "formula": "of:=9/8"})],
    ]
    book, sheet = OpenDocumentSpreadsheet(), Table(name="Cases")
    sheet.addElement(TableRow(numberrowsrepeated=2))
    for cells in rows:
        sheet.addElement(row := TableRow())
        for text, attributes in cells:
            row.addElement(cell := TableCell(**attributes))
            cell.addElement(P(text=text))
    book.spreadsheet.addElement(sheet)
    book.save(tmp_path / "cases.ods")
    assert heads(tmp_path / "cases.ods") == heads_with(
        {"demand*": 1.2, "diameter": 9.6, "length": 3600}, {"demand*": 1.125}
    )


def test_a_workbook_that_cannot_be_read_says_why(cli, write, tmp_path, monkeypatch):
    book = xlsx(tmp_path / "cases.xlsx", Cases=[["diameter"], [10]])
    for damaged in (book.read_bytes()[:900], b"\xd0\xcf\x11\xe0" + bytes(600)):
        status, _, err = cli("sweep", ONE_LINE, "--cases", write(damaged, "damaged.xlsx"))
        assert status == 2
        assert "cannot read the workbook" in err
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    assert "pip install 'hytran[workbooks]'" in cli("sweep", ONE_LINE, "--cases", book).err


def test_a_gauge_heading_does_not_fit_absolute_pressures(write):
    deck = write(
        'units = { flow = "kg/s", pressure = "kPa" }\nfluid = { gas_constant_j_kg_k = 287 }\n'
        'nodes = [{ id = "s", pressure = 200 }, { id = "e", pressure = 150 }]\n'
        'pipes = [{ id = "p", from = "s", to = "e", length = 500, diameter = 0.05, darcy_f = 0.02 }]\n',
        "gas.toml",
    )
    assert hytran.sweep(deck, cases=[{"pressure[s] (kPa)": 210}])[0]["status"] == "converged"
    with pytest.raises(hytran.DeckError, match="the deck's unit is kPa absolute"):
        hytran.sweep(deck, cases=[{"pressure[s] (kPag)": 210}])
