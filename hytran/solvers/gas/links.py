"""The flow in a pipe or an orifice between two stagnation states, and its slopes. All is in SI.

A link flows from its higher pressure to its lower. Its drop is ln(p_upstream / p_downstream).
"""

import math

from hytran.physics import orifice
from hytran.physics.fanno import FannoFlow, FannoPipe
from hytran.physics.pipe import reynolds_number
from hytran.solvers.gas.nodes import Node

_INFINITY = float("inf")
_MIN_SLOPE = 1e-6  # of the secant's, so that a choked link still ties its two ends together


class Link:
    """What all links share: direction, check and relief valves, and the slopes for Newton's method.

    A relief valve lifts in proportion as its inlet goes from `set_pressure` to `full_open_pressure`.
    """

    def __init__(self, start: Node, end: Node, area: float, check_valve: bool) -> None:
        self.start = self.upstream = start
        self.end = self.downstream = end
        self.area = area
        self.check_valve = check_valve
        self.opening = 1.0
        # Unless it is negative, the opening is this times p_upstream / p_downstream.
        self.trial_opening = -1.0
        self.lift = 1.0
        self.set_pressure = self.full_open_pressure = 0.0  # equal unless it is a proportional relief valve

        self.is_forward, self.is_shut = True, False
        self.drop = self.flow = 0.0  # neither is ever negative
        self.inlet_mach = self.exit_mach = 0.0
        self.choking_drop = _INFINITY  # infinite where the link is far from choking
        self.slope = 0.0  # d flow / d drop
        self.gain = 1.0  # d ln(flow) / d ln(sqrt(p rho)) upstream
        self.opening_slope = 0.0  # d flow / d ln(p) as both pressures rise, through the opening alone
        self.by_upstream = self.by_enthalpy = 0.0  # d flow / d ln(p) and d flow / dh, upstream
        self._forecast = 0.0  # the signed flow that the slopes led the solver to expect
        self._last_log_pressure = 0.0

    def apply_law(self, drop: float, flux_scale: float) -> None:
        """Set the flow, the Mach numbers and the slopes for a drop above zero. `flux_scale` is sqrt(p rho)."""
        raise NotImplementedError

    def signed_flow(self) -> float:
        """Return the flow from `start` to `end`, without the trickle that a shut link is given."""
        if self.is_shut:
            return 0.0
        return self.flow if self.is_forward else -self.flow

    def orient(self) -> None:
        """Find the drop and its direction. Ties go by index, so that the directions never form a loop."""
        drop = self.start.drop_to(self.end)
        self.is_forward = drop > 0 or (drop == 0 and self.start.index < self.end.index)
        self.drop = abs(drop)
        if self.is_forward:
            self.upstream, self.downstream = self.start, self.end
        else:
            self.upstream, self.downstream = self.end, self.start

    def evaluate(self, smoothing_drop: float, leakage: float, has_forecast: bool) -> None:
        """Find the flow and its slopes. A shut link passes `leakage` of its capacity, for each unit of drop.

        That trickle gives a pressure to nodes that shut links cut off.
        """
        upstream = self.upstream
        flux_scale = math.sqrt(upstream.pressure * upstream.density)
        capacity = self.area * flux_scale
        upstream.capacity += capacity
        self.downstream.capacity += capacity
        self.flow = self.slope = self.opening_slope = self.inlet_mach = self.exit_mach = 0.0
        self.gain, self.choking_drop = 1.0, _INFINITY
        if self.trial_opening >= 0:
            self.opening = self.trial_opening * math.exp(self.drop)
        self.is_shut = self.opening <= 0 or (self.check_valve and not self.is_forward and self.drop > 0)
        secant = 0.0
        if not self.is_shut:
            self.apply_law(max(self.drop, smoothing_drop), flux_scale)
            if self.trial_opening >= 0:
                self.slope += self.flow
        self._apply_lift(has_forecast)
        self.is_shut = self.flow <= 0
        if not self.is_shut:
            secant = self._smooth(smoothing_drop) if self.drop < smoothing_drop else self.flow / self.drop
        if has_forecast:
            self.slope += self._secant_share() * max(secant - self.slope, 0.0)
        self.slope = max(self.slope, _MIN_SLOPE * secant)
        if self.is_shut or self.check_valve:
            self.flow -= leakage * capacity * math.expm1(-self.drop)
            self.slope += leakage * capacity * math.exp(-self.drop)
        by_density = 0.5 * self.gain * self.flow
        by_level = by_density * (1.0 + upstream.density_by_pressure) + self.opening_slope
        self.by_upstream = max(self.slope + by_level, _MIN_SLOPE * self.slope)
        self.by_enthalpy = by_density * upstream.density_by_enthalpy

    def opening_share(self) -> float:
        """Return the share of the nodes' trial steps that would open this shut check valve; over 1 if none."""
        closing = self.downstream.pressure_step - self.upstream.pressure_step
        if self.is_shut and not self.is_forward and self.opening * self.lift > 0 and closing > 0:
            return self.drop / closing
        return _INFINITY

    def reopen(self, smoothing_drop: float) -> None:
        """Model a shut check valve as a steep straight line through its opening point, and rebalance its nodes.

        Only a trickle holds the nodes behind a shut valve, so their steps would go far past that point.
        """
        upstream, downstream = self.upstream, self.downstream
        secant = self.area * math.sqrt(upstream.pressure * upstream.density / smoothing_drop)
        self.is_shut = False
        self.slope = self.by_upstream = secant * self.opening * self.lift
        flow = self.slope * self.drop
        self.flow += flow
        upstream.receive(-flow, upstream.enthalpy)
        downstream.receive(flow, upstream.enthalpy)

    def make_forecast(self) -> None:
        """Note the flow that the slopes predict from the steps that the two nodes have just taken."""
        flow = self.flow + self.by_upstream * self.upstream.pressure_step
        flow += self.by_enthalpy * self.upstream.enthalpy_step - self.slope * self.downstream.pressure_step
        self._forecast = flow if self.is_forward else -flow

    def _apply_lift(self, has_forecast: bool) -> None:
        pressure, span = self.start.pressure, self.full_open_pressure - self.set_pressure
        if span > 0:
            last_lift, rise = self.lift, self.start.log_pressure - self._last_log_pressure
            self.lift = min(max((pressure - self.set_pressure) / span, 0.0), 1.0)
            self._last_log_pressure = self.start.log_pressure
            if 0 < self.lift < 1:
                self.opening_slope += self.flow * pressure / span
            elif has_forecast and rise != 0:
                # A step across the valve's whole range would be followed by another one back.
                self.opening_slope += self.flow * (self.lift - last_lift) / rise
        self.flow *= self.lift
        self.slope *= self.lift

    def _smooth(self, smoothing_drop: float) -> float:
        """Replace the law near zero, where it is infinitely steep, by an odd cubic. Return the secant's slope.

        The cubic meets the law in value and slope at `smoothing_drop`, where the law has just been applied.
        """
        share, edge_secant = self.drop / smoothing_drop, self.flow / smoothing_drop
        linear = 0.5 * (3.0 * edge_secant - self.slope)
        cubic = (edge_secant - linear) * share * share
        scale = (linear + cubic) * self.drop / self.flow if self.flow > 0 else 0.0
        self.flow *= scale
        self.inlet_mach *= scale
        self.exit_mach *= scale
        self.opening_slope *= scale
        self.slope = linear + 3.0 * cubic
        return linear + cubic

    def _secant_share(self) -> float:
        """Return how far to move the slope from the tangent to the secant: not at all if the forecast was met.

        On a square-root law the tangent overshoots zero flow, and the secant lands on it.
        """
        if self.flow <= 0:
            return 0.0
        ratio = min(max(self._forecast / (self.flow if self.is_forward else -self.flow), 0.0), 1.0)
        return (1.0 - ratio) / (1.0 + ratio)


