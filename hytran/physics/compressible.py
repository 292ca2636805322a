"""One-dimensional subsonic flow of an ideal gas (Shapiro, Compressible Fluid Flow, 1953, chapters 4 and 6)."""

import math

_MOST_STEPS = 60


def temperature_ratio(mach: float, gamma: float) -> float:
    """T0/T = 1 + (gamma - 1) M^2 / 2."""
    return 1.0 + 0.5 * (gamma - 1.0) * mach * mach


def pressure_ratio(mach: float, gamma: float) -> float:
    """P0/P = (T0/T)^(gamma/(gamma - 1))."""
    return math.pow(temperature_ratio(mach, gamma), gamma / (gamma - 1.0))


def flow_function(mach: float, gamma: float) -> float:
    """m sqrt(R T0/(gamma g)) / (P0 A) = M (T0/T)^(-(gamma + 1)/(2 (gamma - 1))). Largest at M = 1."""
    return mach * math.pow(temperature_ratio(mach, gamma), -0.5 * (gamma + 1.0) / (gamma - 1.0))


def mach_of_flow_function(value: float, gamma: float) -> float:
    """The subsonic inverse of `flow_function`; 1 for a value beyond its reach."""
    shortfall = 1.0 - value / flow_function(1.0, gamma)
    if shortfall <= 1e-15:
        return 1.0
    mach = 1.0 - math.sqrt(0.5 * (gamma + 1.0) * shortfall) if shortfall < 0.2 else value
    for _ in range(_MOST_STEPS if value > 0 else 0):
        error = value / flow_function(mach, gamma) - 1.0
        mach = min(
            mach * (1.0 + error * temperature_ratio(mach, gamma) / (1.0 - mach * mach)), 0.5 + 0.5 * mach
        )
        if abs(error) < 1e-14:
            break
    return mach


def fanno_length(mach: float, gamma: float) -> float:
    """f L*/D = (1 - M^2)/(gamma M^2) + (gamma + 1)/(2 gamma) ln((gamma + 1) M^2 / (2 + (gamma - 1) M^2)).

    The Darcy friction that brings adiabatic flow from 0 < M <= 1 to the speed of sound. With
    z = 2 (1/M^2 - 1)/(gamma + 1) it is (gamma + 1)/(2 gamma) (z - ln(1 + z)).
    """
    z = 2.0 * (1.0 / (mach * mach) - 1.0) / (gamma + 1.0)
    return 0.5 * (gamma + 1.0) / gamma * (z - math.log1p(z))


def mach_of_fanno_length(length: float, gamma: float) -> float:
    """The subsonic inverse of `fanno_length`."""
    target = 2.0 * gamma / (gamma + 1.0) * length
    z = target + math.sqrt(2.0 * target)
    for _ in range(_MOST_STEPS if z > 1e-7 else 0):
        step = (z - math.log1p(z) - target) * (1.0 + z) / z
        z -= step
        if abs(step) < 1e-8 * z:
            break
    return 1.0 / math.sqrt(1.0 + 0.5 * (gamma + 1.0) * z)


def air_viscosity_lbm_ft_s(temperature_degr: float) -> float:
    """Sutherland's law, mu0 (T/T0)^1.5 (T0 + S)/(T + S), for air from about 300 to 3400 degR.

    The constants are White's (Viscous Fluid Flow, 1974): 1.153e-5 lbm/(ft s) at 491.6 degR, S = 199 degR.
    """
    return 1.153e-5 * math.pow(temperature_degr / 491.6, 1.5) * (491.6 + 199.0) / (temperature_degr + 199.0)
