"""Fanno flow: subsonic, adiabatic flow of an ideal gas along a pipe with friction (Shapiro, 1953, chapter 6).

M is the Mach number and gamma the ratio of specific heats. Pressures are stagnation pressures. K is a
pipe's resistance, f L/D plus its minor losses, with Darcy's f. Any consistent units will do.
"""

import math

from hytran.physics import friction
from hytran.physics.compressible import AdiabaticGas
from hytran.physics.pipe import pipe_area

_INFINITY = float("inf")
_MAX_ITERATIONS = 60
_CREEPING_MACH = 1e-5
_MIN_RESISTANCE = 1e-6  # the equations are singular without friction
_TOLERANCE = 1e-7  # a last, linear correction squares it


def fanno_length(mach: float, gamma: float) -> float:
    """Return f L*/D, the resistance that brings a flow from 0 < M <= 1 to the speed of sound.

    With z = 2 (1/M^2 - 1)/(gamma + 1), it is (gamma + 1)/(2 gamma) (z - ln(1 + z)).

    >>> round(fanno_length(0.5, 1.4), 5)
    1.06906
    """
    z = 2.0 * (1.0 / (mach * mach) - 1.0) / (gamma + 1.0)
    return 0.5 * (gamma + 1.0) / gamma * (z - math.log1p(z))


def mach_of_fanno_length(length: float, gamma: float) -> float:
    """Return the subsonic M that has this `fanno_length`.

    >>> round(mach_of_fanno_length(1.06906, 1.4), 5)
    0.5
    """
    target = 2.0 * gamma / (gamma + 1.0) * length
    z = target + math.sqrt(2.0 * target)
    if z > 1e-7:
        for _ in range(_MAX_ITERATIONS):
            step = (z - math.log1p(z) - target) * (1.0 + z) / z
            z -= step
            if abs(step) < 1e-8 * z:
                break
    return 1.0 / math.sqrt(1.0 + 0.5 * (gamma + 1.0) * z)


