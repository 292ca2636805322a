"""Gas flow through an orifice with pipe taps (Lefebvre and Hubbell 1983, eqs. 1 to 4)."""

import math

from hytran.physics.compressible import pressure_ratio


def critical_drop(gamma: float) -> float:
    """(P1 - P2)/P1 at choking: 1 - (2/(gamma + 1))^(gamma/(gamma - 1)) (eq. 4)."""
    return 1.0 - 1.0 / pressure_ratio(1.0, gamma)


def orifice_factor(drop: float, bore_ratio: float, gamma: float) -> float:
    """m / (Cd A sqrt(2 g rho1 P1)), for a drop x = (P1 - P2)/P1 and a bore ratio b from 0 to 1.

    Unchoked it is Y sqrt(x), with Y = 1 - (0.333 + 1.145 (b^2 + 0.7 b^5 + 12 b^13)) x/gamma (eqs. 1 and 2).
    Choked it is sqrt(gamma/(gamma + 1) (2/(gamma + 1))^(2/(gamma - 1))) (eq. 3). The two do not meet, so
    the rule is ours: the smaller of them, with the first held at the critical drop, or at its own peak if
    that comes sooner.
    """
    softening = (0.333 + 1.145 * (bore_ratio**2 + 0.7 * bore_ratio**5 + 12.0 * bore_ratio**13)) / gamma
    held = min(drop, critical_drop(gamma), 1.0 / (3.0 * softening))
    choked = math.sqrt(gamma / (gamma + 1.0) * math.pow(2.0 / (gamma + 1.0), 2.0 / (gamma - 1.0)))
    return min((1.0 - softening * held) * math.sqrt(held), choked)
