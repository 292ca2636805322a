"""Verdicts on COMP printouts."""

import random

import pytest

import hytran
from hytran.batch.verify.interface import recover_deck
from hytran.support.text import Source
from tests.batch.verify.support import listing_of, verdict_on
from tests.helpers import damage
from tests.helpers.support import DECKS, GOLDEN

PUBLISHED = (GOLDEN / "comp83/sample.lst").read_text()
DEVICE = {"area[5.2]": 0.007854, "cd[5.2]": 2.35}
# Tank 1 has a constant pressure and is idle, as tank 3 is higher. Tank 12 has a piston.
FOUR_TANKS = """\
FOUR TANKS AT 12.5 SEC
530.
300.,0.,900.,14.7,40.,0.,0.
10.,0.,15.,20.,33.3,0.,0.
1,2,1,1,1,2,2
1,0,2,2,3,0,0
1,0,1,0,1,0,0
0,0,0,1,1,0,0
20.
.08
12.
.15
30.
.06
8.
.07
9.5
.05
1.4,53.3
"""
TWO_SUPPLIES = FOUR_TANKS.replace("300.,0.,900.", "150.,0.,150.")


def test_the_uncorrected_scan():
    verification = hytran.verify(damage.PRINTOUTS / "comp-1983-scan.txt", DECKS / "comp83/sample.dat")
    counts = verification.figures
    assert verification.verdict == "different"
    assert counts["agree"] + counts["differ"] >= 110
    assert counts["agree"] >= 80
    found = {(item["quantity"], item["element"], item["time"]): item for item in verification.differences}
    assert len(found) == counts["differ"]
    # The scan has 5.4621 where continuity needs 6.4621.
    misread = found["mass_flow", "11", 0.5]
    assert (misread["line"], misread["printed"], misread["one_character"]) == (54, 5.4621, True)


def test_the_published_listing_needs_only_the_devices_constants():
    assert verdict_on(PUBLISHED).missing_values == list(DEVICE)
    verification = verdict_on(PUBLISHED, settings=DEVICE)
    assert verification.figures == {"agree": 3 + 3 * 42 + 2 * 14, "differ": 0, "unreadable": 0, "missing": 0}
    assert not verification.notes


@pytest.mark.parametrize(
    "kind", [*damage.KINDS[1:], damage.with_several_kinds], ids=lambda kind: kind.__name__
)
def test_damage_loses_no_figure(kind):
    damaged = kind(PUBLISHED, random.Random(kind.__name__))
    assert verdict_on(damaged, settings=DEVICE).figures == {
        "agree": 157,
        "differ": 0,
        "unreadable": 0,
        "missing": 0,
    }


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [("20.3395", "20.8412", ("mass_flow", "7", 0.5)), ("2724.90", "2779.40", ("pressure", "2", 0.5))],
)
def test_a_change_of_2_percent_is_caught_and_named(old, new, place):
    (item,) = verdict_on(PUBLISHED.replace(old, new), settings=DEVICE).differences
    assert (item["quantity"], item["element"], item["time"]) == place


@pytest.mark.parametrize(
    "timing",
    [{"dt": 0.05, "tmax": 0.175}, {"dt": 0.013, "tmax": 0.026}, {"dt": 0.1, "tmax": 0.6, "print_every": 3}],
    ids=["last step cut short", "volume barely moves", "every third step"],
)
def test_a_file_recovered_from_our_listing_prints_it_again(timing):
    piston = {"dvdt[12]": -0.3}
    listing = listing_of(FOUR_TANKS, timing | piston)
    recovered = recover_deck(Source("old.lst", listing), ())
    assert (dict(recovered.settings), recovered.wanted) == (timing, list(piston))
    assert listing_of(recovered.text, timing | piston) == listing


def test_a_printout_of_the_loose_1983_solver_is_judged_against_that_solver():
    settings = {"dt": 0.1, "tmax": 0.1, "dvdt[12]": 0}
    listing = listing_of(TWO_SUPPLIES, settings | {"method": "ratio"})
    verification = verdict_on(listing, TWO_SUPPLIES, settings)
    assert verification.ok
    assert "method=ratio" in verification.notes[0]
    assert not verdict_on(listing, TWO_SUPPLIES, settings | {"method": "newton"}).ok
