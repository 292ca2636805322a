"""Notes on a steady state that holds, but is implausible or not what the file asks for."""

from collections.abc import Callable, Iterator

import numpy as np

from hytran.model.curves import is_beyond_curve
from hytran.model.link_status import ACTIVE_FLOW, CLOSED
from hytran.model.naming import link_names, node_names
from hytran.model.network import Device, Network
from hytran.solvers.hydraulics.gas_limits import gas_notes
from hytran.solvers.hydraulics.snapshot import Snapshot
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.arrays import Bools, Floats
from hytran.support.errors import format_ids

BEYOND_CURVE = "the pump runs beyond the end of its curve"

_NEGLIGIBLE_HEAD_M = 1e-4


def steady_notes(system: HydraulicSystem, snapshot: Snapshot) -> Iterator[str]:
    """Yield the notes on a converged state."""
    network, outlets = system.network, system.outlets
    if (cut_off := np.isnan(snapshot.level) & ~np.isnan(snapshot.outflow)).any():
        yield f"{node_names(network, cut_off)}: cut off from every fixed head, so there is no head"
    yield from _device_notes(network, snapshot)
    if network.is_gas:
        yield from gas_notes(network, snapshot.level, snapshot.flow)
    else:
        drawing = (network.nodes.demand > 0) & (snapshot.outflow > 0)
        yield from negative_pressure_notes(network, np.where(drawing, snapshot.level, np.nan))
    short = np.isfinite(outlets.limit) & (
        np.asarray(system.flow)[system.link_count :] < 0.999 * outlets.limit
    )
    if short.any():
        nodes = format_ids("node", [network.nodes.ids[node] for node in outlets.nodes[short]])
        yield f"{nodes}: the pressure is too low to meet the whole demand"


def negative_pressure_notes(
    network: Network,
    head_m: Floats,
    time_s: Floats | None = None,
    time_text: Callable[[float], str] = "{:.4g} s".format,
) -> Iterator[str]:
    """Yield a note if a demand is drawn at a negative pressure. `head_m` is NaN where nothing is drawn.

    A HYTRAN deck gets none, as its pressures are relative to node 0.
    """
    pressure_m, unit = head_m - network.nodes.elevation_m, network.units.pressure
    negative = (pressure_m < -_NEGLIGIBLE_HEAD_M) & ~network.nodes.is_fixed
    if network.conventions.relative_pressures or not negative.any():
        return
    worst = int(np.where(negative, pressure_m, 0.0).argmin())
    when = "" if time_s is None else f" at {time_text(time_s[worst])}"
    yield (
        f"{node_names(network, negative)}: negative pressure at a demand, which could not really be drawn; "
        f"the lowest is {unit.from_si(pressure_m[worst]):.4g} {unit.name} at node {network.nodes.ids[worst]}{when}"
    )


def _device_notes(network: Network, snapshot: Snapshot) -> Iterator[str]:
    links, flow, status = network.links, snapshot.flow, snapshot.status
    if not np.count_nonzero(links.device):
        return
    running = (links.device == Device.PUMP.value) & ~links.closed & (links.setting > 0) & ~np.isnan(flow)
    at_rest = np.abs(flow) <= 1e-9 * np.fmax.reduce(np.abs(flow)) + 1e-14
    wide_open = (
        (links.device == Device.FCV.value) & (status != ACTIVE_FLOW) & ~links.closed & (flow < links.setting)
    )
    for chosen, remark in (
        (running & (status == CLOSED), "the pump is shut, as it cannot deliver against its head"),
        (running & (status != CLOSED) & at_rest, "the pump is idle, as nothing draws through it"),
        (_beyond_their_curves(network, snapshot, running & ~at_rest), BEYOND_CURVE),
        (wide_open, "the flow control valve is wide open and cannot deliver its setting"),
    ):
        if chosen.any():
            yield f"{link_names(network, chosen)}: {remark}"


def _beyond_their_curves(network: Network, snapshot: Snapshot, pumping: Bools) -> Bools:
    links, volume_flow = network.links, snapshot.flow
    if network.is_gas:
        mean_pa = (snapshot.level[links.starts] + snapshot.level[links.ends]) / 2
        volume_flow = volume_flow * (network.fluid.gas_constant_j_kg_k or 0.0) * links.temperature_k / mean_pa
    beyond = np.zeros(len(pumping), dtype=bool)
    for pump in np.flatnonzero(pumping).tolist():
        beyond[pump] = is_beyond_curve(links.curves[pump], volume_flow[pump] / links.setting[pump])
    return beyond
