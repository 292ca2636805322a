"""A network's snapshots as a result, in the deck's own units."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hytran.model.events import LINK_ACTIONS, Event
from hytran.model.link_status import ACTIVE_FLOW
from hytran.model.network import Device, Network
from hytran.model.result import Layout, Result, ResultEvent, Verdict
from hytran.physics.pipe import area_m2
from hytran.physics.units import FOOT_M, POUND_KG
from hytran.solvers.hydraulics.snapshot import Snapshot
from hytran.support.arrays import Floats


def result_of(network: Network, times_s: Floats, snapshots: Sequence[Snapshot], verdict: Verdict) -> Result:
    """Return a result that holds one snapshot for each time."""
    histories = Snapshot._make(np.array(history) for history in zip(*snapshots, strict=True))
    return result_of_history(network, times_s, histories, verdict)


def result_of_history(network: Network, times_s: Floats, histories: Snapshot, verdict: Verdict) -> Result:
    """Return a result from a snapshot whose arrays are indexed [time][element]."""
    nodes, links = network.nodes, network.links
    level, outflow, flow, status = histories
    of_nodes, of_links = (_gas if network.is_gas else _liquid)(network, level, outflow, flow)
    of_links["state"] = (np.where(np.isnan(flow), np.nan, np.minimum(status, ACTIVE_FLOW)), "")
    if verdict.ok and any(np.isinf(values).any() for values, _ in of_nodes.values()):
        verdict = verdict._replace(status="failed", message="the results are too large for the file's units")
    ids = np.array(nodes.ids, dtype=object)
    return Result(
        kind=network.kind,
        title=network.title,
        **verdict._asdict(),
        units={"time": "s"} | {name: unit for name, (_, unit) in (of_nodes | of_links).items()},
        time=times_s,
        nodes={"id": list(nodes.ids)} | {name: values for name, (values, _) in of_nodes.items()},
        links={"id": list(links.ids), "from": ids[links.starts].tolist(), "to": ids[links.ends].tolist()}
        | {name: values for name, (values, _) in of_links.items()},
        _layout=partial(layout_of_network, network),
    )


def layout_of_network(network: Network) -> Layout:
    """Return the types and coordinates of a network's elements."""
    nodes, links = network.nodes, network.links
    return Layout(
        {
            nodes.ids[node]: "tank" if node in nodes.tanks else "reservoir"
            for node in np.flatnonzero(nodes.is_fixed).tolist()
        },
        {
            links.ids[link]: "pump" if links.device[link] == Device.PUMP else "valve"
            for link in np.flatnonzero(links.device).tolist()
        },
        network.drawn(),
        None if network.is_gas else nodes.elevation_m / network.units.length.size,
    )


def result_event(network: Network, event: Event) -> ResultEvent:
    """Return one of a transient's events as its result names it."""
    if event.action not in LINK_ACTIONS:
        return ResultEvent(event.time_s, "nodes", network.nodes.ids[event.element], f"{event.action} changes")
    description = "trips" if event.action == "trip" else f"{event.action} goes to {event.value:g}"
    return ResultEvent(event.time_s, "links", network.links.ids[event.element], description)


Quantities = dict[str, tuple[Floats, str]]


def _liquid(network: Network, head_m: Floats, outflow: Floats, flow: Floats) -> tuple[Quantities, Quantities]:
    links, (length, _, flows, pressure) = network.links, network.units
    of_nodes = {
        "head": (head_m / length.size, length.name),
        "pressure": (pressure.from_si(head_m - network.nodes.elevation_m), pressure.name),
        "demand": (outflow / flows.size, flows.name),
    }
    of_links = {
        "flow": (flow / flows.size, flows.name),
        "velocity": (flow / (area_m2(links.diameter_m) * length.size), f"{length.name}/s"),
        "head_loss": ((head_m[:, links.starts] - head_m[:, links.ends]) / length.size, length.name),
    }
    return of_nodes, of_links


def _gas(
    network: Network, pressure_pa: Floats, outflow: Floats, flow: Floats
) -> tuple[Quantities, Quantities]:
    links, (length, _, flows, pressure) = network.links, network.units
    mean_pa = (pressure_pa[:, links.starts] + pressure_pa[:, links.ends]) / 2
    density = mean_pa / ((network.fluid.gas_constant_j_kg_k or 0.0) * links.temperature_k)
    of_nodes = {
        "pressure": (pressure.from_si(pressure_pa), pressure.name),
        "demand": (outflow / flows.size, flows.name),
    }
    of_links = {
        "mass_flow": (flow / flows.size, flows.name),
        "velocity": (flow / (density * area_m2(links.diameter_m) * length.size), f"{length.name}/s"),
        "density": (density * FOOT_M**3 / POUND_KG, "lbm/ft3")
        if flows.name == "lbm/s"
        else (density, "kg/m3"),
    }
    return of_nodes, of_links
