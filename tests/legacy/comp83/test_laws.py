"""COMP's laws of state, held to closed forms, and its notes on results that may mislead."""

import math
import re
import shlex

import numpy as np
import pytest

import hytran
from tests.helpers.support import ROOT, final, run_text

DATA = ROOT / "tests/data/comp83"
PAGE = (ROOT / "docs/formats/comp83.md").read_text()
BOTTLE = re.search(r"```text\n(.*?)```", PAGE, re.DOTALL)[1]
RT_FT, GRAVITY_FT_S2 = 53.3 * 530, 32.2


def with_device(supply_psi, receiver_psi, types="1,0,0,1"):
    """The pipes are so short and wide that the device sees the tanks' pressures."""
    return (
        f"DEVICE\n530.\n{supply_psi:.2f},0.,0.,{receiver_psi:.2f},0.,0.,0.\n10.,0.,0.,2.,0.,0.,0.\n1,2,2,1,2,2,2\n"
        f"{types},0,0,0\n3,0,0,0,0,0,0\n0,0,0,0,0,0,0\n.01,-99.,.01\n1.,-99.,1.\n1.4,53.3\n"
    )


def orifice_flow_lbm_s(area_ft2, coefficient, inlet_psi, outlet_psi):
    """The report's equations 1 and 2, in a pipe of 1 ft."""
    bore = math.sqrt(area_ft2 / (math.pi / 4))
    slope = 0.333 + 1.145 * (bore**2 + 0.7 * bore**5 + 12 * bore**13)
    expansion = 1 - slope * (inlet_psi - outlet_psi) / (1.4 * inlet_psi)
    density = inlet_psi * 144 / RT_FT
    return (
        coefficient
        * area_ft2
        * expansion
        * math.sqrt(2 * GRAVITY_FT_S2 * density * (inlet_psi - outlet_psi) * 144)
    )


def steady_flow(text, **settings):
    result = run_text(text, {"dt": 1, "tmax": 1, **settings})
    assert result.ok, result.message
    return final(result, "links", "mass_flow")["1"]


def note_with(result, words):
    return next((note for note in result.notes if words in note), None)


def test_the_page_opens_with_a_deck_that_runs(cli, write, monkeypatch):
    _, *arguments = shlex.split(re.search(r"```sh\n(.*?)```", PAGE, re.DOTALL)[1])
    monkeypatch.chdir(write(BOTTLE, arguments[0]).parent)
    outcome = cli(*arguments)
    assert (outcome.status, "coarse" in outcome.err) == (0, False)
    assert outcome.out.count(f"{(1000 * 10 + 14.7 * 20) / 30:.2f} LB/IN") == 2


@pytest.mark.parametrize(
    ("law", "volume_ft3"),
    [
        ("0.5*VOLUME", 2 * math.exp(0.5)),
        ("-v*time", 2 * math.exp(-0.5)),
        ("0.01*PRESSURE", math.sqrt(4 + 2 * 0.01 * 100)),  # P V stays 100, so V dV/dt is constant
        ("0.01*P*VOL", 3),
    ],
)
def test_a_volume_law_of_the_tanks_own_state(law, volume_ft3):
    settings = {"dt": 0.05, "tmax": 1, "integrator": "rk4", "area": 0, "cd": 1, "dvdt": law}
    result = run_text(with_device(200, 50, "1,0,0,3"), settings)
    assert final(result, "nodes", "volume")["11"] == pytest.approx(volume_ft3, rel=1e-7)
    assert final(result, "nodes", "pressure")["11"] == pytest.approx(100 / volume_ft3, rel=1e-7)


@pytest.mark.parametrize(
    ("area", "cd", "area_ft2", "coefficient"),
    [
        ("1E-6*P1", 0.6, 1e-4, 0.6),
        ("1e-6*p_down", 0.6, 8e-5, 0.6),
        ("MAX(0, 1E-5*(DP - 15))", "P02/P01", 5e-5, 0.8),
        ("MAX(0, 1E-5*(P1 - 120))", 0.6, 0, 0.6),
    ],
)
def test_a_device_law_of_its_pressures(area, cd, area_ft2, coefficient):
    expected = orifice_flow_lbm_s(area_ft2, coefficient, 100, 80)
    assert steady_flow(with_device(100, 80), area=area, cd=cd) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("method", ["newton", "ratio"])
@pytest.mark.parametrize(("variable", "bore_ft"), [("RE", 1), ("re_bore", math.sqrt(4e-4 / math.pi))])
def test_a_coefficient_of_the_reynolds_number(variable, bore_ft, method):
    """With cd = a + b / Re, the flow m solves m^2 = K (a m + b pi D mu / 4)."""
    viscosity = 1.153e-5 * (530 / 491.6) ** 1.5 * (491.6 + 199) / (530 + 199)  # Sutherland's law
    ideal = orifice_flow_lbm_s(1e-4, 1, 100, 80)
    linear, constant = 0.5 * ideal, 300 * math.pi * bore_ft * viscosity / 4 * ideal
    flow = steady_flow(with_device(100, 80), area=1e-4, cd=f"0.5 + 300/{variable}", method=method)
    expected = linear / 2 + math.sqrt(linear**2 / 4 + constant)
    assert flow == pytest.approx(expected, rel=1e-6 if method == "newton" else 0.03)  # 1 psi in 20


