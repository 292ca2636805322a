"""A gas file's keys and settings, its report, and what is refused."""

import subprocess
import sys

import numpy as np
import pytest

import hytran
from hytran.model import gas
from hytran.model.analysis_settings import GAS_STEADY_SETTINGS
from tests.helpers.gas_networks import history, link, run
from tests.helpers.support import DECKS, ROOT, run_text
from tests.solvers.gas.test_vessels import blowdown
from tests.test_docs import blocks

SAMPLE = DECKS / "gas/reversal_event.toml"
WALL = {"area_m2": 1, "heat_capacity_j_k": 1e4, "height": 1}


def test_every_key_is_a_setting():
    assert set(gas.OPTIONS) == set(GAS_STEADY_SETTINGS)


@pytest.mark.parametrize(
    ("setting", "tank", "hole"),
    [
        ("volume_m3[tank]*=2", {"volume_m3": 0.2}, {}),
        ("pressure[tank]=30", {"pressure": 30}, {}),
        ("demand[tank]=0.01", {"demand": 0.01}, {}),
        ("temperature_k[tank]=350", {"temperature_k": 350}, {}),
        ("wall_area_m2=3", {"wall": WALL | {"area_m2": 3}}, {}),
        ("volume_rate_m3_s=0.001*TIME", {"volume_rate_m3_s": "0.001*TIME"}, {}),
        ("diameter[hole]=3", {}, {"diameter": 3}),
        ("opening[hole]=[[0, 0], [2, 1]]", {}, {"opening": [[0, 0], [2, 1]]}),
        ("discharge_coefficient*=0.5", {}, {"discharge_coefficient": 0.5}),
        ("set_pressure[hole]=48", {}, {"set_pressure": 48}),
    ],
)
def test_a_setting_is_an_edit_to_the_file(setting, tank, hole):
    plain, edited = blowdown(2, wall=WALL), blowdown(2, **({"wall": WALL} | tank))
    edited["orifices"][0] |= hole
    unchanged, by_setting, by_edit = (
        history(r, "pressure", "tank") for r in (run(plain), run(plain, [setting]), run(edited))
    )
    assert by_setting == pytest.approx(by_edit, rel=1e-12)
    assert by_setting != pytest.approx(unchanged, rel=1e-5)


def test_gauge_pressures_and_other_units_give_the_same_run():
    tables = blowdown(20, pressure=50 - 1.01325, target_pressure=30 - 1.01325)
    tables["nodes"][1]["pressure"], tables["orifices"][0]["diameter"] = -0.01325, 5 / 25.4
    tables["units"] = {"pressure": "barg", "diameter": "in", "flow": "lbm/s"}
    gauge, plain = run(tables), run(blowdown(20, target_pressure=30))
    assert history(gauge, "pressure", "tank") + 1.01325 == pytest.approx(history(plain, "pressure", "tank"))
    assert history(gauge, "mass", "tank") * 0.45359237 == pytest.approx(history(plain, "mass", "tank"))
    assert history(gauge, "target_time", "tank")[-1] == pytest.approx(
        history(plain, "target_time", "tank")[-1]
    )


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ('gas_flow = "adiabatic"', 'gas_flow = "adiabtic"', 4, 'did you mean "adiabatic"'),
        ('gas_flow = "adiabatic"', "", 12, 'needs gas_flow = "adiabatic"'),
        ("volume_m3", "volume", 12, 'did you mean "volume_m3"'),
        ("pressure = 1, ", "", 12, "a vessel needs its starting pressure"),
        ("0.02 }", "0.02, wall = { area_m2 = 1 } }", 12, "its wall has no heat_capacity_j_k and height"),
        ('{ id = "J" }', '{ id = "J", thermal = "isothermal" }', 11, "needs a volume_m3"),
        ("opening = 0 }", "opening = 2 }", 18, "must be from 0 to 1"),
        ("opening = 0 }", 'opening = "OPEN(1)" }', 18, "cannot be used so"),
        ("opening = 0 }", "reseat_pressure = 3 }", 18, "needs a set_pressure"),
        ('to = "tank"', 'to = "tnak"', 18, 'there is no node "tnak"'),
        ("gamma = 1.4", 'name = "Air"', 8, "leave out gas_constant_j_kg_k"),
        ('node = "main"', 'node = "tank"', 22, "has no fixed pressure to set"),
        ("gamma = 1.4", "gamma = 1", None, "must be greater than 1"),
        ("roughness = 0.045", "resistance = 5", None, "needs a darcy_f or a roughness"),
        ('link = "valve"', 'link = "line"', None, "can only be opened or shut at once"),
        ("opening = 0 }", 'opening = "TIME/400" }', None, "no event can set it"),
        ("pressure = 5 }", "pressure = 0 }", None, "must be above a vacuum"),
        ("opening = 0 }", "bores = [3, 5] }", None, "more than the bore of the pipe before it"),
        ("print_interval = 1", "print_interval = 1e-8", None, "raise print_interval"),
    ],
)
def test_bad_input(old, new, line, words):
    text = SAMPLE.read_text()
    assert old in text
    with pytest.raises(hytran.DeckError) as caught:
        run_text(text.replace(old, new))
    assert [problem.line for problem in caught.value.problems if words in problem.message][:1] == [line]


def test_the_isothermal_law_stays_the_default():
    case = hytran.load(DECKS / "network/paper_ex3_air.toml")
    assert case.run().analysis == "steady"
    with pytest.raises(hytran.DeckError, match='needs gas_flow = "adiabatic"'):
        case.run({"duration": 5})


def test_the_steady_analysis_of_an_adiabatic_file_is_its_time_zero():
    steady, transient = run(blowdown(1), {"analysis": "steady"}), run(blowdown(1))
    assert steady.status == "converged"
    assert np.array_equal(steady.links["mass_flow"], transient.links["mass_flow"][:1])


def test_values_that_have_no_effect_get_notes():
    tables = blowdown(1, elevation=5) | {
        "pipes": [link("pipe", "tank", "air", 5, length=1, darcy_f=0.02, temperature_k=350)]
    }
    notes = "\n".join(run(tables, {"minor_loss[hole]": 2}).notes)
    for words in (
        "elevations have no effect",
        "link pipe: temperature_k has no effect",
        "link hole: an orifice has no",
    ):
        assert words in notes


def test_the_manuals_example(cli, write):
    deck, shown = (blocks("docs/analyses/gas.md", language)[0] for language in ("toml", "text"))
    outcome = cli(write(deck, "bottle.toml"))
    assert outcome.status == 0
    assert shown in outcome.out


def test_a_sweep_reports_the_time_to_a_pressure():
    rows = hytran.sweep(
        hytran.from_dict(blowdown(target_pressure=10)),
        {"volume_m3": [0.1, 0.2]},
        report=["target_time[tank]"],
    )
    first, second = (row["target_time[tank]"] for row in rows)
    assert second == pytest.approx(2 * first, rel=1e-5)


def test_coolprop_is_needed_only_for_a_fluid_by_name():
    script = f"""
import sys, hytran
sys.modules["CoolProp"] = None
case = hytran.load({str(DECKS / "gas/mixing_three_chokes.toml")!r})
print(case.run().status)
case.run(["fluid_name=Air"])"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "converged\n"
    assert "pip install 'hytran[gas]'" in done.stderr
