"""The discrete gas cavity model of column separation (Wylie, 1984).

Every grid point holds a trace of free gas, whose volume V obeys y V = content, where y is the head above the
vapour head. It is too small to matter until y nears zero, and then it grows into a cavity. So V is taken as
constant above one atmosphere, and only its growth beyond that is kept. A run that stays above that pressure
is then the same with cavitation as without.
"""

from hytran.numerics import scalar

ATMOSPHERE_M = 10.33
# The content, for each m3 of liquid: a void fraction of 1e-7 at one atmosphere.
GAS_CONTENT_M = 1e-7 * ATMOSPHERE_M
# A cavity is reported while the head is within this of the vapour head.
CAVITY_MARGIN_M = 0.1

_ATMOSPHERE_M = ATMOSPHERE_M


def gas_growth_m3(above_vapour_m: float, content_m4: float) -> float:
    """Return how much larger the gas is at this head above the vapour head than at one atmosphere.

    >>> gas_growth_m3(10.33 / 2, 10.33), gas_growth_m3(50.0, 10.33)
    (1.0, 0.0)
    """
    if above_vapour_m >= _ATMOSPHERE_M:
        return 0.0
    return content_m4 / above_vapour_m - content_m4 / _ATMOSPHERE_M


def head_above_vapour(
    without_gas_m: float, growth_m3: float, content_m4: float, stiffness_per_m2: float
) -> float:
    """Return the head y (m) above the vapour head at the end of a step, which is always positive.

    `without_gas_m` is what it would be if the gas kept its last growth, `growth_m3`. Each m3 that the gas
    gains pushes the liquid aside and adds `stiffness_per_m2`: y = without_gas + stiffness (growth(y) - growth).

    >>> round(float(head_above_vapour(-17.66, 0.0, 10.33, 2.0)), 9)
    1.0
    """
    excess_m = without_gas_m - stiffness_per_m2 * growth_m3
    if excess_m >= _ATMOSPHERE_M:
        return excess_m
    product_m2 = stiffness_per_m2 * content_m4
    excess_m -= product_m2 / _ATMOSPHERE_M
    root_m = scalar.sqrt(excess_m * excess_m + 4 * product_m2)
    # Each form of the root is used where it does not cancel.
    if excess_m > 0:
        return 0.5 * (excess_m + root_m)
    return 2 * product_m2 / (root_m - excess_m)
