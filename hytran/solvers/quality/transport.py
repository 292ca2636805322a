"""Lagrangian transport through the network, by EPANET's method (Rossman, 2000)."""

import numpy as np

from hytran.model.quality import LITRES_PER_M3, MassBalance, QualitySummary
from hytran.numerics import scalar
from hytran.physics.units import US_GALLON_M3
from hytran.solvers.quality.checks import accuracy_notes
from hytran.solvers.quality.flow_order import FlowOrder
from hytran.solvers.quality.plan import JUNCTION, RESERVOIR, QualityPlan
from hytran.solvers.quality.reactor import Reactor
from hytran.solvers.quality.segments import SegmentQueues
from hytran.solvers.quality.sources import Sources
from hytran.solvers.quality.still_water import StillWater
from hytran.solvers.quality.tanks import TankMixer
from hytran.support.arrays import Floats
from hytran.support.views import FloatView, IntView

_STAGNANT_FLOW_M3_S = 0.005 * US_GALLON_M3 / 60
_TRACED_PERCENT = 100.0
_JUNCTION, _RESERVOIR = JUNCTION, RESERVOIR  # as C numbers


class QualityTransport:
    """Carries age, a tracer or a chemical through the network, one hydraulic step at a time.

    Each quality step reacts all the water. It then visits the nodes from upstream to downstream, and at each
    takes in what its links deliver, mixes it, adds any source, and releases it into the links that leave.
    Inside, a mass is a concentration times m3.
    """

    def __init__(self, plan: QualityPlan) -> None:
        node_count, link_count = len(plan.initial_quality), len(plan.starts)
        self._plan = plan
        self._starts: IntView = plan.starts
        self._ends: IntView = plan.ends
        self._tank_at: IntView = plan.tank_at
        self._quality: FloatView = plan.initial_quality.copy()
        self._step_s, self._tolerance = plan.times.quality_step_s, plan.quality.tolerance
        self._trace_node = plan.quality.trace_node if plan.quality.parameter == "trace" else -1
        self._reacts = plan.reacts
        self._queues = SegmentQueues(link_count + len(plan.tanks.model))
        self._order = FlowOrder(node_count, plan.starts, plan.ends)
        self._tanks = TankMixer(plan, self._queues)
        self._reactor = Reactor(plan, self._queues)
        self._sources = Sources(plan)
        self._still_water = StillWater(plan)
        self._flow_size: FloatView = np.zeros(link_count)
        self._outflow: FloatView = np.zeros(node_count)
        self._fill_pipes(plan.pipes.volume_m3)
        self._initial_mass = self._stored_mass()
        self._mass_in = self._mass_out = 0.0

    def advance(
        self, start_s: int, step_s: int, flow: FloatView, status: IntView, outflow: FloatView
    ) -> None:
        """Carry the water through one hydraulic step, which starts at `start_s` and lasts `step_s`.

        `flow` (m3/s) and `status` are the links'. `outflow` (m3/s) is all that leaves the network at
        each junction, and is negative for an inflow. Its entries for tanks and reservoirs are not read.
        """
        if not len(flow) == len(status) == len(self._flow_size) or len(outflow) != len(self._outflow):
            raise ValueError("there must be one flow and status for each link, and one outflow for each node")
        self._set_flows(flow, status, outflow)
        self._sources.set_time(start_s)
        while step_s > 0:
            quality_step_s = min(step_s, self._step_s)
            step_s -= quality_step_s
            self._queues.reserve(len(self._queues.front))
            if self._reacts:
                self._reactor.react(quality_step_s)
            for place in range(len(self._quality)):
                self._visit(place, quality_step_s)
            scalar.check_signals()

    def node_quality(self) -> Floats:
        """Return each node's present quality."""
        return np.array(self._quality)

    def link_quality(self) -> Floats:
        """Return each link's mean quality by volume, or that of its two nodes if it holds no water."""
        means: FloatView = np.empty(len(self._starts))
        for link in range(len(means)):
            at_ends = (self._quality[self._starts[link]] + self._quality[self._ends[link]]) / 2.0
            means[link] = self._queues.mean_concentration(link, at_ends)
        return np.asarray(means)

    def summary(self) -> QualitySummary:
        """Return the constituent's name and its mass balance so far."""
        masses = (
            self._initial_mass,
            self._mass_in,
            self._mass_out + self._tanks.overflowed_mass,
            self._reactor.reacted_in_bulk,
            self._reactor.reacted_at_walls,
            self._reactor.reacted_in_tanks,
            self._stored_mass(),
            self._tanks.mass_lost_in_merging,
        )
        return self._plan.summary(MassBalance(*[float(mass * LITRES_PER_M3) for mass in masses]))

    def notes(self) -> tuple[str, ...]:
        """Return the plan's notes, and any on the accuracy of the run so far."""
        balance = self.summary().mass_balance
        return (*self._plan.notes, *accuracy_notes(self._plan, balance, self._reactor.largest_step_change))

    def segment_count(self) -> int:
        """Return the number of segments of water that are held now."""
        return self._queues.segment_count

    def _fill_pipes(self, volume_m3: FloatView) -> None:
        for link in range(len(volume_m3)):
            if volume_m3[link] > 0.0:
                self._queues.push_back(link, volume_m3[link], self._quality[self._ends[link]])

    def _stored_mass(self) -> float:
        mass = 0.0
        for queue in range(len(self._queues.front)):
            self._queues.recount(queue)
            mass += self._queues.mass[queue]
        return mass

    def _set_flows(self, flow: FloatView, status: IntView, outflow: FloatView) -> None:
        order, has_changed = self._order, False
        self._still_water.set_status(status)
        for link in range(len(flow)):
            self._flow_size[link] = size = self._still_water.flow_size(link, flow[link], status[link])
            direction = 0
            if size >= _STAGNANT_FLOW_M3_S:
                direction = -1 if flow[link] < 0.0 else 1
            if direction != order.direction[link]:
                # As in EPANET, a pipe's water is not turned round if it stood still in between.
                if direction == -order.direction[link]:
                    self._queues.reverse(link)
                order.direction[link] = direction
                has_changed = True
        for node in range(len(outflow)):
            self._outflow[node] = outflow[node] if self._tank_at[node] == _JUNCTION else 0.0
        if has_changed:
            order.sort()
        self._reactor.set_flows(self._flow_size)

    def _visit(self, place: int, step_s: float) -> None:
        order, queues = self._order, self._queues
        node, first_out, end = order.nodes[place], order.bounds[2 * place + 1], order.bounds[2 * place + 2]
        volume_in = mass_in = 0.0
        for entry in range(order.bounds[2 * place], first_out):
            link = order.links[entry]
            if self._flow_size[link] > 0.0:
                mass_in += queues.withdraw(link, self._flow_size[link] * step_s)
                volume_in += queues.withdrawn_volume

        if self._tank_at[node] == _JUNCTION:
            volume_in -= min(self._outflow[node], 0.0) * step_s
            if volume_in > 0.0:
                self._quality[node] = mass_in / volume_in
            elif self._reacts:
                self._quality[node] = self._quality_beside(place)
            if node == self._trace_node or self._sources.source_at[node] >= 0:
                self._quality[node] += self._add_source(place, step_s)
            leaving = self._quality[node]
            self._mass_out += max(self._outflow[node], 0.0) * step_s * leaving
        elif self._tank_at[node] == _RESERVOIR:
            leaving = self._leave_reservoir(place, step_s)
            self._mass_out += mass_in
        else:
            volume_out = self._flow_out(place) * step_s
            self._quality[node] = self._tanks.mix(self._tank_at[node], volume_in, mass_in, volume_out)
            leaving = self._quality[node] + self._add_source(place, step_s)
            if node == self._trace_node:
                self._quality[node] = leaving

        for entry in range(first_out, end):
            link = order.links[entry]
            if self._flow_size[link] > 0.0:
                queues.release(link, self._flow_size[link] * step_s, leaving, self._tolerance)

    def _flow_out(self, place: int) -> float:
        """Return all the flow (m3/s) that leaves the node at a place in the order."""
        order = self._order
        flow = max(self._outflow[order.nodes[place]], 0.0)
        for entry in range(order.bounds[2 * place + 1], order.bounds[2 * place + 2]):
            flow += self._flow_size[order.links[entry]]
        return flow

    def _source_concentration(self, node: int, flow_out: float) -> float:
        """Return what tracing or a source adds to the concentration that leaves a node."""
        if node == self._trace_node:
            return _TRACED_PERCENT - self._quality[node]
        if self._sources.source_at[node] < 0 or flow_out <= _STAGNANT_FLOW_M3_S:
            return 0.0
        external_flow = max(-self._outflow[node], 0.0) if self._tank_at[node] == _JUNCTION else flow_out
        return self._sources.added(
            self._sources.source_at[node], self._quality[node], flow_out, external_flow
        )

    def _add_source(self, place: int, step_s: float) -> float:
        """Count the mass that is added at a junction or tank, and return the concentration that it adds."""
        flow_out = self._flow_out(place)
        added = self._source_concentration(self._order.nodes[place], flow_out)
        self._mass_in += added * flow_out * step_s
        return added

    def _leave_reservoir(self, place: int, step_s: float) -> float:
        """Return a reservoir's concentration. As in EPANET, what a source adds replaces it, and is kept."""
        node, flow_out = self._order.nodes[place], self._flow_out(place)
        added = self._source_concentration(node, flow_out)
        if added != 0.0:
            self._quality[node] = added
        self._mass_in += self._quality[node] * flow_out * step_s
        return self._quality[node]

    def _quality_beside(self, place: int) -> float:
        """Return the mean concentration of the segments that touch a node, or 0 if there are none."""
        order, queues = self._order, self._queues
        total, count = 0.0, 0
        for entry in range(order.bounds[2 * place], order.bounds[2 * place + 2]):
            link = order.links[entry]
            segment = queues.front[link] if entry < order.bounds[2 * place + 1] else queues.back[link]
            if segment >= 0:
                total += queues.concentration(link, segment)
                count += 1
        return total / count if count > 0 else 0.0
