"""Reading the keys that `gas_flow = "adiabatic"` adds to a network file."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hytran.formats.toml import keys
from hytran.formats.toml.entries import Checker, Entry
from hytran.model.gas import KEYS, equipment_of, relief_valve_faults
from hytran.model.network import Device, FrictionLaw, Network
from hytran.model.settings import Converter, one_of, positive
from hytran.physics.units import STANDARD_ATMOSPHERE_PA
from hytran.support.errors import join_with_and, quoted

Faults = Iterator[tuple[str, str]]  # the key at fault, and what is wrong

_DEFAULT_TEMPERATURE_K = 288.15
_IDEAL_GAS_KEYS = ("gas_constant_j_kg_k", "gamma", "viscosity_pa_s")
_LINK_KEYS = ("id", "from", "to", "diameter", "check_valve", "closed", "bends")


def _converters(*elements: str) -> dict[str, Converter]:
    return {name.removeprefix("wall_"): key.convert for name, key in KEYS.items() if key.element in elements}


def _bores(value: Any) -> tuple[float, float]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("must be the diameters of the pipes before and after, such as [50, 40]")
    return positive(value[0]), positive(value[1])


def _wall(value: Any) -> Entry:
    if not isinstance(value, dict):
        raise ValueError(
            "must be a table, such as { area_m2 = 1.4, heat_capacity_j_k = 150000, height = 1.5 }"
        )
    return value


_NODE = _converters("node", "vessel") | {"wall": _wall}
_WALL = _converters("wall")
_PIPE = _converters("pipe")
_ORIFICE = _converters("orifice") | {"bores": _bores}


def read_gas_network(document: Entry, checker: Checker, read_plain: Callable[[Entry], Network]) -> Network:
    """Return the network of a gas file. `read_plain` reads a document that has none of the added keys."""
    law = checker.converted(
        {"gas_flow": document.get("gas_flow", "isothermal")}, {"gas_flow": one_of("isothermal", "adiabatic")}
    )
    checker.converted(_only(document, "fluid", "nodes", "pipes"), keys.TOP)
    orifice_list = checker.converted(_only(document, "orifices"), {"orifices": keys.TOP["pipes"]})
    checker.check()
    if law["gas_flow"] == "isothermal":
        _refuse_added_keys(document, checker)
        return read_plain({key: value for key, value in document.items() if key != "gas_flow"})

    fluid, fluid_name = _fluid(document.get("fluid", {}), checker)
    plain_nodes, nodes = _split(document, "nodes", keys.NODE, _NODE, checker)
    plain_pipes, pipes = _split(document, "pipes", keys.LINKS["pipes"], _PIPE, checker)
    walls = _check_vessels(plain_nodes, nodes, checker)
    orifices = _orifices(orifice_list.get("orifices", []), plain_nodes, plain_pipes, checker)
    for group in ("pumps", "fans", "valves"):
        if document.get(group):
            advice = "; a valve is one of the orifices, with an opening" if group == "valves" else ""
            checker.fault(f"an adiabatic gas network cannot have {group}{advice}", key=group)
    checker.check()

    # The plain reader takes each orifice for a pipe, and each vessel for a fixed pressure with no demand.
    stand_ins = [_only(orifice, *_LINK_KEYS) | {"length": 1, "darcy_f": 0} for orifice in orifices]
    others = {key: value for key, value in document.items() if key not in ("orifices", "gas_flow")}
    network = read_plain(others | {"fluid": fluid, "nodes": plain_nodes, "pipes": plain_pipes + stand_ins})
    for entry, name in zip(nodes + pipes, network.nodes.ids + network.links.ids, strict=False):
        entry["id"] = name
    equipment = equipment_of(
        {
            "node": nodes,
            "vessel": [node for node in nodes if "volume_m3" in node],
            "wall": [wall | {"id": network.nodes.ids[node]} for node, wall in walls.items()],
            "pipe": pipes,
            "orifice": orifices,
        },
        fluid_name=fluid_name,
        ambient_temperature_k=positive(fluid["temperature_k"]),
        atmospheric_pressure_pa=positive(document.get("atmospheric_pressure_pa", STANDARD_ATMOSPHERE_PA)),
    )
    links, is_orifice = network.links, np.arange(len(network.links.ids)) >= len(pipes)
    vessel_demand = np.array([node.get("demand", 0.0) for node in nodes]) * network.units.flow.size
    return replace(
        network,
        gas_equipment=equipment,
        nodes=replace(network.nodes, demand=network.nodes.demand + vessel_demand),
        links=replace(
            links,
            length_m=np.where(is_orifice, 0.0, links.length_m),
            law=np.where(is_orifice, FrictionLaw.NONE, links.law),
            coefficient=np.where(is_orifice, np.nan, links.coefficient),
            device=np.where(is_orifice, Device.TCV, links.device),
        ),
    )


def _only(table: Entry, *names: str) -> Entry:
    return {name: table[name] for name in names if name in table}


def _refuse_added_keys(document: Entry, checker: Checker) -> None:
    advice = 'needs gas_flow = "adiabatic" at the top of the file'
    if "orifices" in document:
        checker.fault(f"a list of orifices {advice}", key="orifices")
    if "name" in document.get("fluid", {}):
        checker.fault(f"a fluid's name {advice}", "fluid", key="name")
    for group, added in (("nodes", _NODE), ("pipes", _PIPE)):
        entries = document.get(group, [])
        for key in sorted(set().union(*entries) & added.keys()):
            index = next(index for index, entry in enumerate(entries) if key in entry)
            checker.fault(
                f"{group[:-1]} {entries[index].get('id', index + 1)}: {key} {advice}", group, index, key
            )
    checker.check()


def _fluid(given: Entry, checker: Checker) -> tuple[Entry, str]:
    """Return the fluid's table as the plain reader takes it, and its name."""
    name = checker.converted(given, keys.SETTINGS["fluid"] | {"name": keys.TOP["title"]}, "fluid").get("name")
    for key in _IDEAL_GAS_KEYS:
        if name is not None and key in given:
            checker.fault(f"a fluid with a name has its own properties; leave out {key}", "fluid", key=key)
    if name == "":
        checker.fault("the fluid's name is empty", "fluid", key="name")
    if "density_kg_m3" in given:
        checker.fault(
            "a gas's density follows from its pressure and temperature", "fluid", key="density_kg_m3"
        )
    plain = {key: value for key, value in given.items() if key != "name"}
    return {"temperature_k": _DEFAULT_TEMPERATURE_K} | plain, name or ""


