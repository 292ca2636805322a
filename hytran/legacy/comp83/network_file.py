"""A COMP file as the tables of a network file, so that the gas analysis can carry it forward."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from hytran.legacy.comp83.deck import CONSTANT_PRESSURE, Deck
from hytran.legacy.comp83.layout import ENDS, joined_by, links_in_use
from hytran.legacy.comp83.sections import GRAVITY_FT_S2
from hytran.model.time_functions import Table, TimeFunction, as_text
from hytran.physics.compressible import air_viscosity_lbm_ft_s
from hytran.physics.pipe import pipe_area
from hytran.physics.units import FOOT_M, POUND_KG, STANDARD_GRAVITY_M_S2
from hytran.support.errors import format_ids

Entry = dict[str, Any]

_RANKINE_PER_KELVIN = 1.8
# COMP's g is rounded. Scaling the gas constant and the volumes alike keeps its flows and its tanks' masses.
_GRAVITY_SCALE = STANDARD_GRAVITY_M_S2 / FOOT_M / GRAVITY_FT_S2
_M3_PER_FT3 = _GRAVITY_SCALE * FOOT_M**3
_VACUUM = 1e-9  # of the highest pressure, in place of a pressure of zero


def network_tables(deck: Deck) -> tuple[Entry, list[str]]:
    """Return the keys of the network file, and notes on how it differs. The deck has its settings applied.

    Each length becomes a link with its own id, such as "5.2". The junction after it is "J5.2".
    """
    junction_names = _junction_names(deck)
    pipes: list[Entry] = []
    orifices: list[Entry] = []
    for section, ids in deck.sections.items():
        first, last = (junction_names[node] for node in ENDS[section])
        for name, (start, end) in zip(
            ids, pairwise([first, *(f"J{name}" for name in ids[:-1]), last]), strict=True
        ):
            link = {"id": name, "from": start, "to": end}
            if name in deck.pipe_ids:
                pipes.append(link | _pipe(deck, name) | {"exit_recovery": end in deck.tank_ids or None})
            else:
                orifices.append(link | _device(deck, name, ids))
    ends = dict.fromkeys(link[end] for link in pipes + orifices for end in ("from", "to"))
    junctions = [{"id": name} for name in ends if name not in deck.tank_ids]
    top = {"title": deck.title.strip(), "gas_flow": "adiabatic", **_times(deck)}
    top["units"] = {"length": "ft", "diameter": "ft", "pressure": "psi", "flow": "lbm/s"}
    top |= {"fluid": _fluid(deck), "nodes": [*_tanks(deck), *junctions], "pipes": pipes, "orifices": orifices}
    return top, list(_notes(deck))


def _junction_names(deck: Deck) -> dict[str, str]:
    """Return each node's name. Nodes that lossless joints join become one, which a tank names if it can."""
    joints = [link for link in links_in_use(deck.tank_ids, deck.sections) if link not in deck.sections]
    return {node: min(group) for node, group in joined_by(joints).items()}


def _times(deck: Deck) -> Entry:
    if deck.duration_s in (0, deck.step_s) or not deck.step_s:
        return {}
    return {"duration": deck.duration_s, "print_interval": deck.step_s * deck.print_every}


def _fluid(deck: Deck) -> Entry:
    per_pound_and_rankine = FOOT_M * STANDARD_GRAVITY_M_S2 * _RANKINE_PER_KELVIN
    return {
        "gas_constant_j_kg_k": deck.gas_constant_ft_degr * per_pound_and_rankine * _GRAVITY_SCALE,
        "gamma": deck.gamma,
        "temperature_k": deck.temperature_degr / _RANKINE_PER_KELVIN,
        "viscosity_pa_s": air_viscosity_lbm_ft_s(deck.temperature_degr) * POUND_KG / FOOT_M,
    }


def _tanks(deck: Deck) -> Iterator[Entry]:
    rates = dict(zip(deck.variable_tank_ids, deck.volume_rate_ft3_s, strict=True))
    vacuum_psi = _VACUUM * (float(deck.pressure_psi.max()) or 1.0)
    for at, name in enumerate(deck.tank_ids):
        tank: Entry = {"id": name, "pressure": float(deck.pressure_psi[at]) or vacuum_psi}
        if deck.tank_types[at] != CONSTANT_PRESSURE:
            tank |= {"volume_m3": float(deck.volume_ft3[at]) * _M3_PER_FT3, "thermal": "isothermal"}
        if name in rates:
            tank["volume_rate_m3_s"] = _scaled(
                rates[name], _M3_PER_FT3, {"VOLUME": f"VOLUME / {_M3_PER_FT3:.12g}"}
            )
        yield tank


def _pipe(deck: Deck, name: str) -> Entry:
    at = deck.pipe_ids.index(name)
    return {
        "length": float(deck.length_ft[at]),
        "diameter": float(deck.diameter_ft[at]),
        "roughness": deck.roughness_ft,
    }


def _device(deck: Deck, name: str, section_ids: tuple[str, ...]) -> Entry:
    """Return a device's keys. One whose area changes is as wide as its pipe, and its opening follows the law."""
    place, at = section_ids.index(name), deck.device_ids.index(name)
    before_ft, after_ft = (
        next(_pipe(deck, other)["diameter"] for other in side if other in deck.pipe_ids)
        for side in (section_ids[place::-1], section_ids[place:])
    )
    area, pipe_area_ft2 = deck.device_area_ft2[at], pipe_area(before_ft)
    device: Entry = {"diameter": before_ft, "opening": _scaled(area, 1 / pipe_area_ft2, {}, largest=1.0)}
    if isinstance(area, float) and area > 0:
        device = {"diameter": before_ft * math.sqrt(device["opening"])}
    coefficient = _scaled(deck.discharge_coefficient[at], 1.0, {})
    return device | {"discharge_coefficient": coefficient, "bores": [before_ft, after_ft]}


def _scaled(
    law: TimeFunction, factor: float, replacements: Mapping[str, str], largest: float = math.inf
) -> Any:
    """Return a law times a factor as a file gives it: a number, a table or an expression."""
    if isinstance(law, float):
        return min(law * factor, largest)
    if isinstance(law, Table):
        return [[time_s, min(value * factor, largest)] for time_s, value in zip(*law, strict=True)]
    text = as_text(law, replacements)
    return text if factor == 1 else f"{factor:.12g} * ({text})"


def _notes(deck: Deck) -> Iterator[str]:
    yield (
        f"COMP takes g as {GRAVITY_FT_S2:g} ft/s2, so the gas constant and the volumes are multiplied by "
        f"{_GRAVITY_SCALE:.6f} to give its answers"
    )
    yield (
        "gas may now flow back into a supply or out of a receiver, where COMP holds the branch at zero; "
        "check_valve = true on a pipe prevents that"
    )
    if empty := [name for name, psi in zip(deck.tank_ids, deck.pressure_psi, strict=True) if psi == 0]:
        yield f"{format_ids('tank', empty)}: a pressure cannot be zero, so it is {_VACUUM:g} of the highest"
