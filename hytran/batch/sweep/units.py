"""The unit in which a deck takes each setting."""

from contextlib import suppress
from typing import Any

from hytran.api.case import Case
from hytran.model.settings import Setting, find_id

RATIO = "ratio"  # 90% of it means 0.9, and not nine tenths of the deck's value
PERCENT = "%"

_RATIOS = ("speed", "demand_factor", "cd", "opening", "discharge_coefficient", "exit_recovery")
_TIMES = ("duration", "print_interval", "event_time", "ramp", "dt", "tmax", "time_step", "stroke_time")
# These have one unit in every deck, which their names end with.
_IN_THE_NAME = {
    "inertia_kg_m2": "kg m2",
    **dict.fromkeys(("wall_modulus_pa", "bulk_modulus_pa"), "Pa"),
    **dict.fromkeys(("temperature_k", "ambient_temperature_k"), "K"),
    "volume_m3": "m3",
    "volume_rate_m3_s": "m3/s",
    "wall_area_m2": "m2",
    "wall_heat_capacity_j_k": "J/K",
    "wall_outer_w_k": "W/K",
    "wall_inner_w_m2_k": "W/(m2 K)",
}
_OF_COMP = {
    **dict.fromkeys(("length", "diameter", "roughness"), "ft"),
    "area": "ft2",
    "volume": "ft3",
    "dvdt": "ft3/s",
    "pressure": "psia",
    "temperature": "R",
    "first_guess": "lbm/s",
    "gas_constant": "ft lbf/(lbm R)",
    "ratio_constant": "1/psi",
}


def unit_of(case: Case, setting: Setting) -> str:
    """Return the name of the setting's unit in this deck, RATIO, or "" if it has no one unit."""
    name = setting.name.lower()
    if setting.scales or name in _RATIOS:
        return RATIO
    if name in _TIMES:
        return "s"
    if case.kind == "comp":
        return _OF_COMP.get(name, "")
    if case.kind == "hytran":
        units = _of_hytran()
    elif case.kind == "loop":
        units = _of_loop(case._deck.units)
    else:
        units = _of_network(case._deck, setting)
    pressures = (
        "vapour_pressure",
        "target_pressure",
        "set_pressure",
        "full_open_pressure",
        "reseat_pressure",
    )
    units |= {
        **dict.fromkeys(pressures, units["pressure"]),
        **dict.fromkeys(("wall_thickness", "wall_inlet_diameter"), units["diameter"]),
        "wall_height": units["length"],
        "wave_speed": f"{units['length']}/s",
        **_IN_THE_NAME,
    }
    return units.get(name, "")


def _of_hytran() -> dict[str, str]:
    from hytran.legacy.hytran71.deck import BRANCH_ARRAYS, NODE_ARRAYS, SCALAR_CARDS

    cards = (*SCALAR_CARDS, BRANCH_ARRAYS, NODE_ARRAYS)
    units = {variable.name.lower(): variable.unit for card in cards for variable in card}
    return units | {"length": "ft", "xlp_reverse": "ft", "diameter": "in", "demand": "gpm", "pressure": "psi"}


def _of_loop(units: Any) -> dict[str, str]:
    sizing = ("small_step", "large_step", "dividing_diameter", "largest_diameter", "smallest_diameter")
    return {
        **dict.fromkeys(("length", "equivalent_length", "elevation", "head", "a0"), units.length),
        **dict.fromkeys(("diameter", *sizing), units.diameter),
        **dict.fromkeys(("demand", "tolerance"), units.flow),
        **dict.fromkeys(("pressure", "set_point"), units.pressure),
        **dict.fromkeys(("least_loss", "greatest_loss"), f"{units.length}/1000 {units.length}"),
    }


def _of_network(network: Any, setting: Setting) -> dict[str, str]:
    from hytran.model.network import Device, FrictionLaw

    units, links = network.units, network.links
    pressure = units.pressure.name
    if network.is_gas and pressure in ("psi", "bar", "mbar", "kPa", "MPa"):
        pressure += " absolute"
    chosen = slice(None)
    if setting.element is not None:
        with suppress(ValueError):  # an unknown id is reported with the other faults
            index = find_id(links.ids, setting.element, "link")
            chosen = slice(index, index + 1)
    by_device: dict[int, str] = {
        **dict.fromkeys((Device.PRV, Device.PSV, Device.PBV), pressure),
        Device.PUMP: RATIO,
        Device.FCV: units.flow.name,
        Device.PCV: PERCENT,
    }
    height = units.diameter.name
    if network.conventions.roughness_in_thousandths:
        height = "mm" if units.length.name == "m" else "millifeet"
    by_law: dict[int, str] = {FrictionLaw.ROUGHNESS: height, FrictionLaw.MOODY: height}
    return {
        **dict.fromkeys(("length", "elevation", "head", "level"), units.length.name),
        "diameter": units.diameter.name,
        "demand": units.flow.name,
        "pressure": pressure,
        "tolerance": RATIO,
        "setting": _shared_unit(by_device, links.device[chosen].tolist()),
        "roughness": _shared_unit(by_law, links.law[chosen].tolist()),
    }


def _shared_unit(units: dict[int, str], codes: list[int]) -> str:
    """Return the unit of all the links that have a device or a law (0 is none), or "" if they differ."""
    found = {units.get(code, "") for code in codes if code}
    return found.pop() if len(found) == 1 else ""
