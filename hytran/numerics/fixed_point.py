"""Solving x = law(x), where the law may be steep or have a discontinuous slope."""

from collections.abc import Callable

from hytran.numerics.search import root_between

_MAX_DOUBLINGS = 60


def bracketed_fixed_point(
    excess: Callable[[float], float], start: float, step: float, largest: float
) -> float:
    """Return an x from 0 to `largest` at which `excess`, which is x - law(x), changes sign.

    `step` is the excess at `start`. The search follows it in doubling strides until the root is bracketed.

    >>> excess = lambda x: x - min(max(40 * (0.5 - x), 0), 1)
    >>> round(41 * bracketed_fixed_point(excess, 1.0, excess(1.0), 1.0), 6)
    20.0
    """
    for _ in range(_MAX_DOUBLINGS):
        end = min(max(start - step, 0.0), largest)
        if excess(end) * step <= 0:
            break
        start, step = end, 2 * step
    return root_between(excess, min(start, end), max(start, end))
