"""The devices that protect a network from water hammer, and the settings that put them on its nodes."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from hytran.model.settings import ANY_VALUE, Converter, Setting, between, find_id, number, positive
from hytran.support.errors import DeckError, Problem, join_with_and, quoted, suggestion
from hytran.support.text import Source
from hytran.support.tomlfile import parse_toml

_THROTTLE = {"inlet_area_m2": positive, "outlet_area_m2": positive}

PROTECTION_KEYS: dict[str, dict[str, Converter]] = {
    "surge_tank": {"area_m2": positive, "height_m": positive, **_THROTTLE},
    "air_vessel": {
        "gas_m3": positive,
        "volume_m3": positive,
        "exponent": between(1, 1.7),
        "barometric_m": positive,
        **_THROTTLE,
    },
    "relief_valve": {"set_pressure": number, "area_m2": positive, "full_open_pressure": number},
    "air_valve": {**_THROTTLE, "barometric_m": positive, "temperature_k": between(200, 500)},
}
_REQUIRED_KEYS = {
    "surge_tank": ("area_m2",),
    "air_vessel": ("gas_m3",),
    "relief_valve": ("set_pressure", "area_m2"),
    "air_valve": ("inlet_area_m2", "outlet_area_m2"),
}


class Protection(NamedTuple):
    """One device on one node. `values` are as the user gave them, under the keys of its kind."""

    kind: str
    node: int
    values: Mapping[str, float]


def read_protection_table(kind: str, table: object) -> dict[str, float]:
    """Return the checked values of a whole device. Raises ValueError, saying what is wrong."""
    if not isinstance(table, Mapping):
        example = ", ".join(f"{key} = 1" for key in _REQUIRED_KEYS[kind])
        raise ValueError(f"must be a table such as {{ {example} }}, not {quoted(table)}")
    values = {str(key).lower(): _converted(kind, str(key).lower(), value) for key, value in table.items()}
    _check_device(kind, values)
    return values


def read_protection(settings: Sequence[Setting], node_ids: Sequence[str]) -> list[Protection]:
    """Return the devices that the settings leave in place. Raises DeckError for bad ones.

    `KIND[NODE.KEY]` sets one value, and `KIND[NODE]` a whole device, or removes it if it is false.
    """
    devices: dict[tuple[str, int], dict[str, float]] = {}
    last_settings: dict[tuple[str, int], Setting] = {}
    unchecked, problems = set(), []
    for setting in settings:
        kind = setting.name.lower()
        try:
            node, key = _node_and_key(kind, setting.element, node_ids)
            if setting.value is ANY_VALUE:
                unchecked.add((kind, node))
            else:
                devices[kind, node] = _changed(kind, devices.get((kind, node), {}), key, setting)
                last_settings[kind, node] = setting._replace(element=node_ids[node], scales=False)
        except ValueError as error:
            problems.append(setting.problem(str(error)))
    devices = {place: values for place, values in devices.items() if values and place not in unchecked}
    if problems := problems or _incomplete(devices, last_settings):
        raise DeckError(problems)
    return [Protection(kind, node, values) for (kind, node), values in devices.items()]


def _incomplete(
    devices: Mapping[tuple[str, int], Mapping[str, float]], settings: Mapping[tuple[str, int], Setting]
) -> list[Problem]:
    problems = []
    for (kind, node), values in devices.items():
        try:
            _check_device(kind, values)
        except ValueError as error:
            problems.append(settings[kind, node].problem(str(error)))
    return problems


def _node_and_key(kind: str, element: str | None, node_ids: Sequence[str]) -> tuple[int, str]:
    """Split NODE.KEY, where the id may itself hold dots. The key is "" if only a node is named."""
    if element is None or (element.lower() in PROTECTION_KEYS[kind] and element not in node_ids):
        raise ValueError(f"name the node, as in {kind}[NODE.{_REQUIRED_KEYS[kind][0]}]")
    with suppress(ValueError):
        return find_id(node_ids, element, "node"), ""
    name, _, key = element.rpartition(".")
    node = find_id(node_ids, name or element, "node")
    _require_key(kind, key.lower())
    return node, key.lower()


def _changed(kind: str, values: dict[str, float], key: str, setting: Setting) -> dict[str, float]:
    value: Any = setting.value
    if setting.scales:
        if key not in values:
            raise ValueError("there is no number here to multiply")
        value = values[key] * number(value)
    if key:
        return values | {key: _converted(kind, key, value)}
    if str(value).lower() in ("false", "no", "off", "none"):
        return {}
    if isinstance(value, str) and value.startswith("{"):
        value = parse_toml(Source(setting.path, f"device = {value}"))["device"]
    return read_protection_table(kind, value)


def _require_key(kind: str, key: str) -> None:
    if key not in PROTECTION_KEYS[kind]:
        raise ValueError(f"there is no key {quoted(key)}; {suggestion(key, PROTECTION_KEYS[kind])}")


def _converted(kind: str, key: str, value: object) -> float:
    _require_key(kind, key)
    try:
        return float(PROTECTION_KEYS[kind][key](value))
    except ValueError as error:
        raise ValueError(f"{key} {error}") from None


def _check_device(kind: str, values: Mapping[str, float]) -> None:
    if missing := [key for key in _REQUIRED_KEYS[kind] if key not in values]:
        raise ValueError(f"the {kind.replace('_', ' ')} needs {join_with_and(missing)}")
    for smaller, larger in (("gas_m3", "volume_m3"), ("set_pressure", "full_open_pressure")):
        if larger in values and values[larger] <= values[smaller]:
            raise ValueError(f"{larger} must be greater than {smaller}")
