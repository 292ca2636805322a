"""When controls and rules act. Each time is worked out by hand, and EPANET confirms it."""

import pytest

from tests.helpers.extended_oracle import epanet_run
from tests.solvers.extended.small_networks import DIAMETER_M, FILLING, OPTIONS, events_of, history, run

CLOSE = "THEN PIPE spare STATUS IS CLOSED"


def epanets_changes(path, link):
    found = epanet_run(path)
    index, was_open, changes = found.link_ids.index(link), True, []
    for step in found.steps:
        if step.is_open[index] != was_open:
            was_open = step.is_open[index]
            changes.append((step.time_s, "opens" if was_open else "closes"))
    return changes


def assert_spare_changes(write, added, expected):
    assert events_of(run(write, FILLING + added), "spare") == expected
    assert epanets_changes(write(FILLING + added, "epanet.inp"), "spare") == expected


@pytest.mark.parametrize(
    ("controls", "expected"),
    [
        ("LINK spare CLOSED AT TIME 1:10", [(4200, "closes")]),
        ("LINK spare CLOSED AT CLOCKTIME 1 AM\n[TIMES]\nSTART CLOCKTIME 10:30 PM", [(9000, "closes")]),
        ("LINK spare CLOSED IF NODE T ABOVE 1.5", [(5000, "closes")]),
        ("LINK spare CLOSED IF NODE In ABOVE 21.5", [(7200, "closes")]),
        ("LINK spare CLOSED AT TIME 2\nLINK spare OPEN AT TIME 2", []),
        ("LINK spare OPEN AT TIME 2\nLINK spare CLOSED AT TIME 2", [(7200, "closes")]),
        ("LINK spare CLOSED AT TIME 2 DISABLED", []),
    ],
    ids=["time", "clock time", "level", "pressure", "last opens", "last closes", "disabled"],
)
def test_a_control(write, controls, expected):
    assert_spare_changes(write, f"[CONTROLS]\n{controls}\n", expected)


@pytest.mark.parametrize(
    ("rule", "time_s"),
    [
        pytest.param("IF SYSTEM TIME >= 0", 360, id="never at time 0"),
        pytest.param("IF SYSTEM TIME >= 1", 3600, id="at least a time"),
        pytest.param("IF SYSTEM TIME > 1", 3960, id="after a time"),
        pytest.param("IF SYSTEM TIME = 1:01", 3960, id="a time between two tests"),
        pytest.param("IF TANK T LEVEL > 1.36", 3600, id="above holds at equality"),
        pytest.param("IF TANK T LEVEL >= 1.36", 3960, id="at least fails at equality"),
        pytest.param("IF TANK T HEAD ABOVE 21.5", 5040, id="head"),
        pytest.param("IF TANK T FILLTIME < 23.33", 6120, id="time to fill"),
        pytest.param("IF PIPE fill FLOW > 9\nAND SYSTEM TIME > 2", 7560, id="and"),
        pytest.param("IF SYSTEM DEMAND > 4.9", 360, id="inflows are no part of the system's demand"),
        pytest.param(
            "IF SYSTEM TIME >= 3\nAND SYSTEM TIME >= 5\nOR SYSTEM TIME >= 1", 10800, id="or binds tighter"
        ),
    ],
)
def test_a_premise(write, rule, time_s):
    assert_spare_changes(write, f"[RULES]\nRULE 1\n{rule}\n{CLOSE}\n", [(time_s, "closes")])


@pytest.mark.parametrize(
    ("priority", "expected"),
    [(1, [(3600, "closes")]), (2, [(3600, "closes"), (7200, "opens")])],
    ids=["equal priorities", "a higher priority"],
)
def test_the_highest_priority_wins_and_then_the_first_rule(write, priority, expected):
    rules = f"[RULES]\nRULE a\nIF SYSTEM TIME >= 1\n{CLOSE}\nPRIORITY 1\n"
    rules += f"RULE b\nIF SYSTEM TIME >= 2\nTHEN PIPE spare STATUS IS OPEN\nPRIORITY {priority}\n"
    assert_spare_changes(write, rules, expected)


def test_else(write):
    rule = f"[RULES]\nRULE a\nIF SYSTEM TIME < 2\n{CLOSE}\nELSE PIPE spare STATUS IS OPEN\n"
    assert_spare_changes(write, rule, [(360, "closes"), (7200, "opens")])


def test_an_event_names_its_cause(write):
    text = FILLING + "[CONTROLS]\nLINK spare CLOSED AT TIME 1\n"
    line = text.count("\n")
    result = run(write, text + "[RULES]\nRULE late\nIF SYSTEM TIME > 2\nTHEN PIPE spare STATUS IS OPEN\n")
    assert [event.description for event in result.events] == [
        f"closes, by the control on line {line}",
        "opens, by rule late",
    ]


def test_a_chattering_control_is_named_and_cannot_hang_the_run(write):
    """The two levels are a second's flow apart."""
    text = f"[JUNCTIONS]\nA 0 50\n[RESERVOIRS]\nR 40\n[TANKS]\nT 20 2 0 10 {DIAMETER_M}\n[PIPES]\n"
    text += "in R T 500 250 100\nout T A 100 300 100\n[CONTROLS]\nLINK in OPEN IF NODE T BELOW 2\n"
    result = run(write, f"{text}LINK in CLOSED IF NODE T ABOVE 2.002\n[TIMES]\nDURATION 24\n{OPTIONS}")
    assert result.status == "finished"
    assert "link in chatters" in (note := next(note for note in result.notes if "chatters" in note))
    assert "line 11 and the control on line 12" in note
    assert result.iterations < 24 * 60 + 50
    assert history(result, "head", "T") == pytest.approx(22, abs=0.06)  # a minute's flow


def test_pressure_controls_that_undo_each_other_fail_the_run(write):
    text = "[JUNCTIONS]\nA 0 20\n[RESERVOIRS]\nR 40\n[PIPES]\nthin R A 500 100 100\nwide R A 500 300 100\n"
    text += "[CONTROLS]\nLINK wide OPEN IF NODE A BELOW 30\nLINK wide CLOSED IF NODE A ABOVE 35\n"
    result = run(write, f"{text}[TIMES]\nDURATION 2\n{OPTIONS}")
    assert (result.status, len(result.time)) == ("failed", 3)
    assert (
        "at 0:00:00 the controls on junction pressures keep undoing each other at link wide" in result.message
    )
