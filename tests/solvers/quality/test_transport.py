"""The transport of water quality under given flows: against closed forms, and against EPANET with its flows."""

import math

import numpy as np
import pytest

from hytran.formats.epanet.reader import read
from hytran.model.link_status import OPEN
from hytran.solvers.quality.plan import plan_quality
from hytran.solvers.quality.transport import QualityTransport
from hytran.support.text import Source
from tests.helpers.extended_oracle import epanet_run
from tests.helpers.quality_replay import quality_error, replay
from tests.helpers.random_towns import random_town

HOUR_S, DAY_S = 3600, 86400
FLOW_M3_S = 0.01
DIAMETER_M = 0.2
TANK_M3 = 108.0  # three hours of flow


def length_m(travel_s):
    return FLOW_M3_S * travel_s / (math.pi / 4 * DIAMETER_M**2)


# Water takes an hour from R to A, and two more to B.
MAIN = f"""[JUNCTIONS]
A 0 0
B 0 10
[RESERVOIRS]
R 50
[PIPES]
1 R A {length_m(HOUR_S)} 200 100
2 A B {length_m(2 * HOUR_S)} 200 100
"""
# Check-valve pipes hold no water, so the tank alone delays it.
TANK = f"""[JUNCTIONS]
B 0 10
[RESERVOIRS]
R 50
[TANKS]
T 0 1 0 4 {math.sqrt(4 * TANK_M3 / math.pi)} 0
[PIPES]
1 R T 10 200 100 0 CV
2 T B 10 200 100 0 CV
"""


def flows_and_status(multiples):
    return FLOW_M3_S * np.array(multiples), np.full(len(multiples), OPEN, dtype=np.intp)


class Driven:
    """A network whose two links carry the flows that the test gives. Junction B draws what reaches it."""

    def __init__(self, text, quality="Chlorine mg/L", step="0:00:10", tolerance=1e-9):
        text += f"[OPTIONS]\nUNITS LPS\nQUALITY {quality}\nTOLERANCE {tolerance}\n"
        network, _ = read(Source("test.inp", f"{text}[TIMES]\nQUALITY TIMESTEP {step}\n"))
        self.ids, self.time_s = network.nodes.ids, 0
        self.transport = QualityTransport(plan_quality(network, ()))

    def run(self, hours, flows=(1, 1), **outflows):
        """Flows are in multiples of FLOW_M3_S. Returns the nodes' qualities by id."""
        outflows = {"B": flows[1]} | outflows
        outflow = FLOW_M3_S * np.array([outflows.get(name, 0) for name in self.ids])
        for _ in range(round(2 * hours)):
            self.transport.advance(self.time_s, HOUR_S // 2, *flows_and_status(flows), outflow)
            self.time_s += HOUR_S // 2
        assert self.balance.ratio == pytest.approx(1, abs=1e-10)
        return dict(zip(self.ids, self.transport.node_quality(), strict=True))

    @property
    def balance(self):
        return self.transport.summary().mass_balance


def test_age_is_the_time_of_travel():
    driven = Driven(MAIN, "AGE")
    assert driven.run(4) == pytest.approx({"R": 0, "A": 1, "B": 3}, abs=1e-9)
    assert driven.transport.link_quality() == pytest.approx([0.5, 2], abs=6 / HOUR_S)


def test_standing_water_ages():
    assert Driven(MAIN, "AGE").run(5, (0, 0)) == pytest.approx({"R": 0, "A": 5, "B": 5})


def test_a_traced_front_arrives_on_time_and_is_diluted_by_an_inflow():
    driven = Driven(MAIN, "TRACE R")
    assert driven.run(1, (1, 4), A=-3) == pytest.approx({"R": 100, "A": 0, "B": 0}, abs=1e-6)
    assert driven.run(1, (1, 4), A=-3) == pytest.approx({"R": 100, "A": 25, "B": 25})


def test_reversed_flow_returns_the_newest_water_first():
    driven = Driven(MAIN, "TRACE R")
    driven.run(2)
    assert driven.run(0.5, (-1, -1))["A"] == pytest.approx(100)
    assert driven.run(1, (-1, -1))["A"] == pytest.approx(0, abs=1e-6)


# From 2 mg/L, after an eighth of a day. The allowance is the error of Euler steps of 10 s.
@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("GLOBAL BULK -4", 2 * math.exp(-0.5)),
        ("ORDER BULK 0\nGLOBAL BULK -4", 1.5),
        ("ORDER BULK 0\nGLOBAL BULK -40", 0),
        ("ORDER BULK 0.5\nGLOBAL BULK -4", (2**0.5 - 0.25) ** 2),
        ("ORDER BULK 2\nGLOBAL BULK -4", 1),
        ("ORDER BULK 1.5\nGLOBAL BULK -4", (2**-0.5 + 0.25) ** -2),
        ("GLOBAL BULK 4\nLIMITING POTENTIAL 5", 5 - 3 * math.exp(-0.5)),
        ("GLOBAL BULK -4\nLIMITING POTENTIAL 1", 1 + math.exp(-0.5)),
        (f"ORDER BULK -1\nLIMITING POTENTIAL 1\nGLOBAL BULK {8 * (1 + math.log(1.5))}", 3),
        ("GLOBAL WALL -0.2", 2 * math.exp(-4 / DIAMETER_M * 0.2 / 8)),
        ("ORDER WALL 0\nGLOBAL WALL -200", 2 - 4 / DIAMETER_M * 0.2 / 8),
        ("GLOBAL BULK -4\nBULK 2 0\nWALL 2 -0.3", 2 * math.exp(-4 / 24 - 4 / DIAMETER_M * 0.3 / 12)),
        ("ROUGHNESS CORRELATION -20", 2 * math.exp(-4 / DIAMETER_M * 0.2 / 8)),
    ],
)
def test_reactions_follow_their_integrals(lines, expected):
    driven = Driven(f"{MAIN}[QUALITY]\nR 2\n[REACTIONS]\n{lines}\n[OPTIONS]\nDIFFUSIVITY 0\n")
    assert driven.run(4)["B"] == pytest.approx(expected, abs=4e-4)


