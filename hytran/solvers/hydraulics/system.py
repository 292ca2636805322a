"""A network as the solver sees it: potentials at nodes, and branches with losses and rules.

The branches are the network's links, then one for each outlet, which leads to a fixed node of its own.
"""

from typing import Any

import numpy as np

from hytran.model.curves import STALLED_HEAD_M, ConstantPower
from hytran.model.head_loss import HeadLossModel
from hytran.model.network import Device, Network
from hytran.model.outlets import fixed_demands, outlets_of
from hytran.numerics.graph import components
from hytran.support.arrays import Bools, Floats, Ints

EPANET_MARGIN_M = 0.0005 * 0.3048
# As in EPANET 2.3, a tank starts full or empty only if its level is at the limit itself.
LEVEL_ROUND_OFF_M = 1e-9

_LEAST_SPREAD_PA = 1000.0
_USUAL_PRESSURE_HEAD_M = 30.0


class HydraulicSystem:
    """A liquid's. Its potentials are heads above the highest fixed one, which keeps round-off small."""

    shuts_stalled_pumps = True

    def __init__(self, network: Network) -> None:
        nodes, links = network.nodes, network.links
        self.network = network
        self.laws = HeadLossModel(network)
        self.outlets = outlets = outlets_of(network)
        self.node_count, self.link_count = len(nodes.ids), len(links.ids)
        extra = len(outlets.nodes)
        self.starts: Ints = np.concatenate([links.starts, outlets.nodes])
        self.ends: Ints = np.concatenate([links.ends, self.node_count + np.arange(extra)])
        self.datum = float(np.nanmax(nodes.fixed))
        self.fixed_potential: Floats = self.potential_of(np.concatenate([nodes.fixed, outlets.level_m]))
        self.fixed: Bools = ~np.isnan(self.fixed_potential)
        self.demand: Floats = np.concatenate([fixed_demands(network), np.zeros(extra)])
        self.spread = float(np.ptp(self.fixed_potential[: self.node_count][nodes.is_fixed]))
        # A difference of potential too small to change a valve's state.
        self.margin = network.conventions.head_tolerance_m

        device = np.where(np.isnan(links.setting), Device.NONE, links.device)
        self.holds_end = self._extended(device == Device.PRV, False)
        self.holds_start = self._extended(device == Device.PSV, False)
        self.held_node: Ints = np.where(self.holds_end, self.ends, self.starts)
        self.held_level = self._extended(
            nodes.elevation_m[self.held_node[: self.link_count]] + links.setting - self.datum, np.nan
        )
        self.limit: Floats = np.concatenate(
            [np.where(device == Device.FCV, links.setting, np.inf), outlets.limit]
        )
        stopped = (links.setting == 0) & (
            (device == Device.PCV) | ((device == Device.PUMP) & ~links.free_when_stopped)
        )
        self.closed = self._extended(links.closed | stopped, False)
        self.one_way: Bools = (
            np.concatenate([links.check_valve, ~outlets.backflow]) | self.holds_end | self.holds_start
        )
        powers = {
            link: curve.head_flow for link, curve in links.curves.items() if isinstance(curve, ConstantPower)
        }
        self.by_power = np.array(list(powers), dtype=np.intp)
        self.stalling_flow = np.array(list(powers.values())) * links.setting[self.by_power] / STALLED_HEAD_M
        self._cores: tuple[Bools, Ints] | None = None
        self._concave = np.flatnonzero(outlets.exponent > 1)
        # The floor of the flow against which continuity is judged.
        self.least_flow = 1e-9 * float(self.laws.creeping.max())
        levels_m = {node: nodes.fixed[node] - nodes.elevation_m[node] for node in nodes.tanks}
        self.bar_tanks(
            [
                node
                for node, tank in nodes.tanks.items()
                if levels_m[node] >= tank.max_level_m - LEVEL_ROUND_OFF_M and not tank.overflows
            ],
            [
                node
                for node, tank in nodes.tanks.items()
                if levels_m[node] <= tank.min_level_m + LEVEL_ROUND_OFF_M
            ],
        )

    def _extended(self, of_links: Any, of_outlets: object) -> Any:
        return np.concatenate([of_links, np.full(len(self.outlets.nodes), of_outlets)])

    def bar_tanks(self, full_nodes: list[int] | Ints, empty_nodes: list[int] | Ints) -> None:
        """Nothing flows into a full tank, or out of an empty one."""
        full, empty = np.zeros((2, len(self.fixed)), dtype=bool)
        full[full_nodes] = empty[empty_nodes] = True
        is_link = np.arange(len(self.starts)) < self.link_count
        self.no_forward: Bools = is_link & (full[self.ends] | empty[self.starts])
        self.no_reverse: Bools = self.one_way | (is_link & (full[self.starts] | empty[self.ends]))

    def cores(self, is_open: Bools) -> tuple[Ints, Ints]:
        """Each node's core, named by its lowest node, and the open branches that lie outside the cores.

        A core is what plain open pipes join, short of any node that a valve may hold. The cores outlast
        changes of mode, so that a walk over the network need only cross the few other branches.
        """
        if self._cores is None or (self._cores[0] & ~is_open).any():
            guarded = np.zeros(len(self.fixed), dtype=bool)
            guarded[self.held_node[self.holds_end | self.holds_start]] = True
            ruled = self.no_forward | self.no_reverse | np.isfinite(self.limit)
            plain = is_open & ~ruled & ~guarded[self.starts] & ~guarded[self.ends]
            self._cores = plain, components(len(self.fixed), self.starts[plain], self.ends[plain])
        plain, core = self._cores
        return core, np.flatnonzero(is_open & ~plain)

    def potential_of(self, level: Floats) -> Floats:
        return level - self.datum

    def level_of(self, potential: Floats) -> Floats:
        """Heads, or a gas's pressures."""
        return potential + self.datum

    def losses(self, flow: Floats, potential: Floats) -> tuple[Floats, Floats]:
        """The fall in potential that each branch needs for its flow, and the slope of that."""
        count = self.link_count
        loss, slope = self.laws.at(flow[:count])
        if not len(self.outlets.nodes):
            return loss, slope
        outlet_loss, outlet_slope = self.outlets.head(flow[count : count + len(self.outlets.nodes)])
        return np.concatenate([loss, outlet_loss]), np.concatenate([slope, outlet_slope])

    def restrained(self, flow: Floats, earlier: Floats, potential: Floats) -> Floats:
        """Newton's method overshoots on a concave loss, so those flows are set by other means."""
        if self.by_power.size:
            pumps = self.by_power[earlier[self.by_power] > self.stalling_flow]
            flow[pumps] = np.maximum(flow[pumps], earlier[pumps] / 4)
        if self._concave.size:
            from_heads = self.outlets.flow(self.level_of(potential[self.outlets.nodes]))
            flow[self.link_count + self._concave] = from_heads[self._concave]
        return flow

    def initial_flow_guess(self) -> Floats:
        """1 m/s in a pipe, and a pump's duty."""
        links, outlets = self.network.links, self.outlets
        flow = np.where(np.isnan(self.laws.area_m2), 1e-2, self.laws.area_m2)
        for link in np.flatnonzero(links.device == Device.PUMP).tolist():
            flow[link] = links.curves[link].design_flow() * self.laws.speed[link] or flow[link]
        return np.concatenate(
            [flow, np.minimum(outlets.flow(outlets.level_m + _USUAL_PRESSURE_HEAD_M), outlets.limit)]
        )

    def first_fall(self) -> float:
        """The fall in potential at which the first iteration takes each pipe's chord."""
        return max(
            self.spread, _LEAST_SPREAD_PA / (self.network.fluid.density_kg_m3 * self.network.gravity_m_s2)
        )

    def moved(self, potential: Floats, correction: Floats) -> Floats:
        return potential + correction


