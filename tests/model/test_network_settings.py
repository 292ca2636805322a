"""What settings mean on files with patterns, controls and closed links, and gauge and absolute units."""

import math
import random
import re

import numpy as np
import pytest

import hytran
from hytran.formats.epanet.reader import read
from hytran.model.controls import Trigger
from hytran.support.text import Source
from tests.helpers.oracle import epanet_answer
from tests.helpers.support import ROOT, assert_agrees, final, run_text

DATA = ROOT / "tests/data/settings"
LEVEL_CONTROL = (DATA / "level-control.inp").read_text()
ATMOSPHERE_PSI = 14.695949
TWO_SOURCES = """[JUNCTIONS]
J 0 10
[RESERVOIRS]
R 50
{reservoirs}
[PIPES]
P R J 1000 150 100
Q J T 1000 150 100
[CURVES]
C 0 0
C 10 100
[PATTERNS]
day 2 0.5
day 3
[OPTIONS]
UNITS LPS
{more}
"""


def two_sources(more="", reservoirs="T 30"):
    return TWO_SOURCES.format(more=more, reservoirs=reservoirs)


def flow(result, link):
    return final(result, "links", "flow")[link]


def test_a_tanks_head_trips_its_control():
    assert flow(run_text(LEVEL_CONTROL), "P") == pytest.approx(1298, abs=1)
    assert flow(run_text(LEVEL_CONTROL, ["head[T]=135"]), "P") == 0
    tripped = LEVEL_CONTROL.replace("T 100 10", "T 100 35")
    assert flow(run_text(tripped, ["head[T]=110"]), "P") == pytest.approx(1298, abs=1)


@pytest.mark.parametrize(
    ("setting", "message"),
    [("head[T]=141", "above 140 ft"), ("head[T]=99", "below 100 ft"), ("pressure[T]=20", "above 140 ft")],
)
def test_a_level_outside_the_tank_is_refused(setting, message):
    with pytest.raises(hytran.DeckError, match=f"node T: .*{message}"):
        run_text(LEVEL_CONTROL, [setting])


@pytest.mark.parametrize("speed", [0.9, 1, 1.1])
def test_a_speed_opens_a_closed_pump(speed):
    resistance = 0.02 * 300 / 0.2 / (2 * 9.80665 * (math.pi * 0.01) ** 2)
    wanted = math.sqrt((50 * speed**2 - 30) / (5000 + resistance))
    case = hytran.load(DATA / "closed-pump.toml")
    assert flow(case.run({"speed[P]": speed}), "P") == pytest.approx(wanted, rel=1e-6)
    for settings in ({"speed*": speed}, {"speed[P]*": speed}, {"closed[P]": True, "speed[P]": speed}):
        assert flow(case.run(settings), "P") == 0


@pytest.mark.parametrize("setting", ["closed[P]=false", "speed[P]=1"])
def test_a_pump_closed_by_its_status_opens(setting):
    result = hytran.run(DATA / "closed-pump.inp", [setting])
    assert (flow(result, "P"), result.notes) == (pytest.approx(1298, abs=1), ())


@pytest.mark.parametrize(
    ("more", "setting", "note"),
    [
        ("PATTERN day", "demand[J]=4", "node J: the setting gives the base demand"),
        ("[CONTROLS]\nLINK Q OPEN AT TIME 0", "closed[Q]=true", "link Q: a pattern or a control overrides"),
        ("[PUMPS]\nU R J POWER 1 PATTERN day", "speed[U]=1", "link U: a pattern or a control overrides"),
        ("[PUMPS]\nU R J POWER 1 SPEED 0", "closed[U]=false", "link U: the pump is open, but its speed is 0"),
        ("[VALVES]\nV R J 99 TCV 5\n[STATUS]\nV CLOSED", "setting[V]=9", "does not open a closed valve"),
    ],
)
def test_a_setting_that_does_not_hold_at_time_0_gets_a_note(more, setting, note):
    for others in ([], ["duration=1"]):
        assert sum(note in text for text in run_text(two_sources(more), [setting, *others]).notes) == 1
    assert run_text(two_sources(), ["demand[J]=4", "head[R]=60", "closed[Q]=true"]).notes == ()


