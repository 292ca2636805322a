"""Writing a general network as a loop deck."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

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
from hytran.model.network import Device, FrictionLaw, Network, Units
from hytran.support.arrays import Bools, Floats
from hytran.support.errors import printable

_LARGEST_NUMBER = 99999
_STUB_LENGTH = 0.01
_STUB_C = 140.0


class _Devices(NamedTuple):
    """What the device cards and the junctions' set points must hold."""

    coefficients: dict[int, Sequence[float]]  # a0 to a3 in SI, by link
    is_prv: Bools  # for each link
    set_point: Floats  # for each node, in the deck's unit of length; 0 where there is none


def write(solved: SolvedNetwork) -> ExportedFile:
    """Return the network as a loop deck. Raises DeckError if it has anything that the cards cannot hold."""
    network, nodes, links = solved.network, solved.network.nodes, solved.network.links
    code = _units_code(network.units)
    units = units_of(UNITS_BY_CODE[code])
    kept = ~links.closed & ~((links.device == Device.PUMP) & (links.setting == 0))
    devices = _devices_of(solved, kept, units)
    refuse(network, "a loop deck", list(_unsupported(network, devices, units)))

    junctions, lines = numeric_ids(nodes.ids, _LARGEST_NUMBER), numeric_ids(links.ids, _LARGEST_NUMBER)
    sizes, is_fitted = _line_sizes(solved, code)
    addresses = network.drawn().addresses
    tolerance = float(f"{min(1e-5 * np.abs(solved.flow).max() / units.flow.size, 0.01) or 0.01:.1g}")
    cards = [
        printable(network.title)[:TITLE_WIDTH],
        _card(PARAMETERS, [tolerance, 1.0, 100, 1, code]),
        *_junction_cards(network, junctions, addresses, devices.set_point, units),
        "",
        *(
            _card(
                LINE, [lines[link], junctions[links.starts[link]], junctions[links.ends[link]], *sizes[link]]
            )
            for link in np.flatnonzero(kept)
        ),
        "",
        *(
            _card(SOURCE, [junctions[node], nodes.fixed[node] / units.length.size])
            for node in np.flatnonzero(nodes.is_fixed)
        ),
        "",
        *(_device_card(lines[link], terms, units) for link, terms in devices.coefficients.items()),
    ]
    line_names = [name if is_kept else "" for name, is_kept in zip(lines, kept, strict=True)]
    notes = [
        *_deck_notes(network, units, junctions, line_names, addresses),
        *_line_notes(network, kept, is_fitted),
    ]
    return ExportedFile("\n".join(cards) + "\n\n", notes, junctions, line_names)


def _units_code(units: Units) -> int:
    """Return the code of the program's unit system that is nearest to these units."""
    if units.flow.name in ("igpm", "imgd"):
        return 2
    return 0 if units.length.name in ("ft", "in", "mi") else 1


def _devices_of(solved: SolvedNetwork, kept: Bools, units: Units) -> _Devices:
    network, links = solved.network, solved.network.links
    is_prv = kept & (links.device == Device.PRV) & ~np.isnan(links.setting)
    set_head_m = _set_heads_m(network)[is_prv]
    set_point = np.zeros(len(network.nodes.ids))
    # On the card, a set point of 0 means that there is none.
    set_point[links.ends[is_prv]] = np.where(set_head_m == 0, 1e-6, set_head_m / units.length.size)
    links_kept = np.flatnonzero(kept).tolist()
    coefficients = {link: terms for link in links_kept if (terms := _device_terms(solved, link))}
    return _Devices(coefficients, is_prv, set_point)


def _set_heads_m(network: Network) -> Floats:
    """Return the head that each link would hold at its end, if it were a PRV."""
    return network.nodes.elevation_m[network.links.ends] + network.links.setting


def _unsupported(network: Network, devices: _Devices, units: Units) -> Iterator[str]:
    """Yield each reason why the network cannot be a loop deck."""
    links = network.links
    yield from unsupported_by_cards(network, (Device.PSV, Device.FCV, Device.GPV))
    if max(len(network.nodes.ids), len(links.ids)) > _LARGEST_NUMBER:
        yield f"it has more than {_LARGEST_NUMBER} junctions or lines"
    set_point_m = devices.set_point[links.ends] * units.length.size
    one_way = np.zeros(len(links.ids), dtype=bool)
    one_way[[link for link, terms in devices.coefficients.items() if terms[0] <= 0]] = True
    yield from link_notes(
        network,
        (
            devices.is_prv & (np.abs(set_point_m - _set_heads_m(network)) > 0.005),
            "a junction has only one set point",
        ),
        (
            one_way & ~devices.is_prv & (set_point_m != 0),
            "a one-way line to a PRV's junction would be a PRV too",
        ),
    )


def _junction_cards(
    network: Network, names: list[str], addresses: Mapping[int, str], set_point: Floats, units: Units
) -> Iterator[str]:
    ground_level, demand = (
        network.nodes.elevation_m / units.length.size,
        network.nodes.demand / units.flow.size,
    )
    for node, name in enumerate(names):
        yield _card(
            JUNCTION, [name, addresses.get(node, ""), ground_level[node], demand[node], set_point[node]]
        )


