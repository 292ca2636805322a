"""Curves of head against flow, in SI.

Each curve's `at` returns the head (m) at a flow (m3/s) and its slope, and `design_flow` a typical flow.
"""

import math
from typing import NamedTuple

from hytran.model.curve_formulas import constant_power_head, cubic_head, power_law_head
from hytran.numerics.cubic import cubic_local_minimum
from hytran.numerics.tables import interpolate

_TYPICAL_HEAD_M = 50.0


class PiecewiseLinear(NamedTuple):
    """Straight lines between points, the end ones extended."""

    x: tuple[float, ...]
    y: tuple[float, ...]

    def at(self, flow: float) -> tuple[float, float]:
        """Return y and dy/dx at an x."""
        return interpolate(self.x, self.y, flow)

    def design_flow(self) -> float:
        """Return the flow of the middle point, or half the last one's if that is more."""
        return max(self.x[len(self.x) // 2], self.x[-1] / 2)


class PowerLaw(NamedTuple):
    """h = shutoff - factor Q^exponent, as EPANET fits to one or three points."""

    shutoff: float
    factor: float
    exponent: float

    @classmethod
    def through(cls, shutoff: float, first: tuple[float, float], second: tuple[float, float]) -> "PowerLaw":
        """Return the curve through the shutoff head and two points of (flow, head)."""
        exponent = math.log((shutoff - second[1]) / (shutoff - first[1])) / math.log(second[0] / first[0])
        return cls(shutoff, (shutoff - first[1]) / first[0] ** exponent, exponent)

    def at(self, flow: float) -> tuple[float, float]:
        """Return the head and its slope."""
        return power_law_head(self.shutoff, self.factor, self.exponent, flow)

    def design_flow(self) -> float:
        """Return the flow at three quarters of the shutoff head."""
        return math.pow(self.shutoff / (4 * self.factor), 1 / self.exponent)


class Cubic(NamedTuple):
    """h = a0 + a1 Q + a2 Q^2 + a3 Q^3. Past a lowest point it stays level, where a cubic would climb again."""

    a0: float
    a1: float
    a2: float
    a3: float

    def at(self, flow: float) -> tuple[float, float]:
        """Return the head and its slope."""
        return cubic_head(self.a0, self.a1, self.a2, self.a3, self.lowest_flow(), flow)

    def lowest_flow(self) -> float:
        """Return the flow at which the head stops falling, or infinity."""
        return cubic_local_minimum(self.a1, self.a2, self.a3)

    def design_flow(self) -> float:
        """Return the lowest flow at which one term takes away a quarter of the shutoff head, or 0."""
        terms = enumerate(self[1:], 1)
        return min((math.pow(abs(self.a0 / 4 / a), 1 / power) for power, a in terms if a < 0), default=0.0)


class ConstantPower(NamedTuple):
    """h = head_flow / Q, where head_flow is the power given to the liquid over its weight density."""

    head_flow: float

    def at(self, flow: float) -> tuple[float, float]:
        """Return the head and its slope."""
        return constant_power_head(self.head_flow, flow)

    def design_flow(self) -> float:
        """Return the flow at a typical head."""
        return self.head_flow / _TYPICAL_HEAD_M


Curve = PiecewiseLinear | PowerLaw | Cubic | ConstantPower


def is_beyond_curve(curve: Curve, flow: float) -> bool:
    """Return whether a pump's flow, scaled to full speed, lies where its curve is only extrapolated.

    That is outside a curve's points, or past where a formula's head reaches zero or stops falling.
    """
    if isinstance(curve, PiecewiseLinear):
        return not curve.x[0] - 1e-6 * abs(flow) <= flow <= curve.x[-1] + 1e-6 * abs(flow)
    shutoff_head = curve.at(0)[0]
    if shutoff_head <= 0:
        return False  # the device is a loss, not a pump
    return curve.at(flow)[0] < 0 or (isinstance(curve, Cubic) and flow > curve.lowest_flow())
