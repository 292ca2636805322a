"""A transient's data, in the deck's own units."""

from dataclasses import replace

import numpy as np

from hytran.model.link_status import CLOSED
from hytran.model.network import Device
from hytran.model.result import Diagnostics, ExtremeTimes, Result, Verdict
from hytran.physics.units import POUND_KG
from hytran.solvers.hydraulics.results import result_event, result_of
from hytran.solvers.hydraulics.snapshot import Snapshot
from hytran.solvers.rigid_column.notes import notes_on
from hytran.solvers.rigid_column.record import Moment
from hytran.solvers.rigid_column.simulation import RigidColumnSimulation

_STARTS = {"steady": "the steady state", "rest": "rest", "deck": "the punched flows"}


def result_of_simulation(simulation: RigidColumnSimulation) -> Result:
    network, record = simulation.network, simulation.record
    verdict = Verdict(
        "failed" if simulation.message else "finished",
        simulation.steps,
        notes_on(simulation),
        simulation.message,
    )
    moments = record.moments or [_unknown(simulation)]
    result = result_of(network, np.array(record.times_s or [0.0]), [m.snapshot for m in moments], verdict)
    pressure = network.units.pressure
    nodes, links, units = dict(result.nodes), dict(result.links), dict(result.units)
    for name, extreme in (("highest_pressure", record.highest), ("lowest_pressure", record.lowest)):
        nodes[name] = pressure.from_si(
            np.array(extreme.kept_m or [extreme.head_m]) - network.nodes.elevation_m
        )
        units[name] = pressure.name
    if (network.links.device == Device.PUMP).any():
        links["speed"], units["speed"] = np.array([moment.speed for moment in moments]), ""
    result = replace(
        result,
        nodes=nodes,
        links=links,
        units=units,
        events=tuple(result_event(network, event) for event in simulation.schedule.events),
        diagnostics=Diagnostics(
            f"Transient by the rigid-column method, from {_STARTS[simulation.plan.start]}"
        ),
        extreme_times=ExtremeTimes(record.highest.time_s, record.lowest.time_s) if record.times_s else None,
    )
    return _as_for_cards(simulation, result, moments) if network.conventions.device_head_key else result


def _as_for_cards(simulation: RigidColumnSimulation, result: Result, moments: list[Moment]) -> Result:
    """A card deck's data keep their steady meanings: `head_loss` is friction, and devices stand apart."""
    network, head_loss = simulation.network, simulation.system.head_loss
    length, diameter = network.units.length, network.units.diameter
    flow = np.array([moment.snapshot.flow for moment in moments])
    friction = np.array([head_loss.pipe_losses_m(q) for q in flow]) / length.size
    inertia = np.array([moment.inertia_head_m for moment in moments]) / length.size
    working = (network.links.device != Device.NONE) & (result.links["state"] != CLOSED)
    gain = np.where(working, friction + inertia - result.links["head_loss"], 0.0 * flow)
    added = {"head_loss": (friction, length.name)}
    if "mass_flow" in network.conventions.extra_link_quantities:
        added["mass_flow"] = (flow * network.fluid.density_kg_m3 / POUND_KG, "lb/s")
    if "diameter" in network.conventions.extra_link_quantities:
        added["diameter"] = (np.tile(network.links.diameter_m / diameter.size, (len(flow), 1)), diameter.name)
    added[network.conventions.device_head_key] = (gain, length.name)
    return replace(
        result,
        links={**result.links, **{name: values for name, (values, _) in added.items()}},
        units={**result.units, **{name: unit for name, (_, unit) in added.items()}},
    )


def _unknown(simulation: RigidColumnSimulation) -> Moment:
    nodes, links = simulation.network.nodes, simulation.network.links
    nothing = np.full(len(links.ids), np.nan)
    return Moment(Snapshot(nodes.fixed, nodes.demand * np.nan, nothing, links.device * 0), nothing, nothing)
