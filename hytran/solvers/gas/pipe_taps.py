"""COMP's throttling device as a link: an orifice between two pipes, with pipe taps. All is in SI."""

import math

from hytran.physics.compressible import AdiabaticGas
from hytran.physics.orifice import PipeTapOrifice, critical_drop
from hytran.physics.pipe import pipe_area, reynolds_number
from hytran.solvers.gas.links import Orifice
from hytran.solvers.gas.nodes import Node

_MAX_ITERATIONS = 60
_DIFFERENCE_STEP = 1e-6  # of ln(flow)
_TOLERANCE = 1e-8  # a last, linear correction nearly squares it


class PipeTapDevice(Orifice):
    """The physics gives the pressure that a flow needs, so the flow is found from it by Newton's method."""

    def __init__(
        self, start: Node, end: Node, area: float, check_valve: bool, bores: tuple[float, float]
    ) -> None:
        Orifice.__init__(self, start, end, area, check_valve)
        self._bores = bores
        before, after = map(pipe_area, bores)
        self._forward, self._reverse = PipeTapOrifice(before, after), PipeTapOrifice(after, before)

    def apply_law(self, drop: float, flux_scale: float) -> None:
        """Set the flow, the Mach numbers and the slopes for a drop above zero."""
        upstream, orifice = self.upstream, self._forward if self.is_forward else self._reverse
        orifice.effective_area = self.opening * self.discharge_coefficient * self.area
        orifice.bore_ratio = math.sqrt(min(self.opening * self.area / orifice.inlet_area, 1.0))
        if orifice.effective_area <= 0:
            return
        gas = AdiabaticGas(upstream.gamma, upstream.pressure / upstream.density, upstream.viscosity, 1.0)
        outlet, available = upstream.pressure * math.exp(-drop), -upstream.pressure * math.expm1(-drop)

        def log_loss(log_flow: float) -> float:
            discharge = orifice.discharge_pressure(gas, math.exp(log_flow), outlet)
            return math.log(discharge - outlet + orifice.loss(gas, math.exp(log_flow), discharge))

        log_flow = math.log(orifice.effective_area * flux_scale * math.sqrt(2 * min(drop, 0.2)))
        low, high, last_step = -math.inf, math.inf, math.inf
        for _ in range(_MAX_ITERATIONS):
            below, loss = log_loss(log_flow - _DIFFERENCE_STEP), log_loss(log_flow)
            loss_by_flow = max((loss - below) / _DIFFERENCE_STEP, 0.1)
            step = (math.log(available) - loss) / loss_by_flow
            if not abs(step) > _TOLERANCE:
                break
            low, high = (log_flow, high) if step > 0 else (low, log_flow)
            # The law has corners, about which Newton's steps may hop to and fro.
            if high - low < math.inf and (
                abs(step) > 0.5 * abs(last_step) or not low < log_flow + step < high
            ):
                step = 0.5 * (low + high) - log_flow
            log_flow, last_step = log_flow + step, step
        self.flow = math.exp(log_flow + step)
        # Scaling the flow and both pressures together changes nothing, which gives the slope with the drop.
        self.slope = self.flow * max(upstream.pressure / (available * loss_by_flow) - 1.0, 0.0)
        throat = orifice.inlet_static * (1 - critical_drop(upstream.gamma))
        self.choking_drop = drop - math.log(throat / orifice.outlet_static)
        self.inlet_mach = gas.mach(self.flow, upstream.pressure, orifice.inlet_area)
        self.exit_mach = gas.mach(self.flow, outlet, orifice.outlet_area)

    def conditions(self) -> tuple[float, float, float, float]:
        """Return the static pressures before and after it, and the Reynolds numbers of its pipe and its bore."""
        flow = abs(self.signed_flow())
        if not (flow > 0 and self.opening > 0):
            return self.start.pressure, self.end.pressure, 0.0, 0.0
        orifice = self._forward if self.is_forward else self._reverse
        reynolds = reynolds_number(flow, self._bores[0 if self.is_forward else 1], self.upstream.viscosity)
        before, after = orifice.inlet_static, orifice.outlet_static
        if not self.is_forward:
            before, after = after, before
        return before, after, reynolds, reynolds / orifice.bore_ratio
