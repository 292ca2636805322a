"""Reading and solving EPANET files, against EPANET's own answers."""

import json
import math
import re

import numpy as np
import pytest

import hytran
from tests.helpers.inp_files import FEATURES, RandomFile
from tests.helpers.oracle import epanet_answer
from tests.helpers.support import NETWORKS, assert_agrees, final, needs_networks, run_text, table_rows

SMALL = """[TITLE]
Two pipes
[JUNCTIONS]
A 10 0
B 20 100 ; Mill Lane
[RESERVOIRS]
R 200
[PIPES]
1 R A 1000 12 100 0 Open
2 A B 1000 8 100
[OPTIONS]
Units GPM
[END]
"""


@needs_networks
def test_public_networks_match_epanet():
    files = sorted(NETWORKS.glob("*.inp"))
    assert len(files) == 15
    for path in files:
        rows = table_rows(NETWORKS / f"answers/{path.stem}.csv")
        heads, flows = (
            {row["id"]: float(row["value"] or "nan") for row in rows if row["quantity"] == name}
            for name in ("head", "flow")
        )
        assert_agrees(hytran.run(path), heads, flows)


def check_against_epanet(path):
    answer, result = epanet_answer(path), hytran.run(path)
    assert answer.converged
    assert_agrees(result, answer.head, answer.flow)
    junctions = [name for name in answer.head if name.isdigit()]
    for quantity, theirs in (("pressure", answer.pressure), ("demand", answer.demand)):
        ours, wanted = final(result, "nodes", quantity), np.array([theirs[name] for name in junctions])
        assert [ours[name] for name in junctions] == pytest.approx(wanted, abs=1e-3 * np.abs(wanted).max())


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_in_every_unit(write, feature):
    for seed in range(11):
        check_against_epanet(
            write(RandomFile(seed + 11 * FEATURES.index(feature), [feature]).text(), "town.inp")
        )


@pytest.mark.parametrize("seed", range(33))
def test_all_features_together(write, seed):
    check_against_epanet(write(RandomFile(seed, FEATURES).text(), "town.inp"))


def test_a_pumps_kilowatts_are_the_manuals():
    result = run_text(
        "[JUNCTIONS]\nJ 0 10\n[RESERVOIRS]\nR 0\n[PUMPS]\nP R J POWER 1\n[OPTIONS]\nUNITS LPS\n"
    )
    assert final(result, "nodes", "head")["J"] == pytest.approx(1000 / (1000 * 9.81 * 0.010), rel=1e-3)
    assert "1.341" in result.notes[0]


def test_cut_off_nodes(cli, write):
    closed = SMALL.replace("8 100", "8 100 Closed")
    status, _, err = cli(write(closed))
    assert (status, "the demand at node B cannot be met: link 2" in err) == (3, True)
    status, out, err = cli(write(closed), "--set=demand=0", "--format=json")
    assert (status, json.loads(out)["nodes"]["head"]) == (0, [[200, None, 200]])
    assert "node B: cut off" in err
    starved = run_text(closed.replace("Units GPM", "Demand Model PDA"))
    assert (math.isnan(starved.nodes["head"][0, 1]), starved.nodes["demand"][0, 1]) == (
        True,
        pytest.approx(0, abs=1e-6),
    )


def test_a_duration_gets_a_note():
    assert "only time 0" in run_text(SMALL.replace("[END]", "[TIMES]\nDuration 24:00\n")).notes[0]


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.lower().replace("units gpm", "").upper(),
        lambda text: text.replace(" ", "\t").replace("\n", " ;\r\n"),
        lambda text: text.replace(" B ", ' "B" '),
        lambda text: "[PIPES]" + text.split("[PIPES]")[1].replace("[END]", "") + text.split("[PIPES]")[0],
        lambda text: text + "\0\0 rubbish [after] the end",
    ],
)
def test_spelling_does_not_matter(write, change):
    assert hytran.run(write(change(SMALL))).nodes["head"].tolist() == run_text(SMALL).nodes["head"].tolist()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1000 8", "1O00 8", ':10: [PIPES] 2: the length: cannot read "1O00"'),
        ("R 200", "R", ":7: [RESERVOIRS] R: the head is missing"),
        ("1000 8", "1000 0", ":10: [PIPES] 2: the diameter must be greater than zero"),
        ("2 A B", "2 A Z", ':10: [PIPES] 2: there is no node "Z"'),
        ("2 A B", "1 A B", ":10: [PIPES] 1: this id is used twice"),
        ("20 100", "20 100 day", ':5: [JUNCTIONS] B: there is no pattern "day"'),
        ("Units GPM", "Units GPH", ':12: [OPTIONS] Units: cannot be "GPH"; did you mean "GPM"?'),
        ("Units GPM", "Hydraulics Use old.hyd", "HYDRAULICS USE"),
        ("Units GPM", "Leakage Model Power", ":12: [OPTIONS] Leakage: this option is not modelled"),
        ("[OPTIONS]", "[TURBINES]", ':11: the section "[TURBINES]" is not modelled'),
        ("[OPTIONS]", "[VALVES]\nV A B 8 XCV 1\n[OPTIONS]", 'the valve type "XCV" is not modelled'),
        ("[OPTIONS]", "[CURVES]\nC 1 10\nC 2 20\n[PUMPS]\nP A B HEAD C\n[OPTIONS]", "this is no pump curve"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(old, new, message):
    with pytest.raises(hytran.DeckError, match=re.escape(message)):
        run_text(SMALL.replace(old, new))


@pytest.mark.parametrize(("statuses", "flow"), [(("OPEN", "CLOSED"), 0), (("CLOSED", "OPEN"), 50)])
def test_of_controls_that_act_together_the_last_wins(statuses, flow):
    controls = "".join(f"LINK 3 {status} AT TIME 0\n" for status in statuses)
    text = SMALL.replace("[OPTIONS]", f"3 A B 1000 8 100\n[CONTROLS]\n{controls}[OPTIONS]")
    assert final(run_text(text), "links", "flow")["3"] == pytest.approx(flow)
