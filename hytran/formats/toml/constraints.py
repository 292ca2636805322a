"""The constraints that tie a network file's keys together."""

from collections.abc import Collection
from itertools import pairwise, repeat

import numpy as np

from hytran.formats.toml import keys
from hytran.formats.toml.entries import Checker, Entries, Entry
from hytran.model.network import Network, Unit
from hytran.numerics.graph import reached_from
from hytran.support.arrays import Bools, Ints
from hytran.support.errors import format_ids, join_with_and, quoted

_NOT_FOR_GAS_NODES = ("head", "emitter", *keys.TANK_SHAPES, *keys.NODE_OVER_TIME)
_NOT_FOR_GAS_LINKS = (
    *("hazen_williams_c", "manning_n", "leak_area_m2", "leak_expansion_m2_m", "power_kw"),
    *keys.LINK_OVER_TIME,
)
_NO_NODE = -1


def check_entries(
    checker: Checker, top: Entry, nodes: Entries, links: Entries, gas_pressure: Unit | None
) -> tuple[Ints, Ints]:
    """Return each link's start and end nodes, or raise DeckError for all the faults found so far.

    `gas_pressure` is the file's unit of pressure if its fluid is a gas.
    """
    node_index = dict(zip(nodes.ids, range(len(nodes)), strict=True))
    _check_nodes(nodes)
    _check_unique(nodes, node_index)
    _check_needed_keys(links)
    ends = _ends(links, node_index)
    _check_links(links)
    _check_unique(links, set(links.ids))
    if gas_pressure:
        _check_gas(nodes, links, gas_pressure)
        for key in top.keys() & keys.TOP_OVER_TIME:
            checker.fault(f"{key} is for liquids only", key=key)
    else:
        links.refuse(links.has("temperature_k"), "temperature_k", "temperature_k is for gases only")
    if not len(links) or not len(nodes):
        checker.fault("a network needs a list of nodes and a list of pipes", key="nodes")
    elif not nodes.has("head", "pressure").any():
        checker.fault("at least one node needs a fixed head or pressure", key="nodes")
    checker.check()
    return ends


def check_network(checker: Checker, network: Network) -> None:
    """Raise DeckError if a node is joined to no fixed one, or a tank's head is outside its levels."""
    nodes = network.nodes
    cut_off = np.flatnonzero(~reached_from(nodes.is_fixed, network.links.starts, network.links.ends)).tolist()
    if cut_off:
        names = format_ids("node", [nodes.ids[node] for node in cut_off])
        checker.fault(f"no links join {names} to a fixed head or pressure", "nodes", cut_off[0])
    for node in nodes.tanks_out_of_range():
        checker.fault(f"node {nodes.ids[node]}: its head is outside the tank's levels", "nodes", node)
    checker.check()


def runs_over_time(top: Entry, nodes: Entries, links: Entries) -> bool:
    """Return whether a file has any key of an extended period."""
    return bool(
        top.keys() & keys.TOP_OVER_TIME
        or nodes.has(*keys.NODE_OVER_TIME).any()
        or links.has(*keys.LINK_OVER_TIME).any()
    )


def _check_unique(entries: Entries, distinct_ids: Collection[str]) -> None:
    if len(distinct_ids) == len(entries):
        return
    seen = set()
    for at, name in enumerate(entries.ids):
        if name and name in seen:
            entries.fault(at, "id", f"the id {quoted(name)} is used twice")
        seen.add(name)


def _check_nodes(nodes: Entries) -> None:
    fixed, is_tank = nodes.has("head", "pressure"), nodes.has(*keys.TANK_SHAPES)
    has_outflow = (nodes.numbers("demand") != 0) | (nodes.numbers("emitter") != 0) | nodes.has("demands")
    for wrong, key, message in (
        (~nodes.has("id"), "", "it has no id"),
        (
            nodes.has("head") & nodes.has("pressure"),
            "pressure",
            "it may have a head or a pressure, but not both",
        ),
        (
            fixed & has_outflow,
            "demand",
            "its head or pressure is fixed, so its outflow is computed and cannot be given",
        ),
        (is_tank & ~fixed, "", "a tank needs its starting head or pressure"),
        (
            ~is_tank & nodes.has(*keys.TANK_DETAILS),
            "",
            "it has a tank's levels, but no tank_diameter or tank_volumes",
        ),
        (is_tank & nodes.has("pattern"), "pattern", "a tank's head follows its volume, and not a pattern"),
        (
            nodes.has("demands") & nodes.has("demand", "pattern"),
            "demands",
            "with a list of demands, each has its own demand and pattern, and the node has neither",
        ),
    ):
        nodes.refuse(wrong, key, message)
    for key, old_key in keys.VERSION_1_NAMES.items():
        nodes.refuse(
            nodes.has(key) & nodes.has(old_key), key, f"{old_key} is another name for {key}; give one"
        )
    for key in keys.TANK_QUALITY:
        nodes.refuse(nodes.has(key) & ~is_tank, key, f"{key} is for a tank")
    for at, points in nodes.values("tank_volumes").items():
        if any(later[1] <= earlier[1] for earlier, later in pairwise(points)):
            nodes.fault(at, "tank_volumes", "the volumes must rise with the level")


