"""Verdicts on HYTRAN printouts. HYTRAN_VERIFY_SEEDS=20 tries twenty times as many random cases."""

import os
import random
import re

import numpy as np
import pytest

from hytran import DeckError
from tests.batch.verify.support import (
    HYTRAN_NAMES,
    listing_of,
    prepared_deck,
    printout_and_deck,
    result_figures,
    verdict_on,
    with_figure,
)
from tests.helpers import damage, old_machine
from tests.helpers.support import DECKS, GOLDEN

SEEDS = int(os.environ.get("HYTRAN_VERIFY_SEEDS", "1"))
CITY, CITY_DECK = printout_and_deck("city")
SMALL, SMALL_DECK = printout_and_deck("same-steps-1")


def assert_all_agree(verification):
    assert verification.verdict == "reproduced", verification.report()
    assert verification.figures["unreadable"] == verification.figures["missing"] == 0, verification.report()


@pytest.mark.parametrize("name", HYTRAN_NAMES)
def test_every_printout_is_reproduced_with_and_without_its_deck(name):
    printout, deck = printout_and_deck(name)
    alone, with_deck = verdict_on(printout), verdict_on(printout, deck)
    assert_all_agree(alone)
    assert_all_agree(with_deck)
    # The echo is evidence only against a deck that came from elsewhere.
    echoed = damage.pages_of(printout)[0].count("E+") + damage.pages_of(printout)[0].count("E-")
    assert with_deck.figures["agree"] - alone.figures["agree"] == echoed
    assert alone.figures["agree"] >= len(list(result_figures(printout)))


@pytest.mark.parametrize("kind", [*damage.KINDS, damage.with_several_kinds], ids=lambda kind: kind.__name__)
def test_damage_loses_no_figure(kind):
    rng = random.Random(kind.__name__)
    for name in HYTRAN_NAMES * SEEDS:
        printout, deck = printout_and_deck(name)
        assert_all_agree(verdict_on(kind(printout, rng), rng.choice([deck, None])))


@pytest.mark.parametrize("name", HYTRAN_NAMES)
def test_lost_pages(name):
    printout, deck = printout_and_deck(name)
    pages = damage.pages_of(printout)
    rng = random.Random(name)
    shorter = damage.without_a_timed_page(printout, rng)
    verification = verdict_on(damage.with_several_kinds(shorter, rng))
    assert verification.ok
    assert bool(verification.figures["missing"]) == (shorter != printout)

    assert verdict_on("".join(pages[1:]), deck).ok
    no_echo = verdict_on("".join(pages[1:]))
    assert no_echo.verdict == "illegible"
    assert {"DELTAT", "XL", "D", "XM"} <= set(no_echo.missing_values)


def test_too_few_final_results_are_no_pass():
    assert verdict_on("".join(damage.pages_of(CITY)[:2])).verdict == "illegible"
    assert verdict_on(damage.pages_of(CITY)[0], CITY_DECK).verdict == "illegible"


@pytest.mark.parametrize(("first", "count"), [(49, 20), (113, 40)])
def test_figures_after_a_lost_sheet_go_to_their_own_array(first, count):
    lines = CITY.splitlines(keepends=True)
    verification = verdict_on("".join(lines[:first] + lines[first + count :]), CITY_DECK)
    assert verification.figures["differ"] == 0
    assert any("text is lost near line" in note for note in verification.notes)


def test_arrays_that_change_places_differ():
    lines = SMALL.splitlines(keepends=True)
    flows, losses = (
        max(n for q, n, _ in result_figures(SMALL) if q == name) - 1 for name in ("mass_flow", "head_loss")
    )
    lines[flows], lines[losses] = lines[losses], lines[flows]
    assert verdict_on("".join(lines)).figures["differ"] == 10


def test_a_file_that_ends_early_differs_nowhere():
    printout, deck = printout_and_deck("same-steps-2")
    ends = [
        printout.rindex("0.2", 0, -300) + 2,
        printout.rindex("  1 -0.") + 7,
        *random.Random(1).sample(range(900, len(printout)), 10 * SEEDS),
    ]
    assert [end for end in ends if verdict_on(printout[:end], deck).figures["differ"]] == []


@pytest.mark.parametrize("name", HYTRAN_NAMES)
def test_a_change_of_2_percent_is_caught_and_named(name):
    printout, _ = printout_and_deck(name)
    rng, figures = random.Random(name), list(result_figures(printout))
    for _ in range(SEEDS):
        changed, places = printout, set()
        for quantity in ("flow", "mass_flow", "pressure", "head_loss"):
            own = [(number, match) for of, number, match in figures if of == quantity]
            error = rng.choice([-0.02, 0.02]) * max(abs(float(match[2])) for _, match in own)
            number, match = rng.choice(own)
            changed = with_figure(changed, number, match, float(match[2]) + error)
            places.add((number, quantity, match[1]))
        differences = verdict_on(changed).differences
        assert {(item["line"], item["quantity"], item["element"]) for item in differences} == places


