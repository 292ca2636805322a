"""Punching a general network as a loop deck."""

from collections.abc import Sequence

import numpy as np

from hytran.legacy.cards.printer import a_field, punched_real
from hytran.legacy.loop.deck import DIAMETER_POWER, FLOW_POWER, LENGTH_POWER, UNITS_BY_CODE
from hytran.legacy.loop.layout import DEVICE, JUNCTION, LINE, PARAMETERS, SOURCE, Layout
from hytran.legacy.loop.network import units_of
from hytran.legacy.loop.reader import TITLE_WIDTH
from hytran.model.conversion import (
    ExportedFile,
    SolvedNetwork,
    link_notes,
    numeric_ids,
    refuse,
    renaming_note,
    unsupported_by_cards,
)
from hytran.model.curves import ConstantPower, Cubic
from hytran.model.network import Device, FrictionLaw
from hytran.support.arrays import Bools, Floats
from hytran.support.errors import printable

_LARGEST_NUMBER = 99999
_STUB_LENGTH = 0.01
_STUB_C = 140.0


def write(duty: SolvedNetwork) -> ExportedFile:
    network, nodes, links = duty.network, duty.network.nodes, duty.network.links
    code = (
        2
        if network.units.flow.name in ("igpm", "imgd")
        else 0
        if network.units.length.name in ("ft", "in", "mi")
        else 1
    )
    units = units_of(UNITS_BY_CODE[code])
    metres, flow = units.length.size, units.flow.size
    kept = ~links.closed & ~((links.device == Device.PUMP) & (links.setting == 0))
    reducing = kept & (links.device == Device.PRV) & ~np.isnan(links.setting)
    set_head_m = nodes.elevation_m[links.ends] + links.setting
    set_point = np.zeros(len(nodes.ids))
    set_point[links.ends[reducing]] = set_head_m[reducing] / metres + 1e-6 * (set_head_m[reducing] == 0)
    devices = {link: terms for link in np.flatnonzero(kept).tolist() if (terms := _device_terms(duty, link))}
    one_way = np.array([link in devices and devices[link][0] <= 0 for link in range(len(kept))])
    refuse(
        network,
        "a loop deck",
        [
            *unsupported_by_cards(network, (Device.PSV, Device.FCV, Device.GPV)),
            *[f"it has more than {_LARGEST_NUMBER} junctions or lines"]
            * (max(len(nodes.ids), len(kept)) > _LARGEST_NUMBER),
            *link_notes(
                network,
                (
                    reducing & (np.abs(set_point[links.ends] * metres - set_head_m) > 0.005),
                    "a junction has only one set point",
                ),
                (
                    one_way & ~reducing & (set_point[links.ends] != 0),
                    "a one-way line to a PRV's junction would be a PRV too",
                ),
            ),
        ],
    )

    junctions, lines = numeric_ids(nodes.ids, _LARGEST_NUMBER), numeric_ids(links.ids, _LARGEST_NUMBER)
    sizes, refit = _line_sizes(duty, code)
    addresses = network.drawn().addresses
    tolerance = float(f"{min(1e-5 * np.abs(duty.flow).max() / flow, 0.01) or 0.01:.1g}")
    cards = [printable(network.title)[:TITLE_WIDTH], _card(PARAMETERS, [tolerance, 1.0, 100, 1, code])]
    cards += [
        _card(
            JUNCTION,
            [
                name,
                addresses.get(node, ""),
                nodes.elevation_m[node] / metres,
                nodes.demand[node] / flow,
                set_point[node],
            ],
        )
        for node, name in enumerate(junctions)
    ]
    cards += [
        "",
        *(
            _card(LINE, [lines[k], junctions[links.starts[k]], junctions[links.ends[k]], *sizes[k]])
            for k in np.flatnonzero(kept)
        ),
    ]
    cards += [
        "",
        *(
            _card(SOURCE, [junctions[node], nodes.fixed[node] / metres])
            for node in np.flatnonzero(nodes.is_fixed)
        ),
    ]
    cards += [""]
    cards += [
        _card(DEVICE, [lines[k], 1, *(a * flow**power / metres for power, a in enumerate(terms))])
        for k, terms in devices.items()
    ]

    line_names = [name * bool(keep) for name, keep in zip(lines, kept, strict=True)]
    fitted_pump = np.array(
        [links.device[k] == Device.PUMP and not isinstance(links.curves[k], Cubic) for k in range(len(kept))]
    )
    notes = [
        *[f"flows are changed from {network.units.flow.name} to {units.flow.name}"]
        * (network.units.flow.name != units.flow.name),
        *renaming_note("nodes", nodes.ids, junctions),
        *renaming_note("links", links.ids, line_names),
        *["tanks become sources at their present heads"] * bool(nodes.tanks),
        *["addresses are cut to 20 columns"] * any(len(address) > 20 for address in addresses.values()),
        *link_notes(
            network,
            (~kept, "closed, and so left out"),
            (kept & refit, "C is fitted to give the same loss at the solved flow"),
            (kept & (links.length_m == 0), "given a nominal line, as every device needs one"),
            (
                kept & fitted_pump,
                "the pump curve becomes a parabola through its shut-off head and operating point",
            ),
            (kept & (links.device == Device.PBV), "the PBV becomes a one-way loss"),
            (kept & (links.device == Device.PUMP) & ~links.check_valve, "boosters pass no reverse flow"),
        ),
    ]
    return ExportedFile("\n".join(cards) + "\n\n", notes, junctions, line_names)


