"""The turning point of a cubic polynomial."""

import math


def cubic_local_minimum(a1: float, a2: float, a3: float) -> float:
    """Return the x > 0 at which a0 + a1 x + a2 x² + a3 x³ has a local minimum, or infinity if there is none.

    That is the root of a1 + 2 a2 x + 3 a3 x² at which the slope rises. Of the two forms of the quadratic
    formula, the one that does not subtract nearly equal numbers is used.

    >>> cubic_local_minimum(9.0, -6.0, 1.0)  # the slope is 3 (x - 1) (x - 3)
    3.0
    >>> cubic_local_minimum(-4.0, 1.0, 0.0)  # a parabola
    2.0
    >>> cubic_local_minimum(-4.0, 1.0, 1e-30)
    2.0
    >>> cubic_local_minimum(-1.0, -1.0, -1.0)  # always falling
    inf
    """
    discriminant = a2 * a2 - 3 * a1 * a3
    if not discriminant > 0:
        return math.inf
    root = math.sqrt(discriminant)
    if a2 > 0:
        x = -a1 / (a2 + root)
    elif a3:
        x = (root - a2) / (3 * a3)
    else:
        return math.inf
    return x if x > 0 else math.inf
