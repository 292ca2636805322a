"""On HYTRAN and loop decks, a setting gives what punching its value would. Also each page's first deck."""

import random
import re

import pytest

import hytran
from hytran.legacy.hytran71 import options as hytran_options
from hytran.legacy.loop import options as loop_options
from hytran.reports.data import json_text
from tests.helpers.support import ROOT, final, punch, run_text

# The columns are those of the two manuals. A place is (element, line, column, width).
HYTRAN_SCALARS = {
    "EIRUN": (1, 0),
    **{name: (3, field) for field, name in enumerate(["COUNT", "ERROR", "DELTAT", "DTPR"])},
    **{name: (4, field) for field, name in enumerate(["RHO", "VISC", "ROUGH", "GRAV"])},
    "FLAG1": (5, 0),
}
HYTRAN_ARRAYS = {"XL": 6, "XLP": 7, "D": 8, "EMO": 9, "CONP": 10, "CONN": 11, "Z": 12, "XM": 13, "PB": 14}
HYTRAN_ALIASES = {"diameter": "D", "demand": "XM"}
HYTRAN = """\
1.
3.        4.        1.
60.       0.01      0.25      5.
62.5      0.001     0.002     32.
0.
500.      400.      400.      300.
520.      440.      400.      320.
8.        6.        4.        6.
300.      100.      100.      50.
0.        1.        1.        2.
1.        2.        2.        3.
-50.      -40.      -30.
100.      150.      50.
3.
20.       19.       18.       16.       14.       12.
9.        6.        3.        0.
0.        50.       100.      150.      200.      250.
300.      350.      400.      450.
"""

LOOP_FIELDS = {
    "parameters": {
        "tolerance": (1, 6),
        "demand_factor": (7, 6),
        "max_iterations": (13, 4),
        "echo": (17, 2),
        "least_loss": (21, 6),
        "greatest_loss": (27, 6),
        "small_step": (33, 6),
        "large_step": (39, 6),
        "dividing_diameter": (45, 6),
        "largest_diameter": (51, 6),
        "smallest_diameter": (57, 6),
        "sizing": (63, 2),
    },
    "junctions": {"elevation": (26, 7), "demand": (33, 7), "set_point": (40, 7)},
    "lines": {"length": (16, 6), "diameter": (22, 6), "C": (28, 6), "equivalent_length": (34, 6)},
    "sources": {"head": (11, 10)},
    "devices": {"pumps": (6, 5), "a0": (11, 10), "a1": (21, 10), "a2": (31, 10), "a3": (41, 10)},
}
INTEGERS = {"max_iterations", "echo", "sizing", "pumps"}
LOOP = """\
EVERY KIND OF CARD
   0.5   1.5  30 1 0    1.    6.    2.    4.   12.   24.    4. 1
    1TANK                   200.
    2                       100.   300.
    3                       110.   400.
    4                        60.   200.   180.
    5                       190.
    9UNUSED                 100.

    1    1    2 1000.    8.  120.   40.    1
    2    1    3 1000.   12.  110.          1
    3    2    3  800.    6.  100.
    4    3    4  600.    8.  130.
    5    5    2  900.    8.  120.

    1           250.
    5           200.

    4    1      -60.
    5    2       90.     -0.01   -0.0002     -1E-8

"""
LOOP_LINES = {"parameters": [2], "junctions": range(3, 9), "lines": range(10, 15)}
LOOP_LINES |= {"sources": [16, 17], "devices": [19, 20]}


def hytran_places():
    places = {name: [(None, line, 1 + 10 * field, 10)] for name, (line, field) in HYTRAN_SCALARS.items()}
    for name, line in HYTRAN_ARRAYS.items():
        size = len(HYTRAN.split("\n")[line - 1].split())
        places[name] = [(field + 1, line, 1 + 10 * field, 10) for field in range(size)]
    return places | {alias: places[name] for alias, name in HYTRAN_ALIASES.items()}


def loop_places():
    cards = LOOP.split("\n")
    return {
        name: [
            (None if group == "parameters" else int(cards[line - 1][:5]), line, *field)
            for line in LOOP_LINES[group]
        ]
        for group, fields in LOOP_FIELDS.items()
        for name, field in fields.items()
    }