def _device_card(line: str, terms: Sequence[float], units: Units) -> str:
    converted = (a * units.flow.size**power / units.length.size for power, a in enumerate(terms))
    return _card(DEVICE, [line, 1, *converted])


def _deck_notes(
    network: Network, units: Units, junctions: list[str], lines: list[str], addresses: Mapping[int, str]
) -> Iterator[str]:
    if network.units.flow.name != units.flow.name:
        yield f"flows are changed from {network.units.flow.name} to {units.flow.name}"
    yield from renaming_note("nodes", network.nodes.ids, junctions)
    yield from renaming_note("links", network.links.ids, lines)
    if network.nodes.tanks:
        yield "tanks become sources at their present heads"
    if any(len(address) > 20 for address in addresses.values()):
        yield "addresses are cut to 20 columns"


def _line_notes(network: Network, kept: Bools, is_fitted: Bools) -> list[str]:
    links = network.links
    is_pump = kept & (links.device == Device.PUMP)
    has_cubic = np.zeros(len(kept), dtype=bool)
    has_cubic[[link for link, curve in links.curves.items() if isinstance(curve, Cubic)]] = True
    return link_notes(
        network,
        (~kept, "closed, and so left out"),
        (kept & is_fitted, "C is fitted to give the same loss at the solved flow"),
        (kept & (links.length_m == 0), "given a nominal line, as every device needs one"),
        (
            is_pump & ~has_cubic,
            "the pump curve becomes a parabola through its shut-off head and operating point",
        ),
        (kept & (links.device == Device.PBV), "the PBV becomes a one-way loss"),
        (is_pump & ~links.check_valve, "boosters pass no reverse flow"),
    )


def _line_sizes(solved: SolvedNetwork, code: int) -> tuple[Floats, Bools]:
    """Return each line's length, diameter, C and equivalent length as a row, and whether its C is fitted."""
    links, units = solved.network.links, units_of(UNITS_BY_CODE[code])
    shortened = (links.length_m + np.minimum(links.added_length_m, 0)) / units.length.size
    length = _as_punched(np.where(links.length_m > 0, shortened, 1.0).clip(_STUB_LENGTH))
    added = _as_punched(np.maximum(links.added_length_m, 0) / units.length.size)
    diameter = _as_punched(solved.diameter_m() / units.diameter.size)
    loss, flow = solved.losses_m / units.length.size, np.abs(solved.fitting_flow()) / units.flow.size
    lossless = loss <= 0
    capacity = flow / np.where(lossless, 1.0, loss) ** (1 / FLOW_POWER)
    k = UNITS_BY_CODE[code].hazen_williams_k
    fitted_c = capacity * (length + added) ** LENGTH_POWER / (k * diameter**DIAMETER_POWER)
    keeps_c = (
        (links.law == FrictionLaw.HAZEN_WILLIAMS) & (links.minor_loss == 0) & (links.device < Device.TCV)
    )
    keeps_c &= not solved.fitted
    sizes = np.column_stack([length, diameter, np.where(keeps_c, links.coefficient, fitted_c), added])
    sizes[lossless, 0], sizes[lossless, 2], sizes[lossless, 3] = _STUB_LENGTH, _STUB_C, 0.0
    return sizes, ~keeps_c & ~lossless


def _as_punched(values: Floats) -> Floats:
    """Return the values rounded to the six columns of a line card's field."""
    return np.array([float(punched_real(value, 6)) for value in values.tolist()])


def _device_terms(solved: SolvedNetwork, link: int) -> Sequence[float]:
    """Return a0 to a3 in SI, or nothing for a line that needs no device card."""
    links, flow = solved.network.links, float(solved.flow[link])
    device, setting, curve = links.device[link], float(links.setting[link]), links.curves.get(link)
    if device == Device.PRV and not np.isnan(setting):
        # Punching the loss that it really takes keeps the program from moving the set point.
        fall_m = solved.head_m[links.starts[link]] - solved.head_m[links.ends[link]]
        friction_m = solved.losses_m[link] if flow > 0 else 0.0
        return [min(float(np.nan_to_num(friction_m - fall_m)), 0.0)]
    if device == Device.PBV and setting > 0:
        return [-setting]
    if device != Device.PUMP or curve is None:
        return [0.0] if links.check_valve[link] else []
    if isinstance(curve, Cubic):
        return [a * setting ** (2 - power) for power, a in enumerate(curve)]
    at = flow / setting if flow > 1e-6 * curve.design_flow() else curve.design_flow()
    head, slope = curve.at(at)
    shutoff = head - slope * at if isinstance(curve, ConstantPower) else curve.at(0.0)[0]
    curvature = (slope * at - (head - shutoff)) / at**2
    return [shutoff * setting**2, (slope - 2 * curvature * at) * setting, curvature]


def _card(layout: Layout, values: Sequence[object]) -> str:
    """Return the card for these values. Optional reals that are zero are left blank."""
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