class FannoFlow:
    """The flow through a resistance K at a given drop, ln(P_in/P_out). `solve` fills in the attributes.

    With x = V^2/(gamma R T0), s = ln(x2/x1), a = (gamma - 1)/2 and b = (gamma + 1)/2, the flow is explicit:

        x2 = (e^s - 1)/(gamma K + b s)
        ln(P01/P02) = s/2 - ln((1 - a x1)/(1 - a x2))/(gamma - 1)
        m = A sqrt(P01 rho01) sqrt(gamma x1) (1 - a x1)^(1/(gamma - 1))

    These keep their accuracy as the drop goes to zero, where differences of `fanno_length` do not.

    >>> flow = FannoFlow()
    >>> flow.solve(5.2993 - 1.06906, math.log(2.0351 / 1.33984), 1.4, True)
    >>> round(flow.inlet_mach, 4), round(flow.exit_mach, 4)
    (0.3, 0.5)
    """

    def __init__(self) -> None:
        self.flux = 0.0  # m / (A sqrt(P01 rho01))
        self.by_drop = 0.0  # d ln(m) / d drop
        self.by_resistance = 0.0  # d ln(m) / dK
        self.inlet_mach = self.exit_mach = 0.0
        self.choking_drop = 0.0  # infinite if the flow is too far from choking to need it
        self._drop = self._drop_by_s = 0.0

    def solve(self, resistance: float, drop: float, gamma: float, exit_recovery: bool) -> None:
        """Find the flow for a drop above zero. P_out is the exit's P0 with recovery, and its P without."""
        b = 0.5 * (gamma + 1.0)
        low, high = 0.0, 4.0 * drop
        self.choking_drop = _INFINITY
        if high > 50.0 or b * math.expm1(high) > 0.4 * (gamma * resistance + b * high):
            mach_squared = mach_of_fanno_length(resistance, gamma) ** 2
            high = math.log((1.0 + (b - 1.0) * mach_squared) / (b * mach_squared))
            self._evaluate(high, resistance, gamma, exit_recovery)
            self.choking_drop = self._drop
            if drop >= self.choking_drop:
                self.by_drop, self.by_resistance, self.exit_mach = 0.0, -0.5 * gamma * mach_squared, 1.0
                return
        s = 2.0 * drop if exit_recovery else 2.0 * drop * resistance / (resistance + 1.0)
        for _ in range(_MAX_ITERATIONS):
            if not low < s < high:
                s = 0.5 * (low + high)
            self._evaluate(s, resistance, gamma, exit_recovery)
            if abs(drop - self._drop) <= _TOLERANCE * min(drop, 1.0):
                break
            if self._drop < drop:
                low = s
            else:
                high = s
            s += (drop - self._drop) / self._drop_by_s
        self.flux *= 1.0 + self.by_drop * (drop - self._drop)

    def _evaluate(self, s: float, resistance: float, gamma: float, exit_recovery: bool) -> None:
        a, b = 0.5 * (gamma - 1.0), 0.5 * (gamma + 1.0)
        growth, denominator = math.expm1(s), gamma * resistance + b * s
        exit_x = growth / denominator
        inlet_x = exit_x / (1.0 + growth)
        inlet_cooling, exit_cooling = 1.0 - a * inlet_x, 1.0 - a * exit_x  # T/T0
        inlet_mach_squared, exit_mach_squared = inlet_x / inlet_cooling, exit_x / exit_cooling
        subsonic_margin = max(1.0 - b * exit_x, 1e-16)
        inlet_x_by_s, x_by_resistance = subsonic_margin / growth, -gamma / denominator  # of ln x

        self._drop = 0.5 * s - math.log1p(a * growth * inlet_x / exit_cooling) / (gamma - 1.0)
        self._drop_by_s = 0.5 * subsonic_margin * (1.0 - inlet_mach_squared) / exit_cooling
        drop_by_resistance = 0.5 * (inlet_mach_squared - exit_mach_squared) * x_by_resistance
        if not exit_recovery:
            self._drop -= gamma / (gamma - 1.0) * math.log1p(-a * exit_x)
            self._drop_by_s += 0.5 * gamma * exit_mach_squared * (1.0 + inlet_x_by_s)
            drop_by_resistance += 0.5 * gamma * exit_mach_squared * x_by_resistance

        flux_by_x = 0.5 * (1.0 - inlet_mach_squared)
        self.flux = math.sqrt(gamma * inlet_x) * math.exp(math.log1p(-a * inlet_x) / (gamma - 1.0))
        self.by_drop = flux_by_x * inlet_x_by_s / self._drop_by_s
        self.by_resistance = flux_by_x * x_by_resistance - self.by_drop * drop_by_resistance
        self.inlet_mach, self.exit_mach = math.sqrt(inlet_mach_squared), math.sqrt(exit_mach_squared)


