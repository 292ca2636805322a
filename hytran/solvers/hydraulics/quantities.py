"""The quantities that a result gives for a network's nodes and links, in the deck's own units."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hytran.model.link_status import ACTIVE_FLOW
from hytran.model.network import Network
from hytran.physics.pipe import area_m2
from hytran.physics.units import FOOT_M, POUND_KG
from hytran.solvers.hydraulics.snapshot import Snapshot
from hytran.support.arrays import Floats


class Quantity(NamedTuple):
    """A unit's name, and the values in it for a snapshot, whose arrays may have a row for each time."""

    unit: str
    values_in: Callable[[Snapshot], Floats]


Quantities = dict[str, Quantity]


def quantities_of(network: Network) -> tuple[Quantities, Quantities]:
    """Return the quantities of the nodes and those of the links, by name. None is computed until asked for."""
    of_nodes, of_links = _of_gas(network) if network.is_gas else _of_liquid(network)
    of_nodes["demand"] = Quantity(network.units.flow.name, lambda at: at.outflow / network.units.flow.size)
    of_links["state"] = Quantity("", _states)
    return of_nodes, of_links


def _states(at: Snapshot) -> Floats:
    states: Floats = np.minimum(at.status, ACTIVE_FLOW, dtype=float)
    states[np.isnan(at.flow)] = np.nan
    return states


def _of_liquid(network: Network) -> tuple[Quantities, Quantities]:
    links, (length, _, flow, pressure) = network.links, network.units

    def head_loss(at: Snapshot) -> Floats:
        # In place, since a long run's arrays take longer to allocate than to fill.
        loss: Floats = at.level.take(links.starts, axis=-1)
        loss -= at.level.take(links.ends, axis=-1)
        loss /= length.size
        return loss

    of_nodes = {
        "head": Quantity(length.name, lambda at: at.level / length.size),
        "pressure": Quantity(
            pressure.name, lambda at: pressure.from_si(at.level - network.nodes.elevation_m)
        ),
    }
    of_links = {
        "flow": Quantity(flow.name, lambda at: at.flow / flow.size),
        "velocity": Quantity(
            f"{length.name}/s", lambda at: at.flow / (area_m2(links.diameter_m) * length.size)
        ),
        "head_loss": Quantity(length.name, head_loss),
    }
    return of_nodes, of_links


def _of_gas(network: Network) -> tuple[Quantities, Quantities]:
    links, (length, _, flow, pressure) = network.links, network.units

    def density_kg_m3(at: Snapshot) -> Floats:
        mean_pa = (at.level[..., links.starts] + at.level[..., links.ends]) / 2
        return mean_pa / ((network.fluid.gas_constant_j_kg_k or 0.0) * links.temperature_k)

    def velocity(at: Snapshot) -> Floats:
        return at.flow / (density_kg_m3(at) * area_m2(links.diameter_m) * length.size)

    of_links = {
        "mass_flow": Quantity(flow.name, lambda at: at.flow / flow.size),
        "velocity": Quantity(f"{length.name}/s", velocity),
        "density": Quantity("kg/m3", density_kg_m3),
    }
    if flow.name == "lbm/s":
        of_links["density"] = Quantity("lbm/ft3", lambda at: density_kg_m3(at) * FOOT_M**3 / POUND_KG)
    return {"pressure": Quantity(pressure.name, lambda at: pressure.from_si(at.level))}, of_links
