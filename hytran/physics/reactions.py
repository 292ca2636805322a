"""The rates at which a chemical reacts in the bulk of the water and at a pipe's wall.

The equations are those of EPANET (Rossman, 2000). A concentration is a mass per
litre, and a rate is in concentration per second.
"""

from hytran.numerics import scalar

_LITRES_PER_M3 = 1000.0
_MIN_SATURATION_TERM = 3.5e-8  # keeps the Michaelis-Menten rate finite


def bulk_rate(concentration: float, coefficient: float, order: float, limit: float) -> float:
    """Return the rate of a bulk reaction, whose coefficient k is negative for decay.

    It is k c^n for order n. With a limit L other than 0 and n > 0 it is k |L - c| c^(n-1) until c reaches L.
    A negative order stands for Michaelis-Menten kinetics: k c / (L + c) for growth, k c / (L - c) for decay.

    >>> bulk_rate(3.0, -0.5, 2.0, 0.0), bulk_rate(3.0, 0.5, 1.0, 5.0), bulk_rate(3.0, 0.5, -1.0, 1.0)
    (-4.5, 1.0, 0.375)
    """
    if order == 0.0:
        return coefficient
    sign = -1.0 if coefficient < 0.0 else 1.0
    if order < 0.0:
        saturation = limit + sign * concentration
        if abs(saturation) < _MIN_SATURATION_TERM:
            saturation = -_MIN_SATURATION_TERM if saturation < 0.0 else _MIN_SATURATION_TERM
        return coefficient * max(concentration / saturation, 0.0)
    potential = concentration if limit == 0.0 else sign * (limit - concentration)
    if potential <= 0.0:
        return 0.0
    if order == 1.0:
        return coefficient * potential
    if concentration <= 0.0:
        return 0.0
    if order == 2.0:
        return coefficient * potential * concentration
    return coefficient * potential * scalar.power(concentration, order - 1.0)


def sherwood_number(reynolds: float, schmidt: float, diameter_over_length: float) -> float:
    """Return the Sherwood number of a pipe: its mass transfer coefficient times diameter over diffusivity.

    It is 2 below Re = 1, and 0.0149 Re^0.88 Sc^0.333 from Re = 2300. Between them it is
    3.65 + 0.0668 y / (1 + 0.04 y^0.667), where y = Re Sc d/L.

    >>> [round(float(sherwood_number(reynolds, 1000.0, 0.001)), 1) for reynolds in (0.5, 1000.0, 1e5)]
    [2.0, 17.0, 3734.1]
    """
    if reynolds < 1.0:
        return 2.0
    if reynolds >= 2300.0:
        return 0.0149 * scalar.power(reynolds, 0.88) * scalar.power(schmidt, 0.333)
    graetz = reynolds * schmidt * diameter_over_length
    return 3.65 + 0.0668 * graetz / (1.0 + 0.04 * scalar.power(graetz, 0.667))


def first_order_wall_constant(coefficient_m_s: float, transfer_m_s: float, diameter_m: float) -> float:
    """Return the rate over the concentration (1/s) for a first-order wall: (4/d) kw kf / (kf + |kw|).

    The mass transfer coefficient kf may be infinite.

    >>> first_order_wall_constant(-1.0, 3.0, 0.5)
    -6.0
    """
    return 4.0 / diameter_m * coefficient_m_s / (1.0 + abs(coefficient_m_s) / transfer_m_s)


def zero_order_wall_rate(
    concentration: float, mass_per_m2_s: float, transfer_m_s: float, diameter_m: float
) -> float:
    """Return the rate at a zero-order wall: 4/d times the lesser of |kw| and kf c, with the sign of kw.

    >>> zero_order_wall_rate(2.0, -500.0, 1.0, 0.5), zero_order_wall_rate(2.0, -500.0, 0.125, 0.5)
    (-4.0, -2.0)
    """
    if concentration <= 0.0:
        return 0.0
    flux = min(abs(mass_per_m2_s) / _LITRES_PER_M3, transfer_m_s * concentration)
    return 4.0 / diameter_m * (-flux if mass_per_m2_s < 0.0 else flux)