class FannoPipe:
    """A pipe whose f follows a `friction.FrictionFormula`, or is `darcy_f` if that is given."""

    def __init__(
        self,
        length: float,
        diameter: float,
        roughness: float,
        formula: int = 0,
        darcy_f: float = -1.0,
        minor_loss: float = 0.0,
    ) -> None:
        self.length, self.diameter, self.area = length, diameter, pipe_area(diameter)
        self._slenderness, self._relative_roughness = length / diameter, roughness / diameter
        self._formula, self._darcy_f, self._minor_loss = formula, darcy_f, minor_loss
        self._log_reynolds = 12.0  # the last solution is the next first guess

    def reynolds(self, gas: AdiabaticGas, mass_flow: float, mach: float) -> float:
        """Return the Reynolds number where the flow has this Mach number."""
        return mass_flow * self.diameter / (self.area * gas.viscosity_at(mach))

    def flow_at_drop(
        self,
        flow: FannoFlow,
        drop: float,
        gamma: float,
        flux_scale: float,
        viscosity: float,
        exit_recovery: bool,
    ) -> tuple[float, float]:
        """Return the mass flow at a drop ln(P_in/P_out) above zero, and d ln(m)/d ln(flux_scale).

        `flux_scale` is sqrt(P0 rho0) at the inlet, and f is taken at the inlet's viscosity. The second value
        is 1 for a fixed f and 2 in laminar flow. `flow` is left with the Mach numbers and the slopes at fixed f.
        """
        log_reynolds, low, high = self._log_reynolds, -_INFINITY, _INFINITY
        reynolds_scale = flux_scale * self.diameter / viscosity
        gain = 1.0
        step = 0.0
        for _ in range(_MAX_ITERATIONS):
            factor, slope = self._friction(math.exp(log_reynolds))
            resistance = max(factor * self._slenderness + self._minor_loss, _MIN_RESISTANCE)
            flow.solve(resistance, drop, gamma, exit_recovery)
            if self._darcy_f >= 0:
                return flow.flux * flux_scale * self.area, 1.0
            gain = 1.0 / (1.0 - flow.by_resistance * slope * self._slenderness)
            step = gain * (math.log(flow.flux * reynolds_scale) - log_reynolds)
            if not abs(step) > _TOLERANCE:
                break
            if step > 0:
                low = log_reynolds
            else:
                high = log_reynolds
            log_reynolds = log_reynolds + step if low < log_reynolds + step < high else 0.5 * (low + high)
        if math.isfinite(step):
            self._log_reynolds = log_reynolds + step
        return math.exp(log_reynolds + step) * viscosity * self.area / self.diameter, gain

    def inlet_for_flow(
        self, gas: AdiabaticGas, mass_flow: float, outlet: float
    ) -> tuple[float, float, float, float, float]:
        """Return the inlet pressure that a flow needs, with f averaged over the two ends.

        After it come d ln(P_in)/d ln(P_out), d ln(P_in)/d ln(m), and the pressure and Mach number just inside
        the exit. At a Mach number of 1 the pipe is choked, and the exit's excess over `outlet` is lost.
        """
        gamma, slenderness = gas.gamma, self._slenderness
        exit_mach = gas.mach(mass_flow, outlet, self.area)
        exit_factor, exit_slope = self._friction(self.reynolds(gas, mass_flow, exit_mach))
        if exit_mach < _CREEPING_MACH:
            # The limit of Fanno flow, P1^2 / P2^2 = 1 + gamma M2^2 f L/D, is free of its round-off.
            rise = gamma * exit_mach**2 * slenderness * exit_factor
            by_flow = rise / (1 + rise) * (1 + 0.5 * exit_slope / exit_factor)
            return outlet * math.sqrt(1 + rise), 1 / (1 + rise), by_flow, outlet, exit_mach

        length_to_choking = fanno_length(exit_mach, gamma)
        mach, factor, slope = exit_mach, exit_factor, exit_slope
        for _ in range(30):
            mach = mach_of_fanno_length(length_to_choking + slenderness * (factor + exit_factor) / 2, gamma)
            previous_factor = factor
            factor, slope = self._friction(self.reynolds(gas, mass_flow, mach))
            if abs(factor - previous_factor) < 1e-13 * factor:
                break
        choked = exit_mach == 1.0
        by_outlet = 0.0 if choked else (mach / exit_mach) ** 2
        by_flow = 1 - by_outlet + gamma * mach**2 * slenderness * (slope + exit_slope) / 4
        exit_pressure = gas.stagnation_pressure(mass_flow, 1.0, self.area) if choked else outlet
        return (
            gas.stagnation_pressure(mass_flow, mach, self.area),
            by_outlet,
            by_flow,
            exit_pressure,
            exit_mach,
        )

    def _friction(self, reynolds: float) -> tuple[float, float]:
        if self._darcy_f >= 0:
            return self._darcy_f, 0.0
        return friction.friction_factor(self._formula, reynolds, self._relative_roughness)
