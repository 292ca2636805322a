"""Reading the events of a run file."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hytran.model.network import Device, Network
from hytran.model.settings import Converter, Setting, between, find_id, not_negative, number, positive, switch
from hytran.support.errors import DeckError, Problem, format_ids, join_with_and, quoted, suggestion
from hytran.support.text import Source
from hytran.support.tomlfile import parse_toml

LINK_ACTIONS = ("speed", "trip", "opening")
NODE_ACTIONS = ("demand", "head")

_LINK_KEYS = ("pump", "valve", "pipe", "link")
_NODE_KEYS = ("node", "reservoir")
_KEYS: dict[str, Converter] = {
    **dict.fromkeys((*_LINK_KEYS, *_NODE_KEYS), str),
    **dict.fromkeys(("time", "ramp", "speed"), not_negative),
    **dict.fromkeys(NODE_ACTIONS, number),
    **dict.fromkeys(("inertia_kg_m2", "rpm", "power_kw", "open_loss"), positive),
    "opening": between(0, 1),
    "efficiency": between(0.01, 1),
    "trip": switch,
}
_OWN_KEYS = {"trip": ("inertia_kg_m2", "rpm", "efficiency", "power_kw"), "opening": ("open_loss",)}
_EXAMPLE = '{ time = 1, ramp = 5, pump = "P1", speed = 0 }'


class Rotor(NamedTuple):
    inertia_kg_m2: float
    rpm: float  # at a relative speed of 1
    efficiency: float
    power_w: float | None


class Event(NamedTuple):
    """From `time_s`, a quantity of one link or node goes in a straight line to `value`, which is in SI."""

    action: str
    element: int
    time_s: float
    ramp_s: float
    value: float
    rotor: Rotor | None = None
    open_loss: float | None = None


def read_events(setting: Setting, network: Network) -> tuple[Event, ...]:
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
            values[name] = _KEYS[name](value)
        except ValueError as error:
            raise ValueError(f"{name} {error}") from None
    return values


def _event(entry: dict[str, Any], network: Network) -> Event:
    actions = [name for name in (*LINK_ACTIONS, *NODE_ACTIONS) if entry.get(name, False) is not False]
    if len(actions) != 1:
        raise ValueError(
            f"it needs exactly one of {join_with_and([*LINK_ACTIONS, *NODE_ACTIONS])}, as in {_EXAMPLE}"
        )
    action = actions[0]
    for owner, keys in _OWN_KEYS.items():
        if owner != action and (stray := [key for key in keys if key in entry]):
            raise ValueError(f"{stray[0]} belongs with {owner}, not with {action}")
    unit = {"demand": network.units.flow.size, "head": network.units.length.size}.get(action, 1.0)
    return Event(
        action,
        _element(entry, action, network),
        entry.get("time", 0.0),
        entry.get("ramp", 0.0),
        0.0 if action == "trip" else entry[action] * unit,
        _rotor(entry) if action == "trip" else None,
        entry.get("open_loss"),
    )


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
    if action == "demand" and nodes.is_fixed[node]:
        raise ValueError(f"node {quoted(name)} has a fixed head, so it has no demand")
    if action == "head" and (not nodes.is_fixed[node] or node in nodes.tanks):
        raise ValueError(f"node {quoted(name)} is no reservoir, so its head cannot be set")
    return node


def _rotor(entry: dict[str, Any]) -> Rotor:
    if missing := [key for key in ("inertia_kg_m2", "rpm") if key not in entry]:
        raise ValueError(f"a trip needs the rotor's {join_with_and(missing)}")
    if entry.get("ramp"):
        raise ValueError("a trip has no ramp: the rotor's inertia sets its pace")
    power_w = entry["power_kw"] * 1000 if "power_kw" in entry else None
    return Rotor(entry["inertia_kg_m2"], entry["rpm"], entry.get("efficiency", 0.75), power_w)
