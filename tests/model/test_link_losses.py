"""Each friction law and device, alone and in one link with a pipe, against its formula worked out here.

The solver's final check shares its loss code, so only values from outside can show a fault in that code.
"""

import math

import fluids
import pytest

from tests.helpers.networks import GRAVITY, solved

FLOW, DIAMETER, LENGTH = 0.05, 0.2, 1000
SPEED = FLOW / (math.pi / 4 * DIAMETER**2)
VELOCITY_HEAD = SPEED**2 / (2 * GRAVITY)
REYNOLDS = SPEED * DIAMETER * 1e6
PER_FRICTION_FACTOR = LENGTH / DIAMETER * VELOCITY_HEAD

# The keys of each, and its head loss in m at FLOW.
PIPES = {
    "darcy": ({"darcy_f": 0.02}, 0.02 * PER_FRICTION_FACTOR),
    "fittings": ({"darcy_f": 0.02, "minor_loss": 7}, 0.02 * PER_FRICTION_FACTOR + 7 * VELOCITY_HEAD),
    "colebrook": ({"roughness": 1e-4}, fluids.Colebrook(REYNOLDS, 5e-4) * PER_FRICTION_FACTOR),
    "moody": ({"moody_roughness": 1e-4}, 0.0055 * (1 + (10 + 1e6 / REYNOLDS) ** 0.333) * PER_FRICTION_FACTOR),
    "hazen-williams": ({"hazen_williams_c": 120}, 10.67 * LENGTH * (FLOW / 120) ** 1.852 / DIAMETER**4.87),
    "manning": ({"manning_n": 0.012}, LENGTH * (0.012 * SPEED / (DIAMETER / 4) ** (2 / 3)) ** 2),
    "resistance": ({"resistance": 900, "exponent": 1.5}, 900 * FLOW**1.5),
}
DEVICES = {
    "gpv": ({"type": "gpv", "curve": [[0, 0], [0.1, 10]]}, 5),
    "pbv": ({"type": "pbv", "setting": 5}, 5),
    "large pbv": ({"type": "pbv", "setting": 30}, 30),
    "tcv": ({"type": "tcv", "setting": 20}, 20 * VELOCITY_HEAD),
    "open prv": ({"type": "prv", "setting": 500}, 0),
    "open psv": ({"type": "psv", "setting": 1}, 0),
    "open fcv": ({"type": "fcv", "setting": 1}, 0),
    "points": ({"curve": [[0, 50], [0.04, 40], [0.08, 20]]}, -35),
    "polynomial": ({"polynomial": [50, -20, -2000, -8000]}, -43),
    "power law": ({"power_law": [50, 1000, 1.5]}, 1000 * FLOW**1.5 - 50),
    "slowed": ({"polynomial": [50, 0, -2000], "speed": 0.8}, 5 - 0.8**2 * 50),
    "constant power": ({"power_kw": 10}, -10 / (GRAVITY * FLOW)),
}
PUMP_KEYS = {"curve", "polynomial", "power_law", "power_kw"}
SOLVERS = {
    "pressure-correction": {},
    "newton": {"method": "newton"},
    "rigid column": {"duration": 1, "print_interval": 1},
}


def result_for(keys, settings=None, far_node=None):
    group = "valves" if "type" in keys else "pumps" if keys.keys() & PUMP_KEYS else "pipes"
    nodes = {"R": {"head": 100}, "J": far_node or {"demand": FLOW}}
    result = solved(
        nodes, settings, units={"pressure": "m"}, **{group: [("R", "J", {"diameter": DIAMETER, **keys})]}
    )
    assert result.ok, result.message
    return result


def loss_m(keys, settings=None, flow=FLOW):
    return result_for(keys, settings, {"demand": flow}).links["head_loss"][-1, 0]


@pytest.mark.parametrize("law", PIPES)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_pipe_alone(law, sign):
    keys, expected = PIPES[law]
    assert loss_m({"length": LENGTH, **keys}, flow=sign * FLOW) == pytest.approx(sign * expected, rel=1e-6)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("device", DEVICES)
def test_a_device_alone_and_with_each_pipe(device, solver):
    keys, own_m = DEVICES[device]
    assert loss_m(keys, SOLVERS[solver]) == pytest.approx(own_m, abs=2e-5)
    for pipe_keys, pipe_m in [PIPES["fittings"]] if solver == "rigid column" else PIPES.values():
        both = {"length": LENGTH, **keys, **pipe_keys}
        assert loss_m(both, SOLVERS[solver]) == pytest.approx(own_m + pipe_m, abs=2e-5), pipe_keys


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"type": "gpv", "curve": [[0, 0], [0.1, 10]]}, 5),
        ({"type": "pbv", "setting": 5}, 5),
        ({"type": "pbv", "setting": 0.1}, 7 * VELOCITY_HEAD),
        ({"type": "tcv", "setting": 20}, 20 * VELOCITY_HEAD),
        ({"type": "pcv", "setting": 50}, 7 * VELOCITY_HEAD / 0.5**2),
        ({"type": "pcv", "setting": 50, "curve": [[0, 0], [50, 20], [100, 100]]}, 7 * VELOCITY_HEAD / 0.2**2),
        (
            {"type": "pcv", "setting": 50, "length": LENGTH, "darcy_f": 0.02},
            7 * VELOCITY_HEAD / 0.5**2 + PIPES["darcy"][1],
        ),
    ],
)
def test_a_valves_own_minor_loss_follows_epanets_manual(keys, expected):
    assert loss_m({"minor_loss": 7, **keys}) == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_regulator_opens_wide_when_its_pipe_takes_the_spare_head(solver):
    pipe_keys = {"length": LENGTH, "darcy_f": 0.02}
    pipe_m, settings = PIPES["darcy"][1], SOLVERS[solver]
    assert loss_m({"type": "prv", "setting": 60, **pipe_keys}, settings) == pytest.approx(40)
    assert loss_m({"type": "prv", "setting": 95, **pipe_keys}, settings) == pytest.approx(pipe_m)
    for setting, expected in ((0.03, 0.03), (0.07, FLOW)):
        result = result_for(
            {"type": "fcv", "setting": setting, **pipe_keys}, settings, {"head": 100 - pipe_m}
        )
        assert result.links["flow"][-1, 0] == pytest.approx(expected, rel=1e-5)