def test_mass_transfer_limits_a_wall_reaction_in_still_water():
    driven = Driven(f"{MAIN}[QUALITY]\nB 2\n[REACTIONS]\nGLOBAL WALL -1e6\n", step="0:01")
    transfer_m_s = 2 * 1.3e-8 * 0.3048**2 / DIAMETER_M
    expected = 2 * math.exp(-4 / DIAMETER_M * transfer_m_s * DAY_S)
    assert driven.run(24, (0, 0))["B"] == pytest.approx(expected, rel=1e-6)
    assert driven.balance.reacted_at_walls == pytest.approx((2 - expected) * 72_000, rel=1e-4)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("CONCEN 3", 2),
        ("MASS 1200", 1.5),
        ("SETPOINT 3", 3),
        ("SETPOINT 0.2", 0.5),
        ("FLOWPACED 3", 3.5),
        ("FLOWPACED 3 half", 2),
    ],
)
def test_sources_where_equal_flows_of_1_and_0_meet(source, expected):
    driven = Driven(f"{MAIN}[QUALITY]\nR 1\n[SOURCES]\nA {source}\n[PATTERNS]\nhalf 1 0.5 0\n")
    assert driven.run(2, (1, 2), A=-1)["A"] == pytest.approx(expected)


def test_the_balance_is_in_milligrams():
    driven = Driven(f"{MAIN}[SOURCES]\nA MASS 100\n")
    driven.run(5)
    balance = driven.balance
    assert (balance.inflow, balance.outflow, balance.final) == pytest.approx((30_000, 18_000, 12_000))
    assert driven.transport.summary().mass_unit == "mg"


@pytest.mark.parametrize(
    ("model", "expected"),
    [("MIXED", 1 - math.exp(-2 / 3)), ("2COMP 0.125", 1 - math.exp(-4 / 3)), ("FIFO", 0), ("LIFO", 1)],
)
def test_two_hours_of_flow_through_a_tank(model, expected):
    driven = Driven(f"{TANK}[QUALITY]\nR 1\n[MIXING]\nT {model}\n", step="0:00:01")
    assert driven.run(2)["B"] == pytest.approx(expected, abs=6e-5)


@pytest.mark.parametrize(("model", "first", "last"), [("MIXED", 0.5, 0.5), ("FIFO", 0, 1), ("LIFO", 1, 0)])
def test_a_tank_is_filled_to_twice_its_volume_and_drained(model, first, last):
    driven = Driven(f"{TANK}[QUALITY]\nR 1\n[MIXING]\nT {model}\n")
    driven.run(3, (1, 0))
    assert driven.run(2.5, (0, 1))["B"] == pytest.approx(first, abs=1e-9)
    assert driven.run(1, (0, 1))["B"] == pytest.approx(last, abs=1e-9)


@pytest.mark.parametrize("model", ["MIXED", "2COMP 0.3", "FIFO", "LIFO"])
def test_what_overflows_leaves_the_balance(model):
    driven = Driven(f"{TANK}[QUALITY]\nR 1\nT 1\n[MIXING]\nT {model}\n")
    driven.run(12, (1, 0))
    assert (driven.balance.final, driven.balance.outflow) == pytest.approx((4000 * TANK_M3, 1000 * TANK_M3))


def test_water_joined_without_averaging_is_accounted_for():
    driven = Driven(f"{TANK}[QUALITY]\nR 1.005\nT 1\n[MIXING]\nT FIFO\n", tolerance=0.01)
    assert driven.run(6)["B"] == 1
    assert driven.balance.lost_in_merging == pytest.approx(0.005 * 2000 * TANK_M3)


