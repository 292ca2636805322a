"""Pump power and cost, against P = rho g Q H / efficiency and against EPANET."""

import pytest
from epanet import toolkit as en

import hytran
from tests.helpers.extended_comparison import our_run
from tests.helpers.extended_oracle import opened
from tests.helpers.support import DECKS
from tests.solvers.extended.small_networks import PUMPED, history, run

WATER_POWER_KW = 9.80665 * 0.020 * 30
TOLERANCE = 5e-4  # EPANET's water weighs 62.4 lb/ft3, which is 0.04 % less than 1,000 kg/m3


def test_power_energy_and_cost(write):
    energy = "[ENERGY]\nGLOBAL EFFICIENCY 60\nGLOBAL PRICE 0.2\nGLOBAL PATTERN tariff\nDEMAND CHARGE 3\n"
    result = run(write, f"{PUMPED}{energy}[PATTERNS]\ntariff 1 1 4\n")
    power_kw, (pump,) = WATER_POWER_KW / 0.6, result.energy["pumps"]
    assert history(result, "power", "P") == pytest.approx(power_kw, rel=TOLERANCE)
    assert (pump["starts"], pump["hours"], pump["utilisation_percent"]) == (0, 12, 100)
    assert pump["energy_kwh"] == pytest.approx(12 * power_kw, rel=TOLERANCE)
    assert pump["cost_per_day"] == pytest.approx(24 * power_kw * 0.2 * 2, rel=TOLERANCE)
    assert result.energy["demand_charge"] == pytest.approx(3 * power_kw, rel=TOLERANCE)


def test_a_pumps_own_curve_and_price_override_the_global_ones(write):
    energy = "[ENERGY]\nGLOBAL EFFICIENCY 60\nGLOBAL PRICE 9\nPUMP P EFFICIENCY e\nPUMP P PRICE 0.5\n"
    result = run(write, f"{PUMPED}{energy}[CURVES]\ne 10 40\ne 30 60\n")
    assert result.energy["cost"] == pytest.approx(12 * 0.5 * WATER_POWER_KW / 0.5, rel=TOLERANCE)


def test_starts_and_hours(write):
    standby = "[RESERVOIRS]\nS 5\n[PIPES]\nstandby S B 100 200 100 0 CV\n[CONTROLS]\n"
    standby += "".join(f"LINK P CLOSED AT TIME {stop}\nLINK P OPEN AT TIME {stop + 1.5}\n" for stop in (1, 6))
    (pump,) = run(write, PUMPED + standby).energy["pumps"]
    assert (pump["starts"], pump["hours"]) == (2, 9)


def epanets_energy_kwh(path, pump):
    with opened(path) as project:
        en.setoption(project, en.ACCURACY, 1e-7)
        link, total_kwh, step_s = en.getlinkindex(project, pump), 0.0, None
        en.openH(project)
        en.initH(project, en.NOSAVE)
        while step_s != 0:
            en.runH(project)
            power_kw = en.getlinkvalue(project, link, en.ENERGY)
            step_s = en.nextH(project)
            total_kwh += power_kw * step_s / 3600
        return total_kwh


@pytest.mark.parametrize("speed", [1, 0.95])
def test_the_samples_energy_is_epanets(write, speed):
    text = (DECKS / "extended/hill_town.inp").read_text()
    path = write(text.replace("Duty    OPEN  ", f"Duty {speed}"), "town.inp")
    for pump in our_run(path).energy["pumps"]:
        assert pump["energy_kwh"] == pytest.approx(epanets_energy_kwh(path, pump["id"]), rel=TOLERANCE)


def test_a_sweep_reports_energy_and_cost(write):
    """At half the demand the pump gives 37.5 m, by EPANET's curve through one point."""
    path = write(f"{PUMPED}[ENERGY]\nGLOBAL EFFICIENCY 100\nGLOBAL PRICE 2\n", "small.inp")
    reports = ["energy_kwh", "cost[P]", "max(peak_kw)"]
    rows = hytran.sweep(path, {"demand[B]": [20, 10]}, report=reports, settings={"analysis": "extended"})
    for row, power_kw in zip(rows, [WATER_POWER_KW, WATER_POWER_KW * 0.5 * 37.5 / 30], strict=True):
        expected = [12 * power_kw, 24 * power_kw, power_kw]
        assert [row[name] for name in reports] == pytest.approx(expected, rel=TOLERANCE)
    with pytest.raises(hytran.DeckError, match="only an extended period"):
        hytran.sweep(path, {"demand[B]": [20]}, report=["cost"])
