"""A transient's data, in the deck's own units."""

from dataclasses import replace

import numpy as np

from hytran.model.network import Device
from hytran.model.result import Result, Verdict
from hytran.physics.units import POUND_KG
from hytran.solvers.hydraulics.results import result_of
from hytran.solvers.hydraulics.snapshot import Snapshot
from hytran.solvers.hydraulics.status_rules import SHUT
from hytran.solvers.rigid_column.notes import notes_on
from hytran.solvers.rigid_column.record import Moment
from hytran.solvers.rigid_column.simulation import March


def result_of_march(march: March) -> Result:
    network, record = march.network, march.record
    verdict = Verdict("failed" if march.message else "finished", march.steps, notes_on(march), march.message)
    moments = record.moments or [_unknown(march)]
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
    result = replace(result, nodes=nodes, links=links, units=units)
    return _as_for_cards(march, result, moments) if network.kind in ("hytran", "loop") else result


def _as_for_cards(march: March, result: Result, moments: list[Moment]) -> Result:
    """A card deck's data keep their steady meanings: `head_loss` is friction, and devices stand apart."""
    network, laws = march.network, march.circuit.laws
    length, diameter = network.units.length, network.units.diameter
    flow = np.array([moment.snapshot.flow for moment in moments])
    friction = (
        np.array([laws.friction(q, np.maximum(np.abs(q), laws.creeping))[0] * q for q in flow]) / length.size
    )
    inertia = np.array([moment.inertia_head_m for moment in moments]) / length.size
    working = (network.links.device != Device.NONE) & (result.links["state"] != SHUT)
    gain = np.where(working, friction + inertia - result.links["head_loss"], 0.0 * flow)
    added = {"head_loss": (friction, length.name)}
    if network.kind == "hytran":
        added["mass_flow"] = (flow * network.fluid.density_kg_m3 / POUND_KG, "lb/s")
        added["pump_head"] = (gain, length.name)
    else:
        added["diameter"] = (np.tile(network.links.diameter_m / diameter.size, (len(flow), 1)), diameter.name)
        added["device_head"] = (gain, length.name)
    return replace(
        result,
        links={**result.links, **{name: values for name, (values, _) in added.items()}},
        units={**result.units, **{name: unit for name, (_, unit) in added.items()}},
    )


def _unknown(march: March) -> Moment:
    nodes, links = march.network.nodes, march.network.links
    nothing = np.full(len(links.ids), np.nan)
    return Moment(Snapshot(nodes.fixed, nodes.demand * np.nan, nothing, links.device * 0), nothing, nothing)
