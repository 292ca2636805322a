"""Seeded random networks, judged by residuals that are worked out here. HYTRAN_RANDOM_CASES=1000 runs them all."""

import os

import fluids
import numpy as np
import pytest

from tests.helpers.networks import GRAVITY, choked_flow, network_file, pipe, random_network
from tests.helpers.support import run_text

SEEDS = range(int(os.environ.get("HYTRAN_RANDOM_CASES", "60")))


def check_continuity(nodes, pipes, flow):
    starts, ends, _ = zip(*pipes, strict=True)
    inflow = np.bincount(ends, flow, len(nodes)) - np.bincount(starts, flow, len(nodes))
    free = [n for n, keys in nodes.items() if "demand" in keys]
    assert inflow[free] == pytest.approx(
        [nodes[n]["demand"] for n in free], abs=1e-10 * np.abs(flow).max() + 1e-14
    )


def velocity_heads(keys, reynolds):
    """f L/D + K, or None in the transition, where the rule is our own."""
    if "roughness" in keys and 2000 < reynolds < 4000:
        return None
    f = keys.get("darcy_f") or fluids.friction_factor(
        max(reynolds, 1e-30), keys["roughness"] / keys["diameter"]
    )
    return f * keys["length"] / keys["diameter"] + keys["minor_loss"]


@pytest.mark.parametrize("seed", SEEDS)
def test_liquid(seed):
    nodes, pipes = random_network(seed, gas=False)
    result, by_loops = (
        run_text(network_file(nodes, pipes=pipes, method=method))
        for method in ("pressure-correction", "newton")
    )
    head, flow = result.nodes["head"][0], result.links["flow"][0]
    assert (result.status, by_loops.status) == ("converged", "converged")
    check_continuity(nodes, pipes, flow)
    assert by_loops.links["flow"][0] == pytest.approx(flow, abs=1e-9 * np.abs(flow).max() + 1e-12)
    for (a, b, keys), q in zip(pipes, flow, strict=True):
        length, diameter = keys["length"], keys["diameter"]
        speed = abs(q) / (np.pi / 4 * diameter**2)
        if "hazen_williams_c" in keys:
            loss = (
                10.67 * length * (abs(q) / 120) ** 1.852 / diameter**4.87
                + keys["minor_loss"] * speed**2 / 2 / GRAVITY
            )
        elif "manning_n" in keys:
            loss = (
                length * (0.012 * speed / (diameter / 4) ** (2 / 3)) ** 2
                + keys["minor_loss"] * speed**2 / 2 / GRAVITY
            )
        elif heads := velocity_heads(keys, speed * diameter * 1e6):
            loss = heads * speed**2 / 2 / GRAVITY
        else:
            continue
        assert head[a] - head[b] == pytest.approx(
            np.sign(q) * loss, rel=2e-6, abs=1e-8 + 1e-12 * np.ptp(head)
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_gas(seed):
    nodes, pipes = random_network(seed, gas=True)
    result = run_text(network_file(nodes, pipes=pipes, fluid={"gas_constant_j_kg_k": 287}))
    pressure, flow = result.nodes["pressure"][0], result.links["mass_flow"][0]
    check_continuity(nodes, pipes, flow)
    is_choked = False
    for (a, b, keys), m in zip(pipes, flow, strict=True):
        flux = m / (np.pi / 4 * keys["diameter"] ** 2)
        if heads := velocity_heads(keys, abs(flux) * keys["diameter"] / 1.8e-5):
            expected = heads * 287 * keys["temperature_k"] * flux * abs(flux)
            assert pressure[a] ** 2 - pressure[b] ** 2 == pytest.approx(
                expected, rel=2e-6, abs=1e-12 * pressure.max() ** 2
            )
            if heads < 500:  # beyond which the library's formula underflows
                limit = choked_flow(
                    pressure[[a, b]].max(), keys["diameter"], heads, 287 * keys["temperature_k"]
                )
                is_choked |= abs(m) > limit * (1.02 if "pressure" in nodes[b if m > 0 else a] else 1)
    assert result.status == ("failed" if is_choked else "converged"), result.message
    assert result.message.startswith("the flow is beyond choking") == is_choked


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_placeholder_pipes_change_nothing(seed):
    """They are put first, so that a spanning tree would take them, and also lead to an unbuilt district."""
    nodes, pipes = random_network(seed, gas=False)
    expected = run_text(network_file(nodes, pipes=pipes))
    rng, size = np.random.default_rng(seed), len(nodes)
    ends = [rng.choice(size, 2, replace=False).tolist() for _ in range(size)] + [(1, "X"), ("Y", 2)]
    unbuilt = [
        (
            a,
            b,
            pipe(diameter=10 ** rng.uniform(-8, -5), hazen_williams_c=100, closed=bool(rng.random() < 0.2)),
        )
        for a, b in ends
    ]
    unbuilt += [(a, b, pipe()) for a, b in ("XY", "YZ", "ZX")]
    flow = expected.links["flow"][0]
    for method in ("pressure-correction", "newton"):
        result = run_text(
            network_file(nodes | {"X": {}, "Y": {}, "Z": {}}, pipes=unbuilt + pipes, method=method)
        )
        assert result.status == "converged", result.message
        assert result.links["flow"][0, len(unbuilt) :] == pytest.approx(
            flow, abs=1e-7 * np.abs(flow).max() + 1e-9
        )