@pytest.mark.compiled
def test_a_trickle_does_not_take_ever_more_segments():
    driven = Driven(MAIN, "AGE", step="0:00:01", tolerance=0)
    driven.run(50, (1e-3, 1e-3))
    assert driven.transport.segment_count() < 3000


@pytest.mark.parametrize("change", [-0.1, 0.02])
def test_a_long_fast_reaction_keeps_its_precision(change):
    driven = Driven(f"{MAIN}[QUALITY]\nR 2\n[REACTIONS]\nGLOBAL BULK {1440 * change}\n", step="0:01")
    assert driven.run(60)["A"] == pytest.approx(2 * (1 + change) ** 60, rel=1e-8)
    mean = np.mean(2 * (1 + change) ** np.arange(60))
    assert driven.transport.link_quality()[0] == pytest.approx(mean, rel=1e-8)


def test_flows_of_the_wrong_length_are_refused():
    with pytest.raises(ValueError, match="for each link"):
        Driven(MAIN).run(1, (1, 1, 1))


@pytest.mark.parametrize("seed", range(20))
def test_epanets_flows_give_epanets_quality(seed, write):
    """EPANET keeps its flows in single precision."""
    path = write(random_town(seed), "town.inp")
    run = epanet_run(path)
    ours = replay(path, run)
    assert quality_error(ours.quality, run.quality, 100) < 5e-6
    assert quality_error(ours.link_quality, run.link_quality, 100) < 5e-6
    assert ours.mass_balance.ratio == pytest.approx(1, abs=5e-6)


def assert_replay_agrees(path):
    run = epanet_run(path)
    assert quality_error(replay(path, run).quality, run.quality, 100) < 5e-6


@pytest.mark.parametrize("units", ["LPS", "GPM"])
@pytest.mark.parametrize(
    ("law", "roughness", "factor"), [("H-W", 100, -90), ("D-W", 0.5, -5), ("C-M", 0.012, -70)]
)
def test_a_roughness_correlation_is_epanets(units, law, roughness, factor, write):
    text = f"[JUNCTIONS]\nA 0 20\n[RESERVOIRS]\nR 50\n[PIPES]\n1 R A 500 {200 if units == 'LPS' else 4} {roughness}\n"
    text += f"[QUALITY]\nR 1\n[REACTIONS]\nROUGHNESS CORRELATION {factor}\n[TIMES]\nDURATION 3\n"
    assert_replay_agrees(
        write(f"{text}[OPTIONS]\nUNITS {units}\nHEADLOSS {law}\nQUALITY CHEMICAL\n", "main.inp")
    )


def test_a_loop_of_flow_is_broken_where_epanet_breaks_it(write):
    """A pump drives water round C, B and A. The loop is fed at C, which is not its first node."""
    text = "[JUNCTIONS]\nA 0 5\nB 0 0\nC 0 0\n[RESERVOIRS]\nR 50\n[PIPES]\n1 R C 300 200 100\n"
    text += "2 B A 20 100 100\n3 A C 20 100 100\n[PUMPS]\nP C B HEAD lift\n[CURVES]\nlift 20 5\n"
    assert_replay_agrees(
        write(f"{text}[TIMES]\nDURATION 3\n[OPTIONS]\nUNITS LPS\nQUALITY TRACE R\n", "loop.inp")
    )


def notes_after(text, hours, flows=(1, 1), **options):
    driven = Driven(text, **options)
    outflow = FLOW_M3_S * np.array([name == "B" for name in driven.ids])
    driven.transport.advance(0, hours * HOUR_S, *flows_and_status(flows), outflow)
    return " ".join(driven.transport.notes())


def test_a_step_that_is_long_for_the_reactions_gets_a_note():
    text = f"{MAIN}[QUALITY]\nR 1\n[REACTIONS]\nGLOBAL BULK -12\n"
    assert "by up to 25 % in one quality step of 1800 s" in notes_after(text, 2, step="0:30")
    assert notes_after(text, 2, step="0:05") == ""


def test_a_loop_that_holds_less_than_a_step_of_flow_gets_a_note():
    text = f"{MAIN}3 B A 1 200 100\n[QUALITY]\nR 1\nA 1\nB 1\n"
    assert "not 1: a loop of links" in notes_after(text, 2, (1, 101, 100), step="0:05")
    assert notes_after(text, 2, (1, 1.01, 0.01), step="0:05") == ""


def test_much_mass_lost_in_merging_gets_a_note():
    text = f"{TANK}[QUALITY]\nR 1.005\nT 1\n[MIXING]\nT FIFO\n"
    assert "changed the mass by -0.33 %" in notes_after(text, 6, tolerance=0.01)
    assert notes_after(text, 6, tolerance=0.001) == ""
