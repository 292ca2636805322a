"""A HYTRAN deck as a general network."""

import math

import numpy as np

from hytran.legacy.hytran71.deck import Deck, pump_table
from hytran.model.curves import PiecewiseLinear
from hytran.model.network import (
    Conventions,
    Device,
    Fluid,
    FrictionLaw,
    Network,
    Nodes,
    Unit,
    Units,
    links_with_defaults,
)
from hytran.physics.pipe import HazenWilliams
from hytran.physics.units import FOOT_M, INCH_M, POUND_KG, SQUARE_INCHES_PER_FT2, VOLUME_FLOWS_M3_S

GPM_M3_S = VOLUME_FLOWS_M3_S["gpm"]

# The thesis's h/L = 3.02 (V/C)^1.85 / D^1.165, in feet and seconds.
_HAZEN_WILLIAMS = HazenWilliams(3.02 * (4 / math.pi) ** 1.85 * FOOT_M ** (4.865 - 3 * 1.85), 4.865, 1.85)


def to_network(deck: Deck) -> tuple[Network, tuple[str, ...]]:
    """Return the deck as a network in SI units, with node 0 at a fixed head of 0, and no notes."""
    by_moody, count = deck.friction == "moody", len(deck.branch_ids)
    tables = {
        branch: pump_table(deck.pump_flows_gpm[pump] * GPM_M3_S, deck.pump_heads_ft[pump] * FOOT_M)
        for branch, pump in deck.pumps().items()
    }
    pumped = np.isin(np.arange(count), list(tables))
    links = links_with_defaults(
        deck.branch_ids,
        starts=deck.starts,
        ends=deck.ends,
        length_m=deck.length_ft * FOOT_M,
        added_length_m=(deck.equivalent_length_ft - deck.length_ft) * FOOT_M,
        reverse_added_length_m=(deck.reverse_length_ft - deck.length_ft) * FOOT_M,
        diameter_m=deck.diameter_in * INCH_M,
        law=np.full(count, FrictionLaw.MOODY if by_moody else FrictionLaw.HAZEN_WILLIAMS),
        coefficient=np.full(count, deck.roughness_ft * FOOT_M) if by_moody else deck.hazen_williams_c,
        device=np.where(pumped, Device.PUMP, Device.NONE),
        setting=np.where(pumped, 1.0, np.nan),
        free_when_stopped=pumped,
        curves={
            branch: PiecewiseLinear(tuple(flows), tuple(heads)) for branch, (flows, heads) in tables.items()
        },
    )
    psi_m = SQUARE_INCHES_PER_FT2 / deck.density_lb_ft3 * FOOT_M
    network = Network(
        path=deck.path,
        kind="hytran",
        conventions=Conventions(
            relative_pressures=True, device_head_key="pump_head", extra_link_quantities=("mass_flow",)
        ),
        title=deck.title,
        units=Units(Unit("ft", FOOT_M), Unit("in", INCH_M), Unit("gpm", GPM_M3_S), Unit("psi", psi_m)),
        nodes=Nodes(
            ids=("0", *deck.node_ids),
            elevation_m=np.insert(deck.elevation_ft, 0, 0.0) * FOOT_M,
            demand=np.insert(deck.demand_gpm, 0, 0.0) * GPM_M3_S,
            fixed=np.insert(np.full(len(deck.node_ids), np.nan), 0, 0.0),
            emitter=np.zeros(len(deck.node_ids) + 1),
        ),
        links=links,
        fluid=Fluid(deck.density_lb_ft3 * POUND_KG / FOOT_M**3, deck.viscosity_lb_ft_s * POUND_KG / FOOT_M),
        gravity_m_s2=deck.gravity_ft_s2 * FOOT_M,
        hazen_williams=_HAZEN_WILLIAMS,
        moody_laminar=deck.laminar,
        starting_flow=deck.starting_flow_gpm * GPM_M3_S,
    )
    return network, ()
