"""A water-hammer run as a result, in the deck's own units."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hytran.model.network import Units
from hytran.model.result import Result, Verdict
from hytran.model.surge import Cavity, ProtectionExtremes, SurgeDetails
from hytran.solvers.transient.results import extreme_times, transient_result, with_quantities
from hytran.solvers.water_hammer.envelopes import envelopes_of
from hytran.solvers.water_hammer.notes import grid_summary, notes_on
from hytran.solvers.water_hammer.record import STORED_QUANTITIES
from hytran.solvers.water_hammer.simulation import WaterHammerSimulation

METHOD = "Transient by the method of characteristics"


def result_of_simulation(simulation: WaterHammerSimulation) -> Result:
    """Return the result of a simulation that has been run."""
    network, states = simulation.layout.network, simulation.record.states
    length, pressure = network.units.length, network.units.pressure
    notes = tuple(notes_on(simulation))
    verdict = Verdict(
        "failed" if simulation.message else "finished", simulation.steps, notes, simulation.message
    )
    result = transient_result(
        network, [state.frame for state in states], verdict, METHOD, simulation.schedule
    )
    of_nodes = {}
    for name in states[0].of_nodes:
        size, unit = _size_and_unit(network.units, name)
        of_nodes[name] = (np.array([state.of_nodes[name] for state in states]) / size, unit)
    of_links = {
        "highest_pressure": (
            pressure.from_si(np.array([s.highest_in_links_m for s in states])),
            pressure.name,
        ),
        "lowest_pressure": (pressure.from_si(np.array([s.lowest_in_links_m for s in states])), pressure.name),
    }
    details = SurgeDetails(
        grid_summary(simulation),
        extreme_times(simulation.pipes.pressure_extremes, len(network.links.ids)),
        _cavities(simulation, length.size**3) if simulation.plan.cavitation else None,
        tuple(_protection_extremes(simulation)),
    )
    return replace(
        with_quantities(result, of_nodes, of_links),
        extreme_times=extreme_times(simulation.nodes.head_extremes, len(network.nodes.ids)),
        envelopes=envelopes_of(simulation),
        surge=details,
    )


def _size_and_unit(units: Units, quantity: str) -> tuple[float, str]:
    """Return the size in SI and the name of the unit of one of the nodes' quantities."""
    if quantity == "protection_flow":
        return units.flow.size, units.flow.name
    if quantity == "surge_tank_level":
        return units.length.size, units.length.name
    return units.length.size**3, f"{units.length.name}3"


def _protection_extremes(simulation: WaterHammerSimulation) -> Iterator[ProtectionExtremes]:
    network = simulation.layout.network
    for (kind, node, _), model in simulation.equipment.protection:
        quantity = STORED_QUANTITIES.get(kind, "")
        size, flow_size = _size_and_unit(network.units, quantity)[0], network.units.flow.size
        yield ProtectionExtremes(
            kind,
            network.nodes.ids[node],
            model.peak_inflow_m3_s / flow_size,
            model.peak_outflow_m3_s / flow_size,
            quantity,
            model.least_stored / size,
            model.most_stored / size,
        )


def _cavities(simulation: WaterHammerSimulation, unit_m3: float) -> tuple[Cavity, ...]:
    """A cavity beside a valve in a pipe counts as that link's."""
    network, lumped = simulation.layout.network, simulation.layout.lumped
    at_nodes, in_links = simulation.nodes.cavities, simulation.pipes.cavities
    node_times_s, node_volumes_m3 = np.asarray(at_nodes.first_time_s), np.asarray(at_nodes.largest_m3)
    link_times_s, link_volumes_m3 = np.array(in_links.first_time_s), np.array(in_links.largest_m3)
    for nodes in (lumped.starts, lumped.ends):
        inside = nodes >= len(network.nodes.ids)
        np.fmin.at(link_times_s, lumped.links[inside], node_times_s[nodes[inside]])
        np.fmax.at(link_volumes_m3, lumped.links[inside], node_volumes_m3[nodes[inside]])
    cavities = [
        Cavity(f"{noun} {ids[at]}", float(times_s[at]), float(volumes_m3[at]) / unit_m3)
        for noun, ids, times_s, volumes_m3 in (
            ("node", network.nodes.ids, node_times_s, node_volumes_m3),
            ("link", network.links.ids, link_times_s, link_volumes_m3),
        )
        for at in np.flatnonzero(volumes_m3[: len(ids)])
    ]
    return tuple(sorted(cavities, key=lambda cavity: -cavity.largest_volume))