def _line_sizes(duty: SolvedNetwork, code: int) -> tuple[Floats, Bools]:
    """Each line's length, diameter, C and equivalent length as they will be punched, and whether C is fitted."""
    links, units = duty.network.links, units_of(UNITS_BY_CODE[code])

    def punched(values: Floats) -> Floats:
        return np.array([float(punched_real(value, 6)) for value in values.tolist()])

    length = punched(
        np.where(
            links.length_m > 0,
            (links.length_m + np.minimum(links.added_length_m, 0)) / units.length.size,
            1.0,
        ).clip(_STUB_LENGTH)
    )
    added, diameter = (
        punched(np.maximum(links.added_length_m, 0) / units.length.size),
        punched(duty.diameter_m() / units.diameter.size),
    )
    loss = duty.losses_m / units.length.size
    lossless = loss <= 0
    capacity = (
        np.abs(duty.fitting_flow()) / units.flow.size / np.where(lossless, 1.0, loss) ** (1 / FLOW_POWER)
    )
    fitted_c = (
        capacity
        * (length + added) ** LENGTH_POWER
        / (UNITS_BY_CODE[code].hazen_williams_k * diameter**DIAMETER_POWER)
    )
    plain = (
        (links.law == FrictionLaw.HAZEN_WILLIAMS)
        & (links.minor_loss == 0)
        & (links.device < Device.TCV)
        & (not duty.fitted)
    )
    c = np.where(lossless, _STUB_C, np.where(plain, links.coefficient, fitted_c))
    return np.column_stack(
        [np.where(lossless, _STUB_LENGTH, length), diameter, c, added * ~lossless]
    ), ~plain & ~lossless


def _device_terms(duty: SolvedNetwork, link: int) -> Sequence[float]:
    """a0 to a3 in SI, or nothing for a line that needs no device card."""
    links, flow = duty.network.links, float(duty.flow[link])
    device, setting, curve = links.device[link], float(links.setting[link]), links.curves.get(link)
    if device == Device.PRV and not np.isnan(setting):
        # Punching the loss that it really takes keeps the program from moving the set point.
        fall_m = duty.head_m[links.starts[link]] - duty.head_m[links.ends[link]]
        return [min(float(np.nan_to_num(duty.losses_m[link] * (flow > 0) - fall_m)), 0.0)]
    if device == Device.PBV and setting > 0:
        return [-setting]
    if device != Device.PUMP or curve is None:
        return [0.0] * bool(links.check_valve[link])
    if isinstance(curve, Cubic):
        return [a * setting ** (2 - power) for power, a in enumerate(curve)]
    at = flow / setting if flow > 1e-6 * curve.design_flow() else curve.design_flow()
    head, slope = curve.at(at)
    shutoff = head - slope * at if isinstance(curve, ConstantPower) else curve.at(0.0)[0]
    bend = (slope * at - (head - shutoff)) / at**2
    return [shutoff * setting**2, (slope - 2 * bend * at) * setting, bend]


def _card(layout: Layout, values: Sequence[object]) -> str:
    """Optional reals that are zero are left blank."""
    card = ""
    for field, value in zip(layout.fields, values, strict=False):
        if isinstance(value, float):
            text = punched_real(value, field.width) if value or field.required else ""
        else:
            text = (
                a_field(printable(str(value)), field.width)
                if field.type == "A"
                else str(value).rjust(field.width)
            )
        card = card.ljust(field.column - 1) + text
    return card.rstrip()
