"""The formulas of the pump curves. Each returns the head (m) at a flow (m3/s), and its slope (s/m2)."""

from hytran.numerics import scalar

# No pump makes this head, so a constant-power pump that would have to is stalled.
STALLED_HEAD_M = _STALLED_HEAD_M = 1e4


def power_law_head(shutoff: float, factor: float, exponent: float, flow: float) -> tuple[float, float]:
    """Return h = shutoff - factor Q^exponent (Rossman, 2000), extended to reverse flow as an odd function.

    >>> [float(value) for value in power_law_head(40.0, 1000.0, 2.0, 0.1)]
    [30.0, -200.0]
    """
    per_flow = factor * scalar.power(max(abs(flow), 1e-9), exponent - 1)
    return shutoff - per_flow * flow, -exponent * per_flow


def cubic_head(
    a0: float, a1: float, a2: float, a3: float, max_flow: float, flow: float
) -> tuple[float, float]:
    """Return h = a0 + a1 Q + a2 Q^2 + a3 Q^3, which is level below zero flow and beyond `max_flow`.

    >>> cubic_head(40.0, 0.0, -1000.0, 0.0, 1.0, 0.1)
    (30.0, -200.0)
    """
    q = min(max(flow, 0.0), max_flow)
    slope = a1 + q * (2 * a2 + 3 * q * a3) if q == flow else 0.0
    return a0 + q * (a1 + q * (a2 + q * a3)), slope


def constant_power_head(head_flow: float, flow: float) -> tuple[float, float]:
    """Return h = head_flow / Q, continued along its tangent once the pump stalls.

    >>> constant_power_head(10.0, 0.5)
    (20.0, -40.0)
    """
    q = max(flow, head_flow / _STALLED_HEAD_M)
    slope = -head_flow / (q * q)
    return head_flow / q + slope * (flow - q), slope
