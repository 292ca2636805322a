"""The JSON and CSV of each analysis."""

import csv
import io
import json

import numpy as np
import pytest

import hytran
from tests.helpers.support import DECKS
from tests.helpers.timed_runs import BLOWDOWN_TOML, JOUKOWSKY_TOML, TOWN_INP

RELEASED_KEYS = [
    "version",
    "kind",
    "title",
    "status",
    "iterations",
    "message",
    "notes",
    "units",
    "time",
    "nodes",
    "links",
]


def json_of(cli, *arguments):
    def refuse(constant):
        raise ValueError(f"{constant} is not JSON")

    return json.loads(cli(*arguments, "--format", "json").out, parse_constant=refuse)


@pytest.mark.parametrize(
    "deck", ["loop/prv-open.dat", "network/paper_ex3_air.toml", "transient/valve_closure.toml"]
)
def test_the_released_analyses_keep_exactly_their_keys(cli, deck):
    assert list(json_of(cli, DECKS / deck)) == RELEASED_KEYS


@pytest.mark.parametrize(
    ("text", "analysis", "added"),
    [
        (TOWN_INP, "extended", ["energy", "quality"]),
        (JOUKOWSKY_TOML, "water-hammer", []),
        (BLOWDOWN_TOML, "gas", []),
    ],
    ids=["extended", "water-hammer", "gas"],
)
def test_json_and_csv_hold_the_python_result(cli, write, text, analysis, added):
    arguments = write(text), "--set", f"analysis={analysis}"
    result, data = hytran.run(arguments[0], arguments[2:]), json_of(cli, *arguments)
    assert list(data) == [*RELEASED_KEYS, "analysis", "events", *added]
    assert data["analysis"] == result.analysis == analysis
    assert [tuple(event.values()) for event in data["events"]] == list(result.events) != []

    cells = {}
    for row in csv.DictReader(io.StringIO(cli(*arguments, "--format", "csv").out)):
        assert row["unit"] == result.units[row["quantity"]]
        cells.setdefault((row["table"], row["quantity"]), []).append(float(row["value"] or "nan"))
    for table in ("nodes", "links"):
        for name in getattr(result, table).keys() - {"id", "from", "to"}:
            values = getattr(result, table)[name]
            np.testing.assert_equal(np.array(data[table][name], dtype=float), values)
            np.testing.assert_equal(cells[table, name], values.ravel())


def test_an_extended_period_has_its_events_and_energy(cli, write):
    data = json_of(cli, write(TOWN_INP), "--extended")
    (event,) = data["events"]
    assert (event["time"], event["table"], event["id"]) == (9000, "links", "lift")
    assert event["description"].startswith("closes")
    assert data["energy"] == hytran.run(write(TOWN_INP), {"analysis": "extended"}).energy
    assert [(pump["id"], pump["hours"]) for pump in data["energy"]["pumps"]] == [("lift", 2.5)]


def test_the_averages_of_a_pump_that_never_runs_are_null(cli, write):
    data = json_of(cli, write(TOWN_INP.replace("TIME 2:30", "TIME 0")), "--extended")
    assert (data["energy"]["pumps"][0]["hours"], data["energy"]["pumps"][0]["average_kw"]) == (0, None)


def test_a_quality_unit_of_the_users_own_stays_text_in_csv(cli, write):
    deck = write(TOWN_INP.replace("QUALITY AGE", "QUALITY Salt =1,2"))
    rows = list(csv.reader(io.StringIO(cli(deck, "--extended", "--format", "csv").out)))
    assert {len(row) for row in rows} == {6}
    assert not any(row[-1].startswith("=") for row in rows)