def test_the_model_holds_what_acts_after_time_0():
    more = """DEMAND MULTIPLIER 1.5
[DEMANDS]
J 4 day
J 1
[CONTROLS]
LINK Q CLOSED AT TIME 2:30
LINK Q OPEN AT CLOCKTIME 1 AM
LINK P CLOSED IF NODE J BELOW 12 DISABLED
[TIMES]
DURATION 2 DAYS
PATTERN TIMESTEP 2:00
HYDRAULIC TIMESTEP 0:15
START CLOCKTIME 10 PM"""
    operation = read(Source("deck", two_sources(more)))[0].operation
    times, controls = operation.times, operation.controls
    assert (times.duration_s, times.hydraulic_step_s) == (172800, 900)
    multipliers = [operation.patterns.in_period(times.pattern_period(3600 * hour)) for hour in (0, 2, 5, 6)]
    demands = [1000 * operation.demands.totals(each, 3)[0] for each in multipliers]
    assert demands == pytest.approx([13.5, 4.5, 19.5, 13.5])
    assert controls.trigger.tolist() == [Trigger.TIME, Trigger.CLOCK_TIME, Trigger.PRESSURE]
    assert controls.enabled.tolist() == [True, True, False]
    due = [controls.due(time_s, times.start_clock_time_s).tolist() for time_s in (0, 9000, 27 * 3600)]
    assert due == [[False, False, False], [True, False, False], [False, True, False]]


@pytest.mark.parametrize(
    ("reservoirs", "more"),
    [
        ("T 20 1 0 10 8", ""),
        ("[TANKS]\nT 20 10 0 0 0", ""),
        ("[TANKS]\nT 20 10 0 10 0 0 C", ""),
        ("[TANKS]\nT 20 10 0 10 8 0 *none Yes!", ""),
        ("[TANKS]\nT 20 day", ""),
        ("T 30", "[DEMANDS]\nR 5\nJ 3 day\nJ 2"),
        ("T 30", "[CONTROLS]\nLink Q Closed. At Timer 0"),
        ("T 30", "[CONTROLS]\nPipe Q closed, when junction J aboveish 5"),
        ("T 30", "[CONTROLS]\nLINK Q 0 AT CLOCKTIMES 24:00"),
        ("T 30", "[CONTROLS]\nLINK Q CLOSED IF NODE R BELOW -5"),
        ("T 30", "[CONTROLS]\nLINK Q CLOSED AT TIME 0\nLINK Q Opened AT TIME 0"),
    ],
)
def test_node_demand_and_control_lines_are_read_as_epanet_reads_them(write, reservoirs, more):
    path = write(two_sources(more, reservoirs), "town.inp")
    answer = epanet_answer(path)
    assert_agrees(hytran.run(path), answer.head, answer.flow)


@pytest.mark.parametrize(
    ("more", "demand"),
    [
        ("[DEMANDS]\nMULTIPLY 2", 20),
        ("DEMAND MULTIPLIER 3\n[DEMANDS]\nMult 2\nJ 4", 8),
        ("[DEMANDS]\nMULTIPLY 2\n[OPTIONS]\nDEMAND MULTIPLIER 3", 30),
    ],
)
def test_the_multiplier_in_demands(more, demand):
    assert final(run_text(two_sources(more)), "nodes", "demand")["J"] == pytest.approx(demand)


@pytest.mark.parametrize(
    ("reservoirs", "more", "message"),
    [
        ("T 20 day 0", "", "a tank needs five numbers"),
        ("T 20 night", "", 'there is no pattern "night"'),
        ("T 30", "[PUMPS]\nU R J POWER 1 PATTERN night", 'there is no pattern "night"'),
        ("T 30", "[PATTERNS]\nnight l.2 1", 'cannot read "l.2"'),
        ("T 30", "[DEMANDS]\nMULTIPLY 0", "greater than zero"),
        ("T 30", "[CONTROLS]\nLINK Q CLOSED IF NODE J OVER 5", "expected LINK id action"),
    ],
)
def test_bad_lines_are_refused(reservoirs, more, message):
    with pytest.raises(hytran.DeckError, match=re.escape(message)):
        run_text(two_sources(more, reservoirs))


