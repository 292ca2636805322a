"""Reading what an extended period needs from an EPANET file: rules, energy and times."""

import pytest
from epanet import toolkit as en

from hytran import DeckError
from hytran.formats.epanet.reader import read
from hytran.model.network_settings import configure
from hytran.model.rules import Relation, Rules, Status, Variable
from hytran.model.settings import as_settings
from hytran.support.text import Source
from tests.helpers.support import run_text

FOOT, GPM, PSI = 0.3048, 0.003785411784 / 60, 0.3048 / 0.4333
TOWN = """[JUNCTIONS]
A 10 0
B 20 100
C 0 50
[RESERVOIRS]
R 50
[TANKS]
T 150 10 2 20 30 100
[PIPES]
1 A T 1000 12 100
2 A B 1000 8 100
3 A B 1000 8 100 0 CV
[PUMPS]
P R A HEAD lift
[VALVES]
V B C 8 PRV 30
[CURVES]
lift 500 150
eff 200 50
eff 600 80
[PATTERNS]
tariff 1 2
"""
RULES = """[RULES]
RULE night
IF SYSTEM CLOCKTIME >= 10:30 PM
OR Tank T Level below 5
AND junction B pressure <= 40
AND link 1 flow > 100
THEN PUMP P STATUS IS OPEN
AND VALVE V SETTING IS 35
ELSE PIPE 2 SETTING = 0
PRIORITY 2.5

RULE 2 ; a comment
IF TANK T FILLTIME < 1.5
AND PUMP P STATUS NOT CLOSED
AND SYSTEM DEMAND <> 20
THEN PUMP P SETTING IS 0.8
DISABLED
"""


def network_of(more):
    return read(Source("town.inp", TOWN + more))[0]


@pytest.fixture
def epanet(write):
    """Opens the town in EPANET, with more sections."""
    project = en.createproject()

    def opened(more):
        path = write(TOWN + more, "town.inp")
        en.open(project, str(path), str(path.with_suffix(".rpt")), "")
        return project

    yield opened
    en.deleteproject(project)


def test_rules_are_read_in_si():
    rules = network_of(RULES).operation.extended().rules
    night, second = rules
    assert (night.id, night.priority, night.enabled, night.line) == ("night", 2.5, True, 24)
    assert (second.id, second.priority, second.enabled, second.line) == ("2", 0, False, 34)
    assert [*night.premises, *second.premises] == [
        pytest.approx(premise)
        for premise in [
            (False, Variable.CLOCK_TIME, -1, Relation.AT_LEAST, 81000, 0),
            (True, Variable.LEVEL, 4, Relation.BELOW, 5 * FOOT, 0.001 * FOOT),
            (False, Variable.PRESSURE, 1, Relation.AT_MOST, 40 * PSI, 0.001 * PSI),
            (False, Variable.FLOW, 0, Relation.ABOVE, 100 * GPM, 0.001 * GPM),
            (False, Variable.FILL_TIME, 4, Relation.BELOW, 5400, 0.001),
            (False, Variable.STATUS, 3, Relation.NOT_EQUAL, Status.CLOSED, 0),
            (False, Variable.SYSTEM_DEMAND, -1, Relation.NOT_EQUAL, 20 * GPM, 0.001 * GPM),
        ]
    ]
    assert rules.action_bounds.tolist() == [0, 2, 3, 4, 4]
    assert rules.actions.link.tolist() == [3, 4, 1, 3]
    assert rules.actions.status.tolist() == [Status.OPEN, Status.NONE, Status.CLOSED, Status.NONE]
    assert rules.actions.setting[[1, 3]] == pytest.approx([35 * PSI, 0.8])
    assert rules.actions.tolerance[[1, 3]] == pytest.approx([0.001 * FOOT, 0.001])
    assert Rules.of(list(rules)).premise_bounds.tolist() == [0, 4, 7]


@pytest.mark.parametrize("time", ["8:10", "1.3333", "7:20 PM", "12:05 AM", "100 MIN", "1.1 DAYS", "4001 SEC"])
def test_a_rules_time_is_cut_to_the_second_as_in_epanet(epanet, time):
    more = f"[RULES]\nRULE 1\nIF SYSTEM TIME > {time}\nTHEN PIPE 2 STATUS IS CLOSED\n"
    value = en.getpremise(epanet(more), 1, 1)[-1]
    assert network_of(more).operation.extended().rules.premises.value.tolist() == [int(value)]


@pytest.mark.parametrize(
    "lines",
    [
        "",
        "Duration 24\nHydraulic Timestep 2:00\nPattern Timestep 0:45\nReport Start 25",
        "Duration 3 days\nReport Timestep 0\nPattern Timestep 0:20\nRule Timestep 1\nReport Start 6",
        "Hydraulic Timestep 0\nQuality Timestep 5\nPattern Timestep 0\nStart ClockTime 30\nPattern Start 2",
    ],
)
def test_times_are_adjusted_as_in_epanet(epanet, lines):
    project = epanet(more := f"[TIMES]\n{lines}\n")
    names = "DURATION HYDSTEP QUALSTEP RULESTEP PATTERNSTEP PATTERNSTART REPORTSTEP REPORTSTART STARTTIME"
    expected = tuple(en.gettimeparam(project, getattr(en, name)) for name in names.split())
    assert network_of(more).operation.times.adjusted()[:9] == expected


