"""The text report of a water-hammer run, and its data."""

import json
import shlex

import pytest

import hytran
from tests.helpers.support import DECKS
from tests.helpers.transients import AREA, JOUKOWSKY, hammer, main_with_valve
from tests.test_docs import blocks

CAVITY = DECKS / "water_hammer/one_cavity.toml"


def section(listing, title):
    """The rows of a table, each split into words."""
    return [line.split() for line in listing.split(f"\n{title}\n")[1].split("\n\n")[0].splitlines()[1:]]


def test_the_report_leads_with_the_worst_pressures_and_the_cavities():
    listing = hytran.run(CAVITY).listing()
    assert listing.index("Worst pressures") < listing.index("Cavities") < listing.index("Flows")
    _, lowest = section(listing, "Worst pressures")
    assert float(lowest[1]) == pytest.approx(-10, abs=1e-3)
    assert lowest[3:] == ["node", "V"]
    noun, name, opened, volume = section(listing, "Cavities")[0]
    assert (noun, name) == ("node", "V")
    assert float(opened) == pytest.approx(1, abs=0.006)
    assert float(volume) == pytest.approx(0.014683851, abs=2e-5)


def test_a_worst_pressure_inside_a_link_is_placed():
    result = hammer(main_with_valve(), 0.1, {"pipe": "1", "opening": 0, "position": 0.3}, time_step=0.1)
    highest, _ = section(result.listing(), "Worst pressures")
    assert float(highest[1]) == pytest.approx(150 + JOUKOWSKY, abs=1e-3)
    assert " ".join(highest[3:]) == "link 1, 300 m from node R"


def test_a_devices_extremes_are_taken_over_every_step():
    """The vessel's extreme heads are those of its energy balance, and its first inflow is the pipe's."""
    result = hytran.run(DECKS / "water_hammer/air_vessel.toml", {"print_interval": 70})
    ((*place, inflow, outflow, least, greatest),) = section(result.listing(), "Surge protection")
    assert place == ["V", "air", "vessel"]
    assert [float(inflow), float(outflow)] == pytest.approx([AREA, AREA], rel=2e-3)
    volumes = [20 * (60.33 / (head + 10.33)) ** (1 / 1.2) for head in (56.404583, 44.330862)]
    assert [float(least), float(greatest)] == pytest.approx(volumes, abs=1e-3)


def test_the_data_have_the_extremes_of_links_and_the_cavities(cli):
    data = json.loads(cli(CAVITY, "--format", "json").out)
    assert {"highest_pressure", "lowest_pressure"} <= data["nodes"].keys() & data["links"].keys()
    assert data["units"]["cavity_volume"] == "m3"
    assert ",nodes,V,cavity_volume," in cli(CAVITY, "--format", "csv").out


def test_check_gives_the_time_step(cli):
    assert "a water-hammer transient of 3.3 s with 1 event, in steps of 0.005 s" in cli("check", CAVITY).out


def test_the_manuals_example_is_real_output(cli, write, tmp_path, monkeypatch):
    write((DECKS / "transient/valve_closure.toml").read_text(), "main.toml")
    run_file, protection = blocks("docs/analyses/water-hammer.md", "toml")
    command, *sample = blocks("docs/analyses/water-hammer.md", "text")[0].splitlines()
    monkeypatch.chdir(tmp_path)
    write(run_file, "main.run.toml")
    assert set(sample) - {"..."} <= set(cli(*command.split()[2:]).out.splitlines())
    write(run_file + protection, "main.run.toml")
    assert "No cavity formed." in cli("main.toml").out
    for line in blocks("docs/analyses/water-hammer.md", "sh"):
        assert cli(*shlex.split(line)[1:], "--jobs", 1).status == 0