class Pipe(Link):
    """A Fanno pipe. Its exit's velocity head is recovered at a junction, and elsewhere only if asked."""

    def __init__(
        self, start: Node, end: Node, pipe: FannoPipe, check_valve: bool, exit_recovery: bool
    ) -> None:
        Link.__init__(self, start, end, pipe.area, check_valve)
        self._forward_pipe = self.reverse_pipe = pipe  # they differ if the fittings lose more one way
        self._fanno, self._exit_recovery = FannoFlow(), exit_recovery

    def apply_law(self, drop: float, flux_scale: float) -> None:
        """Set the flow, the Mach numbers and the slopes for a drop above zero."""
        upstream, fanno = self.upstream, self._fanno
        recovers = self._exit_recovery or self.downstream.is_junction
        pipe = self._forward_pipe if self.is_forward else self.reverse_pipe
        flow, gain = pipe.flow_at_drop(fanno, drop, upstream.gamma, flux_scale, upstream.viscosity, recovers)
        self.flow, self.gain, self.slope = flow, gain, flow * gain * fanno.by_drop
        self.inlet_mach, self.exit_mach, self.choking_drop = (
            fanno.inlet_mach,
            fanno.exit_mach,
            fanno.choking_drop,
        )


class Orifice(Link):
    """An isentropic nozzle whose throat is its area times its opening and its discharge coefficient."""

    def __init__(self, start: Node, end: Node, area: float, check_valve: bool) -> None:
        Link.__init__(self, start, end, area, check_valve)
        self.discharge_coefficient = 1.0

    def apply_law(self, drop: float, flux_scale: float) -> None:
        """Set the flow, the Mach numbers and the slopes for a drop above zero."""
        self.choking_drop = orifice.nozzle_choking_drop(self.upstream.gamma)
        flux, by_drop, mach = orifice.nozzle_flux(min(drop, self.choking_drop), self.upstream.gamma)
        self.flow = self.opening * self.discharge_coefficient * self.area * flux_scale * flux
        self.slope, self.exit_mach = self.flow * by_drop, mach
        if drop >= self.choking_drop:
            self.slope, self.exit_mach = 0.0, 1.0

    def conditions(self) -> tuple[float, float, float, float]:
        """Return the static pressures before and after it, and the Reynolds numbers of its pipe and its bore."""
        reynolds = reynolds_number(
            abs(self.signed_flow()), math.sqrt(4.0 * self.area / math.pi), self.upstream.viscosity
        )
        bore_reynolds = reynolds / math.sqrt(self.opening) if self.opening > 0 else 0.0
        return self.start.pressure, self.end.pressure, reynolds, bore_reynolds
