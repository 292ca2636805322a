"""Seeded random looped networks. HYTRAN_LONG_TESTS=1 runs 2,000 steady ones and 100 transients."""

import os

import numpy as np
import pytest

from hytran.support.kernels import is_compiled
from tests.helpers.gas_networks import junction_imbalance, random_gas_network, run, storage_drift

IS_LONG = os.environ.get("HYTRAN_LONG_TESTS") == "1"
STEADY_COUNT, TRANSIENT_COUNT = (2000, 100) if IS_LONG else (40, 12 if is_compiled() else 2)
# Each of these has check valves on the point of opening, about which plain Newton steps cycle.
HARD_SEEDS = [203, 219, 642, 1044, 1369, 1691, 1790]


def network(seed, most_nodes, **options):
    rng = np.random.default_rng(seed + 10**6)
    node_count = int(rng.integers(4, most_nodes + 1))
    return random_gas_network(seed, node_count, int(rng.integers(2, min(node_count, 7))), **options), rng


def solved(tables):
    result = run(tables)
    assert result.ok, result.message
    assert junction_imbalance(result, tables) < 1e-8
    return result


@pytest.mark.parametrize("seed", sorted({*range(STEADY_COUNT), *HARD_SEEDS}))
def test_steady(seed):
    tables, _ = network(seed, 34)
    result = solved(tables)
    assert result.iterations <= 25
    pressure = dict(zip(result.nodes["id"], result.nodes["pressure"][0], strict=True))
    entries = tables["pipes"] + tables["orifices"]
    for entry, flow in zip(entries, result.links["mass_flow"][0], strict=True):
        fall = pressure[entry["from"]] / pressure[entry["to"]] - 1
        assert flow * fall >= -1e-15
        assert flow >= 0 or not entry["check_valve"]
        assert flow > 0 or fall < 1e-12


@pytest.mark.parametrize("seed", range(TRANSIENT_COUNT))
def test_transient(seed):
    assert storage_drift(solved(network(seed, 12, vessels=True, duration=600)[0])) < 1e-8


@pytest.mark.parametrize("seed", range(TRANSIENT_COUNT // 2))
def test_walls_and_moving_valves(seed):
    """The run's own final check covers the energy that the walls hold and lose."""
    tables, rng = network(seed + 200, 12, vessels=True, duration=100)
    for node in tables["nodes"]:
        if "volume_m3" in node:
            side = node["volume_m3"] ** (1 / 3)
            node["wall"] = {"area_m2": 6 * side**2, "heat_capacity_j_k": 1e6 * side**3, "height": side}
            node["wall"] |= {"inlet_diameter": 10, "outer_w_k": rng.choice([0.0, 10.0])}
    tables["events"] = [
        {
            "time": rng.uniform(0, 100),
            "ramp": rng.choice([0.0, 10.0]),
            "link": orifice["id"],
            "opening": opening,
        }
        for orifice in tables["orifices"]
        for opening in (0, 1)
    ]
    result = solved(tables)
    mass = np.nansum(result.nodes["mass"], axis=1)
    assert mass == pytest.approx(mass[0], rel=1e-8)
    assert result.iterations < 1500


@pytest.mark.parametrize("seed", range(STEADY_COUNT // 4))
def test_relief_valves_and_pipe_taps(seed):
    tables, rng = network(seed + 50, 34)
    for orifice in tables["orifices"]:
        if rng.random() < 0.5:
            orifice["set_pressure"] = float(np.exp(rng.uniform(0.5, 5)))
        else:
            orifice["bores"] = (orifice["diameter"] * rng.uniform(1, 3, 2)).tolist()
    solved(tables)