PLACES = {"hytran": hytran_places(), "loop": loop_places()}
TEXTS = {"hytran": HYTRAN, "loop": LOOP}


def test_every_setting_that_has_a_card_is_tried():
    no_card = {"XLP_REVERSE", "C", "friction", "laminar", "stability_check", "length"}
    assert set(hytran_options._OPTIONS) - no_card == set(PLACES["hytran"])
    assert set(loop_options._OPTIONS) - {"prv"} == set(PLACES["loop"])


def outcome(write, kind, text, settings):
    """All that a run gives, less the notes, which may name a card."""
    try:
        result = hytran.load(write(text), kind).run(settings)
    except hytran.DeckError:
        return "refused"
    return result.listing(), re.sub(r' "notes": .*\n', "", "".join(json_text(result)))


def random_edit(rng, kind, name, text):
    """A setting of `name`, and the deck with the same change punched; or None if no field holds it."""
    places = PLACES[kind][name]
    if places[0][0] is not None and rng.random() < 0.7:
        places = [rng.choice(places)]
        target = f"{name}[{places[0][0]}]"
    else:
        target = name
    is_switch = name in ("echo", "sizing")
    scales = not is_switch and rng.random() < 0.4

    def punched(line, column, width):
        return float(text.split("\n")[line - 1][column - 1 : column - 1 + width].strip() or 0)

    if is_switch:
        value = rng.choice([0, 1])
    elif scales or name in ("a1", "a2", "a3"):
        value = rng.choice([0, 0.5, 2, 2, -1]) * (1 if scales else punched(*PLACES[kind][name][-1][1:]))
    else:
        value = rng.choice([0, 1, 2, 2.5, -3, 150, 2 * punched(*places[0][1:])])
    for _, line, column, width in places:
        new = punched(line, column, width) * value + 0.0 if scales else value
        field = f"{1 - new if name == 'echo' else new:G}"
        if name not in INTEGERS and "." not in field:
            field = field.replace("E", ".E") if "E" in field else field + "."
        if len(field) > width:
            return None
        text = punch(text, line, column, field.rjust(width))
    return f"{target}{'*' if scales else ''}={value}", text


@pytest.mark.parametrize(("kind", "name"), [(kind, name) for kind in PLACES for name in PLACES[kind]])
def test_a_setting_is_the_same_as_an_edit(write, kind, name):
    rng, compared = random.Random(f"{kind} {name}"), 0
    for _ in range(6):
        if edit := random_edit(rng, kind, name, TEXTS[kind]):
            setting, edited = edit
            expected = outcome(write, kind, edited, [])
            assert outcome(write, kind, TEXTS[kind], [setting]) == expected, setting
            compared += expected != "refused"
    assert compared


def test_length_is_an_edit_of_both_lengths(write):
    edited = punch(punch(HYTRAN, 6, 11, "900."), 7, 11, "940.")
    assert outcome(write, "hytran", HYTRAN, ["length[2]=900"]) == outcome(write, "hytran", edited, [])


def test_a_setting_that_is_not_taken_as_it_looks_has_a_note():
    assert "a demand factor of 0 means 1" in run_text(LOOP, ["demand_factor=0"]).notes[0]
    assert "CONN, 2.5, is 2" in " ".join(run_text(HYTRAN, ["CONN[2]=2.5"]).notes)


@pytest.mark.parametrize(
    ("page", "kind", "flows_gpm"),
    [("hytran71", "hytran", {"2": 224, "3": 76}), ("loop", "loop", {"1": 447, "2": 253})],
)
def test_each_page_opens_with_a_deck_that_runs(cli, write, page, kind, flows_gpm):
    """The flows are those that the page quotes: a snapshot of our own output."""
    opening = (ROOT / f"docs/formats/{page}.md").read_text().split("\n## ")[0]
    deck = write(re.search(r"```text\n(.*?)```", opening, re.DOTALL)[1])
    result = hytran.run(deck)
    assert cli(deck).status == 0
    assert result.kind == kind
    assert not result.notes
    for link, flow in flows_gpm.items():
        assert round(final(result, "links", "flow")[link]) == flow
        assert str(flow) in opening.split("```")[0]
