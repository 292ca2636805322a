"""Convection between a gas and the wall of its vessel. The length in Nu and Ra is the vessel's height."""

import math


def rayleigh_number(
    expansivity: float,
    difference: float,
    height: float,
    gravity: float,
    momentum_diffusivity: float,
    thermal_diffusivity: float,
) -> float:
    """Return Ra = g |beta dT| L^3 / (nu alpha), in any consistent units.

    >>> f"{rayleigh_number(1 / 300, 10.0, 1.0, 9.81, 1.589e-5, 2.25e-5):.2e}"  # air at 300 K
    '9.15e+08'
    """
    return gravity * abs(expansivity * difference) * height**3 / (momentum_diffusivity * thermal_diffusivity)


def natural_nusselt(rayleigh: float) -> tuple[float, float]:
    """Return Nu = max(0.59 Ra^(1/4), 0.13 Ra^(1/3)), and the power of Ra that applies.

    These are the laminar and turbulent forms for a vertical wall, for Ra above 1e4 (Geankoplis, 1993).

    >>> [round(natural_nusselt(rayleigh)[0], 6) for rayleigh in (1e4, 1e12)]
    [5.9, 1300.0]
    """
    laminar, turbulent = 0.59 * math.pow(rayleigh, 0.25), 0.13 * math.pow(rayleigh, 1.0 / 3.0)
    if laminar > turbulent:
        return laminar, 0.25
    return turbulent, 1.0 / 3.0


def filling_nusselt(reynolds: float) -> tuple[float, float]:
    """Return 0.56 Re^0.67, which an inflow adds to Nu, and that power of Re. Re is that of the inlet.

    It was fitted to the filling of hydrogen cylinders (Woodfield, Monde and Mitsutake, 2007).

    >>> round(filling_nusselt(1e5)[0])
    1254
    """
    return 0.56 * math.pow(reynolds, 0.67), 0.67


def ideal_gas_conductivity(viscosity: float, gas_constant: float, gamma: float) -> float:
    """Return Eucken's k = mu (cv + 2.25 R), in W/(m K) for SI arguments.

    >>> round(ideal_gas_conductivity(2.27e-5, 208.1, 5 / 3), 4)  # argon at 300 K
    0.0177
    """
    return viscosity * gas_constant * (1.0 / (gamma - 1.0) + 2.25)
