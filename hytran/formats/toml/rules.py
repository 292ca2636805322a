"""The rules that tie a network file's keys together."""

from collections.abc import Container, Iterator, Mapping
from itertools import pairwise
from typing import Any

from hytran.formats.toml.entries import Entry
from hytran.formats.toml.keys import CURVE_KEYS, FRICTION_KEYS
from hytran.model.network import Unit
from hytran.support.errors import join_with_and, quoted

_TANK_KEYS = ("least_level", "greatest_level", "overflows")
_NOT_FOR_GAS_NODES = ("head", "emitter", "tank_diameter", "tank_volumes")
_NOT_FOR_GAS_LINKS = (
    "hazen_williams_c",
    "manning_n",
    "leak_area_m2",
    "leak_expansion_m2_m",
    "power_kw",
    "type",
)

# The key at fault, and what is wrong.
Faults = Iterator[tuple[str, str]]


def node_faults(given: Mapping[str, Any], node: Entry, is_gas: bool, pressure: Unit) -> Faults:
    """`given` is the table as written, and `node` those of its values that are sound."""
    if "id" not in given:
        yield "", "it has no id"
    if "head" in given and "pressure" in given:
        yield "pressure", "it may have a head or a pressure, but not both"
    fixed = "head" in given or "pressure" in given
    if fixed and (node.get("demand") or node.get("emitter")):
        yield "demand", "its head or pressure is fixed, so its outflow is computed and cannot be given"
    is_tank = "tank_diameter" in given or "tank_volumes" in given
    if is_tank and not fixed:
        yield "", "a tank needs its starting head or pressure"
    if not is_tank and any(key in given for key in _TANK_KEYS):
        yield "", "it has a tank's levels, but no tank_diameter or tank_volumes"
    if is_tank and any(later[1] <= earlier[1] for earlier, later in pairwise(node.get("tank_volumes", []))):
        yield "tank_volumes", "the volumes must rise with the level"
    if is_gas and "pressure" in node and pressure.to_si(node["pressure"]) <= 0:
        if pressure.zero:
            yield (
                "pressure",
                f"the pressure must be above a vacuum, which is {pressure.from_si(0.0):.5g} {pressure.name}",
            )
        else:
            yield "pressure", "a gas's pressure is absolute, and must be greater than zero"
    yield from ((key, f"{key} is for liquids only") for key in _NOT_FOR_GAS_NODES if is_gas and key in given)


def link_faults(
    group: str, given: Mapping[str, Any], link: Entry, nodes: Container[str], is_gas: bool
) -> Faults:
    laws = [key for key in FRICTION_KEYS if key in given]
    needed = ["id", "from", "to", *["type"] * (group == "valves")]
    if laws and laws != ["resistance"]:
        needed += ["length", "diameter"]
    elif group == "valves" or "minor_loss" in given or "length" in given:
        needed.append("diameter")
    if link.get("type") == "gpv":
        needed.append("curve")
    if missing := [key for key in needed if key not in given]:
        yield "", f"it has no {join_with_and(missing)}"
    for end in ("from", "to"):
        if end in link and link[end] not in nodes:
            yield end, f"there is no node {quoted(link[end])}"
    if link.get("from", 0) == link.get("to"):
        yield "to", "it starts and ends at the same node"
    if len(laws) > 1 or (not laws and group == "pipes"):
        yield "", f"it needs exactly one of {join_with_and(list(FRICTION_KEYS))}"
    if group in ("pumps", "fans") and sum(key in given for key in CURVE_KEYS) != 1:
        yield "", f"it needs exactly one of {join_with_and(CURVE_KEYS)}"
    if "exponent" in given and "resistance" not in given:
        yield "exponent", "an exponent goes with a resistance"
    for key in ("equivalent_length", "reverse_equivalent_length"):
        if link.get(key, 0) < -link.get("length", 0):
            yield key, f"{key} is added to the length, and would make it negative"
    if link.get("type") in ("fcv", "tcv", "pcv", "pbv") and link.get("setting", 0) < 0:
        yield "setting", "the setting cannot be negative"
    if "temperature_k" in given and not is_gas:
        yield "temperature_k", "temperature_k is for gases only"
    yield from (
        (key, f"{'a valve' if key == 'type' else key} is for liquids only")
        for key in _NOT_FOR_GAS_LINKS
        if is_gas and key in given
    )
