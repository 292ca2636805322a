"""`hytran diff`."""

import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hytran.batch.diff.align import align_lines
from hytran.legacy.cards.printer import rendered
from tests.helpers import damage
from tests.helpers.support import GOLDEN, ROOT

TRANSIENT = (GOLDEN / "hytran71/city45_transient.lst").read_text()


@pytest.fixture
def diff(cli, write):
    return lambda expected, actual, *options: cli(
        "diff", write(expected, "a.lst"), write(actual, "b.lst"), *options
    )


@pytest.mark.parametrize(
    ("expected", "actual", "status"),
    [
        ("X 0.1234567E+03", "X 0.1234568E+03", 0),
        ("X 0.1234567E+03", "X 0.1234569E+03", 1),
        ("X 0.9999999E+00", "X 0.1000000E+01", 0),
        ("X  0.0000000E+00", "X -0.9000000E-08", 0),
        ("X  0.0000000E+00", "X  0.5000000E-07", 1),
        ("X 0.25-103", "X 0.0", 0),
        ("X 0.25+103", "X 0.25+104", 1),
        ("X 0.1E 03", "X 0.1E+03", 0),
        ("X 1.D+2", "X 100.0", 0),
        ("X -10.5-20.5", "X -10.5 -20.6", 0),
        ("X -10.5-20.5", "X -10.5-20.7", 1),
        ("X -0.00  9.99", "X  0.00 10.00", 0),
        ("N 45", "N 46", 1),
        ("N 12345678901234567890", "N 12345678901234567891", 1),
        ("X 12.5", "X ****", 1),
        ("X 12.5", "X  NaN", 1),
        ("X 12.5", "X  12.5", 1),
        ("FLOW 1.0", "FLUX 1.0", 1),
        ("1 TOP\n012.5\n 7.5", "\f TOP\n\n12.5\n7.5", 0),
        ("1 TOP\n012.5", "1 TOP\n112.5", 1),
        ("X 1.0", "", 1),
        ("", "", 1),
    ],
)
def test_what_counts_as_a_difference(diff, expected, actual, status):
    assert diff(expected, actual).status == status


def test_tolerance_and_spacing_options(diff):
    assert diff("X 100.0", "X 101.0", "--rtol=0.01").status == 0
    assert diff("X 100.0", "X 101.1", "--rtol=0.01").status == 1
    assert diff("X 100.0", "X 100.1", "--atol=0").status == 1
    assert diff("N 100", "N 101", "--atol=5").status == 1
    assert diff("A  B = 1.0\n\nC", " A B=1.0\nC", "--ignore-space").status == 0


@pytest.mark.parametrize(
    ("listing", "old", "new", "message"),
    [
        (
            "hytran71/pumps",
            "0.1239503E+02",
            "0.1339503E+02",
            "line 90, time 2.0, FF(J) of branch 4: expected 0.1239503E+02, got 0.1339503E+02 (8.1 %)",
        ),
        ("hytran71/pumps", "0.6107559E-01", "*************", "time 2.0, P(I),PSI of node 5: expected"),
        ("hytran71/pumps", "   168\n", "   169\n", "KOUNT: expected 168, got 169"),
        ("hytran71/pumps", "0.1250000E+00", "0.2250000E+00", "DELTAT: expected"),
        ("loop/prv-walk", "409.99", "419.99", "HGL of junction 2: expected 409.99, got 419.99 (2.4 %)"),
        ("loop/prv-walk", "1416.81", "1516.81", "FLOW of line 2: expected"),
        ("comp83/sample", "7.3782", "7.4782", "time 0.5, FLOW RATE of pipe section 1: expected 7.3782"),
        ("comp83/sample", "257.53", "267.53", "time 0.5, TANK STAGNATION PRESSURE of tank 11"),
    ],
)
def test_differences_are_named_in_the_engineers_terms(diff, listing, old, new, message):
    text = (GOLDEN / f"{listing}.lst").read_text()
    status, out, _ = diff(text, text.replace(old, new, 1))
    assert status == 1
    assert message in out.splitlines()[0]
    assert "numbers differ: 1\nworst deviation" in out
    assert "\x1b" not in out


