"""Gas flow through a restriction: an isentropic nozzle, and an orifice with pipe taps.

gamma is the ratio of specific heats. Any consistent units will do.
"""

import math

from hytran.physics import compressible
from hytran.physics.compressible import AdiabaticGas

_MAX_ITERATIONS = 200
_INFINITY = float("inf")


def nozzle_choking_drop(gamma: float) -> float:
    """Return ln(P0/P) = gamma/(gamma - 1) ln((gamma + 1)/2), at which a nozzle's throat is sonic.

    >>> round(math.exp(-nozzle_choking_drop(1.4)), 5)
    0.52828
    """
    return gamma / (gamma - 1.0) * math.log1p(0.5 * (gamma - 1.0))


def nozzle_flux(drop: float, gamma: float) -> tuple[float, float, float]:
    """Return m / (A sqrt(P0 rho0)), the slope of its logarithm with the drop, and the throat's Mach number.

    The drop L = ln(P0/P) is above zero, and no more than `nozzle_choking_drop`. With n = (gamma - 1)/gamma,
    the flux is exp(-L/gamma) sqrt(2 (1 - exp(-n L))/n) (Shapiro, 1953, chapter 4).

    >>> [round(abs(value), 5) for value in nozzle_flux(nozzle_choking_drop(1.4), 1.4)]
    [0.68473, 0.0, 1.0]
    """
    n = (gamma - 1.0) / gamma
    heating = math.expm1(n * drop)  # T0/T - 1
    flux = math.exp(-drop / gamma) * math.sqrt(2.0 * heating / (n * (1.0 + heating)))
    return flux, 0.5 * n / heating - 1.0 / gamma, math.sqrt(2.0 * heating / (gamma - 1.0))


def critical_drop(gamma: float) -> float:
    """Return (P1 - P2)/P1 at choking: 1 - (2/(gamma + 1))^(gamma/(gamma - 1)).

    >>> round(critical_drop(1.4), 5)
    0.47172
    """
    return 1.0 - 1.0 / compressible.pressure_ratio(1.0, gamma)


def expansion_coefficient(bore_ratio: float) -> float:
    """Return 0.333 + 1.145 (b^2 + 0.7 b^5 + 12 b^13), for a bore ratio b from 0 to 1.

    An orifice with pipe taps has the expansion factor Y = 1 - coefficient (P1 - P2)/(gamma P1) (Lefebvre and
    Hubbell, 1983, eq. 2).

    >>> round(expansion_coefficient(0.5), 5)
    0.64597
    """
    return 0.333 + 1.145 * (bore_ratio**2 + 0.7 * bore_ratio**5 + 12.0 * bore_ratio**13)


def orifice_factor(drop: float, bore_ratio: float, gamma: float) -> float:
    """Return m / (Cd A sqrt(2 rho1 P1)), for a drop x = (P1 - P2)/P1 and a bore ratio from 0 to 1.

    Unchoked it is Y sqrt(x), and choked it is sqrt(gamma/(gamma + 1) (2/(gamma + 1))^(2/(gamma - 1)))
    (Lefebvre and Hubbell, 1983, eqs. 1 and 3). The two do not meet, so the rule is ours: the smaller of them,
    with the first held at the critical drop, or at its own peak if that comes sooner.

    >>> round(orifice_factor(0.25, 0.5, 1.4), 5)
    0.44232
    """
    expansion_slope = expansion_coefficient(bore_ratio) / gamma
    limited_drop = min(drop, critical_drop(gamma), 1.0 / (3.0 * expansion_slope))
    choked = math.sqrt(gamma / (gamma + 1.0) * math.pow(2.0 / (gamma + 1.0), 2.0 / (gamma - 1.0)))
    return min((1.0 - expansion_slope * limited_drop) * math.sqrt(limited_drop), choked)


class PipeTapOrifice:
    """An orifice between two pipes, which loses as much stagnation pressure as static.

    Past the critical ratio it discharges at that ratio, and the excess is lost (Lefebvre and Hubbell, 1983,
    eqs. 4 and 5). Set `effective_area`, which is Cd A, and `bore_ratio`. `loss` fills in the other attributes.
    """

    def __init__(self, inlet_area: float, outlet_area: float) -> None:
        self.inlet_area, self.outlet_area = inlet_area, outlet_area
        self.effective_area = self.bore_ratio = 0.0
        self.inlet_static = self.outlet_static = 0.0
        self.choked = False

    def discharge_pressure(self, gas: AdiabaticGas, mass_flow: float, outlet: float) -> float:
        """Return the stagnation pressure after the orifice: `outlet`, unless the pipe there needs more."""
        return max(outlet, gas.stagnation_pressure(mass_flow, 1.0, self.outlet_area))

    def loss(self, gas: AdiabaticGas, mass_flow: float, outlet: float) -> float:
        """Return the loss of stagnation pressure, for a flow above zero and its `discharge_pressure`."""
        gamma = gas.gamma
        self.outlet_static = outlet / compressible.pressure_ratio(
            gas.mach(mass_flow, outlet, self.outlet_area), gamma
        )
        static_drop = self._root_of_static_drop(gas, mass_flow) ** 2
        self.inlet_static = self.outlet_static + static_drop
        throat = self.inlet_static * (1 - critical_drop(gamma))
        self.choked = not throat <= self.outlet_static
        if not self.choked:
            return static_drop
        temperature_ratio = gas.density(mass_flow, throat, self.outlet_area) * gas.specific_energy / throat
        dynamic_pressure = throat * (math.pow(temperature_ratio, gamma / (gamma - 1)) - 1)
        return self.inlet_static + dynamic_pressure - outlet

    def _root_of_static_drop(self, gas: AdiabaticGas, mass_flow: float) -> float:
        """Return sqrt(P1 - P2), in which the flow is so nearly linear that the secant method needs few steps."""
        needed = mass_flow / (self.effective_area * math.sqrt(2 * gas.gravity_constant))
        low, high = 0.0, _INFINITY
        previous, previous_excess = 0.0, -needed
        root = needed * math.sqrt(gas.specific_energy / self.outlet_static)
        for _ in range(_MAX_ITERATIONS):
            inlet = self.outlet_static + root**2
            factor = orifice_factor(root**2 / inlet, self.bore_ratio, gas.gamma)
            excess = math.sqrt(gas.density(mass_flow, inlet, self.inlet_area) * inlet) * factor - needed
            if not abs(excess) > 1e-15 * needed or excess == previous_excess:
                break
            if excess < 0:
                low = root
            else:
                high = root
            secant = root - excess * (root - previous) / (excess - previous_excess)
            previous, previous_excess = root, excess
            root = secant if low < secant < high else min(0.5 * (low + high), 2 * root)
        return root
