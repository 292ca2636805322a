"""`hytran convert --extended`: EPANET runs the source and the copy, and must give the same period."""

import tomllib

import numpy as np
import pytest
from epanet import toolkit as en

import hytran
from tests.formats.epanet.test_extended import RULES, TOWN
from tests.helpers.extended_comparison import PUBLIC_NETWORKS
from tests.helpers.extended_oracle import epanet_run, opened
from tests.helpers.random_towns import random_town
from tests.helpers.support import DECKS
from tests.test_docs import blocks

EXAMPLE = blocks("docs/formats/network-file.md", "toml")[1]
PRICED_TOWN = f"""{TOWN}{RULES}
[DEMANDS]
B 60 tariff ;homes; and shops
B 40
[CONTROLS]
LINK V 25 AT TIME 3:20:05
LINK P 0.9 IF NODE B BELOW 20 DISABLED
[ENERGY]
GLOBAL EFFICIENCY 65
GLOBAL PRICE 0.1
DEMAND CHARGE 2
PUMP P EFFICIENCY eff
PUMP P PRICE 0.3
PUMP P PATTERN tariff
[TIMES]
DURATION 6
STATISTIC AVERAGED
[OPTIONS]
SPECIFIC GRAVITY 0.85
DEMAND MULTIPLIER 1.1
"""


@pytest.fixture
def convert(cli, tmp_path):
    def converted(source, target, *options):
        path = tmp_path / f"{source.stem}-{target}.txt"
        outcome = cli("convert", source, "--to", target, "-o", path, *options)
        assert outcome.status == 0, outcome.err
        return path

    return converted


def assert_same_period(ours, theirs):
    assert (ours.node_ids, ours.link_ids) == (theirs.node_ids, theirs.link_ids)
    assert [step.time_s for step in ours.steps] == [step.time_s for step in theirs.steps]
    assert np.abs(ours.head - theirs.head)[theirs.is_fed].max() < 1e-5
    assert np.abs(ours.flow - theirs.flow).max() < 1e-6 * np.abs(theirs.flow).max()
    if theirs.quality is not None:
        assert np.abs(ours.quality - theirs.quality).max() <= 1e-5 * np.ptp(theirs.quality)


@pytest.mark.parametrize("seed", range(12))
def test_a_town_comes_back_from_a_network_file_unchanged(convert, write, seed):
    original = write(random_town(seed), "town.inp")
    copy = convert(convert(original, "network", "--extended"), "epanet")
    assert_same_period(epanet_run(copy), epanet_run(original))


@pytest.mark.parametrize("name", ["Net1", "Net3_trace", "Net3-NH2CL", "Anytown", "Richmond_skeleton"])
def test_a_public_network_comes_back_unchanged(convert, write, name):
    """At the files' own tolerance of 0.01, round-off can decide whether two segments of water merge."""
    text = PUBLIC_NETWORKS[f"epyt/{name}"].read_text("cp1252").partition("[END]")[0]
    original = write(f"{text}\n[OPTIONS]\nTOLERANCE 1e-7\n", "town.inp")
    copy = convert(convert(original, "network", "--extended"), "epanet")
    assert_same_period(epanet_run(copy), epanet_run(original))


def facts_in_epanet(path):
    with opened(path) as project:
        pump, junction = en.getlinkindex(project, "P"), en.getnodeindex(project, "B")
        options = (en.GLOBALEFFIC, en.GLOBALPRICE, en.DEMANDCHARGE, en.SP_GRAVITY, en.DEMANDMULT)
        curve = int(en.getlinkvalue(project, pump, en.PUMP_ECURVE))
        facts = [
            *(en.getoption(project, code) for code in options),
            en.gettimeparam(project, en.STATISTIC),
            en.getlinkvalue(project, pump, en.PUMP_ECOST),
            en.getpatternid(project, int(en.getlinkvalue(project, pump, en.PUMP_EPAT))),
            *en.getcurvevalue(project, curve, 2),
            en.getdemandname(project, junction, 1),
            en.getnodevalue(project, en.getnodeindex(project, "T"), en.MINVOLUME),
        ]
        for index in (1, 2):
            facts += [
                *en.getcontrol(project, index),
                *en.getrule(project, index),
                en.getruleID(project, index),
            ]
            facts += [*en.getpremise(project, index, 1), *en.getthenaction(project, index, 1)]
        return facts


def test_prices_categories_controls_and_rules_come_back(convert, write):
    original = write(PRICED_TOWN, "town.inp")
    copy = convert(convert(original, "network", "--extended"), "epanet")
    assert facts_in_epanet(copy) == pytest.approx(facts_in_epanet(original))
    assert copy.read_text().count("DISABLED") == 2
    assert_same_period(epanet_run(copy), epanet_run(original))


def test_without_the_flag_an_epanet_file_stays_at_time_0(cli, write):
    outcome = cli("convert", write(PRICED_TOWN, "town.inp"), "--to", "network")
    document = tomllib.loads(outcome.out)
    assert document["version"] == 1
    assert not document.keys() & {"times", "patterns", "controls", "rules", "energy", "minor_loss_scale"}
    assert "--extended carries them" in outcome.err


