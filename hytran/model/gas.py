"""What an adiabatic gas network has besides its nodes and pipes: vessels, walls, orifices and relief valves."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hytran.model.settings import Converter, Option, between, not_negative, number, one_of, positive, switch
from hytran.model.time_functions import (
    AREA_VARIABLES,
    COEFFICIENT_VARIABLES,
    TANK_VARIABLES,
    time_function_converter,
)
from hytran.support.arrays import Bools, Floats

# The descriptions of a result's events that its report reads.
CHOKES, STOPS_CHOKING, COLDEST, REACHES = "chokes", "stops choking", "is at its coldest", "reaches"

_MAX_CHARACTERS = 4000  # of an expression: room for one of COMP's with its units converted


@dataclass(frozen=True, eq=False)
class GasEquipment:
    """The gas keys of a network file, each as an array along the tuple of ids above it.

    Values are as the file gives them: SI where the name has a unit, and otherwise in the file's units. NaN
    marks one that is not given. An array of objects holds `TimeFunction`s.
    """

    fluid_name: str  # CoolProp's, or "" for the network's ideal gas
    ambient_temperature_k: float
    atmospheric_pressure_pa: float

    node_ids: tuple[str, ...]
    temperature_k: Floats
    target_pressure: Floats

    vessel_ids: tuple[str, ...]
    volume_m3: Floats
    thermal: NDArray[Any]
    volume_rate_m3_s: NDArray[Any]

    wall_ids: tuple[str, ...]  # those of their vessels
    wall_area_m2: Floats
    wall_heat_capacity_j_k: Floats
    wall_height: Floats
    wall_outer_w_k: Floats
    wall_inner_w_m2_k: Floats
    wall_inlet_diameter: Floats

    pipe_ids: tuple[str, ...]
    exit_recovery: Bools

    orifice_ids: tuple[str, ...]
    opening: NDArray[Any]
    discharge_coefficient: NDArray[Any]
    set_pressure: Floats
    full_open_pressure: Floats
    reseat_pressure: Floats
    bores: Mapping[str, tuple[float, float]]  # of the pipes before and after, where COMP's device law applies

    @property
    def gas_name(self) -> str:
        """Return what to call the gas in a sentence."""
        return self.fluid_name or "an ideal gas"


class Key(NamedTuple):
    """A key of a gas network's elements. It is also a setting, and a field of `GasEquipment`."""

    element: str  # "node", "vessel", "wall", "pipe" or "orifice"
    convert: Converter
    default: Any = math.nan
    dtype: type = float


KEYS = {
    "temperature_k": Key("node", positive),
    "target_pressure": Key("node", number),
    "volume_m3": Key("vessel", positive),
    "thermal": Key("vessel", one_of("adiabatic", "isothermal"), "adiabatic", object),
    "volume_rate_m3_s": Key(
        "vessel", time_function_converter(number, TANK_VARIABLES, _MAX_CHARACTERS), 0.0, object
    ),
    "wall_area_m2": Key("wall", positive),
    "wall_heat_capacity_j_k": Key("wall", positive),
    "wall_height": Key("wall", positive),
    "wall_outer_w_k": Key("wall", not_negative, 0.0),
    "wall_inner_w_m2_k": Key("wall", not_negative),
    "wall_inlet_diameter": Key("wall", positive),
    "exit_recovery": Key("pipe", switch, False, bool),
    "opening": Key(
        "orifice", time_function_converter(between(0, 1), AREA_VARIABLES, _MAX_CHARACTERS), 1.0, object
    ),
    "discharge_coefficient": Key(
        "orifice", time_function_converter(not_negative, COEFFICIENT_VARIABLES, _MAX_CHARACTERS), 1.0, object
    ),
    "set_pressure": Key("orifice", number),
    "full_open_pressure": Key("orifice", number),
    "reseat_pressure": Key("orifice", number),
}

OPTIONS = {
    "fluid_name": Option("fluid_name", str),
    "ambient_temperature_k": Option("ambient_temperature_k", positive),
    **{name: Option(name, key.convert, f"{key.element}_ids", key.element) for name, key in KEYS.items()},
}


def equipment_of(elements: Mapping[str, Sequence[Mapping[str, Any]]], **fields: Any) -> GasEquipment:
    """Return the equipment, given each kind of element as a list of its id and keys, and the other fields."""
    for element in dict.fromkeys(key.element for key in KEYS.values()):
        fields[f"{element}_ids"] = tuple(entry["id"] for entry in elements.get(element, ()))
    for name, key in KEYS.items():
        entries = elements.get(key.element, ())
        fields[name] = np.fromiter((entry.get(name, key.default) for entry in entries), key.dtype)
    bores = {entry["id"]: entry["bores"] for entry in elements.get("orifice", ()) if "bores" in entry}
    return GasEquipment(**fields, bores=bores)


def relief_valve_faults(set_pressure: float, full_open: float, reseat: float) -> Iterator[tuple[str, str]]:
    """Yield each key of an orifice that is at odds with the others, and why. NaN stands for none given."""
    for key, pressure in (("full_open_pressure", full_open), ("reseat_pressure", reseat)):
        if math.isnan(set_pressure) and not math.isnan(pressure):
            yield key, f"{key} is for a relief valve, which needs a set_pressure"
    if full_open <= set_pressure:
        yield "full_open_pressure", "full_open_pressure must be above set_pressure"
    if reseat >= set_pressure:
        yield "reseat_pressure", "reseat_pressure must be below set_pressure"
    if not math.isnan(full_open + reseat):
        yield (
            "reseat_pressure",
            "a valve with a reseat_pressure pops wide open, so it has no full_open_pressure",
        )
