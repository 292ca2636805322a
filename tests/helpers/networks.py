"""Building network files for tests."""

import json

import fluids
import numpy as np

from tests.helpers.support import random_links, run_text

GRAVITY = 9.80665


def toml_value(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + "".join(f"  {toml_value(item)},\n" for item in value) + "]"
    return json.dumps(value)


def network_file(nodes, **top):
    """Nodes map an id to its keys. Links are (from, to, keys), and are numbered from 1 through the groups."""
    top["nodes"] = [{"id": name, **keys} for name, keys in nodes.items()]
    numbers = iter(range(1, 10**7))
    for group in ("pipes", "pumps", "fans", "valves"):
        if group in top:
            top[group] = [{"id": next(numbers), "from": a, "to": b, **keys} for a, b, keys in top.pop(group)]
    return "".join(f"{key} = {toml_value(value)}\n" for key, value in top.items())


def solved(nodes, settings=None, **top):
    return run_text(network_file(nodes, **top), settings)


def pipe(length=1000, diameter=0.2, **keys):
    return {
        "length": length,
        "diameter": diameter,
        **(keys if keys.keys() - {"check_valve", "closed", "minor_loss"} else {"darcy_f": 0.02, **keys}),
    }


def darcy_resistance(length=1000, diameter=0.2, f=0.02):
    return 8 * f * length / (np.pi**2 * GRAVITY * diameter**5)


def choked_flow(inlet_pa, diameter, velocity_heads, rt_j_kg):
    """The most that an isothermal pipe passes, in kg/s, by the `fluids` library's critical pressure."""
    outlet_pa = fluids.P_isothermal_critical_flow(inlet_pa, velocity_heads, 1, 1)
    return outlet_pa * np.pi / 4 * diameter**2 / np.sqrt(rt_j_kg)


def random_network(seed, gas):
    """Nodes, and pipes whose sizes span several orders of magnitude."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 60))
    fixed = {0, *rng.integers(0, size, rng.integers(0, 4)).tolist()}
    if gas:
        nodes = {
            n: {"pressure": rng.uniform(2e5, 60e5)} if n in fixed else {"demand": rng.uniform(-1e-4, 3e-4)}
            for n in range(size)
        }
    else:
        nodes = {
            n: {"head": rng.uniform(0, 200)}
            if n in fixed
            else {"demand": rng.uniform(-0.005, 0.02) * (rng.random() < 0.7)}
            for n in range(size)
        }
    laws = [
        {"darcy_f": 0.02},
        {"roughness": 1e-4},
        *([] if gas else [{"hazen_williams_c": 120}, {"manning_n": 0.012}]),
    ]
    pipes = [
        (
            a,
            b,
            pipe(
                10 ** rng.uniform(-1, 3.5),
                10 ** rng.uniform(-1.3, 0),
                minor_loss=float(rng.integers(3)),
                **laws[rng.integers(len(laws))],
            ),
        )
        for a, b in random_links(rng, size, int(rng.integers(0, size)))
    ]
    if gas:
        for _, _, keys in pipes:
            keys["temperature_k"] = rng.uniform(260, 350)
    return nodes, pipes