def test_energy_the_statistic_and_the_minimum_volume_are_read():
    network = network_of(
        "[ENERGY]\nGlobal Efficiency 70\nGlobal Price 0.1\nGlobal Pattern tariff\nDemand Charge 3\n"
        "Pump P Efficiency eff\nPump P Price 0\n[TIMES]\nStatistic Averaged\n[CONTROLS]\n\nLINK 2 OPEN AT TIME 1"
    )
    energy = network.operation.extended().energy
    assert (energy.efficiency, energy.demand_charge_per_kw) == (0.7, 3)
    price, pattern, curve = energy.of_pump(3)
    assert (price, network.operation.patterns.ids[pattern]) == (0.1, "tariff")
    assert [*curve.x, *curve.y] == pytest.approx([200 * GPM, 600 * GPM, 0.5, 0.8])
    assert network.operation.times.statistic == "average"
    assert network.nodes.tanks[4].min_volume_m3 == pytest.approx(100 * FOOT**3)
    assert network.operation.controls.lines.tolist() == [34]


def rule(premise="SYSTEM TIME > 1", action="PIPE 2 STATUS IS OPEN"):
    return f"[RULES]\nRULE 1\nIF {premise}\nTHEN {action}"


@pytest.mark.parametrize(
    ("more", "line", "message"),
    [
        (rule("TANK X LEVEL > 1"), 3, 'there is no node "X"'),
        (rule("TANK T LEVL > 1"), 3, 'did you mean "LEVEL"'),
        (rule("TANK T LEVEL ~ 1"), 3, 'there is no relation "~"'),
        (rule("TANK T LEVEL >"), 3, "the value is missing"),
        (rule("TANK T LEVEL IS OPEN"), 3, 'cannot read the value "OPEN"'),
        (rule("NODE A FILLTIME > 1"), 3, "a junction has no time to fill"),
        (rule("SYSTEM TIME > 14 PM"), 3, 'cannot read the time "14 PM"'),
        (rule(action="PIPE 3 STATUS IS OPEN"), 4, "a check valve cannot"),
        (rule(action="PUMP P SETTING IS -1"), 4, "cannot have a setting of -1"),
        (rule(action="PUMP P OPEN"), 4, "expected an action"),
        (rule() + "\nOR SYSTEM TIME > 2", 5, "out of place"),
        (rule() + "\nPRIORITY high", 5, 'cannot read "high"'),
        ("[RULES]\nIF SYSTEM TIME > 1", 2, "expected RULE"),
        ("[ENERGY]\nPump 1 Price 2", 2, 'there is no pump "1"'),
        ("[ENERGY]\nGlobal Pattern none", 2, 'there is no pattern "none"'),
        ("[ENERGY]\nPump P Effic none", 2, 'there is no curve "none"'),
        ("[ENERGY]\nGlobal Effic 0", 2, "greater than zero"),
        ("[ENERGY]\nGlobal", 2, "expected GLOBAL"),
        ("[PATTERNS]\nday 1 x", 2, 'cannot read "x"'),
        ("[PATTERNS]\nback 1 -1\n[PUMPS]\nQ R A HEAD lift PATTERN back", 4, "negative speed"),
        ("[TIMES]\nReport Timestep soon", 2, 'cannot read the time "soon"'),
        ("[TIMES]\nStatistic mean", 2, 'there is no statistic "mean"'),
        ("[TANKS]\nU 150 10 2 20 30 little\n[PIPES]\n4 U A 100 8 100", 2, "the minimum volume"),
    ],
)
def test_a_later_fault_is_located_and_does_not_stop_time_zero(more, line, message):
    assert run_text(TOWN + more).ok
    with pytest.raises(DeckError) as caught:
        network_of(more).operation.extended()
    (problem,) = caught.value.problems
    assert problem.line == TOWN.count("\n") + line
    assert message in problem.message


@pytest.mark.parametrize(
    ("more", "note"),
    [
        (rule("PUMP P STATUS = 1"), "never holds"),
        (rule(action="VALVE V STATUS IS ACTIVE"), "ACTIVE changes nothing"),
        ("[RULES]\nRULE 1\nIF SYSTEM TIME > 1", "has no THEN"),
    ],
)
def test_a_clause_that_can_do_nothing_gets_a_note(more, note):
    (given,) = network_of(more).operation.extended().notes
    assert note in given


def test_a_link_taken_off_control_leaves_the_rules():
    off = configure(network_of(RULES), as_settings({"controlled[P]": False}))
    rules = off.operation.extended().rules
    assert (rules.ids, rules.actions.link.tolist()) == (("night",), [4, 1])
    assert len(configure(off, as_settings({"controlled[P]": True})).operation.extended().rules) == 2
