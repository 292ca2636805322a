"""The events of a transient, and how they are read from a run file."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hytran.model.network import Device, Network, Unit
from hytran.model.settings import Converter, Setting, between, find_id, not_negative, number, positive, switch
from hytran.support.errors import DeckError, Problem, format_ids, join_with_and, quoted, suggestion
from hytran.support.text import Source
from hytran.support.tomlfile import parse_toml

LINK_ACTIONS = ("speed", "trip", "opening")
NODE_ACTIONS = ("demand", "head", "burst", "pressure")

_LINK_KEYS = ("pump", "valve", "pipe", "link")
_NODE_KEYS = ("node", "reservoir")
_KEYS: dict[str, Converter] = {
    **dict.fromkeys((*_LINK_KEYS, *_NODE_KEYS), str),
    **dict.fromkeys(("time", "ramp", "speed", "burst"), not_negative),
    **dict.fromkeys(("demand", "head", "pressure"), number),
    **dict.fromkeys(("inertia_kg_m2", "rpm", "power_kw", "open_loss"), positive),
    **dict.fromkeys(("opening", "position"), between(0, 1)),
    "exponent": between(0.01, 100),
    "efficiency": between(0.01, 1),
    "trip": switch,
}
_TABULATED_KEYS = ("speed", "opening", *NODE_ACTIONS)
_OWN_KEYS = {"trip": ("inertia_kg_m2", "rpm", "efficiency", "power_kw"), "opening": ("open_loss", "position")}
_EXAMPLE = '{ time = 1, ramp = 5, pump = "P1", speed = 0 }'


class Rotor(NamedTuple):
    """The rotating parts of a pump that trips. Without `power_w`, the shaft power comes from its duty."""

    inertia_kg_m2: float
    rpm: float  # at a relative speed of 1
    efficiency: float
    power_w: float | None


class Event(NamedTuple):
    """From `time_s`, a quantity of one link or node goes to `value`, which is in SI, in `ramp_s`."""

    action: str
    element: int
    time_s: float
    ramp_s: float
    value: float
    rotor: Rotor | None = None
    open_loss: float | None = None
    exponent: float = 1.0
    table: tuple[tuple[float, float], ...] = ()  # values on the way, each after a share of the ramp
    position: float | None = None  # of a valve in a pipe, as a share of the length from its start

    @property
    def acts_on_link(self) -> bool:
        """Return whether `element` is a link, and not a node."""
        return self.action in LINK_ACTIONS

    @property
    def corner_times_s(self) -> list[float]:
        """Return the times, in order, of its start, of each inner row of its table, and of its end."""
        shares = (0.0, *(share for share, _ in self.table if 0 < share < 1), 1.0)
        return [self.time_s + share * self.ramp_s for share in shares]


def read_events(setting: Setting, network: Network) -> tuple[Event, ...]:
    """Return the events of an `events` setting, in the order given. Raises DeckError for every bad one."""
    entries = setting.value
    if isinstance(entries, str):
        entries = parse_toml(Source(setting.path, f"events = {entries}"))["events"]
    if (
        setting.target.lower() != "events"
        or not isinstance(entries, list | tuple)
        or not all(isinstance(entry, Mapping) for entry in entries)
    ):
        message = f"events must be a list of tables, each under [[events]] or such as [{_EXAMPLE}]"
        raise DeckError.at(setting.path, message, setting.line)
    events, problems = [], []
    for index, entry in enumerate(entries):
        try:
            events.append(_event(_converted(entry), network))
        except ValueError as error:
            line = setting.entry_lines[index] if index < len(setting.entry_lines) else setting.line
            problems.append(Problem(setting.path, f"event {index + 1}: {error}", line))
    if problems:
        raise DeckError(problems)
    return tuple(events)


def _converted(entry: Mapping[str, Any]) -> dict[str, Any]:
    values = {}
    for key, value in entry.items():
        if (name := str(key).lower()) not in _KEYS:
            raise ValueError(f"there is no key {quoted(key)}; {suggestion(name, _KEYS)}")
        try:
            is_table = name in _TABULATED_KEYS and isinstance(value, list | tuple)
            values[name] = _table(value, _KEYS[name]) if is_table else _KEYS[name](value)
        except ValueError as error:
            raise ValueError(f"{name} {error}") from None
    return values


def _table(rows: Any, convert: Converter) -> list[tuple[float, float]]:
    if not rows or not all(isinstance(row, list | tuple) and len(row) == 2 for row in rows):
        raise ValueError("must be a number, or a table of [seconds, value] such as [[2, 0.2], [10, 0]]")
    table = [(number(time_s), convert(value)) for time_s, value in rows]
    times_s = [time_s for time_s, _ in table]
    if times_s[0] < 0 or times_s[-1] <= 0 or any(later <= earlier for earlier, later in pairwise(times_s)):
        raise ValueError("needs a table whose times rise, counted from the event's own time")
    return table


def _event(entry: dict[str, Any], network: Network) -> Event:
    actions = [name for name in (*LINK_ACTIONS, *NODE_ACTIONS) if entry.get(name, False) is not False]
    if len(actions) != 1:
        of_nodes = ("demand", "pressure") if network.is_gas else ("demand", "head", "burst")
        raise ValueError(
            f"it needs exactly one of {join_with_and([*LINK_ACTIONS, *of_nodes])}, as in {_EXAMPLE}"
        )
    action = actions[0]
    for owner, keys in _OWN_KEYS.items():
        if owner != action and (stray := [key for key in keys if key in entry]):
            raise ValueError(f"{stray[0]} belongs with {owner}, not with {action}")
    element = _element(entry, action, network)
    event = Event(action, element, entry.get("time", 0.0), entry.get("ramp", 0.0), 0.0)
    if action == "trip":
        return event._replace(rotor=_rotor(entry))
    event = event._replace(open_loss=entry.get("open_loss"), position=_position(entry, element, network))
    unit, given = _unit(action, network), entry[action]
    if not isinstance(given, list):
        return event._replace(value=unit.to_si(given), exponent=entry.get("exponent", 1.0))
    if "ramp" in entry or "exponent" in entry:
        raise ValueError("a table sets its own pace, so it takes no ramp or exponent")
    ramp_s, last = given[-1]
    table = tuple((time_s / ramp_s, unit.to_si(value)) for time_s, value in given)
    return event._replace(ramp_s=ramp_s, value=unit.to_si(last), table=table)


def _unit(action: str, network: Network) -> Unit:
    units = network.units
    if action == "burst":
        return Unit("", units.flow.size / units.pressure.size**network.emitter_exponent)
    return {"demand": units.flow, "head": units.length, "pressure": units.pressure}.get(action, Unit("", 1.0))


def _position(entry: dict[str, Any], link: int, network: Network) -> float | None:
    if "position" not in entry:
        return None
    links = network.links
    if not links.length_m[link] > 0:
        raise ValueError(f"link {quoted(links.ids[link])} has no length, so its valve has no position")
    if links.device[link] in (Device.PRV, Device.PSV):
        raise ValueError("a PRV or PSV stands at the node that it regulates, so it takes no position")
    return float(entry["position"])


def _element(entry: dict[str, Any], action: str, network: Network) -> int:
    nodes, links = network.nodes, network.links
    allowed = _LINK_KEYS if action in LINK_ACTIONS else _NODE_KEYS
    given = [key for key in (*_LINK_KEYS, *_NODE_KEYS) if key in entry]
    if len(given) != 1 or given[0] not in allowed:
        raise ValueError(f"{action} needs exactly one of {join_with_and(allowed)}, to say what it changes")
    name = entry[given[0]]
    if action in LINK_ACTIONS:
        link = find_id(links.ids, name, "link")
        if action != "opening" and links.device[link] != Device.PUMP:
            pumps = [links.ids[pump] for pump in np.flatnonzero(links.device == Device.PUMP)]
            others = f"the pumps are on {format_ids('link', pumps)}" if pumps else "the model has none"
            raise ValueError(f"link {quoted(name)} has no pump; {others}")
        return link
    node = find_id(nodes.ids, name, "node")
    (_check_gas_node if network.is_gas else _check_liquid_node)(action, node, network)
    return node


def _check_liquid_node(action: str, node: int, network: Network) -> None:
    nodes, name = network.nodes, quoted(network.nodes.ids[node])
    if action == "pressure":
        raise ValueError("a liquid's reservoir is set by its head")
    if action in ("demand", "burst") and nodes.is_fixed[node]:
        raise ValueError(f"node {name} has a fixed head, so it has no {action}")
    if action == "head" and (not nodes.is_fixed[node] or node in nodes.tanks):
        raise ValueError(f"node {name} is no reservoir, so its head cannot be set")


def _check_gas_node(action: str, node: int, network: Network) -> None:
    name, equipment = network.nodes.ids[node], getattr(network, "gas_equipment", None)
    is_fixed = network.nodes.is_fixed[node] and not (equipment and name in equipment.vessel_ids)
    if action == "head":
        raise ValueError("a gas has no head; set its pressure")
    if action == "burst":
        raise ValueError("a burst is for liquids; for a gas, open a link to a fixed pressure")
    if action == "demand" and is_fixed:
        raise ValueError(f"node {quoted(name)} has a fixed pressure, so it has no demand")
    if action == "pressure" and not is_fixed:
        raise ValueError(f"node {quoted(name)} has no fixed pressure to set")


def _rotor(entry: dict[str, Any]) -> Rotor:
    if missing := [key for key in ("inertia_kg_m2", "rpm") if key not in entry]:
        raise ValueError(f"a trip needs the rotor's {join_with_and(missing)}")
    if entry.get("ramp") or "exponent" in entry:
        raise ValueError("a trip has no ramp: the rotor's inertia sets its pace")
    power_w = entry["power_kw"] * 1000 if "power_kw" in entry else None
    return Rotor(entry["inertia_kg_m2"], entry["rpm"], entry.get("efficiency", 0.75), power_w)
