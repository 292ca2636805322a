"""One-dimensional subsonic flow of an ideal gas (Shapiro, 1953, chapter 4).

M is the Mach number, and gamma the ratio of specific heats. P0 and T0 are the stagnation pressure and
temperature, and P and T the static ones.
"""

import math

_MAX_ITERATIONS = 60


def temperature_ratio(mach: float, gamma: float) -> float:
    """Return T0/T = 1 + (gamma - 1) M^2 / 2.

    >>> temperature_ratio(0.5, 1.4)
    1.05
    """
    return 1.0 + 0.5 * (gamma - 1.0) * mach * mach


def pressure_ratio(mach: float, gamma: float) -> float:
    """Return P0/P = (T0/T)^(gamma/(gamma - 1)).

    >>> round(1 / pressure_ratio(1.0, 1.4), 5)
    0.52828
    """
    return math.pow(temperature_ratio(mach, gamma), gamma / (gamma - 1.0))


def flow_function(mach: float, gamma: float) -> float:
    """Return m sqrt(R T0/gamma) / (P0 A) = M (T0/T)^(-(gamma + 1)/(2 (gamma - 1))), which peaks at M = 1.

    >>> round(flow_function(1.0, 1.4) / flow_function(0.5, 1.4), 5)  # A/A*
    1.33984
    """
    return mach * math.pow(temperature_ratio(mach, gamma), -0.5 * (gamma + 1.0) / (gamma - 1.0))


def mach_of_flow_function(value: float, gamma: float) -> float:
    """Return the subsonic M that has this `flow_function`, or 1 for a value at or above the peak.

    >>> round(mach_of_flow_function(flow_function(1.0, 1.4) / 1.33984, 1.4), 5)
    0.5
    """
    shortfall = 1.0 - value / flow_function(1.0, gamma)
    if shortfall <= 1e-15:
        return 1.0
    if value <= 0:
        return value
    mach = 1.0 - math.sqrt(0.5 * (gamma + 1.0) * shortfall) if shortfall < 0.2 else value
    for _ in range(_MAX_ITERATIONS):
        error = value / flow_function(mach, gamma) - 1.0
        mach = min(
            mach * (1.0 + error * temperature_ratio(mach, gamma) / (1.0 - mach * mach)), 0.5 + 0.5 * mach
        )
        if abs(error) < 1e-14:
            break
    return mach


def air_viscosity_lbm_ft_s(temperature_degr: float) -> float:
    """Return Sutherland's mu0 (T/T0)^1.5 (T0 + S)/(T + S), for air from about 300 to 3400 degR.

    The constants are those of White (1974): 1.153e-5 lbm/(ft s) at 491.6 degR, and S = 199 degR.

    >>> f"{air_viscosity_lbm_ft_s(540.0) * 1.488164:.3e} Pa s"  # at 300 K
    '1.846e-05 Pa s'
    """
    return 1.153e-5 * math.pow(temperature_degr / 491.6, 1.5) * (491.6 + 199.0) / (temperature_degr + 199.0)


class AdiabaticGas:
    """An ideal gas at one stagnation temperature, with a constant viscosity.

    `specific_energy` is R T0 = P0/rho0. Any consistent units will do. `gravity_constant` is 1 in SI, and
    about 32.2 for lbm, lbf and ft.

    >>> air = AdiabaticGas(1.4, 287.0 * 300.0, 1.8e-5, 1.0)
    >>> round(air.stagnation_pressure(0.04042e5 / 300.0**0.5, 1.0, 1.0), -2)  # Fliegner's formula
    100000.0
    """

    def __init__(
        self, gamma: float, specific_energy: float, viscosity: float, gravity_constant: float
    ) -> None:
        self.gamma = gamma
        self.specific_energy = specific_energy
        self.viscosity = viscosity
        self.gravity_constant = gravity_constant
        self._flow_scale = math.sqrt(gamma * gravity_constant / specific_energy)
        self._sonic_flow_function = flow_function(1.0, gamma)

    def mach(self, mass_flow: float, stagnation_pressure: float, area: float) -> float:
        """Return the subsonic M at which an area passes a flow, or 1 if it cannot pass so much."""
        capacity = stagnation_pressure * area * self._flow_scale
        if mass_flow >= capacity * self._sonic_flow_function:
            return 1.0
        return mach_of_flow_function(mass_flow / capacity, self.gamma)

    def stagnation_pressure(self, mass_flow: float, mach: float, area: float) -> float:
        """Return the P0 at which an area passes a flow at this Mach number."""
        return mass_flow / (area * self._flow_scale * flow_function(mach, self.gamma))

    def density(self, mass_flow: float, static_pressure: float, area: float) -> float:
        """Return the rho that solves P = rho R T0 - (gamma - 1) (m/A)^2 / (2 gamma rho)."""
        cooling = (self.gamma - 1) * (mass_flow / area) ** 2 / (2 * self.gamma * self.gravity_constant)
        root = math.sqrt(static_pressure**2 + 4 * self.specific_energy * cooling)
        return (static_pressure + root) / (2 * self.specific_energy)

    def viscosity_at(self, mach: float) -> float:
        """Return the dynamic viscosity of the gas as it moves at this Mach number."""
        return self.viscosity


class SutherlandGas(AdiabaticGas):
    """A gas in lbm, lbf, ft and degR that has air's viscosity at its static temperature."""

    def __init__(
        self, gamma: float, gas_constant_ft_degr: float, temperature_degr: float, gravity_constant: float
    ) -> None:
        viscosity = air_viscosity_lbm_ft_s(temperature_degr)
        AdiabaticGas.__init__(
            self, gamma, gas_constant_ft_degr * temperature_degr, viscosity, gravity_constant
        )
        self._temperature_degr = temperature_degr

    def viscosity_at(self, mach: float) -> float:
        """Return the dynamic viscosity, in lbm/(ft s), of the gas as it moves at this Mach number."""
        return air_viscosity_lbm_ft_s(self._temperature_degr / temperature_ratio(mach, self.gamma))