def test_a_rendered_listing_equals_one_with_carriage_control(diff):
    assert diff(TRANSIENT, rendered(TRANSIENT)).status == 0
    assert diff(rendered(TRANSIENT), TRANSIENT.replace("0.3927535E+03", "0.3927735E+03", 1)).status == 1


@pytest.mark.parametrize("noisy", [False, True])
def test_a_missing_or_extra_page_realigns(diff, noisy):
    pages = re.split(r"(?m)^(?=1 )", TRANSIENT)
    shorter = "".join(pages[:5] + pages[6:])
    if noisy:
        shorter = re.sub(r"(?<=\.\d{6})[0-8](?=E)", lambda match: str(int(match[0]) + 1), shorter).replace(
            "0.0000001E", "0.0000000E"
        )
    lost = pages[5].count("\n")
    assert re.search(rf"compared; lines missing: {lost}\n", diff(TRANSIENT, shorter).out)
    assert re.search(rf"compared; lines extra: {lost}\n", diff(shorter, TRANSIENT).out)


def test_only_an_unreadable_file_is_status_2(cli, diff):
    assert "where ACTUAL ends" in diff(TRANSIENT, TRANSIENT[:5000]).out
    assert diff(TRANSIENT, bytes(range(256))).status == 1
    assert cli("diff", GOLDEN / "hytran71/pumps.lst", "nowhere.lst").status == 2


@given(*[st.lists(st.sampled_from(["A", "B", "", "1 2.0", "1 3.0", "2 3.0", "C"]), max_size=12)] * 2)
def test_alignment_uses_every_line_once_and_in_order(expected, actual):
    stretches = list(align_lines(expected, actual, str.__eq__))
    assert [at for block in stretches for at in block.expected] == list(range(len(expected)))
    assert [at for block in stretches for at in block.actual] == list(range(len(actual)))
    assert all(len(ours) == len(theirs) or not (ours and theirs) for ours, theirs, _ in stretches)
    assert all(block.same for block in stretches) == (expected == actual)


@pytest.mark.parametrize("options", [[], ["--ignore-space"]])
def test_a_bare_zero_in_an_exponent_field_is_exact(diff, options):
    bare, same, differs = (
        (ROOT / f"tests/data/reruns/bare-zero{name}.lst").read_text() for name in ("", "-same", "-differs")
    )
    assert diff(bare, same, *options).status == diff(same, bare, *options).status == 0
    assert diff(bare, differs, *options).status == diff(differs, bare, *options).status == 1
    assert "expected 0.0, got 0.9000000E-01" in diff(bare, differs, *options).out
    assert diff("X  0.0           Y  0.0", "X -0.1000000E-09 Y  0.0000000E+00", *options).status == 0
    assert diff("X  0.0", "X  0.1", *options).status == 0  # an F field keeps its last place


def test_lines_may_be_ignored_on_either_side(diff):
    spooled = damage.with_page_headers(TRANSIENT, random.Random(1))
    assert diff(spooled, TRANSIENT).status == 1
    assert diff(spooled, TRANSIENT, "--ignore-lines", "NETFLOW").status == 0
    assert diff(TRANSIENT, spooled, "--ignore-lines", "NETFLOW").status == 0
    assert diff(spooled.replace("E+03", "E+04", 1), TRANSIENT, "--ignore-lines", "NETFLOW").status == 1


@pytest.mark.parametrize("encoding", ["ascii", "cp037"])
@pytest.mark.parametrize("length", [132, 133])
@pytest.mark.parametrize("name", ["hytran71/iteration_limit", "hytran71/input_rules", "comp83/sample"])
def test_fixed_length_records(diff, name, length, encoding):
    listing = (GOLDEN / f"{name}.lst").read_text()
    records = "".join(line.ljust(length) for line in listing.splitlines())
    assert diff(records.encode(encoding), listing).status == 0