def _split(
    document: Entry,
    group: str,
    plain_keys: Mapping[str, Converter],
    added_keys: Mapping[str, Converter],
    checker: Checker,
) -> tuple[list[Entry], list[Entry]]:
    """Return each entry of a list in two parts: its plain keys as written, and its added keys converted."""
    plain_parts, added_parts, all_keys = [], [], {**plain_keys, **added_keys}
    for index, given in enumerate(document.get(group, [])):
        added: Entry = {}
        if not given.keys() <= plain_keys.keys():
            entry = checker.converted(given, all_keys, group, index)
            added = _only(entry, *added_keys, *(["demand"] if "volume_m3" in given else []))
            if "volume_m3" in given:
                added.setdefault("volume_m3", math.nan)
            given = {key: value for key, value in given.items() if key in plain_keys and key not in added}
        plain_parts.append(given)
        added_parts.append(added)
    return plain_parts, added_parts


def _check_vessels(plain_nodes: list[Entry], nodes: list[Entry], checker: Checker) -> dict[int, Entry]:
    """Check the nodes' added keys against each other, and return the walls by node."""
    walls = {}
    for index, (plain, node) in enumerate(zip(plain_nodes, nodes, strict=True)):
        if not node:
            continue
        if "wall" in node:
            wall = checker.converted(node["wall"] | _only(plain, "id"), _WALL | {"id": str}, "nodes", index)
            walls[index] = {f"wall_{key}": value for key, value in wall.items()}
        for key, fault in _vessel_faults(plain, node):
            checker.fault(f"node {plain.get('id', index + 1)}: {fault}", "nodes", index, key)
    return walls


def _vessel_faults(plain: Entry, node: Entry) -> Faults:
    if "volume_m3" not in node:
        for key in _only(node, "thermal", "volume_rate_m3_s", "wall"):
            yield key, f"{key} is for a vessel, which needs a volume_m3"
    elif "pressure" not in plain:
        yield "volume_m3", "a vessel needs its starting pressure"
    if "wall" in node:
        needed = ["area_m2", "heat_capacity_j_k"]
        if "inner_w_m2_k" not in node["wall"]:
            needed.append("height")
        if missing := [key for key in needed if key not in node["wall"]]:
            yield "wall", f"its wall has no {join_with_and(missing)}"
        if node.get("thermal") == "isothermal":
            yield "wall", "an isothermal vessel keeps its temperature, so it cannot have a wall"


def _orifices(entries: list[Entry], nodes: list[Entry], pipes: list[Entry], checker: Checker) -> list[Entry]:
    allowed = _only(keys.LINKS["pipes"], *_LINK_KEYS) | _ORIFICE
    node_ids = {str(node.get("id")) for node in nodes}
    link_ids = {str(pipe.get("id")) for pipe in pipes}
    orifices = []
    for index, given in enumerate(entries):
        orifice = checker.converted(given, allowed, "orifices", index)
        for key, fault in _orifice_faults(given, orifice, node_ids, link_ids):
            checker.fault(f"orifice {orifice.get('id', index + 1)}: {fault}", "orifices", index, key)
        link_ids.add(orifice.get("id", ""))
        orifices.append(orifice)
    return orifices


def _orifice_faults(given: Entry, orifice: Entry, node_ids: set[str], link_ids: set[str]) -> Faults:
    if missing := [key for key in ("id", "from", "to", "diameter") if key not in given]:
        yield "", f"it has no {join_with_and(missing)}"
    if orifice.get("id") in link_ids:
        yield "id", f"the id {quoted(orifice['id'])} is used twice"
    for end, node in _only(orifice, "from", "to").items():
        if node not in node_ids:
            yield end, f"there is no node {quoted(node)}"
    if orifice.get("from", 0) == orifice.get("to"):
        yield "to", "it starts and ends at the same node"
    pressures = (orifice.get(f"{kind}_pressure", math.nan) for kind in ("set", "full_open", "reseat"))
    yield from relief_valve_faults(*pressures)
