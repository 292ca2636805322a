"""Writing a general network as a HYTRAN deck, which starts from its steady flows."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from hytran.legacy.cards.printer import punched_real
from hytran.legacy.hytran71.deck import PUMP_TABLE_POINTS
from hytran.legacy.hytran71.network import GPM_M3_S
from hytran.legacy.hytran71.reader import FIELD_WIDTH, FIELDS_PER_CARD
from hytran.model.conversion import (
    ExportedFile,
    SolvedNetwork,
    link_notes,
    numeric_ids,
    refuse,
    renaming_note,
    unsupported_by_cards,
)
from hytran.model.curves import Curve, PiecewiseLinear
from hytran.model.network import Device, FrictionLaw, Network
from hytran.physics.friction import moody_factor
from hytran.physics.pipe import area_m2, reynolds_number, velocity_head_resistance
from hytran.physics.units import FOOT_M, INCH_M, POUND_KG
from hytran.support.arrays import Bools, Floats, Ints
from hytran.support.errors import format_ids

_USUAL_ROUGHNESS_M = 0.0005 * FOOT_M
_STEP_LIMIT = 9999.0
_TOLERANCE_LB_S2 = 0.001

_PumpTable = tuple[Floats, Floats]  # flows (m³/s) and heads (m)


class _Numbering(NamedTuple):
    """The deck's numbers for the network's nodes and links. A link that is left out has no name."""

    node_names: list[str]
    link_names: list[str]
    branches: Ints  # the links that are kept, in the deck's order
    source_branch_count: int  # how many of them touch node 0


def write(solved: SolvedNetwork) -> ExportedFile:
    """Return the network as a HYTRAN deck. Raises DeckError if it has anything that the cards cannot hold."""
    network, links = solved.network, solved.network.links
    kept = ~links.closed & ~((links.device == Device.PUMP) & (links.setting == 0))
    refuse(network, "a HYTRAN deck", list(_unsupported(network, kept)))
    source = int(network.nodes.is_fixed.argmax())
    datum_m = float(network.nodes.fixed[source])
    numbering = _numbered(network, source, kept)
    by_roughness = links.coefficient[(links.law == FrictionLaw.MOODY) | (links.law == FrictionLaw.ROUGHNESS)]
    roughness_m = float(np.median(by_roughness)) if by_roughness.size else _USUAL_ROUGHNESS_M
    equivalent_m = _equivalent_lengths_m(solved, roughness_m)
    tables = {
        link: _pump_table(links.curves[link], float(links.setting[link]), float(solved.flow[link]))
        for link in numbering.branches.tolist()
        if links.device[link] == Device.PUMP
    }
    groups = [
        *_opening_values(solved, numbering.branches, tables, roughness_m),
        *_element_values(solved, numbering, equivalent_m, datum_m),
        [float(numbering.link_names[link]) for link in tables] or [0.0],
        *(heads / FOOT_M for _, heads in tables.values()),
        *(flows / GPM_M3_S for flows, _ in tables.values()),
    ]
    return ExportedFile(
        "".join(card + "\n" for group in groups for card in _cards(group)),
        [*_deck_notes(network, numbering, datum_m), *_branch_notes(network, kept, equivalent_m)],
        numbering.node_names,
        numbering.link_names,
        datum_m,
    )


def _unsupported(network: Network, kept: Bools) -> Iterator[str]:
    """Yield each reason why the network cannot be a HYTRAN deck."""
    nodes, links = network.nodes, network.links
    fixed = [nodes.ids[node] for node in np.flatnonzero(nodes.is_fixed)]
    if len(fixed) > 1:
        yield f"it has one fixed head, node 0, but here {format_ids('node', fixed)} are fixed"
    yield from unsupported_by_cards(network, (Device.PRV, Device.PSV, Device.FCV, Device.PBV, Device.GPV))
    check_valves = kept & links.check_valve & (links.device != Device.PUMP)
    yield from link_notes(network, (check_valves, "there is no card for a check valve"))


def _numbered(network: Network, source: int, kept: Bools) -> _Numbering:
    """Return numbers that keep the network's own ids where possible, and make the source node 0."""
    nodes, links = network.nodes, network.links
    node_names = numeric_ids(nodes.ids[:source] + nodes.ids[source + 1 :], len(nodes.ids) - 1)
    node_names.insert(source, "0")
    branches = np.flatnonzero(kept).tolist()
    name_of = dict(
        zip(branches, numeric_ids([links.ids[link] for link in branches], len(branches)), strict=True)
    )
    link_names = [name_of.get(link, "") for link in range(len(kept))]
    at_source = [link for link in branches if source in (links.starts[link], links.ends[link])]
    if len(at_source) == 1 and "1" in link_names:
        # The 1971 listing is right only if node 0 is on branch 1 alone.
        link_names[link_names.index("1")], link_names[at_source[0]] = link_names[at_source[0]], "1"
    branches.sort(key=lambda link: int(link_names[link]))
    return _Numbering(node_names, link_names, np.array(branches, dtype=np.intp), len(at_source))


def _opening_values(
    solved: SolvedNetwork, branches: Ints, tables: dict[int, _PumpTable], roughness_m: float
) -> list[Iterable[float]]:
    """Return the values of the five cards from EIRUN to FLAG1."""
    network, fluid = solved.network, solved.network.fluid
    step_s = _stable_step_s(solved, branches, tables)
    return [
        [1.0],
        [len(network.nodes.ids) - 1, len(branches), len(tables)],
        [_STEP_LIMIT, _TOLERANCE_LB_S2, step_s, 1000 * step_s],
        [
            fluid.density_kg_m3 * FOOT_M**3 / POUND_KG,
            fluid.viscosity_pa_s * FOOT_M / POUND_KG,
            roughness_m / FOOT_M,
            network.gravity_m_s2 / FOOT_M,
        ],
        [0.0],
    ]