def test_a_regulator_nears_its_setting_exponentially():
    """The device is choked, so its flow is in proportion to its area."""
    text = with_device(1000, 50, "1,0,0,2")
    rate_per_s = steady_flow(text, area=1e-6, cd=0.6) * RT_FT / 144 / 2
    settings = {"dt": 0.1, "tmax": 1, "integrator": "rk4", "cd": 0.6, "area": "MAX(0, 1E-6*(100 - P2))"}
    pressure_psi = final(run_text(text, settings), "nodes", "pressure")["11"]
    assert 100 - pressure_psi == pytest.approx(50 * math.exp(-rate_per_s), rel=1e-4)


def test_a_law_with_no_fitting_value_fails():
    result = run_text(with_device(100, 80), {"dt": 1, "tmax": 1, "cd": 0.6, "area": "1E-5*(P1 - 120)"})
    assert (result.status, "negative" in result.message) == ("failed", True)


@pytest.mark.parametrize("setting", ["dvdt=RE", "cd=VOLUME", "area=RE_BORE"])
def test_a_variable_of_another_setting_is_refused(setting):
    with pytest.raises(hytran.DeckError, match="there is no variable"):
        run_text(with_device(100, 80, "1,0,0,3"), [setting])


def test_a_coarse_step_is_noted_with_a_step_that_is_fine_enough():
    """The pressures meet at 8.40 s, by an integration made apart from this code."""
    coarse = run_text(BOTTLE, {"dt": 0.5, "tmax": 10})
    error, advised = re.search(r"error of (\S+) %.*dt=(\S+)", note_with(coarse, "coarse")).groups()
    assert float(error) == pytest.approx(100 * (1 - coarse.time[-1] / 8.40), abs=0.2)
    fine = run_text(BOTTLE, {"dt": advised, "tmax": 10})
    assert (fine.time[-1], note_with(fine, "coarse")) == (pytest.approx(8.40, rel=0.01), None)


def test_the_estimated_error_of_an_exponential_blowdown():
    text, device = with_device(1000, 1, "2,0,0,1"), {"area": 1e-3, "cd": 0.6}
    rate_per_s = steady_flow(text, **device) * RT_FT / 144 / 10 / 1000
    result = run_text(text, {"dt": 0.1 / rate_per_s, "tmax": 1 / rate_per_s, **device})
    worst = np.abs(1000 * np.exp(-rate_per_s * result.time) / result.nodes["pressure"][:, 0] - 1).max()
    assert float(re.search(r"of (\S+) %", note_with(result, "coarse"))[1]) == pytest.approx(
        100 * worst, rel=0.02
    )


def test_a_run_that_outlasts_tank_1():
    result = hytran.run(DATA / "tank-1-idle.dat", {"dt": 0.5, "tmax": 10})
    assert re.search(
        r"stopped at time 0 s.*ends at 2 s.*tank 2 \(4.79 lbm/s\)", note_with(result, "original")
    )
    assert not note_with(run_text(BOTTLE, {"dt": 0.5, "tmax": 10}), "original")


def test_ratios_difference_from_the_tight_solver_is_noted():
    case = hytran.load(DATA / "ratio-low-pressure.dat")
    loose, tight = (case.run({"dt": 1, "tmax": 1, "method": method}) for method in ("ratio", "newton"))
    share = np.abs(loose.links["mass_flow"] - tight.links["mass_flow"]).max() / tight.links["mass_flow"].max()
    assert float(re.search(r"by (\S+) %", note_with(loose, "tight"))[1]) == pytest.approx(
        100 * share, rel=0.005
    )
    assert not note_with(run_text(BOTTLE, {"dt": 1, "tmax": 1, "method": "ratio"}), "tight")


def test_ratio_with_tank_1_idle_and_section_5_absent():
    case = hytran.load(DATA / "ratio-absent-section.dat")
    loose, tight = (case.run({"dt": 1, "tmax": 1, "method": method}) for method in ("ratio", "newton"))
    assert loose.links["mass_flow"] == pytest.approx(tight.links["mass_flow"])
    assert loose.ok
    assert note_with(loose, "default solver")


def test_swapped_constants_are_noted(cli, write):
    swapped, steady = BOTTLE.replace("1.4,53.3", "53.3,1.4"), {"dt": 1, "tmax": 1}
    assert "swapped" in note_with(run_text(swapped, steady), "no gas")
    assert "swapped" in cli("check", write(swapped)).err
    assert "swapped" not in note_with(run_text(BOTTLE, {**steady, "gamma": 14}), "no gas")
    assert not note_with(run_text(BOTTLE, {**steady, "gamma": 1.67}), "no gas")
