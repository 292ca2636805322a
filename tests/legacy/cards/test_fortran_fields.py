"""The card reader's and printer's fields, against gfortran's answers."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hytran.legacy.cards.fields import Field, comma_ended_spans, plain_values, read_integer, read_real
from hytran.legacy.cards.printer import a_field, e_field, e_fields, f_field, i_field, rendered
from tests.helpers.support import ROOT, table_rows

ROWS = table_rows(ROOT / "tests/data/fortran-io.csv")
DESCRIPTOR = re.compile(r"(BZ,)?(\d*)([EFI])(\d+)(?:\.(\d+))?")


def read_record(descriptor, text):
    zeros, repeat, letter, width, decimals = DESCRIPTOR.fullmatch(descriptor).groups()
    cells = [text[start:end] for start, end in comma_ended_spans(text, [int(width)] * int(repeat or 1))]
    try:
        if letter == "I":
            return " ".join(str(read_integer(cell, bool(zeros))) for cell in cells)
        return " ".join(str(read_real(cell, int(decimals), bool(zeros))) for cell in cells)
    except ValueError:
        return "ERROR"


def test_reads_match_gfortran():
    reads = [row for row in ROWS if row["direction"] == "read"]
    wrong = [row for row in reads if read_record(row["descriptor"], row["text"]) != row["value"]]
    assert (len(reads), wrong) == (361, [])


def test_writes_match_gfortran_but_for_the_sign_of_zero():
    writes = [row for row in ROWS if row["direction"] == "write"]
    assert len(writes) == 97
    for row in writes:
        *_, letter, width, decimals = DESCRIPTOR.fullmatch(row["descriptor"]).groups()
        expected = re.sub(r"-(?=0\.0*(E\+00)?$)", " ", row["text"])
        if letter == "I":
            assert i_field(int(row["value"]), int(width)) == expected
        else:
            write = e_field if letter == "E" else f_field
            assert write(float(row["value"]), int(width), int(decimals)) == expected


@given(st.floats(allow_nan=False, min_value=-1e300, max_value=1e300))
def test_a_printed_real_reads_back(value):
    text = e_field(value, 14, 7)
    assert len(text) == 14
    assert read_real(text, 7, blanks_are_zeros=True) == pytest.approx(value, rel=5.1e-7, abs=1e-322)


def test_text_is_cut_or_padded_to_its_field():
    assert (a_field("MILL LANE", 4), a_field("A", 3)) == ("MILL", "A  ")


def test_carriage_control_is_rendered():
    assert rendered("1TOP\n\n0NEXT\n BODY\n") == "\fTOP\n\n\nNEXT\nBODY\n"


@given(st.lists(st.floats() | st.sampled_from([9.9999999e98, 9.9999999e-101, -0.0])), st.integers(12, 15))
def test_many_reals_print_as_each_does(values, width):
    assert e_fields(values, width, 7) == [e_field(value, width, 7) for value in values]


@given(
    st.text(" 0123456789.-E", max_size=12)
    | st.from_regex(r" {0,2}-?\d{1,2}\.\d{1,2} {0,3}\d{1,3}", fullmatch=True)
)
def test_the_quick_way_to_read_a_card_follows_the_rules(text):
    values = plain_values(text, [Field("X", 1, 6, "E", 3), Field("N", 7, 4, "I")])
    assert values in (
        None,
        values and [read_real(text[:6].ljust(6), 3, True), read_integer(text[6:10].ljust(4), True)],
    )
