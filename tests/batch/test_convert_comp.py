"""COMP files carried over to network files, against the port."""

import numpy as np
import pytest

import hytran
from hytran.api.case import with_settings
from hytran.api.loading import case_from
from hytran.batch.convert import convert
from hytran.support.kernels import is_compiled
from hytran.support.text import Source
from tests.helpers.support import DECKS, run_text
from tests.legacy.comp83.test_decks import comp_file, pair, random_case

SAMPLE = DECKS / "comp83/sample.dat"
WITH_DEVICE = ((10, 0.08), (-99, -99), (6, 0.07))


def worst_difference(case):
    """Of any tank's pressure, as a share of its own, from the port's run by rk4."""
    original, converted = case.run({"integrator": "rk4"}), run_text(convert(case, "network")[0])
    assert original.ok and converted.ok, converted.message
    assert np.allclose(original.time, converted.time)
    tanks = ~np.isnan(original.nodes["volume"][0])
    return np.abs(
        converted.nodes["pressure"][1:, : tanks.sum()] / original.nodes["pressure"][1:, tanks] - 1
    ).max()


def test_the_sample_agrees_with_the_port():
    assert worst_difference(hytran.load(SAMPLE)) < 5e-6


def test_run_on_the_samples_tanks_reach_one_pressure(cli, tmp_path):
    assert cli("convert", SAMPLE, "--to", "network", "-o", tmp_path / "new.toml").status == 0
    result = hytran.run(tmp_path / "new.toml", {"duration": 100, "print_interval": 50})
    mean_psi = (3 * 32 * 2750 + 2 * 20 * (225 + 140)) / (3 * 32 + 4 * 20)
    assert result.nodes["pressure"][-1] == pytest.approx(mean_psi, rel=1e-9)


@pytest.mark.parametrize(
    "laws",
    [
        {"area[1.2]": [[0, 0], [0.5, 0.002], [1, 0.005]], "dvdt[11]": [[0, 0], [1, 2]]},
        {"area[1.2]": "0.001*(1 + SIN(TIME))", "dvdt[11]": "0.002*PRESSURE - 0.01*V**2"},
        {"area[1.2]": "MIN(0.002, MAX(0, 1E-5*(300 - P2)))"},
        {"cd[1.2]": "0.596 + 91.7*0.5**2.5/RE**0.75 + 100/SQRT(RE_BORE) - 1E-4*DP"},
        {"pressure[11]": 0},
    ],
)
def test_tables_and_expressions_carry_over(laws):
    case = case_from(Source("deck", pair(1000, 100, kinds=(2, 3), pipes=WITH_DEVICE)))
    settings = {"dt": 0.125, "tmax": 1, "print_every": 2, "area[1.2]": 0.002, "cd[1.2]": 0.6, "dvdt[11]": 0}
    assert worst_difference(with_settings(case, settings | laws)) < 1e-4


@pytest.mark.parametrize("seed", range(12 if is_compiled() else 2))
def test_random_layouts_start_with_the_ports_flows(seed):
    """With the supplies level, and the receivers too, there is no branch that the port would hold at zero."""
    tanks, sections, settings = random_case(seed)
    case = case_from(Source("deck", comp_file(tanks, sections)))
    levels = {f"pressure[{tank}]": 1000 if tank < 10 else 300 for tank in tanks}
    case = with_settings(case, settings | levels | {"tmax": 0})
    original, converted = case.run(), run_text(convert(case, "network")[0])
    firsts = [converted.links["id"].index(f"{section}.1") for section in original.links["id"]]
    flows = original.links["mass_flow"][0]
    assert converted.links["mass_flow"][0, firsts] == pytest.approx(flows, abs=1e-4 * flows.max())


def test_a_new_file_that_would_pick_up_the_run_file_is_refused(cli, write):
    deck = write(SAMPLE.read_text(), "sample.dat")
    write(SAMPLE.with_suffix(".run.toml").read_text(), "sample.run.toml")
    outcome = cli("convert", deck, "--to", "network", "-o", deck.with_suffix(".toml"))
    assert outcome.status == 2
    assert "give -o another name" in outcome.err
    assert not deck.with_suffix(".toml").exists()