def _check_needed_keys(links: Entries) -> None:
    is_valve = links.in_group("valves")
    is_sized = links.has(*(key for key in keys.FRICTION_KEYS if key != "resistance"))
    needed_by: dict[str, Bools | bool] = {
        **dict.fromkeys(("id", "from", "to"), True),
        "type": is_valve,
        "length": is_sized,
        "diameter": is_sized | is_valve | links.has("minor_loss", "length"),
        "curve": _of_type(links, "gpv"),
    }
    missing = {key: needed & ~links.has(key) for key, needed in needed_by.items()}
    links.refuse(
        np.any(list(missing.values()), axis=0),
        "",
        lambda at: f"it has no {join_with_and([key for key in missing if missing[key][at]])}",
    )


def _ends(links: Entries, node_index: dict[str, int]) -> tuple[Ints, Ints]:
    ends = []
    for key in ("from", "to"):
        names = links.texts(key)
        ends.append(np.fromiter(map(node_index.get, names, repeat(_NO_NODE)), np.intp, len(names)))
        for at in np.flatnonzero(ends[-1] == _NO_NODE).tolist():
            if names[at]:
                links.fault(at, key, f"there is no node {quoted(names[at])}")
    is_loop = (ends[0] == ends[1]) & (ends[0] != _NO_NODE) & links.has("from")
    links.refuse(is_loop, "to", "it starts and ends at the same node")
    return ends[0], ends[1]


def _check_links(links: Entries) -> None:
    law_count, curve_count = (
        np.sum([links.has(key) for key in names], axis=0) for names in (keys.FRICTION_KEYS, keys.CURVE_KEYS)
    )
    lacks_one_law = (law_count > 1) | ((law_count == 0) & links.in_group("pipes"))
    links.refuse(lacks_one_law, "", f"it needs exactly one of {join_with_and(list(keys.FRICTION_KEYS))}")
    for key in keys.PIPE_QUALITY:
        links.refuse(links.has(key) & (law_count == 0), key, f"{key} is for a link with a pipe")
    lacks_one_curve = links.in_group("pumps", "fans") & (curve_count != 1)
    links.refuse(lacks_one_curve, "", f"it needs exactly one of {join_with_and(keys.CURVE_KEYS)}")
    links.refuse(
        links.has("exponent") & ~links.has("resistance"), "exponent", "an exponent goes with a resistance"
    )
    for key in ("equivalent_length", "reverse_equivalent_length"):
        too_short = links.numbers(key) < -links.numbers("length")
        links.refuse(too_short, key, f"{key} is added to the length, and would make it negative")
    negative = _of_type(links, "fcv", "tcv", "pcv", "pbv") & (links.numbers("setting") < 0)
    links.refuse(negative, "setting", "the setting cannot be negative")


def _of_type(links: Entries, *valve_types: str) -> Bools:
    chosen = np.zeros(len(links), dtype=bool)
    chosen[[at for at, name in links.values("type").items() if name in valve_types]] = True
    return chosen


def _check_gas(nodes: Entries, links: Entries, pressure: Unit) -> None:
    message = "a gas's pressure is absolute, and must be greater than zero"
    if pressure.zero:
        message = f"the pressure must be above a vacuum, which is {pressure.from_si(0.0):.5g} {pressure.name}"
    nodes.refuse(pressure.to_si(nodes.numbers("pressure", np.nan)) <= 0, "pressure", message)
    for entries, names in ((nodes, _NOT_FOR_GAS_NODES), (links, _NOT_FOR_GAS_LINKS)):
        for key in names:
            entries.refuse(entries.has(key), key, f"{key} is for liquids only")
    links.refuse(links.has("type"), "type", "a valve is for liquids only")
