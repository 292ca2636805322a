"""A network's snapshots as a result, in the deck's own units."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hytran.model.events import LINK_ACTIONS, Event
from hytran.model.network import Device, Network
from hytran.model.result import Layout, Result, ResultEvent, Verdict
from hytran.solvers.hydraulics.quantities import quantities_of
from hytran.solvers.hydraulics.snapshot import Snapshot
from hytran.support.arrays import Floats


def result_of(network: Network, times_s: Floats, snapshots: Sequence[Snapshot], verdict: Verdict) -> Result:
    """Return a result that holds one snapshot for each time."""
    histories = Snapshot._make(np.array(history) for history in zip(*snapshots, strict=True))
    return result_of_history(network, times_s, histories, verdict)


def result_of_history(network: Network, times_s: Floats, histories: Snapshot, verdict: Verdict) -> Result:
    """Return a result from a snapshot whose arrays are indexed [time][element]."""
    nodes, links = network.nodes, network.links
    of_nodes, of_links = quantities_of(network)
    at_nodes, at_links = (
        {name: quantity.values_in(histories) for name, quantity in table.items()}
        for table in (of_nodes, of_links)
    )
    if verdict.ok and any(np.isinf(values).any() for values in at_nodes.values()):
        verdict = verdict._replace(status="failed", message="the results are too large for the file's units")
    ids = np.array(nodes.ids, dtype=object)
    return Result(
        kind=network.kind,
        title=network.title,
        **verdict._asdict(),
        units={"time": "s"} | {name: unit for name, (unit, _) in (of_nodes | of_links).items()},
        time=times_s,
        nodes={"id": list(nodes.ids)} | at_nodes,
        links={"id": list(links.ids), "from": ids[links.starts].tolist(), "to": ids[links.ends].tolist()}
        | at_links,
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
