"""Where a gas's loss law, which is isothermal and leaves out acceleration, stops holding."""

from collections.abc import Iterator

import numpy as np

from hytran.model.head_loss import HeadLossModel
from hytran.model.naming import link_names
from hytran.model.network import Network
from hytran.physics.isothermal import isothermal_choking_ratio
from hytran.physics.pipe import area_m2
from hytran.support.arrays import Floats
from hytran.support.errors import join_with_and

_NEAR_SONIC_MACH = 0.7
_ACCEPTED_ERROR = 0.02
_MOST_NAMED = 4


def choked_flows(network: Network, head_loss: HeadLossModel, pressure_pa: Floats, flow: Floats) -> Floats:
    """Return the most that each link can pass from its higher pressure, in kg/s; NaN with no diameter."""
    links, rt_j_kg = network.links, _rt_j_kg(network)
    at_start, at_end = pressure_pa[links.starts], pressure_pa[links.ends]
    density = np.fmax((at_start + at_end) / 2, 1.0) / rt_j_kg
    section_m2 = np.asarray(head_loss.area_m2)
    size = np.fmax(np.abs(flow) / density, head_loss.linear_below_m3_s)
    loss_m = np.abs(head_loss.pipe_losses_m(np.copysign(size, flow), with_minor=True, density=density))
    velocity_heads = loss_m * 2 * network.gravity_m_s2 * (section_m2 / size) ** 2
    inlet_pa = np.maximum(at_start, at_end)
    choked: Floats = isothermal_choking_ratio(velocity_heads) * inlet_pa * section_m2 / np.sqrt(rt_j_kg)
    return choked


def choking_message(network: Network, head_loss: HeadLossModel, pressure_pa: Floats, flow: Floats) -> str:
    """Return a message that names the links whose flow is beyond choking, or "" if there are none.

    A choked link that ends at a fixed pressure passes its choked flow, so there the answer stands if it
    is close to that.
    """
    links, unit = network.links, network.units.flow
    choked = choked_flows(network, head_loss, pressure_pa, flow)
    outlet_is_fixed = network.nodes.is_fixed[np.where(flow < 0, links.starts, links.ends)]
    beyond = np.flatnonzero(np.abs(flow) > choked * np.where(outlet_is_fixed, 1 + _ACCEPTED_ERROR, 1.0))
    if not beyond.size:
        return ""
    worst_first = beyond[np.argsort(choked[beyond] / np.abs(flow[beyond]), kind="stable")]
    figures = [
        f"link {links.ids[link]} chokes at {choked[link] / unit.size:.4g} {unit.name} "
        f"but would carry {abs(flow[link]) / unit.size:.4g}"
        for link in worst_first
    ]
    return f"the flow is beyond choking, which is not modelled: {join_with_and(figures, _MOST_NAMED)}"


def gas_notes(network: Network, pressure_pa: Floats, flow: Floats) -> Iterator[str]:
    """Yield notes on links whose gas is fast enough for its acceleration to matter.

    Acceleration over friction is 2 ln(p1/p2) / (f L/D). By the loss law that is G^2 R T over the
    logarithmic mean of p1^2 and p2^2, where G is the mass flux.
    """
    links, rt_j_kg = network.links, _rt_j_kg(network)
    ends_pa = pressure_pa[[links.starts, links.ends]]
    inlet_pa, outlet_pa = ends_pa.max(axis=0), ends_pa.min(axis=0)
    outlet_speed_m_s = np.abs(flow) * rt_j_kg / (outlet_pa * area_m2(links.diameter_m))
    near_sonic = outlet_speed_m_s > _NEAR_SONIC_MACH * np.sqrt(network.fluid.gamma * rt_j_kg)
    if near_sonic.any():
        yield (
            f"{link_names(network, near_sonic)}: the outlet is near or past sonic speed, "
            "where the loss law does not hold"
        )
    growth = np.maximum((inlet_pa / outlet_pa) ** 2 - 1, 1e-12)
    share = outlet_speed_m_s**2 / rt_j_kg * np.log1p(growth) / growth
    if (accelerating := share > _ACCEPTED_ERROR).any():
        yield (
            f"{link_names(network, accelerating)}: the loss law leaves out the gas's acceleration, "
            f"which would add up to {100 * share[accelerating].max():.1f} % to the loss"
        )


def _rt_j_kg(network: Network) -> Floats:
    return (network.fluid.gas_constant_j_kg_k or 0.0) * network.links.temperature_k