def test_a_changed_diameter_is_reported_first():
    verification = verdict_on(CITY, CITY_DECK, {"D[12]": 10})
    first, *rest = verification.differences
    assert (first["quantity"], first["element"], first["computed"]) == ("diameter", "12", 10)
    assert rest
    assert "first difference from the deck: line 36, diameter D of branch 12" in verification.report()
    assert "scan may be at fault" not in verification.report()
    assert not any(item["is_input"] for item in rest)
    no_echo = "".join(damage.pages_of(CITY)[1:])
    assert verdict_on(no_echo, CITY_DECK, {"D[12]": 10}).verdict == "different"


def test_a_count_is_reported_and_not_failed():
    (count,) = verdict_on(CITY).to_dict()["counts"]
    own = int(listing_of(CITY_DECK).split()[-1])
    assert (count["printed"], count["computed"]) == (142, own)
    assert own != 142


@pytest.mark.parametrize(
    ("typed", "counts", "mended", "one_character"),
    [
        ("O.l723708E+O2", (0, 0), 3, None),
        ("0.17?3708E+02", (0, 1), 0, None),
        ("*************", (0, 1), 0, None),
        ("0.7723708E+02", (1, 0), 0, True),
        ("0.1723708E+03", (1, 0), 0, True),
        ("0.2823708E+02", (1, 0), 0, False),
    ],
)
def test_a_misread_figure(typed, counts, mended, one_character):
    found = verdict_on(SMALL.replace("0.1723708E+02", typed)).to_dict()
    assert (found["figures"]["differ"], found["figures"]["unreadable"]) == counts
    assert found["mended_characters"] == mended
    assert [item["one_character"] for item in found["differences"]] == [one_character] * counts[0]


def test_an_unreadable_card_value_is_asked_for_and_never_guessed():
    smudged = SMALL.replace("5  0.3000000E+01", "5  0.?000000E+01")
    assert verdict_on(smudged).missing_values == ["D[5]"]
    assert verdict_on(smudged, settings={"D[5]": 3}).ok
    assert verdict_on(smudged, settings={"D[5]": 4}).verdict == "different"


def test_each_run_of_a_spool_file_is_judged():
    assert verdict_on(SMALL + CITY).figures["agree"] == sum(
        verdict_on(p).figures["agree"] for p in (SMALL, CITY)
    )
    assert not verdict_on(SMALL.replace("0.1723708E+02", "0.2823708E+02") + CITY).ok
    assert verdict_on(SMALL + SMALL).to_dict()["final_results"] == {"read": 36, "of": 36}
    assert "only run 2" in verdict_on(SMALL + CITY, CITY_DECK).notes[0]


@pytest.mark.parametrize("path", sorted(DECKS.glob("hytran71/*.dat")), ids=lambda path: path.stem)
def test_the_restored_programs_double_precision_listings(path):
    assert_all_agree(verdict_on((GOLDEN / "hytran71" / f"{path.stem}.lst").read_text(), path.read_text()))


@pytest.mark.parametrize("rounding", [old_machine.ieee, old_machine.system_360], ids=lambda r: r.__name__)
def test_random_decks_in_an_old_machines_arithmetic(rounding):
    """A network that single precision cannot solve to 1 % differs, and a note must then say why."""
    for seed in [108, *range(3 * SEEDS)]:
        deck = prepared_deck(old_machine.random_deck(np.random.default_rng(seed)))
        verification = verdict_on(old_machine.old_printout(deck, rounding))
        if seed == 108 or (seed > 40 and not verification.ok):
            assert verification.verdict == "different"
            assert re.search("round-off may explain", verification.notes[-1]), seed
        else:
            assert_all_agree(verification)


def test_a_vast_step_limit_is_not_run_out():
    vast = SMALL.replace("0.1200000E+05       0.1000000E-02", "0.1200000E+09       0.1000000E-29")
    assert verdict_on(vast).to_dict()["counts"][0]["computed"] == "over 10330"


def test_a_printout_over_the_limit_is_refused():
    with pytest.raises(DeckError, match="over the limit of 6,000,000 characters"):
        verdict_on(SMALL + "X" * 6_000_000)


def test_an_unstable_run_is_read_with_its_exponents_of_three_digits():
    listing = listing_of(SMALL_DECK, {"DELTAT": 50, "DTPR": 50, "COUNT": 7, "stability_check": False})
    assert re.search(r"\.\d{7}\+1\d\d", listing)
    assert_all_agree(verdict_on(listing))
