"""A link's loss and gradient, taken straight from `HeadLossModel` and compared with formulas worked out here."""

import math

import fluids
import numpy as np
import pytest

from hytran.api.case import prepare
from hytran.api.loading import case_from
from hytran.model.head_loss import HeadLossModel
from hytran.support.text import Source
from tests.helpers.networks import GRAVITY, network_file
from tests.model.test_link_losses import DEVICES, DIAMETER, FLOW, LENGTH, PIPES, PUMP_KEYS, VELOCITY_HEAD

AREA = math.pi / 4 * DIAMETER**2
DARCY = {"length": LENGTH, "darcy_f": 0.02}
DARCY_M = PIPES["darcy"][1]
AIR = {"gas_constant_j_kg_k": 287, "temperature_k": 300, "viscosity_pa_s": 1.8e-5}
LEAST_GRADIENT = 1e-5


def exactly(expected):
    return pytest.approx(expected, rel=1e-12, abs=0)


def model_of(keys, group=None, **top):
    """One link. A key whose value is None is left out."""
    group = group or ("valves" if "type" in keys else "pumps" if keys.keys() & PUMP_KEYS else "pipes")
    keys = {key: value for key, value in {"diameter": DIAMETER, **keys}.items() if value is not None}
    nodes = {"R": {"pressure": 1e5}, "J": {}}
    units = {} if "fluid" in top else {"units": {"pressure": "m"}}
    text = network_file(nodes, **units, **{group: [("R", "J", keys)]}, **top)
    return HeadLossModel(prepare(case_from(Source("deck", text))).deck)


def at(model, flow=FLOW, density=1000):
    return model.loss_and_gradient(0, flow, density)


def slope(model, flow=FLOW, density=1000):
    return (at(model, flow * 1.00001, density)[0] - at(model, flow * 0.99999, density)[0]) / (2e-5 * flow)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("law", PIPES)
def test_each_friction_law_and_its_gradient(law, sign):
    keys, expected_m = PIPES[law]
    model = model_of({"length": LENGTH, **keys})
    loss_m, gradient = at(model, sign * FLOW)
    assert loss_m == exactly(sign * expected_m)
    assert gradient == pytest.approx(slope(model, sign * FLOW), rel=1e-9)


@pytest.mark.parametrize("device", DEVICES)
def test_each_device_adds_to_its_pipe(device):
    keys, own_m = DEVICES[device]
    model = model_of(keys | DARCY | {"minor_loss": 7})
    assert at(model)[0] == exactly(own_m + PIPES["fittings"][1])
    assert at(model)[1] == pytest.approx(slope(model), rel=1e-8)


@pytest.mark.parametrize("device", DEVICES)
def test_each_device_alone_has_a_positive_gradient(device):
    keys, own_m = DEVICES[device]
    model = model_of(keys)
    assert at(model)[0] == exactly(own_m)
    assert at(model)[1] == pytest.approx(max(slope(model), LEAST_GRADIENT), rel=1e-8)


def test_a_pipe_with_no_friction_has_a_positive_gradient():
    assert at(model_of(DARCY | {"darcy_f": 0})) == (0, LEAST_GRADIENT)


def test_a_rising_pump_curve_leaves_a_tenth_of_its_pipes_gradient():
    assert at(model_of(DARCY | {"polynomial": [50, 5000, -20_000]}))[1] == exactly(0.1 * 2 * DARCY_M / FLOW)


def test_a_stopped_pump_adds_nothing():
    model = model_of(DARCY | {"polynomial": [50, 0, -2000]})
    model.set_setting(0, 0)
    assert at(model) == exactly((DARCY_M, 2 * DARCY_M / FLOW))


def test_reverse_flow_takes_the_reverse_equivalent_length():
    model = model_of(DARCY | {"equivalent_length": 500, "reverse_equivalent_length": 2000})
    assert (at(model)[0], at(model, -FLOW)[0]) == exactly((1.5 * DARCY_M, -3 * DARCY_M))
    assert model.pipe_loss_m(0, -FLOW, 1000, False) == exactly(-3 * DARCY_M)
    assert at(model, 0)[1] == exactly(at(model, 1e-12)[1])


@pytest.mark.parametrize(("diameter", "below_m3_s"), [(DIAMETER, 1e-6 * AREA), (None, 1e-9)])
def test_a_loss_is_linear_near_rest(diameter, below_m3_s):
    model = model_of({"resistance": 900, "exponent": 2, "diameter": diameter})
    flow = below_m3_s / 4
    assert at(model, flow) == exactly((900 * below_m3_s * flow, 1800 * below_m3_s))
    assert model.pipe_loss_m(0, flow, 1000, True) == exactly(900 * below_m3_s * flow)


def test_throttling_adds_a_square_law_that_is_no_part_of_the_pipes_loss():
    model = model_of(DARCY | {"minor_loss": 7})
    model.throttling[0] = 400
    total_m = PIPES["fittings"][1] + 1
    assert at(model) == exactly((total_m, 2 * total_m / FLOW))
    assert model.pipe_losses_m(np.array([-FLOW])) == exactly([-DARCY_M])
    assert model.pipe_losses_m(np.array([FLOW]), True) == exactly([PIPES["fittings"][1]])