def _stable_step_s(solved: SolvedNetwork, branches: Ints, tables: dict[int, _PumpTable]) -> float:
    """Return half the shortest time constant of any branch, to one digit, and 5 s at the most."""
    network = solved.network
    gradient = 2 * solved.losses_m / np.abs(solved.fitting_flow())
    for link, (flows, heads) in tables.items():
        gradient[link] += np.abs(np.diff(heads) / np.diff(flows)).max()
    rates = gradient * area_m2(solved.diameter_m()) * network.gravity_m_s2 / _lengths_m(network)
    return float(f"{0.5 / max(rates[branches].max(initial=0.0), 0.1):.1g}")


def _element_values(
    solved: SolvedNetwork, numbering: _Numbering, equivalent_m: Floats, datum_m: float
) -> list[Iterable[float]]:
    """Return the arrays XL, XLP, D, EMO, CONP, CONN, Z and XM, in ft, in and gpm."""
    nodes, links, branches = solved.network.nodes, solved.network.links, numbering.branches
    numbers = np.array(numbering.node_names, dtype=np.float64)
    free_nodes = np.argsort(numbers)[1:]
    return [
        _lengths_m(solved.network)[branches] / FOOT_M,
        equivalent_m[branches] / FOOT_M,
        solved.diameter_m()[branches] / INCH_M,
        solved.flow[branches] / GPM_M3_S,
        numbers[links.starts[branches]],
        numbers[links.ends[branches]],
        (nodes.elevation_m[free_nodes] - datum_m) / FOOT_M,
        nodes.demand[free_nodes] / GPM_M3_S,
    ]


def _deck_notes(network: Network, numbering: _Numbering, datum_m: float) -> Iterator[str]:
    if [unit.name for unit in network.units[:3]] != ["ft", "in", "gpm"]:
        yield "values are changed to ft, in and gpm"
    if datum_m:
        yield f"heads and elevations are measured from node 0's head of {datum_m / FOOT_M:.6g} ft"
    yield from renaming_note("nodes", network.nodes.ids, numbering.node_names)
    yield from renaming_note("links", network.links.ids, numbering.link_names)
    if numbering.source_branch_count > 1:
        yield "node 0 is on several branches, so print the deck's listing with --corrected"
    if network.kind != "hytran":
        yield "the title and addresses are dropped"


def _branch_notes(network: Network, kept: Bools, equivalent_m: Floats) -> list[str]:
    links = network.links
    is_fitted = np.abs(equivalent_m - links.length_m - links.added_length_m) > 1e-6 * _lengths_m(network)
    return link_notes(
        network,
        (~kept, "closed, and so left out"),
        (kept & is_fitted, "XLP is fitted to give the same loss at the solved flow"),
        (kept & (links.length_m == 0), "given a length of 1 ft, as every branch needs one"),
        (
            kept & (links.device == Device.PUMP) & links.check_valve,
            "the pump becomes a table of ten points, with no check valve",
        ),
    )


def _lengths_m(network: Network) -> Floats:
    """Return each link's length, or 1 ft if it has none."""
    return np.where(network.links.length_m > 0, network.links.length_m, FOOT_M)


def _equivalent_lengths_m(solved: SolvedNetwork, roughness_m: float) -> Floats:
    """Return the lengths for which Moody's formula gives each link's loss at its flow."""
    fluid, flow, diameter_m = solved.network.fluid, np.abs(solved.fitting_flow()), solved.diameter_m()
    reynolds = reynolds_number(flow * fluid.density_kg_m3, diameter_m, fluid.viscosity_pa_s)
    velocity_head_m = velocity_head_resistance(diameter_m, solved.network.gravity_m_s2) * flow**2
    factor = moody_factor(reynolds, roughness_m / diameter_m)
    length_m: Floats = solved.losses_m * diameter_m / (factor * velocity_head_m)
    return length_m


def _pump_table(curve: Curve, speed: float, flow: float) -> _PumpTable:
    """Return ten points of the curve at this speed.

    They are the curve's own if it has ten. Otherwise they are evenly spaced, and one is the operating point.
    """
    operating_flow = flow / speed
    if isinstance(curve, PiecewiseLinear) and len(curve.x) == PUMP_TABLE_POINTS:
        flows = np.array(curve.x)
    else:
        # A pump of constant power has no finite head at zero flow.
        lowest = 0.2 * operating_flow if curve.at(0.0)[0] > 1e3 else 0.0
        highest = max(2 * curve.design_flow(), 1.5 * operating_flow, 1e-3)
        flows = np.linspace(lowest, highest, PUMP_TABLE_POINTS)
        flows[np.abs(flows - operating_flow).argmin()] = operating_flow
    return flows * speed, np.array([curve.at(at)[0] for at in flows.tolist()]) * speed**2


def _cards(values: Iterable[float]) -> Iterator[str]:
    fields = [punched_real(float(value), FIELD_WIDTH) for value in values]
    return ("".join(fields[at : at + FIELDS_PER_CARD]) for at in range(0, len(fields), FIELDS_PER_CARD))
