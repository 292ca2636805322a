"""What takes liquid from a node at a rate that depends on its head: outlets, tanks and surge protection."""

import math

from hytran.model import outlet_formulas
from hytran.numerics import scalar
from hytran.solvers.transient.tanks import TankLevels

_INFINITY, _NAN = float("inf"), float("nan")
# Closer than this to no pressure, the flow through an opening is taken as linear, so that its slope is finite.
_LINEAR_BELOW_M = 1e-7
_MIN_CHAMBER_SLOPE_S_M2 = 1e-9
_SPILLWAY_SLOPE_S_M2 = 1e-4
_MAX_CHAMBER_ITERATIONS = 60

_AIR_GAS_CONSTANT_J_KG_K = 287.05
_AIR_GAMMA = 1.4
_CHOKED_PRESSURE_RATIO = math.pow(2 / (_AIR_GAMMA + 1), _AIR_GAMMA / (_AIR_GAMMA - 1))
_LINEAR_ABOVE_PRESSURE_RATIO = 1 - 1e-7


class NodeDevice:
    """The base of the devices. Those at one node form a chain, by `next_at_node`."""

    def __init__(self, is_protection: bool) -> None:
        self.is_protection = is_protection
        self.next_at_node: NodeDevice | None = None
        self.peak_inflow_m3_s = self.peak_outflow_m3_s = self.least_stored = self.most_stored = 0.0

    def stored(self) -> float:
        """Return a surge tank's level (m) above its floor, or a volume of air (m3); NaN for other devices."""
        return _NAN

    def start_extremes(self) -> None:
        """Start `least_stored` and `most_stored` from the state at time 0."""
        self.least_stored = self.most_stored = self.stored()

    def update_extremes(self, flow: float) -> None:
        """Take account of a finished step, in which the device took this flow."""
        self.peak_inflow_m3_s = max(self.peak_inflow_m3_s, flow)
        self.peak_outflow_m3_s = max(self.peak_outflow_m3_s, -flow)
        stored = self.stored()
        self.least_stored, self.most_stored = min(self.least_stored, stored), max(self.most_stored, stored)

    def outflow(self, head_m: float) -> tuple[float, float]:
        """Return the flow (m3/s) taken if the step ends at this head, and its slope (m2/s), never negative."""
        return 0.0, 0.0

    def flow_at(self, head_m: float) -> float:
        """Return the flow (m3/s) taken if the step ends at this head."""
        return self.outflow(head_m)[0]

    def finish_step(self, time_s: float, head_m: float) -> float:
        """Advance any state to the end of the step, and return the flow taken."""
        return self.outflow(head_m)[0]


class Outlet(NodeDevice):
    """An emitter, burst, leak or pressure-dependent demand: Q = coefficient (H - level)^exponent."""

    def __init__(
        self, level_m: float, coefficient: float, exponent: float, limit: float, backflow: bool
    ) -> None:
        NodeDevice.__init__(self, False)
        self.coefficient, self.limit_m3_s = coefficient, limit
        self._level_m, self._exponent, self._backflow = level_m, exponent, backflow

    def outflow(self, head_m: float) -> tuple[float, float]:
        """Return the flow and its slope."""
        pressure_m = head_m - self._level_m
        if pressure_m <= 0 and not self._backflow:
            return 0.0, 0.0
        size_m = max(abs(pressure_m), _LINEAR_BELOW_M)
        per_head = outlet_formulas.outlet_flow(self.coefficient, self._exponent, size_m) / size_m
        if per_head * pressure_m >= self.limit_m3_s:
            return self.limit_m3_s, 0.0
        return per_head * pressure_m, per_head * (self._exponent if size_m > _LINEAR_BELOW_M else 1.0)


class ReliefValve(NodeDevice):
    """An orifice to the air, Q = opening coefficient sqrt(pressure head), that opens between two heads."""

    def __init__(
        self, elevation_m: float, set_head_m: float, full_open_head_m: float, coefficient: float
    ) -> None:
        NodeDevice.__init__(self, True)
        self._orifice = Outlet(elevation_m, coefficient, 0.5, _INFINITY, False)
        self._set_head_m, self._range_m = set_head_m, full_open_head_m - set_head_m

    def outflow(self, head_m: float) -> tuple[float, float]:
        """Return the flow and its slope."""
        opening = (head_m - self._set_head_m) / self._range_m
        if opening <= 0:
            return 0.0, 0.0
        flow, slope = self._orifice.outflow(head_m)
        if opening >= 1:
            return flow, slope
        return opening * flow, opening * slope + flow / self._range_m


