"""The fall in potential that each branch needs for its flow."""

import numpy as np

from hytran.model import outlet_formulas
from hytran.model.head_loss import HeadLossModel
from hytran.model.network import Device, Network
from hytran.model.outlets import Outlets
from hytran.numerics import scalar
from hytran.numerics.array_pool import ArrayPool
from hytran.solvers.hydraulics.boundaries import Boundaries
from hytran.solvers.hydraulics.potentials import PotentialScale
from hytran.support.views import FloatView, IntView

_PUMP = Device.PUMP.value
_TYPICAL_FLOW_M3_S = 1e-2
_TYPICAL_PRESSURE_HEAD_M = 30.0


class BranchLosses:
    """The losses of the links, then of the outlets, then of the boundaries.

    With a `time_step_s`, a link's inertia is one more loss: (L / g A) (Q - `past_flow`) / `time_step_s`.
    A gas's flows are mass flows, and each link has the density of its mean pressure (Greyvenstein and
    Laurie, 1994, eq. 4).
    """

    def __init__(
        self,
        network: Network,
        scale: PotentialScale,
        outlets: Outlets,
        boundaries: Boundaries,
        arrays: ArrayPool,
    ) -> None:
        links, self._arrays = network.links, arrays
        self.head_loss, self.boundaries, self._scale = HeadLossModel(network), boundaries, scale
        self._link_count, self._is_gas = len(links.ids), network.is_gas
        self.outlet_level_m: FloatView = np.array(outlets.level_m)
        self.outlet_coefficient: FloatView = np.array(outlets.coefficient)
        self.outlet_exponent: FloatView = np.array(outlets.exponent)
        self.time_step_s = 0.0
        self.inertia_s2_m2: FloatView = self._arrays.floats(len(links.ids))
        self.past_flow: FloatView = self._arrays.floats(len(links.ids))
        self._design_flow: FloatView = self._arrays.floats(len(links.ids))
        for link, curve in links.curves.items():
            if links.device[link] == _PUMP:
                self._design_flow[link] = curve.design_flow()
        if network.is_gas:
            self._gravity_m_s2 = network.gravity_m_s2
            self._starts: IntView = np.array(links.starts, dtype=np.intp)
            self._ends: IntView = np.array(links.ends, dtype=np.intp)
            self._rt_j_kg: FloatView = (network.fluid.gas_constant_j_kg_k or 0.0) * links.temperature_k
            self._rise_m: FloatView = (
                network.nodes.elevation_m[links.ends] - network.nodes.elevation_m[links.starts]
            )

    def evaluate(self, flow: FloatView, potential: FloatView, loss: FloatView, gradient: FloatView) -> None:
        """Fill in every branch's loss of potential, and its gradient with respect to the flow."""
        self.evaluate_links(flow, potential, loss, gradient)
        for branch in range(self._link_count, len(flow)):
            loss[branch], gradient[branch] = self._outlet_or_boundary(branch, flow[branch])

    def of_liquid_branch(self, branch: int, flow: float) -> tuple[float, float]:
        """Return what `evaluate` gives for one branch of a liquid network."""
        if branch >= self._link_count:
            return self._outlet_or_boundary(branch, flow)
        loss, gradient = self.head_loss.loss_and_gradient(branch, flow, self.head_loss.density_kg_m3)
        return self._with_inertia(branch, flow, loss, gradient) if self.time_step_s > 0 else (loss, gradient)

    def evaluate_links(
        self, flow: FloatView, potential: FloatView, loss: FloatView, gradient: FloatView
    ) -> None:
        """Do as `evaluate` does, for the network's own links only."""
        if self._is_gas:
            for link in range(self._link_count):
                mean_pa = self._mean_pressure_pa(potential[self._starts[link]], potential[self._ends[link]])
                loss[link], gradient[link] = self._gas_loss(link, flow[link], mean_pa)
            return
        self.head_loss.evaluate(flow, loss, gradient)
        if self.time_step_s > 0:
            for link in range(self._link_count):
                loss[link], gradient[link] = self._with_inertia(link, flow[link], loss[link], gradient[link])

    def secant_from_rest(
        self, link: int, flow: float, loss: float, gradient: float, potential: FloatView
    ) -> tuple[float, float]:
        """Return a pipe's loss at rest, and the secant from there to where it loses the typical fall.

        The loss is extended as a power law from its value and gradient at `flow`.
        """
        at_rest = 0.0
        if self._is_gas:
            mean_pa = self._mean_pressure_pa(potential[self._starts[link]], potential[self._ends[link]])
            at_rest = self._weight(mean_pa) * mean_pa / self._rt_j_kg[link] * self._rise_m[link]
        if not loss > at_rest:
            return at_rest, gradient
        fall, flowing = self._scale.typical_fall, loss - at_rest
        exponent = max(gradient * flow / flowing, 1.0)
        return at_rest, fall / (flow * scalar.power(fall / flowing, 1 / exponent))

    def initial_flow_guess(self, branch: int) -> float:
        """Return a pipe's flow at 1 m/s, a pump's design flow, or an outlet's flow at a typical pressure."""
        outlet = branch - self._link_count
        if outlet >= len(self.outlet_level_m):
            return 0.0
        if outlet >= 0:
            return self.outlet_flow(outlet, self.outlet_level_m[outlet] + _TYPICAL_PRESSURE_HEAD_M)
        flow = self.head_loss.area_m2[branch]
        if scalar.is_nan(flow):
            flow = _TYPICAL_FLOW_M3_S
        if self._design_flow[branch] != 0 and self.head_loss.setting[branch] != 0:
            flow = self._design_flow[branch] * self.head_loss.setting[branch]
        return flow * self._scale.datum / self._rt_j_kg[branch] if self._is_gas else flow

    def outlet_flow(self, outlet: int, head_m: float) -> float:
        """Return what an outlet's law gives (m3/s) at its node's head, without regard to its bounds."""
        return outlet_formulas.outlet_flow(
            self.outlet_coefficient[outlet],
            self.outlet_exponent[outlet],
            head_m - self.outlet_level_m[outlet],
        )

    def _with_inertia(self, link: int, flow: float, loss: float, gradient: float) -> tuple[float, float]:
        rate = self.inertia_s2_m2[link] / self.time_step_s
        return loss + rate * (flow - self.past_flow[link]), gradient + rate

    def _outlet_or_boundary(self, branch: int, flow: float) -> tuple[float, float]:
        outlet = branch - self._link_count
        if outlet < len(self.outlet_level_m):
            return outlet_formulas.outlet_head(
                self.outlet_coefficient[outlet], self.outlet_exponent[outlet], flow
            )
        head_m, gradient = self.boundaries.head_and_gradient(outlet - len(self.outlet_level_m), flow)
        return head_m - self._scale.datum, gradient

    def _mean_pressure_pa(self, start_potential: float, end_potential: float) -> float:
        floor_pa = 1e-4 * self._scale.datum
        start_pa, end_pa = self._scale.level_of(start_potential), self._scale.level_of(end_potential)
        return (max(start_pa, floor_pa) + max(end_pa, floor_pa)) / 2

    def _weight(self, mean_pa: float) -> float:
        """Return the potential of a metre of gas, over the gas's density."""
        return self._gravity_m_s2 * (mean_pa if self._scale.is_squared else 1.0)

    def _gas_loss(self, link: int, mass_flow: float, mean_pa: float) -> tuple[float, float]:
        density, weight = mean_pa / self._rt_j_kg[link], self._weight(mean_pa)
        head_m, gradient = self.head_loss.loss_and_gradient(link, mass_flow / density, density)
        return weight * density * (head_m + self._rise_m[link]), weight * gradient
