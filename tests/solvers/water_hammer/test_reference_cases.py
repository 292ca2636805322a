"""Water hammer against closed forms, a textbook, other programs and measurements.

`hytran regress` holds the sample decks to the values at fixed times. These tests add those that lie between.
"""

import tomllib

import numpy as np
import pytest

import hytran
from tests.helpers.support import DECKS, GOLDEN, ROOT, table_rows
from tests.helpers.transients import history

CASES = ROOT.parent / "shared/hammer/cases"
OTHERS_DATA = ["hammer_series", "hammer_network_pump", "hammer_network_valve", "nine_pipes", "bergant_fast"]


def at_every_step(path, **settings):
    return hytran.run(path, {"print_interval": tomllib.loads(path.read_text())["time_step"], **settings})


def reading(result, quantity, element, time, until=None):
    """A head or a flow at a time, or else an extreme or a crossing between two times."""
    if quantity == "flow":
        return np.interp(time, result.time, history(result, "links", "flow", element))
    values = history(result, "nodes", "cavity_volume" if "cavity" in quantity else "head", element)
    if quantity == "head":
        return np.interp(time, result.time, values)
    within = (time <= result.time) & (result.time <= until)
    times, values = result.time[within], values[within]
    if quantity.startswith("time_rising_through_"):
        level = float(quantity.rpartition("_")[2])
        step = np.flatnonzero((values[:-1] < level) & (values[1:] >= level))[0]
        return np.interp(level, values[step : step + 2], times[step : step + 2])
    return values.max() if quantity.startswith("highest") else values.min()


def test_the_samples_meet_their_references(cli):
    outcome = cli("regress", DECKS / "water_hammer", GOLDEN / "water_hammer", "--jobs", 1)
    assert outcome.status == 0, outcome.out


def test_an_air_vessel_swings_with_the_period_of_its_energy_balance():
    result = at_every_step(DECKS / "water_hammer/air_vessel.toml")
    assert reading(result, "time_rising_through_50", "V", 40, 70) == pytest.approx(53.24023, abs=0.15)


def test_a_cavity_has_the_size_and_the_life_of_its_closed_form():
    result = at_every_step(DECKS / "water_hammer/one_cavity.toml")
    assert reading(result, "highest_cavity_m3", "V", 0, 3) == pytest.approx(0.014683851, abs=3e-4)
    assert reading(result, "time_rising_through_40", "V", 2, 3) == pytest.approx(2.3601503, abs=0.02)


def test_the_laminar_case_needs_unsteady_friction():
    result = at_every_step(DECKS / "water_hammer/laminar_friction.toml", unsteady_friction=False)
    rows = table_rows(GOLDEN / "water_hammer/laminar_friction.csv")
    assert (
        max(abs(reading(result, "head", "V", float(row["time"])) - float(row["value"])) for row in rows) > 5
    )


@pytest.mark.compiled
@pytest.mark.skipif(
    not CASES.is_dir(), reason="the cases with others' data are not in ../shared/hammer/cases"
)
@pytest.mark.parametrize("name", OTHERS_DATA)
def test_other_programs_and_measurements(name):
    result = at_every_step(CASES / f"{name}.toml")
    assert result.status == "finished"
    for row in table_rows(CASES / f"{name}.csv"):
        ours = reading(result, row["quantity"], row["id"], float(row["time"]), float(row["until"] or "nan"))
        assert ours == pytest.approx(float(row["value"]), abs=float(row["tolerance"])), row
