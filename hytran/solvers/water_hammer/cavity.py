"""The discrete gas cavity model of column separation (Wylie, 1984).

Every grid point holds a trace of free gas, whose volume V obeys (H - vapour head) V = constant. It is too
small to matter until the head H nears the vapour head, and then it grows into a cavity.
"""

from hytran.numerics import scalar

# The constant, for each m3 of liquid: a void fraction of 1e-7 at one atmosphere.
GAS_CONTENT_M = 1e-7 * 10.33
# A cavity is reported while the head is within this of the vapour head.
CAVITY_MARGIN_M = 0.1


def head_above_vapour(
    without_gas_m: float, volume_m3: float, content_m4: float, stiffness_per_m2: float
) -> float:
    """Return the head (m) above the vapour head at the end of a step, which is always positive.

    `without_gas_m` is what it would be if the gas kept its last volume, `volume_m3`. Each m3 that the gas
    gains pushes the liquid aside and adds `stiffness_per_m2`. So y = without_gas + stiffness (content/y - V).

    >>> float(head_above_vapour(-1.0, 0.0, 1.0, 2.0))
    1.0
    """
    excess_m = without_gas_m - stiffness_per_m2 * volume_m3
    product_m2 = stiffness_per_m2 * content_m4
    root_m = scalar.sqrt(excess_m * excess_m + 4 * product_m2)
    # Each form of the root is used where it does not cancel.
    if excess_m > 0:
        return 0.5 * (excess_m + root_m)
    return 2 * product_m2 / (root_m - excess_m)