def test_settings_of_the_period_are_built_in(cli, write):
    settings = ["duration=2d", "print_interval=900", "quality=trace:R", "demand*=2", "controlled[P]=false"]
    options = [word for setting in settings for word in ("--set", setting)]
    outcome = cli("convert", write(PRICED_TOWN, "town.inp"), "--to", "network", "--extended", *options)
    document = tomllib.loads(outcome.out)
    assert (document["times"]["duration"], document["times"]["report_step"]) == ("48:00", "0:15")
    assert document["quality"] == "trace:R"
    assert [category["demand"] for category in document["nodes"][1]["demands"]] == [120, 80]
    assert [rule["then"] for rule in document["rules"]] == [["VALVE V SETTING IS 35"]]
    assert "only time 0" not in outcome.err


def test_the_example_in_the_docs_runs_in_epanet(convert, write):
    """The control stops the pump at 5.5 m. Until then the rule holds it open, so it restarts only by the rule."""
    run = epanet_run(convert(write(EXAMPLE, "tower.toml"), "epanet"))
    level_m = run.head[:, run.node_ids.index("tower")] - 50
    pump_flow = run.flow[:, run.link_ids.index("lift")]
    assert run.time_s[-1] == 48 * 3600
    assert 1.9 < level_m.min() < level_m.max() < 5.6
    assert (pump_flow == 0).any()
    assert pump_flow[23] > 0
    assert 0.9 < run.quality[:, run.node_ids.index("town")].max() <= 1


def test_a_card_deck_is_given_a_tank_and_a_pattern(convert, write):
    text = convert(DECKS / "loop/us-one-source.dat", "network").read_text()
    tower = '{ id = "T", elevation = 300, head = 320, tank_diameter = 100, greatest_level = 90 },'
    riser = '{ id = "riser", from = "2", to = "T", length = 500, diameter = 6, hazen_williams_c = 100 },'
    text = text.replace("nodes = [", f"nodes = [{tower}").replace("pipes = [", f"pipes = [{riser}")
    text = text.replace("demand =", 'pattern = "day", demand =')
    edited = write(f'{text}\n[times]\nduration = "2h"\n[patterns]\nday = [1, 0.5]\n', "edited.toml")
    run = epanet_run(convert(edited, "epanet"))
    tank, junction = run.node_ids.index("T"), run.node_ids.index("2")
    assert run.steps[1].demand[junction] == pytest.approx(run.steps[0].demand[junction] / 2)
    assert run.steps[0].demand[junction] > 0
    inflow_ft3 = run.steps[0].demand[tank] / 448.831 * 3600
    assert run.head[1, tank] == pytest.approx(320 + inflow_ft3 / (np.pi * 50**2), abs=1e-6)


def test_what_epanet_lacks_is_controlled_as_the_network_file_says(convert, write):
    """A closed pump with a pipe of its own, a tank with levels below its elevation, and ids with blanks."""
    text = """units = { diameter = "mm", flow = "l/s", pressure = "bara" }
nodes = [
  { id = "R", head = 0 },
  { id = "J", demand = 1 },
  { id = "old tank", elevation = 30, head = 29, tank_diameter = 10, least_level = -4, greatest_level = 4 },
]
pipes = [{ id = "1", from = "J", to = "old tank", length = 100, diameter = 200, hazen_williams_c = 100 }]
controls = [{ link = "P 1", status = "open", time = "1h" }]
rules = [{ if = 'TANK "old tank" LEVEL > 0.5', then = 'PUMP "P 1" STATUS IS CLOSED' }]
times = { duration = "6h", rule_step = 10 }
patterns = { 1 = [50] }
[[pumps]]
id = "P 1"
from = "R"
to = "J"
closed = true
length = 10
diameter = 200
hazen_williams_c = 100
power_law = [50, 0.01, 2]
"""
    run = epanet_run(convert(write(text, "odd.toml"), "epanet"))
    head_m = run.head[:, run.node_ids.index("old_tank")]
    assert head_m[1] == pytest.approx(29 - 3.6 / (np.pi * 25), abs=1e-5)  # and not 50 times the demand
    assert head_m.max() == pytest.approx(30.5, abs=0.046)  # it falls that far in an hour


@pytest.mark.parametrize("time", ["8:10", "8:09:59", "8.16681", "0", "11:59:59 PM"])
def test_a_rules_time_keeps_its_second(convert, write, time):
    original = write(
        f"{TOWN}[RULES]\nRULE 1\nIF SYSTEM TIME = {time}\nTHEN PUMP P STATUS IS CLOSED\n", "town.inp"
    )
    seconds = []
    for path in (original, convert(convert(original, "network", "--extended"), "epanet")):
        with opened(path) as project:
            seconds.append(int(en.getpremise(project, 1, 1)[-1]))
    assert seconds[0] == seconds[1]


def test_cards_hold_only_time_0(cli, write):
    path = write(EXAMPLE, "tower.toml")
    assert cli("convert", path, "--to", "loop", "--extended").status == 2
    outcome = cli("convert", path, "--to", "loop")
    assert "as it stands at time 0" in outcome.err
    copy, original = hytran.run(write(outcome.out)), hytran.run(path)
    assert np.sort(copy.nodes["head"][0]) == pytest.approx(np.sort(original.nodes["head"][0]), abs=0.015)


def test_a_bad_rule_stops_only_an_extended_conversion(cli, write):
    path = write(TOWN + RULES.replace("Tank T", "Tank X"), "town.inp")
    assert cli("convert", path, "--to", "network").status == 0
    outcome = cli("convert", path, "--to", "network", "--extended")
    assert (outcome.status, outcome.out) == (2, "")
    assert 'town.inp:26: [RULES] OR: there is no node "X"' in outcome.err