class AirValve(NodeDevice):
    """Lets air in below atmospheric pressure, and out above it. The pocket is isothermal and stays at the node."""

    def __init__(
        self,
        time_step_s: float,
        vacuum_head_m: float,
        barometric_m: float,
        areas_m2: tuple[float, float],
        temperature_k: float,
    ) -> None:
        NodeDevice.__init__(self, True)
        self._time_step_s, self._vacuum_head_m, self._barometric_m = time_step_s, vacuum_head_m, barometric_m
        self._inlet_area_m2, self._outlet_area_m2 = areas_m2
        self._sound_m_s = math.sqrt(_AIR_GAS_CONSTANT_J_KG_K * temperature_k)  # isothermal
        self._air_m4 = 0.0  # absolute head times volume, which measures the mass
        self.air_m3 = 0.0

    def outflow(self, head_m: float) -> tuple[float, float]:
        """Return the rate at which liquid replaces the pocket, and its slope."""
        absolute_m = max(head_m - self._vacuum_head_m, _LINEAR_BELOW_M)
        air_m4, air_slope = self._air_after_step(absolute_m)
        volume_m3 = air_m4 / absolute_m
        return (self.air_m3 - volume_m3) / self._time_step_s, (
            volume_m3 - air_slope
        ) / absolute_m / self._time_step_s

    def stored(self) -> float:
        """Return the pocket's volume."""
        return self.air_m3

    def finish_step(self, time_s: float, head_m: float) -> float:
        """Fill or vent the pocket, and return the flow of liquid into it."""
        flow = self.outflow(head_m)[0]
        absolute_m = max(head_m - self._vacuum_head_m, _LINEAR_BELOW_M)
        self._air_m4 = self._air_after_step(absolute_m)[0]
        self.air_m3 = self._air_m4 / absolute_m
        return flow

    def _air_after_step(self, absolute_m: float) -> tuple[float, float]:
        """Return the pocket's absolute head times its volume, and the slope of that against the head."""
        swept_m = self._sound_m_s * self._time_step_s
        if absolute_m < self._barometric_m:
            flux, slope = nozzle_flux(absolute_m / self._barometric_m)
            swept_m3 = swept_m * self._inlet_area_m2
            return self._air_m4 + swept_m3 * self._barometric_m * flux, swept_m3 * slope
        ratio, swept_m3 = self._barometric_m / absolute_m, swept_m * self._outlet_area_m2
        flux, slope = nozzle_flux(ratio)
        if swept_m3 * absolute_m * flux >= self._air_m4:
            return 0.0, 0.0
        return self._air_m4 - swept_m3 * absolute_m * flux, swept_m3 * (ratio * slope - flux)


def nozzle_flux(pressure_ratio: float) -> tuple[float, float]:
    """Return the mass flow of air through an ideal nozzle over A p / sqrt(R T) upstream, and its slope.

    With r the ratio of the pressures, from 0 to 1, it is sqrt(2k/(k - 1) (r^(2/k) - r^((k + 1)/k))) for
    k = 1.4. Below r = 0.528 the nozzle is choked (Shapiro, 1953).

    >>> round(float(nozzle_flux(0.3)[0]), 4)
    0.6847
    """
    ratio = min(max(pressure_ratio, _CHOKED_PRESSURE_RATIO), _LINEAR_ABOVE_PRESSURE_RATIO)
    density_ratio, factor = scalar.power(ratio, 1 / _AIR_GAMMA), 2 * _AIR_GAMMA / (_AIR_GAMMA - 1)
    flux = scalar.sqrt(factor * density_ratio * (density_ratio - ratio))
    if pressure_ratio > ratio:
        return flux * (1 - pressure_ratio) / (1 - ratio), -flux / (1 - ratio)
    if pressure_ratio < ratio:
        return flux, 0.0
    return flux, factor * density_ratio * (2 * density_ratio / ratio - _AIR_GAMMA - 1) / (
        2 * _AIR_GAMMA * flux
    )


