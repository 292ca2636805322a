"""The settings of a water-hammer run: wave speeds, the time step, limits and bad values."""

import math

import numpy as np
import pytest

import hytran
from hytran.solvers.water_hammer.unsteady_friction import weighting_terms
from tests.helpers.networks import GRAVITY
from tests.helpers.support import DECKS, final
from tests.helpers.transients import SHUT, hammer, heads, main_with_valve, smooth_pipe

CLOSURE = DECKS / "transient/valve_closure.toml"
STEEL = {"wall_thickness": 0.01, "wall_modulus_pa": 207e9}


def korteweg(bulk_modulus=2.19e9, restraint=1):
    return 1 / math.sqrt(1000 * (1 / bulk_modulus + restraint * 0.5 / (0.01 * 207e9)))


@pytest.mark.parametrize(
    ("of_pipe", "settings", "speed"),
    [
        ({}, {}, 1000),
        ({}, {"wave_speed": 1200}, 1200),
        ({}, {"wave_speed[1]": 400, "wave_speed": 1200}, 400),
        ({"wave_speed": 400}, {"wave_speed": 1200, "wave_speed*": 1.5}, 600),
        ({"wave_speed": 400}, {"wave_speed[1]": 500}, 500),
        (STEEL, {"wave_speed": 300}, korteweg()),
        ({}, {**STEEL, "wall_restraint": 0.91, "bulk_modulus_pa": 1.5e9}, korteweg(1.5e9, 0.91)),
    ],
)
def test_the_wave_speed_sets_joukowskys_head(of_pipe, settings, speed):
    model = main_with_valve() | {"pipes": [("R", "V", smooth_pipe(**of_pipe))]}
    assert heads(hammer(model, 0.5, SHUT, **settings), "V")[-1] == pytest.approx(150 + speed / GRAVITY)


def test_a_deck_in_feet_takes_its_own_units():
    model = {
        "units": {"length": "ft", "diameter": "in", "flow": "ft3/s", "pressure": "psi"},
        "nodes": {"R": {"head": 500}, "V": {"demand": math.pi}},
        "pipes": [("R", "V", smooth_pipe(3000, 24))],
    }
    stop, gravity = {"node": "V", "demand": 0}, GRAVITY / 0.3048
    assert heads(hammer(model, 1, stop, wave_speed=4000), "V")[-1] == pytest.approx(500 + 4000 / gravity)
    result = hammer(model, 1, stop, wall_thickness=0.48, wall_modulus_pa=207e9)
    assert heads(result, "V")[-1] == pytest.approx(500 + korteweg() / 0.3048 / gravity)


@pytest.mark.parametrize(
    ("length", "ramp", "step"), [(5000, 10, "0.005"), (50, 10, "0.0002"), (5000, 0.03, "0.001")]
)
def test_the_default_step_suits_the_network_and_its_events(length, ramp, step):
    result = hammer(main_with_valve(length=length), 0.5, {**SHUT, "ramp": ramp})
    assert f"time step {step} s" in result.listing()


def test_halving_the_default_step_hardly_moves_the_peak():
    settings = {"analysis": "water-hammer", "ramp[1]": 3, "duration": 10}
    default, halved = hytran.run(CLOSURE, settings), hytran.run(CLOSURE, settings | {"time_step": 0.001})
    assert halved.iterations == 2 * default.iterations
    peaks = [final(result, "nodes", "highest_pressure")["gate"] for result in (default, halved)]
    assert peaks[0] == pytest.approx(peaks[1], abs=0.01)


def test_a_coarse_step_is_noted():
    result = hammer(main_with_valve(), 4, {**SHUT, "ramp": 1}, time_step=0.7)
    assert "event 1: over within 4 steps" in result.notes[0]
    assert "that is 100 % of the length of pipe, so check the result with half the step" in result.notes[1]


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"time_step": 1e-8}, "grid points, and the limit is 4,000,000; time_step=1e-05 would do"),
        ({"time_step": 3e-7, "unsteady_friction": True}, "the limit is 2,000,000"),
        (
            {"time_step": 1e-4, "duration": 1e5},
            "steps, and the limit is 100,000,000; time_step=0.001 would do",
        ),
        ({"time_step": 50}, "longer than the duration"),
        ({"time_step": 0}, "greater than zero"),
        ({"start": "rest"}, "starts from the steady state"),
        ({"demands": "leaky"}, "cannot be"),
        ({"wave_speed[valve]": 900}, 'there is no pipe "valve"'),
        ({"wall_thickness": 5}, "needs wall_modulus_pa"),
        ({"wall_modulus_pa": 2e9}, "needs wall_thickness"),
        ({"stroke_time": 5}, "no PRV, PSV or FCV"),
        ({"surge_tank[reservoir.area_m2]": 4}, "choose a junction"),
        ({"surge_tank[gate.area]": 4}, 'did you mean "area_m2"'),
        ({"surge_tank[gate]": "{ area_m2 = 4, height_m = 2 }"}, "is outside the tank"),
        ({"relief_valve[gate.area_m2]": 4}, "needs set_pressure"),
        ({"air_vessel[nowhere.gas_m3]": 4}, "there is no node"),
    ],
)
def test_bad_settings(settings, complaint):
    with pytest.raises(hytran.DeckError, match=complaint):
        hytran.run(CLOSURE, {"analysis": "water-hammer", **settings})


def test_its_settings_do_not_choose_the_analysis():
    with pytest.raises(hytran.DeckError, match="add analysis=water-hammer"):
        hytran.run(CLOSURE, {"unsteady_friction": True})


def test_the_laminar_weights_are_zielkes():
    """His series, for dimensionless times below and above 0.02."""
    weights, rates = weighting_terms(500.0, 1e-5)
    for tau in np.geomspace(1e-5, 0.2, 20):
        early = np.polyval([-0.351563, 0.396696, 0.9375, 1.057855, -1.25, 0.282095], tau**0.5) / tau**0.5
        late = np.exp(-tau * np.array([26.3744, 70.8493, 135.0198, 218.9216, 322.5544])).sum()
        assert weights @ np.exp(-rates * tau) == pytest.approx(early if tau < 0.02 else late, rel=0.02)


@pytest.mark.parametrize("reynolds", [3e3, 1e5, 1e7])
def test_the_turbulent_weights_are_vardy_and_browns(reynolds):
    decay = reynolds ** math.log10(15.29 / reynolds**0.0567) / 12.86
    weights, rates = weighting_terms(reynolds, 1e-8)
    for tau in np.geomspace(1e-8, 2 / decay, 20):
        exact = math.exp(-decay * tau) / (2 * math.sqrt(math.pi * tau))
        assert weights @ np.exp(-rates * tau) == pytest.approx(exact, rel=0.02)
