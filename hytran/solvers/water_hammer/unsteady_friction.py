"""Friction that depends on the history of the flow, as a convolution (Zielke, 1968).

A reach loses, besides its steady loss, 16 nu dx / (g D^2 A) times the sum of past changes of flow, each
weighted by W(tau) for the time since, with tau = 4 nu t / D^2. W is written as a sum of exponentials, so that
the whole history is kept in one number for each of them.
"""

import math

import numpy as np

from hytran.solvers.water_hammer.grid import Grid
from hytran.support.arrays import Floats
from hytran.support.views import FloatView, IntView

_TERMS = 12
# Keeps a fading history clear of subnormal numbers, which are slow.
_NEGLIGIBLE_FLOW_M3_S = 1e-100
_LAMINAR_REYNOLDS = 2000.0
_BESSEL_J2_ZEROS = (5.135622301840683, 8.417244140399864, 11.61984117214906)
_NEXT_ZEROS_START = 13.21  # half way from the third zero to the fourth; later ones are nearly pi apart


def weighting_terms(reynolds: float, step: float) -> tuple[Floats, Floats]:
    """Return m and n for which W(tau) is the sum of m exp(-n tau), at tau = `step` and above.

    Zielke's laminar W is the sum of exp(-j^2 tau) over the zeros j of the Bessel function J2. That of Vardy
    and Brown (2003) for smooth pipes, at Reynolds numbers from 2,000 to 1e8, is exp(-B tau) / (2 sqrt(pi tau)),
    with B = Re^k / 12.86 and k = log10(15.29 / Re^0.0567). It equals the integral of exp(-(j^2 + B) tau) / pi
    over j > 0, and so, nearly, does the tail of Zielke's sum. Both are summed at evenly spaced log(j).

    >>> m, n = weighting_terms(100.0, 1e-4)
    >>> round(float(m @ np.exp(-n * 0.01)), 1)  # Zielke's series gives 1.686
    1.7
    """
    if reynolds < _LAMINAR_REYNOLDS:
        weights, offsets = _logarithmic_quadrature(1.0, step, _TERMS - len(_BESSEL_J2_ZEROS))
        roots = np.concatenate([_BESSEL_J2_ZEROS, _NEXT_ZEROS_START + offsets])
        return np.concatenate([np.ones(len(_BESSEL_J2_ZEROS)), weights]), roots**2
    reynolds = min(reynolds, 1e8)
    decay = math.pow(reynolds, math.log10(15.29 / math.pow(reynolds, 0.0567))) / 12.86
    weights, roots = _logarithmic_quadrature(0.2 * math.sqrt(decay), step, _TERMS)
    return weights, roots**2 + decay


def _logarithmic_quadrature(lowest: float, step: float, count: int) -> tuple[Floats, Floats]:
    """Return weights and points for an integral of f(j) / pi over j > 0, where f fades within `step`."""
    points = np.geomspace(lowest, max(3 / math.sqrt(step), 100 * lowest), count)
    ratio = points[1] / points[0]
    weights = points * math.log(ratio) / math.pi
    # The end terms stand also for those beyond them, which form geometric series.
    weights[[0, -1]] /= 1 - 1 / ratio
    return weights, points


class UnsteadyFriction:
    """The history of the flow at every grid point.

    For each pipe, `steps` is the time step as tau, and `scales` is 16 nu dx / (g D^2 A), in s/m2.
    """

    def __init__(
        self, reynolds: Floats, steps: Floats, scales: Floats, grid: Grid, flows_m3_s: Floats
    ) -> None:
        terms = [weighting_terms(*pair) for pair in zip(reynolds.tolist(), steps.tolist(), strict=True)]
        weights, rates = np.array(terms).reshape(len(steps), 2, _TERMS).transpose(1, 0, 2)
        fading = rates * steps[:, None]
        self._decay: FloatView = np.exp(-fading).ravel()
        self._gain: FloatView = (scales[:, None] * weights * -np.expm1(-fading) / fading).ravel()
        self._first_point: IntView = grid.first_point
        self._impedance: FloatView = grid.impedance_s_m2
        self._history_m: FloatView = np.zeros(grid.point_count * _TERMS)
        self._last_flow: FloatView = np.repeat(flows_m3_s, grid.reaches + 1)

    def add_losses(self, forward_m: FloatView, backward_m: FloatView) -> None:
        """Add this step to the history, and take a reach's loss from the H + BQ and H - BQ that each point sends."""
        decay, gain, history_m, last_flow = self._decay, self._gain, self._history_m, self._last_flow
        for pipe in range(len(self._impedance)):
            of_pipe, per_impedance = pipe * _TERMS, 0.5 / self._impedance[pipe]
            for point in range(self._first_point[pipe], self._first_point[pipe + 1]):
                flow = (forward_m[point] - backward_m[point]) * per_impedance
                change = flow - last_flow[point] + _NEGLIGIBLE_FLOW_M3_S
                last_flow[point], of_point, loss_m = flow, point * _TERMS, 0.0
                for term in range(_TERMS):
                    part_m = (
                        history_m[of_point + term] * decay[of_pipe + term] + gain[of_pipe + term] * change
                    )
                    history_m[of_point + term] = part_m
                    loss_m += part_m
                forward_m[point] -= loss_m
                backward_m[point] += loss_m
