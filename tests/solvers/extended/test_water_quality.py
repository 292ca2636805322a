"""Water quality as a user meets it: the setting, the result, the report and the notes."""

import json
import math
import re
import shlex

import numpy as np
import pytest

import hytran
from tests.helpers.extended_oracle import epanet_run
from tests.helpers.support import DECKS, ROOT, final, run_text
from tests.test_docs import blocks

SAMPLE = DECKS / "extended/hill_town.inp"
EXTENDED = {"analysis": "extended"}
# Water takes an hour to reach the tap.
MAIN = f"""[JUNCTIONS]
tap 0 10
[RESERVOIRS]
R 50
[PIPES]
1 R tap {36 / (math.pi / 4 * 0.2**2)} 200 100
[OPTIONS]
UNITS LPS
TOLERANCE 0
[TIMES]
DURATION 3
"""


def test_the_pages_examples(cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    lines = blocks("docs/analyses/water-quality.md", "sh")[0]
    chlorine, age, trace = (cli(*shlex.split(line, comments=True)[1:]) for line in lines.splitlines())
    assert [outcome.status for outcome in (chlorine, age, trace)] == [0, 0, 0]
    assert "quality (mg/L)" in chlorine.out
    assert "gained by ageing" in age.out
    assert "172800.0,nodes,Terrace,quality,100.0,%" in trace.out


def test_the_report_gives_epanets_extremes(cli):
    run, report = epanet_run(SAMPLE), cli(SAMPLE).out
    at, node = np.unravel_index(run.quality.argmin(), run.quality.shape)
    row = rf"lowest +{run.node_ids[node]} +{run.time_s[at] // 3600}:00:00 +([\d.]+)"
    assert float(re.search(row, report.partition("Chlorine at")[2])[1]) == pytest.approx(
        run.quality.min(), abs=2e-5
    )
    assert re.search(rf"lowest at the end +{run.node_ids[run.quality[-1].argmin()]} +48:00:00", report)
    assert "Mass ratio: 1.00000\n" in report


def test_json_has_the_mass_balance(cli, write):
    path = write(MAIN + "[OPTIONS]\nQUALITY Fluoride ug/L\n[QUALITY]\nR 2\n", "main.inp")
    data = json.loads(cli(path, "--extended", "--format", "json").out)
    assert (data["quality"]["name"], data["quality"]["mass_unit"]) == ("Fluoride", "ug")
    assert data["units"]["quality"] == "ug/L"
    balance = data["quality"]["mass_balance"]
    assert [balance[term] for term in ("inflow", "outflow", "final")] == pytest.approx([216e3, 144e3, 72e3])


def test_a_run_without_quality_has_none():
    for result in (run_text(MAIN, EXTENDED), hytran.run(SAMPLE, {"quality": "none"})):
        assert result.quality is None
        assert "quality" not in result.nodes
        assert "Mass" not in result.listing()


def test_age_needs_no_data():
    result = run_text(MAIN, EXTENDED | {"quality": "age"})
    assert final(result, "nodes", "quality") == pytest.approx({"tap": 1, "R": 0})


@pytest.mark.parametrize(
    "deck", ["loop/us-one-source.dat", "hytran71/pumps.dat", "network/notes_eleven_pipes.toml"]
)
def test_any_liquid_deck_can_be_traced(deck):
    first = hytran.run(DECKS / deck, EXTENDED)
    source = first.nodes["id"][first.nodes["demand"][0].argmin()]
    result = hytran.run(DECKS / deck, EXTENDED | {"duration": "24h", "quality": f"trace:{source}"})
    assert (result.nodes["quality"][0] > 0).sum() == 1 < (result.nodes["quality"][-1] > 50).sum()
    assert result.quality["mass_balance"]["ratio"] == pytest.approx(1, abs=1e-8)


def test_growth_without_bound_fails_the_run(cli, write):
    growth = "[OPTIONS]\nQUALITY THM\n[QUALITY]\nR 5\n[REACTIONS]\nORDER BULK 3\nGLOBAL BULK 1e4\n"
    path = write(MAIN + growth, "main.inp")
    for shape in ("listing", "json"):
        outcome = cli(path, "--extended", "--format", shape)
        assert (outcome.status, "THM grows without bound" in outcome.err) == (3, True), outcome.err


def test_a_zone_that_is_cut_off_goes_on_ageing():
    result = run_text(MAIN + "[CONTROLS]\nLINK 1 CLOSED AT TIME 1\n", EXTENDED | {"quality": "age"})
    assert result.status == "failed"
    assert final(result, "nodes", "quality")["tap"] == pytest.approx(3, abs=0.11)  # to within a step
    assert result.quality["mass_balance"]["ratio"] == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize("model", ["MIXED", "2COMP 0.2", "FIFO", "LIFO"])
def test_a_tank_that_runs_dry_gives_no_more_than_it_held(model):
    text = MAIN.replace("[RESERVOIRS]\nR 50", "[TANKS]\nR 50 1 0 2 8 0")
    result = run_text(f"{text}[QUALITY]\nR 1\n[MIXING]\nR {model}\n", EXTENDED | {"quality": "chemical"})
    balance = result.quality["mass_balance"]
    assert balance["outflow"] + balance["final"] == pytest.approx(1000 * math.pi * 16, abs=5)  # half a second
