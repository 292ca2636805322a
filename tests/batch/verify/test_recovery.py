"""`hytran convert PRINTOUT`."""

import random

import numpy as np
import pytest

from tests.batch.verify.support import HYTRAN_NAMES, listing_of, printout_and_deck
from tests.helpers import damage, old_machine
from tests.helpers.support import DECKS, GOLDEN, punch

SMALL, SMALL_DECK = printout_and_deck("same-steps-1")
COMP = (GOLDEN / "comp83/sample.lst").read_text()
OWN_DECKS = {
    path.stem: path.read_text()
    for path in sorted(DECKS.glob("hytran71/*.dat"))
    if "transient" not in path.name
}
OWN_DECKS |= {f"random-{n}": old_machine.random_deck(np.random.default_rng(n)) for n in range(3)}
OWN_DECKS["seven digits"] = punch(SMALL_DECK, 4, 21, "1.234567-5")


@pytest.fixture
def convert(cli, write):
    return lambda printout, *options: cli("convert", write(printout, "old.lst"), *options)


@pytest.mark.parametrize("name", OWN_DECKS)
def test_a_deck_recovered_from_our_listing_prints_it_again(convert, name):
    listing = listing_of(OWN_DECKS[name])
    status, deck, _ = convert(listing, "--to", "hytran")
    assert status == 0
    assert listing_of(deck) == listing


@pytest.mark.parametrize("name", HYTRAN_NAMES[::3])
def test_damage_does_not_change_the_deck(convert, name):
    printout, _ = printout_and_deck(name)
    damaged = damage.with_several_kinds(printout, random.Random(name))
    assert convert(damaged, "--to", "hytran").out == convert(printout, "--to", "hytran").out != ""


def test_a_lost_value_is_named_and_nothing_is_written(convert, tmp_path):
    smudged = SMALL.replace("5  0.3000000E+01", "5  0.?000000E+01")
    status, _, err = convert(smudged, "--to", "hytran", "-o", tmp_path / "new.dat")
    assert (status, (tmp_path / "new.dat").exists()) == (2, False)
    assert "does not give D[5]" in err
    assert convert(smudged, "--to", "hytran", "--set", "D[5]=3").out == convert(SMALL, "--to", "hytran").out


def test_a_printout_goes_straight_to_epanet(convert):
    status, out, _ = convert(printout_and_deck("city")[0], "--to", "epanet")
    assert status == 0
    assert "[PIPES]" in out


def test_a_comp_file_comes_with_its_run_file(cli, convert, tmp_path):
    status, _, err = convert(COMP, "--to", "comp", "-o", tmp_path / "sample.dat")
    assert status == 0
    assert "does not show area[5.2] and cd[5.2]; only you" in err
    again = cli(tmp_path / "sample.dat", "--set", "area[5.2]=0.007854", "--set", "cd[5.2]=2.35")
    assert again.out == cli(DECKS / "comp83/sample.dat").out != ""


@pytest.mark.parametrize(
    ("text", "target", "message"),
    [
        (COMP, "hytran", "use --to comp"),
        (SMALL, "comp", "use --to hytran"),
        (SMALL_DECK, "comp", "this is no printout"),
        ((GOLDEN / "loop/prv-open.lst").read_text(), "loop", "does not print its sources"),
    ],
    ids=["COMP as HYTRAN", "HYTRAN as COMP", "a deck", "loop"],
)
def test_what_cannot_be_recovered(convert, text, target, message):
    status, out, err = convert(text, "--to", target)
    assert (status, out) == (2, "")
    assert message in err


def test_the_printout_is_never_written_over(convert, tmp_path):
    assert convert(SMALL, "--to", "hytran", "-o", tmp_path / "old.lst").status == 2
    assert (tmp_path / "old.lst").read_text() == SMALL