@pytest.mark.parametrize("odd_line", ["", "late 1e0", "late", "late" + " 1" * 60])
def test_a_long_patterns_section_is_read_whole(odd_line):
    rng, wanted, lines = random.Random(1), {"day": [2, 0.5, 3]}, []
    for _ in range(2000):
        name, values = rng.choice("abc"), [round(rng.uniform(-1, 3), 3) for _ in range(rng.randint(1, 7))]
        wanted.setdefault(name, []).extend(values)
        lines.append(f" {name} {' '.join(map(str, values))} ; 7")
    text = two_sources("\n".join(["[PATTERNS]", *lines, odd_line]))
    patterns = read(Source("deck", text))[0].operation.patterns
    each = np.split(patterns.multipliers, patterns.bounds[1:-1])
    found = {name: values.tolist() for name, values in zip(patterns.ids, each, strict=True)}
    assert set(found.pop("late", [1])) == {1}
    assert found == {"": [1]} | wanted


def test_an_unreadable_multiplier_after_time_0_gets_a_note():
    assert 'cannot read "l.2"' in run_text(two_sources("[PATTERNS]\nnight 1 l.2")).notes[0]


@pytest.mark.parametrize(
    ("unit", "per_psi", "gauge"),
    [
        ("psig", 1, True),
        ("psia", 1, False),
        ("barg", 0.06894757, True),
        ("bara", 0.06894757, False),
        ("kPag", 6.894757, True),
    ],
)
def test_a_gas_in_gauge_and_absolute_units(unit, per_psi, gauge):
    high, low, vacuum = ((psig + (0 if gauge else ATMOSPHERE_PSI)) * per_psi for psig in (20, 5, -15))
    text = (DATA / "gauge.toml").read_text().replace("psig", unit).replace("= 5 ", f"= {low} ")
    for result in (run_text(text.replace("= 20", f"= {high}")), run_text(text, {"pressure[s]": high})):
        assert final(result, "links", "mass_flow")["p"] == pytest.approx(0.0951, abs=5e-5)
        assert final(result, "nodes", "pressure") == pytest.approx({"s": high, "e": low})
        assert result.units["pressure"] == unit
    for deck, settings in ((text.replace("= 20", f"= {vacuum}"), {}), (text, {"pressure[s]": vacuum})):
        with pytest.raises(hytran.DeckError, match=r"vacuum|greater than zero"):
            run_text(deck, settings)


def test_a_liquid_in_absolute_units(cli, write):
    path = write(
        """units = { pressure = "bara" }
atmospheric_pressure_pa = 90000
gravity_m_s2 = 10
nodes = [{ id = "R", pressure = 5.9 }, { id = "A" }, { id = "B", demand = 0.01 }]
valves = [
  { id = "V", from = "R", to = "A", type = "prv", diameter = 0.1, setting = 3.9 },
  { id = "W", from = "A", to = "B", type = "pbv", diameter = 0.1, setting = 1 },
]
""",
        "high.toml",
    )
    copy = path.with_name("copy.toml")
    assert cli("convert", path, "--to", "network", "-o", copy).status == 0
    for result in (hytran.run(path), hytran.run(copy), hytran.run(path, {"duration": 1})):
        assert final(result, "nodes", "head") == pytest.approx({"R": 50, "A": 30, "B": 20}, abs=1e-4)
        assert final(result, "nodes", "pressure") == pytest.approx({"R": 5.9, "A": 3.9, "B": 2.9}, abs=1e-5)
    assert final(result, "nodes", "lowest_pressure")["A"] == pytest.approx(3.9, abs=1e-5)
    assert cli("convert", path, "--to", "epanet", "-o", path.with_name("copy.inp")).status == 0