@pytest.mark.parametrize("law", PIPES)
def test_the_array_forms_agree_with_one_link(law):
    model = model_of({"length": LENGTH, **PIPES[law][0]})
    loss, gradient = np.zeros((2, 1))
    model.evaluate(np.array([FLOW]), loss, gradient)
    assert (loss[0], gradient[0]) == exactly(at(model))
    assert model.pipe_losses_m(np.array([FLOW]), True) == exactly([PIPES[law][1]])


def test_each_link_follows_its_own_curve():
    pumps = [("R", "J", {"polynomial": [head_m, -100]}) for head_m in (20, 50)]
    valves = [
        ("R", "J", {"type": "gpv", "diameter": DIAMETER, "curve": [[0, 0], [1, loss_m]]})
        for loss_m in (10, 30)
    ]
    text = network_file({"R": {"head": 10}, "J": {}}, pumps=pumps, valves=valves)
    model = HeadLossModel(prepare(case_from(Source("deck", text))).deck)
    losses_m = [model.loss_and_gradient(link, FLOW, 1000)[0] for link in range(4)]
    assert losses_m == exactly([100 * FLOW - 20, 100 * FLOW - 50, 10 * FLOW, 30 * FLOW])


def test_a_gas_takes_its_reynolds_number_from_its_density():
    model = model_of({"length": LENGTH, "roughness": 1e-4}, fluid=AIR)
    factor = fluids.friction.Clamond(5 * FLOW / AREA * DIAMETER / 1.8e-5, 5e-4)
    expected_m = factor * LENGTH / DIAMETER * VELOCITY_HEAD
    assert at(model, density=5)[0] == exactly(expected_m)
    assert model.pipe_losses_m(np.array([FLOW]), density=np.array([5.0])) == exactly([expected_m])


def test_a_fans_curve_is_in_pascals():
    model = model_of({"polynomial": [800, -400], "speed": 0.5}, "fans", fluid=AIR)
    rise_pa = 0.5**2 * 800 - 0.5 * 400 * FLOW
    assert at(model, density=2) == exactly((-rise_pa / (2 * GRAVITY), 0.5 * 400 / (2 * GRAVITY)))


@pytest.mark.parametrize(
    ("keys", "velocity_heads"),
    [
        ({"type": "tcv", "setting": 20}, 20),
        ({"type": "pcv", "setting": 0.5}, 7 / 0.005**2),
        ({"type": "pcv", "setting": 50}, 7 / 0.5**2),
        ({"type": "pcv", "setting": 50, "curve": [[0, 0], [50, 20], [100, 100]]}, 7 / 0.2**2),
        ({"type": "pcv", "setting": 100, "curve": [[0, 0], [100, 50]]}, 7),
        ({"type": "pcv", "setting": 0}, 7),  # the solver shuts it
        ({"type": "pbv", "setting": 0}, 7),
        ({"type": "pbv", "setting": 0.1}, 7),
        ({"type": "prv", "setting": 50}, 7),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_valves_own_minor_loss_follows_epanets_manual(keys, velocity_heads, sign):
    loss_m = velocity_heads * VELOCITY_HEAD
    assert at(model_of({"minor_loss": 7, **keys}), sign * FLOW) == exactly((sign * loss_m, 2 * loss_m / FLOW))


def test_a_tcv_that_is_fixed_open_loses_only_its_minor_loss():
    model = model_of({"type": "tcv", "setting": 20, "minor_loss": 7})
    model.set_setting(0, math.nan)
    assert at(model)[0] == exactly(7 * VELOCITY_HEAD)


@pytest.mark.parametrize("keys", [DEVICES["gpv"][0], DEVICES["pbv"][0]])
def test_a_curve_or_a_larger_break_replaces_the_minor_loss(keys):
    assert at(model_of({"minor_loss": 7, **keys}))[0] == exactly(5)


def test_a_small_break_adds_to_its_pipe_in_full():
    model = model_of({"type": "pbv", "setting": 0.01, "minor_loss": 7, **DARCY})
    assert at(model)[0] == exactly(PIPES["fittings"][1] + 0.01)


def test_the_networks_scale_applies_to_every_minor_loss():
    for keys in (DARCY | {"darcy_f": 0}, {"type": "prv", "setting": 50}, {"type": "pbv", "setting": 0.1}):
        model = model_of({"minor_loss": 7, **keys}, minor_loss_scale=0.5)
        assert at(model)[0] == exactly(3.5 * VELOCITY_HEAD)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_gpv_curve_that_starts_above_zero_is_joined_to_the_origin(sign):
    model, edge = model_of({"type": "gpv", "curve": [[0, 2], [0.1, 12]]}), 1e-4 * AREA
    assert at(model, sign * FLOW) == exactly((sign * 7, 100))
    assert at(model, sign * edge / 4) == exactly((sign * (2 + 100 * edge) / 4, (2 + 100 * edge) / edge))
