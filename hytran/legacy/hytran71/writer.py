"""Punching a general network as a HYTRAN deck, which starts from its steady flows."""

from collections.abc import Iterable, Iterator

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
from hytran.model.network import Device, FrictionLaw
from hytran.physics.friction import moody_factor
from hytran.physics.pipe import area_m2, velocity_head_resistance
from hytran.physics.units import FOOT_M, INCH_M, POUND_KG
from hytran.support.arrays import Floats
from hytran.support.errors import format_ids

_USUAL_ROUGHNESS_M = 0.0005 * FOOT_M
_STEP_LIMIT = 9999.0
_TOLERANCE_LB_S2 = 0.001


def write(duty: SolvedNetwork) -> ExportedFile:
    network, nodes, links = duty.network, duty.network.nodes, duty.network.links
    fixed = np.flatnonzero(nodes.is_fixed).tolist()
    is_pump = links.device == Device.PUMP
    kept = ~links.closed & ~(is_pump & (links.setting == 0))
    refuse(
        network,
        "a HYTRAN deck",
        [
            *[
                f"it has one fixed head, node 0, but here {format_ids('node', [nodes.ids[n] for n in fixed])} are fixed"
            ]
            * (len(fixed) > 1),
            *unsupported_by_cards(network, (Device.PRV, Device.PSV, Device.FCV, Device.PBV, Device.GPV)),
            *link_notes(network, (kept & links.check_valve & ~is_pump, "there is no card for a check valve")),
        ],
    )
    source, datum_m = fixed[0], float(nodes.fixed[fixed[0]])
    node_names = numeric_ids(nodes.ids[:source] + nodes.ids[source + 1 :], len(nodes.ids) - 1)
    node_names.insert(source, "0")
    branches = np.flatnonzero(kept)
    link_names = [""] * len(kept)
    for link, name in zip(
        branches, numeric_ids([links.ids[link] for link in branches], len(branches)), strict=True
    ):
        link_names[link] = name
    feeders = [link for link in branches.tolist() if source in (links.starts[link], links.ends[link])]
    if len(feeders) == 1 and "1" in link_names:
        # The 1971 listing is right only if node 0 is on branch 1 alone.
        link_names[link_names.index("1")], link_names[feeders[0]] = link_names[feeders[0]], "1"
    branches = np.array(sorted(branches, key=lambda link: int(link_names[link])), dtype=np.intp)
    numbers = np.array(node_names, dtype=np.float64)
    others = np.argsort(numbers)[1:]

    by_roughness = links.coefficient[(links.law == FrictionLaw.MOODY) | (links.law == FrictionLaw.ROUGHNESS)]
    roughness_m = float(np.median(by_roughness)) if by_roughness.size else _USUAL_ROUGHNESS_M
    diameter_m, length_m = duty.diameter_m(), np.where(links.length_m > 0, links.length_m, FOOT_M)
    equivalent_m = _equivalent_lengths_m(duty, roughness_m)
    pumps = [link for link in branches.tolist() if is_pump[link]]
    tables = [
        _pump_table(links.curves[link], float(links.setting[link]), float(duty.flow[link])) for link in pumps
    ]
    slope = 2 * duty.losses_m / np.abs(duty.fitting_flow())
    slope[pumps] += [np.abs(np.diff(heads) / np.diff(flows)).max() for flows, heads in tables]
    fastest = (slope * area_m2(diameter_m) * network.gravity_m_s2 / length_m)[branches].max(initial=0.0)
    step_s = float(f"{0.5 / max(fastest, 0.1):.1g}")
    fluid = network.fluid
    groups: list[Iterable[float]] = [
        [1.0],
        [len(others), len(branches), len(pumps)],
        [_STEP_LIMIT, _TOLERANCE_LB_S2, step_s, 1000 * step_s],
        [
            fluid.density_kg_m3 * FOOT_M**3 / POUND_KG,
            fluid.viscosity_pa_s * FOOT_M / POUND_KG,
            roughness_m / FOOT_M,
            network.gravity_m_s2 / FOOT_M,
        ],
        [0.0],
        *(
            values[branches] / unit
            for values, unit in (
                (length_m, FOOT_M),
                (equivalent_m, FOOT_M),
                (diameter_m, INCH_M),
                (duty.flow, GPM_M3_S),
            )
        ),
        numbers[links.starts[branches]],
        numbers[links.ends[branches]],
        (nodes.elevation_m[others] - datum_m) / FOOT_M,
        nodes.demand[others] / GPM_M3_S,
        [float(link_names[link]) for link in pumps] or [0.0],
        *(heads / FOOT_M for _, heads in tables),
        *(flows / GPM_M3_S for flows, _ in tables),
    ]
    notes = [
        *["values are changed to ft, in and gpm"]
        * ([unit.name for unit in network.units[:3]] != ["ft", "in", "gpm"]),
        *[f"heads and elevations are measured from node 0's head of {datum_m / FOOT_M:.6g} ft"]
        * bool(datum_m),
        *renaming_note("nodes", nodes.ids, node_names),
        *renaming_note("links", links.ids, link_names),
        *["node 0 is on several branches, so print the deck's listing with --corrected"] * (len(feeders) > 1),
        *["the title and addresses are dropped"] * (network.kind != "hytran"),
        *link_notes(
            network,
            (~kept, "closed, and so left out"),
            (
                kept & (np.abs(equivalent_m - links.length_m - links.added_length_m) > 1e-6 * length_m),
                "XLP is fitted to give the same loss at the solved flow",
            ),
            (kept & (links.length_m == 0), "given a length of 1 ft, as every branch needs one"),
            (
                kept & is_pump & links.check_valve,
                "the pump becomes a table of ten points, with no check valve",
            ),
        ),
    ]
    return ExportedFile(
        "".join(card + "\n" for group in groups for card in _cards(group)),
        notes,
        node_names,
        link_names,
        datum_m,
    )


def _equivalent_lengths_m(duty: SolvedNetwork, roughness_m: float) -> Floats:
    """The lengths for which Moody's formula gives each link's loss at its flow."""
    fluid, flow, diameter_m = duty.network.fluid, np.abs(duty.fitting_flow()), duty.diameter_m()
    factor = moody_factor(
        4 * flow * fluid.density_kg_m3 / (np.pi * diameter_m * fluid.viscosity_pa_s), roughness_m / diameter_m
    )
    velocity_head_m = velocity_head_resistance(diameter_m, duty.network.gravity_m_s2) * flow**2
    length_m: Floats = duty.losses_m * diameter_m / (factor * velocity_head_m)
    return length_m


def _pump_table(curve: Curve, speed: float, flow: float) -> tuple[Floats, Floats]:
    """Ten flows and heads: the curve's own if it has as many, or else even ones and the operating point."""
    duty = flow / speed
    if isinstance(curve, PiecewiseLinear) and len(curve.x) == PUMP_TABLE_POINTS:
        flows = np.array(curve.x)
    else:
        flows = np.linspace(
            0.2 * duty * (curve.at(0.0)[0] > 1e3),
            max(2 * curve.design_flow(), 1.5 * duty, 1e-3),
            PUMP_TABLE_POINTS,
        )
        flows[np.abs(flows - duty).argmin()] = duty
    return flows * speed, np.array([curve.at(at)[0] for at in flows.tolist()]) * speed**2


def _cards(values: Iterable[float]) -> Iterator[str]:
    fields = [punched_real(float(value), FIELD_WIDTH) for value in values]
    return ("".join(fields[at : at + FIELDS_PER_CARD]) for at in range(0, len(fields), FIELDS_PER_CARD))
