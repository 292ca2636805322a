"""The law of an emitter, a leak or a pressure-driven demand: Q = C p^n (Rossman, 2000), odd in p."""

from hytran.numerics import scalar

# Below this pressure head the law is taken as linear, so that its gradient is never zero.
_LINEAR_BELOW_M = 1e-7


def outlet_flow(coefficient: float, exponent: float, pressure_head_m: float) -> float:
    """Return the outflow (m3/s) at a pressure head.

    >>> float(outlet_flow(0.01, 0.5, -4.0))
    -0.02
    """
    size = abs(pressure_head_m)
    flow = coefficient * (scalar.sqrt(size) if exponent == 0.5 else scalar.power(size, exponent))
    return flow if pressure_head_m >= 0 else -flow


def outlet_head(coefficient: float, exponent: float, flow: float) -> tuple[float, float]:
    """Return the pressure head (m) that drives an outflow (m3/s), and its gradient (s/m2).

    >>> [float(value) for value in outlet_head(0.01, 0.5, 0.02)]
    [4.0, 400.0]
    """
    size = max(abs(flow), outlet_flow(coefficient, exponent, _LINEAR_BELOW_M))
    ratio = size / coefficient
    per_flow = (ratio * ratio if exponent == 0.5 else scalar.power(ratio, 1 / exponent)) / size
    return per_flow * flow, per_flow / exponent
