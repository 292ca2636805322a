"""The keys of a network file, and the values that each allows."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from hytran.formats.toml import water_hammer
from hytran.model.analysis_settings import ANALYSIS_SETTINGS
from hytran.model.network import Device, FrictionLaw
from hytran.model.network_settings import METHOD
from hytran.model.settings import Converter, between, count, not_negative, number, one_of, positive, switch
from hytran.physics.units import (
    ABSOLUTE_PRESSURES,
    GAUGE_PRESSURES,
    LENGTHS_M,
    MASS_FLOWS_KG_S,
    PRESSURES_PA,
    VOLUME_FLOWS_M3_S,
)
from hytran.support.errors import quoted, suggestion

FORMAT_VERSION = 1
HEAD_UNITS = ("m", "ft")

FRICTION_KEYS = {
    "darcy_f": FrictionLaw.DARCY,
    "roughness": FrictionLaw.ROUGHNESS,
    "moody_roughness": FrictionLaw.MOODY,
    "hazen_williams_c": FrictionLaw.HAZEN_WILLIAMS,
    "manning_n": FrictionLaw.MANNING,
    "resistance": FrictionLaw.POWER,
}
CURVE_KEYS = ("curve", "polynomial", "power_law", "power_kw")
VALVE_TYPES = {device.name.lower(): device for device in Device if device > Device.PUMP}


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"must be text in quotes, not {quoted(value)}")
    return value


def _id(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or value == "":
        raise ValueError(f"must be text in quotes or a whole number, not {quoted(value)}")
    return str(value)


def _table(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"must be a table in braces, not {quoted(value)}")
    return value


def _tables(value: Any) -> list[dict[str, Any]]:
    if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
        raise ValueError('must be a list of tables, such as [{ id = "A" }]')
    return value


def _numbers(least: int, most: int) -> Converter:
    def convert(value: Any) -> list[float]:
        if not isinstance(value, list) or not least <= len(value) <= most:
            raise ValueError(f"must be a list of {least}{f' to {most}' * (most > least)} numbers")
        return [number(item) for item in value]

    return convert


def _pairs(value: Any) -> list[list[float]]:
    if not isinstance(value, list) or not all(isinstance(pair, list) and len(pair) == 2 for pair in value):
        raise ValueError("must be a list of pairs, such as [[0, 50], [20, 42]]")
    return [[number(item) for item in pair] for pair in value]


def _curve(value: Any) -> list[list[float]]:
    pairs = _pairs(value)
    if len(pairs) < 2 or any(later[0] <= earlier[0] for earlier, later in pairwise(pairs)):
        raise ValueError("must have two or more points, and their first values must rise")
    return pairs


def _power_law(value: Any) -> list[float]:
    terms: list[float] = [positive(term) for term in _numbers(3, 3)(value)]
    if not 0.1 <= terms[2] <= 20:
        raise ValueError("the exponent must be from 0.1 to 20")
    return terms


def _unit(*known: Mapping[str, object] | tuple[str, ...]) -> Converter:
    names = [name for group in known for name in group]

    def convert(value: Any) -> str:
        # Letter case tells mPa from MPa and ml from Ml, so only an unprefixed name may differ in it.
        spelt = _text(value).replace("³", "3").replace("^", "")
        for name in names:
            if spelt == name or (spelt.lower() == name.lower() and not name.startswith("M")):
                return name
        raise ValueError(f"there is no unit {quoted(value)}; {suggestion(spelt, names)}")

    return convert


def _version(value: Any) -> int:
    if count(value) > FORMAT_VERSION:
        raise ValueError(f"this hytran reads version {FORMAT_VERSION}; the file needs a later release")
    return FORMAT_VERSION


SETTINGS: dict[str, dict[str, Converter]] = {
    "units": {
        "length": _unit(LENGTHS_M),
        "diameter": _unit(LENGTHS_M),
        "flow": _unit(VOLUME_FLOWS_M3_S, MASS_FLOWS_KG_S),
        "pressure": _unit(PRESSURES_PA, GAUGE_PRESSURES, ABSOLUTE_PRESSURES, HEAD_UNITS),
    },
    "fluid": dict.fromkeys(
        ["density_kg_m3", "viscosity_pa_s", "gas_constant_j_kg_k", "temperature_k", "gamma"], positive
    ),
    "hazen_williams": {"constant": positive, "diameter_power": between(1, 8), "flow_power": between(1, 3)},
    "manning": {"constant": positive, "diameter_power": between(1, 8)},
    "pressure_driven": {"least": number, "required": number, "exponent": between(0.05, 5)},
}
TOP: dict[str, Converter] = {
    "version": _version,
    "title": _text,
    "method": METHOD,
    "incompressible": switch,
    "tolerance": positive,
    "max_iterations": count,
    "gravity_m_s2": positive,
    "atmospheric_pressure_pa": positive,
    "turbulent_friction": one_of("colebrook", "swamee-jain"),
    "moody_laminar": switch,
    "emitter_exponent": between(0.05, 5),
    "emitter_backflow": switch,
    **dict.fromkeys(ANALYSIS_SETTINGS, lambda value: value),  # checked as settings
    **dict.fromkeys(SETTINGS, _table),
    **dict.fromkeys(["nodes", "pipes", "pumps", "fans", "valves"], _tables),
}
NODE: dict[str, Converter] = {
    "id": _id,
    "address": _text,
    **dict.fromkeys(["head", "pressure", "demand", "elevation", "x", "y"], number),
    "emitter": not_negative,
    "tank_diameter": positive,
    "tank_volumes": _curve,
    "least_level": number,
    "greatest_level": number,
    "overflows": switch,
    **water_hammer.NODE_KEYS,
}
_PIPE: dict[str, Converter] = {
    **dict.fromkeys(["id", "from", "to"], _id),
    **dict.fromkeys(["length", "diameter", "hazen_williams_c", "manning_n", "temperature_k"], positive),
    **dict.fromkeys(["darcy_f", "roughness", "moody_roughness", "resistance", "minor_loss"], not_negative),
    **dict.fromkeys(["equivalent_length", "reverse_equivalent_length"], number),
    **dict.fromkeys(["leak_area_m2", "leak_expansion_m2_m"], not_negative),
    **dict.fromkeys(["check_valve", "closed"], switch),
    "exponent": between(1, 4),
    "bends": _pairs,
    **water_hammer.PIPE_KEYS,
}
_PUMP = _PIPE | {
    "curve": _curve,
    "polynomial": _numbers(1, 4),
    "power_law": _power_law,
    "power_kw": positive,
    "speed": not_negative,
    "free_when_stopped": switch,
}
LINKS: dict[str, dict[str, Converter]] = {
    "pipes": _PIPE,
    "pumps": _PUMP,
    "fans": _PUMP,
    "valves": _PIPE | {"type": one_of(*VALVE_TYPES), "setting": number, "curve": _curve},
}