class GasSystem(HydraulicSystem):
    """An ideal gas's, each link at the density of its mean pressure (Greyvenstein and Laurie, eq. 4).

    The paper's density terms make its equations those of a correction to p^2/2, so that is the potential,
    and the matrix is symmetric. The incompressible variant drops the terms and corrects p itself.
    """

    def __init__(self, network: Network) -> None:
        self._squared = not network.incompressible
        super().__init__(network)
        links = network.links
        self._rt_j_kg = (network.fluid.gas_constant_j_kg_k or 0.0) * links.temperature_k
        self._rise_m = network.nodes.elevation_m[links.ends] - network.nodes.elevation_m[links.starts]
        self._per_pa = self.datum if self._squared else 1.0
        self.margin = 1e-10 * self.datum * self._per_pa

    def potential_of(self, level: Floats) -> Floats:
        return (level - self.datum) * ((level + self.datum) / 2 if self._squared else 1.0)

    def level_of(self, potential: Floats) -> Floats:
        """Zero where the flow asks for more pressure than there is."""
        return (
            np.sqrt(np.maximum(2 * potential + self.datum**2, 0.0))
            if self._squared
            else potential + self.datum
        )

    def losses(self, flow: Floats, potential: Floats) -> tuple[Floats, Floats]:
        pressure_pa = np.maximum(self.level_of(potential), 1e-4 * self.datum)
        mean_pa = (pressure_pa[self.starts] + pressure_pa[self.ends]) / 2
        density = mean_pa / self._rt_j_kg
        head_m, slope = self.laws.at(flow / density, density)
        weight = self.network.gravity_m_s2 * (mean_pa if self._squared else 1.0)
        return weight * density * (head_m + self._rise_m), weight * slope

    def initial_flow_guess(self) -> Floats:
        return super().initial_flow_guess() * self.datum / self._rt_j_kg

    def first_fall(self) -> float:
        return max(self.spread, _LEAST_SPREAD_PA * self._per_pa)

    def moved(self, potential: Floats, correction: Floats) -> Floats:
        """The incompressible variant may not more than halve a pressure in one step."""
        return potential + (
            correction if self._squared else np.maximum(correction, -self.level_of(potential) / 2)
        )


def system_of(network: Network) -> HydraulicSystem:
    return GasSystem(network) if network.is_gas else HydraulicSystem(network)