class Chamber(NodeDevice):
    """The base of the devices that store liquid. `gain_m3` is what has entered since time 0, by trapezoids.

    A throttle loses resistance Q^2 between the node and the chamber. The chamber runs dry at `min_gain_m3`,
    spills at `brim_gain_m3`, and cannot reach `max_gain_m3`.
    """

    def __init__(
        self, is_protection: bool, time_step_s: float, resistances_s2_m5: tuple[float, float]
    ) -> None:
        NodeDevice.__init__(self, is_protection)
        self._half_step_s = time_step_s / 2
        self._inflow_resistance, self._outflow_resistance = resistances_s2_m5
        self.min_gain_m3, self.brim_gain_m3, self.max_gain_m3 = -_INFINITY, _INFINITY, _INFINITY
        self.gain_m3, self.flow_m3_s = 0.0, 0.0
        self.empty_time_s = self.spill_time_s = math.nan

    def head_and_rise(self, gain_m3: float) -> tuple[float, float]:
        """Return the head inside (m), and its rise for each m3 more."""
        return 0.0, 0.0

    def outflow(self, head_m: float) -> tuple[float, float]:
        """Return the flow into the chamber and its slope, by Newton's method on the volume."""
        carried_m3 = self.gain_m3 + self._half_step_s * self.flow_m3_s
        gain_m3, flow, slope = self.gain_m3, 0.0, 0.0
        for _ in range(_MAX_CHAMBER_ITERATIONS):
            inside_m, rise = self._head_and_rise_to_brim(gain_m3)
            flow, slope = self._throttled(head_m - inside_m - rise * (carried_m3 - gain_m3), rise)
            change_m3 = min(
                carried_m3 + self._half_step_s * flow - gain_m3, 0.75 * (self.max_gain_m3 - gain_m3)
            )
            gain_m3 += change_m3
            if abs(self._head_and_rise_to_brim(gain_m3)[0] - inside_m - rise * change_m3) < 1e-11 * (
                1 + abs(inside_m)
            ):
                break
        last_flow = min((self.min_gain_m3 - carried_m3) / self._half_step_s, 0.0)
        if flow < last_flow:
            return last_flow, 0.0
        return flow, slope

    def finish_step(self, time_s: float, head_m: float) -> float:
        """Store the step's liquid, and return the flow into the chamber."""
        flow = self.outflow(head_m)[0]
        gain_m3 = self.gain_m3 + self._half_step_s * (self.flow_m3_s + flow)
        if flow < 0 and gain_m3 <= self.min_gain_m3 + 1e-12 and scalar.is_nan(self.empty_time_s):
            self.empty_time_s = time_s
        if gain_m3 > self.brim_gain_m3 and scalar.is_nan(self.spill_time_s):
            self.spill_time_s = time_s
        self.gain_m3 = min(max(gain_m3, self.min_gain_m3), self.brim_gain_m3)
        # What spills is gone, and is not carried into the next step.
        self.flow_m3_s = 0.0 if gain_m3 > self.brim_gain_m3 else flow
        return flow

    def _head_and_rise_to_brim(self, gain_m3: float) -> tuple[float, float]:
        if gain_m3 <= self.brim_gain_m3:
            return self.head_and_rise(gain_m3)
        rise = _SPILLWAY_SLOPE_S_M2 / self._half_step_s
        return self.head_and_rise(self.brim_gain_m3)[0] + rise * (gain_m3 - self.brim_gain_m3), rise

    def _throttled(self, driving_m: float, rise: float) -> tuple[float, float]:
        """Solve driving = (rise dt/2) Q + resistance Q|Q|, and return Q and its slope."""
        linear = max(rise * self._half_step_s, _MIN_CHAMBER_SLOPE_S_M2)
        resistance = self._inflow_resistance if driving_m > 0 else self._outflow_resistance
        root = scalar.sqrt(linear * linear + 4 * resistance * abs(driving_m))
        return 2 * driving_m / (linear + root), 1 / root


class SurgeTank(Chamber):
    """An open shaft of constant area, which starts at the node's steady head."""

    def __init__(
        self, time_step_s: float, resistances_s2_m5: tuple[float, float], head_m: float, area_m2: float
    ) -> None:
        Chamber.__init__(self, True, time_step_s, resistances_s2_m5)
        self._first_head_m, self._area_m2 = head_m, area_m2

    def head_and_rise(self, gain_m3: float) -> tuple[float, float]:
        """Return the level as a head, and its rise."""
        return self._first_head_m + gain_m3 / self._area_m2, 1 / self._area_m2

    def stored(self) -> float:
        """Return the level above the floor, which is at the node."""
        return (self.gain_m3 - self.min_gain_m3) / self._area_m2


class AirVessel(Chamber):
    """A closed vessel whose gas keeps (absolute head) V^exponent constant. Its liquid's level is at the node."""

    def __init__(
        self,
        time_step_s: float,
        resistances_s2_m5: tuple[float, float],
        head_m: float,
        vacuum_head_m: float,
        gas_m3: float,
        exponent: float,
    ) -> None:
        Chamber.__init__(self, True, time_step_s, resistances_s2_m5)
        self._vacuum_head_m, self._first_absolute_m = vacuum_head_m, head_m - vacuum_head_m
        self.max_gain_m3, self._exponent = gas_m3, exponent

    def head_and_rise(self, gain_m3: float) -> tuple[float, float]:
        """Return the gas's pressure as a head, and its rise."""
        gas_m3 = self.max_gain_m3 - gain_m3
        absolute_m = self._first_absolute_m * scalar.power(self.max_gain_m3 / gas_m3, self._exponent)
        return self._vacuum_head_m + absolute_m, self._exponent * absolute_m / gas_m3

    def stored(self) -> float:
        """Return the gas's volume."""
        return self.max_gain_m3 - self.gain_m3


class StorageTank(Chamber):
    """One of the network's own tanks. Its links shut when it is full or empty, so it has no limits but a brim."""

    def __init__(self, time_step_s: float, tanks: TankLevels, tank: int, inflow_m3_s: float) -> None:
        Chamber.__init__(self, False, time_step_s, (0.0, 0.0))
        self._tanks, self._tank = tanks, tank
        self.flow_m3_s, self.brim_gain_m3 = inflow_m3_s, tanks.brim_gain_m3[tank]

    def head_and_rise(self, gain_m3: float) -> tuple[float, float]:
        """Return the level as a head, and its rise."""
        return self._tanks.head_and_rise(self._tank, gain_m3)

    def finish_step(self, time_s: float, head_m: float) -> float:
        """Store the step's liquid, note whether the tank is now full or empty, and return the inflow."""
        flow = Chamber.finish_step(self, time_s, head_m)
        self._tanks.update_limits(self._tank, time_s, self.gain_m3)
        return flow
