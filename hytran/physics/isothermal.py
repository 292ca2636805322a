"""Isothermal flow of an ideal gas along a pipe (Shapiro, 1953, section 6.4)."""

import numpy as np

from hytran.support.arrays import Floats

_NEWTON_STEPS = 6  # enough for round-off at any length


def isothermal_choking_ratio(velocity_heads: Floats) -> Floats:
    """Return x, the outlet's pressure over the inlet's, at which a pipe of f L/D = `velocity_heads` chokes.

    f L/D = 1/x^2 - 1 + ln(x^2), for f L/D >= 0. The outlet's speed is then sqrt(R T), so the mass flow is
    x p A / sqrt(R T), where p is the inlet's pressure.

    >>> isothermal_choking_ratio(np.array([3 - np.log(4)])).round(12).tolist()
    [0.5]
    """
    target = np.maximum(velocity_heads, 1e-12)
    excess = target + np.sqrt(2 * target)  # 1/x^2 - 1
    for _ in range(_NEWTON_STEPS):
        excess -= (excess - np.log1p(excess) - target) * (1 + excess) / excess
    ratio: Floats = 1 / np.sqrt(1 + excess)
    return ratio
