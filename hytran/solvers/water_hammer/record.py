"""The values of a water-hammer run at the network's own nodes and links, at each result's time."""

from typing import NamedTuple

import numpy as np

from hytran.numerics.graph import net_inflow, sum_at
from hytran.solvers.hydraulics.snapshot import Snapshot
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.transient.results import Frame
from hytran.solvers.water_hammer.equipment import Equipment
from hytran.solvers.water_hammer.layout import Layout
from hytran.solvers.water_hammer.nodes import Nodes
from hytran.solvers.water_hammer.pipes import ElasticPipes
from hytran.support.arrays import Floats

STORED_QUANTITIES = {"surge_tank": "surge_tank_level", "air_vessel": "air_volume", "air_valve": "air_volume"}


class State(NamedTuple):
    """A frame, and what water hammer adds to it, in SI. `of_nodes` goes by the result's names."""

    frame: Frame
    of_nodes: dict[str, Floats]
    highest_in_links_m: Floats  # pressure heads, so far
    lowest_in_links_m: Floats

    def blended(self, earlier: "State", weight: float) -> "State":
        """Return the state moved by `weight` of the way to an earlier one. Statuses and extremes stay."""

        def between(now: Floats, before: Floats) -> Floats:
            return now + weight * (before - now)

        now, before = self.frame, earlier.frame
        level, outflow, flow = map(between, now.snapshot[:3], before.snapshot[:3])
        frame = now._replace(
            snapshot=Snapshot(level, outflow, flow, now.snapshot.status),
            speed=between(now.speed, before.speed),
        )
        if now.pipe_fall_m is not None and before.pipe_fall_m is not None:
            frame = frame._replace(pipe_fall_m=between(now.pipe_fall_m, before.pipe_fall_m))
        of_nodes = {name: between(values, earlier.of_nodes[name]) for name, values in self.of_nodes.items()}
        return self._replace(frame=frame, of_nodes=of_nodes)


class Record:
    """Reads the state of a run, and holds the `states` that are kept as its results."""

    def __init__(
        self,
        layout: Layout,
        steady: Snapshot,
        pipes: ElasticPipes,
        nodes: Nodes,
        equipment: Equipment,
        system: HydraulicSystem,
    ) -> None:
        self._layout, self._steady, self._pipes, self._nodes = layout, steady, pipes, nodes
        self._equipment, self._system = equipment, system
        self._node_count, self._link_count = len(layout.network.nodes.ids), len(layout.network.links.ids)
        self.states: list[State] = []

    def now(self, time_s: float, speed: Floats, at_start: bool = False) -> State:
        """Return a copy of the present state."""
        layout, count, extremes = self._layout, self._node_count, self._nodes.head_extremes
        head_m, pipes = np.asarray(self._nodes.head_m), layout.pipes
        snapshot = self._steady._replace(level=head_m[:count].copy()) if at_start else self._snapshot()
        pipe_fall_m = None
        if layout.network.conventions.device_head_key:
            pipe_fall_m = sum_at(pipes.links, head_m[pipes.starts] - head_m[pipes.ends], self._link_count)
        highest_m, lowest_m = extremes.highest_m(), extremes.lowest_m()
        frame = Frame(time_s, snapshot, speed.copy(), pipe_fall_m, highest_m[:count], lowest_m[:count])
        in_links = self._pipes.pressure_extremes
        return State(frame, self._node_quantities(), in_links.highest_m(), in_links.lowest_m())

    def _snapshot(self) -> Snapshot:
        """A link's flow is that through its pump or valve, or else that at its start."""
        layout, nodes, count = self._layout, self._nodes, self._node_count
        pipes, lumped, all_count = layout.pipes, layout.lumped, len(layout.head_m)
        start_flow, end_flow = np.asarray(self._pipes.start_flow_m3_s), np.asarray(self._pipes.end_flow_m3_s)
        lumped_flow = np.asarray(self._system.flow)[: len(lumped.links)]
        flow, status = np.zeros(self._link_count), self._steady.status.copy()
        flow[pipes.links] = start_flow
        flow[lumped.links[~lumped.is_tank_inlet]] = lumped_flow[~lumped.is_tank_inlet]
        status[lumped.links] = np.asarray(self._system.status)[: len(lumped.links)]
        inflow = sum_at(pipes.ends, end_flow, all_count) - sum_at(pipes.starts, start_flow, all_count)
        inflow += net_inflow(all_count, lumped.starts, lumped.ends, lumped_flow)
        head_m = np.asarray(nodes.head_m)[:count].copy()
        drawn = np.where(np.isnan(head_m), 0.0, np.add(nodes.demand_m3_s, nodes.outlet_flow_m3_s)[:count])
        return Snapshot(head_m, np.where(layout.network.nodes.is_fixed, inflow[:count], drawn), flow, status)

    def _node_quantities(self) -> dict[str, Floats]:
        count = self._node_count
        quantities = {"cavity_volume": np.asarray(self._nodes.cavity_m3)[:count].copy()}

        def add(name: str, node: int, value: float) -> None:
            values = quantities.setdefault(name, np.full(count, np.nan))
            values[node] = value if np.isnan(values[node]) else values[node] + value

        for node in {device.node for device, _ in self._equipment.protection}:
            add("protection_flow", node, self._nodes.protection_flow_m3_s[node])
        for (kind, node, _), model in self._equipment.protection:
            if kind in STORED_QUANTITIES:
                add(STORED_QUANTITIES[kind], node, model.stored())
        return quantities
