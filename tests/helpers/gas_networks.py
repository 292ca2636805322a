"""Seeded random gas networks, as the tables of a network file, and their balances worked from a result."""

import numpy as np

import hytran
from tests.helpers.support import random_links

GAS_CONSTANT, GAMMA = 287.0, 1.4


def gas_network(nodes, *, pipes=(), orifices=(), **top):
    """Air at 300 K, in bar and mm."""
    return {
        "gas_flow": "adiabatic",
        "units": {"diameter": "mm", "pressure": "bar"},
        "fluid": {"gas_constant_j_kg_k": GAS_CONSTANT, "gamma": GAMMA, "temperature_k": 300},
        "nodes": list(nodes),
        "pipes": list(pipes),
        "orifices": list(orifices),
    } | top


def link(name, start, end, diameter, **keys):
    return {"id": name, "from": start, "to": end, "diameter": diameter} | keys


def run(tables, settings=None):
    return hytran.from_dict(tables).run(settings)


def history(result, quantity, name):
    table = result.nodes if quantity in result.nodes else result.links
    return table[quantity][:, table["id"].index(name)]


def random_gas_network(seed, node_count, known_count, *, vessels=False, pairs=None, **top):
    """Loops of pipes, orifices and check valves among known pressures of 1 to 300 bar, at 250 to 600 K."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    nodes = [{"id": f"n{node}"} for node in range(node_count)]
    for node in rng.choice(node_count, known_count, replace=False):
        nodes[node] |= {"pressure": spread(1, 300), "temperature_k": rng.uniform(250, 600)}
        if vessels:
            nodes[node]["volume_m3"] = spread(0.01, 1)
    pipes, orifices = [], []
    pairs = pairs or random_links(rng, node_count, int(rng.integers(1, node_count)))
    for index, ends in enumerate(pairs):
        start, end = (f"n{node}" for node in rng.permutation(ends))
        entry = link(f"k{index}", start, end, spread(3, 60), check_valve=bool(rng.random() < 0.15))
        if rng.random() < 0.3:
            orifices.append(entry | {"diameter": spread(1, 30), "discharge_coefficient": rng.uniform(0.6, 1)})
        else:
            friction = {"darcy_f": rng.uniform(0.01, 0.04)} if rng.random() < 0.3 else {"roughness": 0.045}
            pipes.append(entry | friction | {"length": spread(0.5, 200)})
    return gas_network(nodes, pipes=pipes, orifices=orifices, **top)


def junction_imbalance(result, tables):
    """The worst error in mass or in enthalpy at any junction of an ideal gas, over the largest flow of each."""
    index = {name: at for at, name in enumerate(result.nodes["id"])}
    starts, ends = ([index[name] for name in result.links[end]] for end in ("from", "to"))
    incidence = np.zeros((len(starts), len(index)))
    incidence[range(len(starts)), starts], incidence[range(len(starts)), ends] = -1, 1
    junctions = [index[node["id"]] for node in tables["nodes"] if "pressure" not in node]
    flow, temperature = result.links["mass_flow"], result.nodes["temperature"]
    heat = flow * np.where(flow > 0, temperature[:, starts], temperature[:, ends])
    return max(
        np.abs(rate @ incidence)[:, junctions].max(initial=0) / max(np.abs(rate).max(), floor)
        for rate, floor in ((flow, 1e-4), (heat, 0.03))
    )


def storage_drift(result):
    """The worst relative change of the mass and the energy, p V / (gamma - 1), in a closed network's vessels."""
    work = result.nodes["pressure"] * result.nodes["volume"]
    totals = np.nansum(work / result.nodes["temperature"], axis=1), np.nansum(work, axis=1)
    return max(np.abs(total / total[0] - 1).max() for total in totals)
