"""The keys of a network file, and the values that each allows."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from hytran.formats.epanet.times import parse_hours
from hytran.formats.toml import water_hammer
from hytran.formats.toml.entries import TableList, as_id, converted_value
from hytran.model.analysis_settings import ANALYSIS_SETTINGS
from hytran.model.network import Device, FrictionLaw
from hytran.model.network_settings import METHOD
from hytran.model.patterns import STATISTICS
from hytran.model.quality import MixingModel, SourceType
from hytran.model.settings import (
    Converter,
    between,
    count,
    not_negative,
    number,
    one_of,
    positive,
    switch,
    whole_seconds,
)
from hytran.physics.units import (
    ABSOLUTE_PRESSURES,
    GAUGE_PRESSURES,
    LENGTHS_M,
    MASS_FLOWS_KG_S,
    PRESSURES_PA,
    VOLUME_FLOWS_M3_S,
)
from hytran.support.errors import join_with_and, quoted, suggestion

# Version 2 added the keys of an extended period, of water hammer and of adiabatic gas flow. A file is written
# as version 1 unless it needs them, so that release 0.1.0 can still open it.
FORMAT_VERSION = 2
HEAD_UNITS = ("m", "ft")

FRICTION_KEYS = {
    "darcy_f": FrictionLaw.DARCY,
    "roughness": FrictionLaw.ROUGHNESS,
    "moody_roughness": FrictionLaw.MOODY,
    "hazen_williams_c": FrictionLaw.HAZEN_WILLIAMS,
    "manning_n": FrictionLaw.MANNING,
    "resistance": FrictionLaw.POWER,
}
# Keys that version 2 names as EPANET does. Either name is read in any file.
VERSION_1_NAMES = {"min_level": "least_level", "max_level": "greatest_level"}
TANK_SHAPES = ("tank_diameter", "tank_volumes")
TANK_DETAILS = (*VERSION_1_NAMES, *VERSION_1_NAMES.values(), "overflows", "min_volume")
CURVE_KEYS = ("curve", "polynomial", "power_law", "power_kw")
SOURCE_TYPES = {source_type.name.lower().replace("_", "-"): source_type for source_type in SourceType}
MIXING_MODELS = {model.name.lower().replace("_", "-"): model for model in MixingModel}
VALVE_TYPES = {device.name.lower(): device for device in Device if device > Device.PUMP}


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"must be text in quotes, not {quoted(value)}")
    return value


def _table(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"must be a table in braces, not {quoted(value)}")
    return value


def _tables(value: Any) -> TableList | list[dict[str, Any]]:
    if isinstance(value, TableList):
        return value
    if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
        raise ValueError('must be a list of tables, such as [{ id = "A" }]')
    return value


def _numbers(min_count: int, max_count: int) -> Converter:
    def convert(value: Any) -> list[float]:
        if not isinstance(value, list) or not min_count <= len(value) <= max_count:
            how_many = f"{min_count} to {max_count}" if max_count > min_count else min_count
            raise ValueError(f"must be a list of {how_many} numbers")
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


def _efficiency_curve(value: Any) -> list[list[float]]:
    pairs = _pairs(value)
    if not pairs or any(later[0] <= earlier[0] for earlier, later in pairwise(pairs)):
        raise ValueError("must have one or more points, and their flows must rise")
    return pairs


def _multipliers(value: Any) -> list[float]:
    if not isinstance(value, list) or not value:
        raise ValueError("must be a list of one or more numbers, such as [0.6, 1.4]")
    for place, item in enumerate(value, 1):
        try:
            number(item)
        except ValueError as error:
            raise ValueError(f"multiplier {place} {error}") from None
    return [number(item) for item in value]


def _record(allowed: Mapping[str, Converter], *needed: str) -> Converter:
    """Return the converter of an inner table that may have the `allowed` keys, and must have those `needed`."""

    def convert(value: Any) -> dict[str, Any]:
        record = {}
        for key, item in _table(value).items():
            try:
                record[key] = converted_value(key, item, allowed)
            except ValueError as error:
                raise ValueError(f"{quoted(key)}: {error}") from None
        if missing := [key for key in needed if key not in record]:
            raise ValueError(f"it has no {join_with_and(missing)}")
        return record

    return convert


def _demands(value: Any) -> list[dict[str, Any]]:
    if not isinstance(value, list):
        raise ValueError('must be a list of tables, such as [{ demand = 2, pattern = "homes" }]')
    return list(map(_record({"demand": number, "pattern": as_id, "category": _text}, "demand"), value))


def _wall_order(value: Any) -> int:
    if (order := number(value)) not in (0, 1):
        raise ValueError(f"must be 0 or 1, not {order:g}")
    return int(order)


def _fraction(value: Any) -> float:
    return float(between(0, 1)(positive(value)))


def _name(value: Any) -> str:
    if not _text(value).strip():
        raise ValueError("cannot be blank")
    return _text(value)


def _clauses(value: Any) -> list[str]:
    clauses = [value] if isinstance(value, str) else value
    if not isinstance(clauses, list) or not all(isinstance(clause, str) for clause in clauses):
        raise ValueError('must be a clause in quotes or a list of them, such as ["TANK T LEVEL ABOVE 5"]')
    return clauses


def _time(value: Any) -> int:
    """Return whole seconds, given what a setting takes, or h:mm:ss with or without AM or PM."""
    if clock := re.fullmatch(r"([0-9]+(?::[0-9]+){1,2}|[0-9]+(?= *[AP]M)) *([AP]M)?", str(value).upper()):
        if (hours := parse_hours(clock[1], clock[2] or "")) is None:
            raise ValueError(f"cannot be {quoted(value)}, which is no time")
        return whole_seconds(round(3600 * hours))
    return whole_seconds(value)


def _time_step(value: Any) -> int:
    return int(positive(_time(value)))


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
        raise ValueError(f"this hytran reads versions up to {FORMAT_VERSION}; the file needs a later release")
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
    "times": {
        **dict.fromkeys(["duration", "pattern_start", "report_start", "start_clock_time"], _time),
        **dict.fromkeys(
            ["hydraulic_step", "quality_step", "rule_step", "pattern_step", "report_step"], _time_step
        ),
        "statistic": one_of(*STATISTICS),
    },
    "energy": {
        "efficiency_percent": positive,
        "price_per_kwh": not_negative,
        "price_pattern": as_id,
        "demand_charge_per_kw": not_negative,
    },
    "water_quality": {
        **dict.fromkeys(["chemical", "unit"], _name),
        **dict.fromkeys(["tolerance", "diffusivity_m2_s"], not_negative),
        **dict.fromkeys(["bulk_order", "tank_order", "bulk_coefficient", "wall_coefficient"], number),
        **dict.fromkeys(["limiting_concentration", "roughness_correlation"], number),
        "wall_order": _wall_order,
    },
}
# A file's `quality` is part of its model, as in EPANET, and so needs no analysis.
RUN_SETTINGS = tuple(name for name in ANALYSIS_SETTINGS if name != "quality")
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
    "minor_loss_scale": positive,
    "demand_multiplier": not_negative,
    "patterns": _table,
    "quality": _text,
    **dict.fromkeys(RUN_SETTINGS, lambda value: value),  # checked as settings
    **dict.fromkeys(SETTINGS, _table),
    **dict.fromkeys(["nodes", "pipes", "pumps", "fans", "valves", "controls", "rules"], _tables),
}
NODE: dict[str, Converter] = {
    "id": as_id,
    "address": _text,
    **dict.fromkeys(["head", "pressure", "demand", "elevation", "x", "y"], number),
    "emitter": not_negative,
    "tank_diameter": positive,
    "tank_volumes": _curve,
    **dict.fromkeys([*VERSION_1_NAMES, *VERSION_1_NAMES.values()], number),
    "overflows": switch,
    "min_volume": not_negative,
    "pattern": as_id,
    "demands": _demands,
    "initial_quality": not_negative,
    "source": _record(
        {"type": one_of(*SOURCE_TYPES), "strength": number, "pattern": as_id}, "type", "strength"
    ),
    "mixing": one_of(*MIXING_MODELS),
    "mixing_fraction": _fraction,
    "bulk_coefficient": number,
    **water_hammer.NODE_KEYS,
}
_PIPE: dict[str, Converter] = {
    **dict.fromkeys(["id", "from", "to"], as_id),
    **dict.fromkeys(["length", "diameter", "hazen_williams_c", "manning_n", "temperature_k"], positive),
    **dict.fromkeys(["darcy_f", "roughness", "moody_roughness", "resistance", "minor_loss"], not_negative),
    **dict.fromkeys(["equivalent_length", "reverse_equivalent_length"], number),
    **dict.fromkeys(["leak_area_m2", "leak_expansion_m2_m"], not_negative),
    **dict.fromkeys(["check_valve", "closed"], switch),
    "exponent": between(1, 4),
    "bends": _pairs,
    **dict.fromkeys(["bulk_coefficient", "wall_coefficient"], number),
    **water_hammer.PIPE_KEYS,
}
_PUMP = _PIPE | {
    "curve": _curve,
    "polynomial": _numbers(1, 4),
    "power_law": _power_law,
    "power_kw": positive,
    "speed": not_negative,
    "free_when_stopped": switch,
    "pattern": as_id,
    "efficiency_curve": _efficiency_curve,
    "price_per_kwh": not_negative,
    "price_pattern": as_id,
}
LINKS: dict[str, dict[str, Converter]] = {
    "pipes": _PIPE,
    "pumps": _PUMP,
    "fans": _PUMP,
    "valves": _PIPE | {"type": one_of(*VALVE_TYPES), "setting": number, "curve": _curve},
}
PATTERN: Converter = _multipliers
CONTROL: dict[str, Converter] = {
    **dict.fromkeys(["link", "node"], as_id),
    "status": one_of("open", "closed"),
    **dict.fromkeys(["setting", "above", "below"], number),
    **dict.fromkeys(["time", "clock_time"], _time),
    "enabled": switch,
}
RULE: dict[str, Converter] = {
    "id": as_id,
    **dict.fromkeys(["if", "then", "else"], _clauses),
    "priority": number,
    "enabled": switch,
}

# A file with any of these keys has an operation over time.
TOP_OVER_TIME = (
    "times",
    "patterns",
    "demand_multiplier",
    "controls",
    "rules",
    "energy",
    "quality",
    "water_quality",
)
TANK_QUALITY = ("mixing", "mixing_fraction", "bulk_coefficient")
PIPE_QUALITY = ("bulk_coefficient", "wall_coefficient")
NODE_OVER_TIME = ("pattern", "demands", "initial_quality", "source", *TANK_QUALITY)
LINK_OVER_TIME = ("pattern", "efficiency_curve", "price_per_kwh", "price_pattern", *PIPE_QUALITY)
