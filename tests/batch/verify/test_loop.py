"""Verdicts on loop printouts. The program's layout is lost, so several are tried, with EPANET's figures."""

import random

import pytest

from tests.batch.verify.support import verdict_on
from tests.helpers import damage
from tests.helpers.support import DECKS, GOLDEN, table_rows

NAMES = sorted(path.stem for path in DECKS.glob("loop/*.dat"))
# Each has a heading and a row's format for the junctions, and then for the lines.
LAYOUTS = {
    "plain": (
        " JUNCTION      HGL  PRESSURE",
        "{id:>9}{head:9.2f}{pressure:10.2f}",
        " LINE  FROM    TO      FLOW",
        "{id:>5}{start:>6}{end:>6}{flow:10.1f}",
    ),
    "stacked and reordered": (
        "0 NODE   PRESSURE   HYDRAULIC\n   NO.     (PSI)      GRADE",
        "{id:>6}{pressure:11.1f}{head:12.1f}",
        "0 PIPE      FLOW     JUNCTIONS\n   NO.     (GPM)   FROM    TO",
        "{id:>6}{flow:10.0f}.{start:>6}{end:>6}",
    ),
    "no ends": (
        "JCT NO    HEAD FT    PRESS PSI",
        "{id:>6}{head:11.2f}{pressure:13.2f}",
        "LINE NO    FLOW GPM",
        "{id:>7}{flow:12.2f}",
    ),
}


def listing_and_deck(name):
    return (GOLDEN / f"loop/{name}.lst").read_text(), (DECKS / f"loop/{name}.dat").read_text()


def epanet_printout(layout, change=None):
    """The deck us-one-source with EPANET's heads and flows. `change` maps (quantity, id) to an error."""
    values = {
        (row["quantity"], row["id"]): float(row["value"])
        for row in table_rows(GOLDEN / "loop/us-one-source.epanet.csv")
    }
    cards = listing_and_deck("us-one-source")[1].split("\n\n")
    ground_ft = {card[:5].strip(): float(card[25:32]) for card in cards[0].splitlines()[2:]}
    values |= {("pressure", id_): 0.433 * (values["head", id_] - level) for id_, level in ground_ft.items()}
    values |= {key: values[key] + error for key, error in (change or {}).items()}
    junctions, junction_row, lines, line_row = LAYOUTS[layout]
    rows = [
        junction_row.format(id=n, head=values["head", n], pressure=values["pressure", n]) for n in ground_ft
    ]
    rows += ["", lines]
    for number, start, end in (card[:15].split() for card in cards[1].splitlines()):
        rows.append(line_row.format(id=number, start=start, end=end, flow=values["flow", number]))
    return "\n".join(["WATER SYSTEM STUDY", "", junctions, *rows, ""])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_tables_are_matched_by_number_and_heading(layout):
    deck = listing_and_deck("us-one-source")[1]
    found = verdict_on(epanet_printout(layout), deck).to_dict()
    assert (found["verdict"], found["final_results"]) == ("reproduced", {"read": 37, "of": 37})
    change = {("flow", "7"): 71, ("pressure", "4"): -1.2}  # 2 % of the largest of each
    differences = verdict_on(epanet_printout(layout, change), deck).differences
    assert {(item["quantity"], item["element"]) for item in differences} == set(change)


@pytest.mark.parametrize(
    "kind", [*damage.KINDS[1:], damage.with_several_kinds], ids=lambda kind: kind.__name__
)
def test_damage_loses_no_figure(kind):
    rng = random.Random(kind.__name__)
    for name in rng.sample(NAMES, 3):
        listing, deck = listing_and_deck(name)
        verification = verdict_on(kind(listing, rng), deck)
        assert verification.ok, verification.report()
        assert verification.figures["unreadable"] == verification.figures["missing"] == 0


def test_iterations_are_reported_and_a_changed_diameter_fails():
    listing, deck = listing_and_deck("us-one-source")
    found = verdict_on(listing.replace("ITERATIONS= 5", "ITERATIONS= 17"), deck).to_dict()
    assert (found["verdict"], found["counts"][0]["printed"]) == ("reproduced", 17)
    first = verdict_on(listing, deck, {"diameter[3]": 6}).differences[0]
    assert (first["quantity"], first["element"], first["is_input"]) == ("diameter", "3", True)


def test_the_deck_is_needed():
    verification = verdict_on(listing_and_deck("prv-open")[0])
    assert verification.verdict == "illegible"
    assert "give the deck" in verification.report()


def test_a_heading_with_stray_marks_is_not_taken_for_a_message():
    listing, deck = listing_and_deck("prv-open")
    assert (
        verdict_on(listing.replace("STATUS", "STATU 5 88"), deck).figures == verdict_on(listing, deck).figures
    )
