"""The curves of a network's pumps and valves, held as arrays for compiled loops."""

from collections.abc import Mapping

import numpy as np

from hytran.model import curve_formulas
from hytran.model.curves import ConstantPower, Cubic, Curve, PiecewiseLinear
from hytran.numerics.tables import Tables
from hytran.support.views import FloatView, IntView

_POINTS, _POWER_LAW, _CUBIC, _CONSTANT_POWER = range(4)
_TERMS = 5  # the most coefficients that a formula has


class LinkCurves:
    """Evaluates the curve of a link. One that has none gives zero."""

    def __init__(self, link_count: int, curves: Mapping[int, Curve]) -> None:
        curve_of = np.full(link_count, -1, dtype=np.intp)
        curve_of[list(curves)] = range(len(curves))
        self._curve_of: IntView = curve_of
        kinds, terms, tables = [], [], []  # type: ignore[var-annotated]
        for curve in curves.values():
            kind, coefficients = _kind_and_coefficients(curve)
            kinds.append(kind)
            terms += coefficients + (0.0,) * (_TERMS - len(coefficients))
            tables.append(curve if isinstance(curve, PiecewiseLinear) else ((), ()))
        self._kind: IntView = np.array(kinds, dtype=np.intp)
        self._terms: FloatView = np.array(terms, dtype=float)
        self._tables = Tables(tables)

    def at(self, link: int, flow: float) -> tuple[float, float]:
        """Return the head (m) of a link's curve at a flow (m3/s), and its slope (s/m2)."""
        curve = self._curve_of[link]
        if curve < 0:
            return 0.0, 0.0
        kind, first = self._kind[curve], curve * _TERMS
        if kind == _POINTS:
            return self._tables.at(curve, flow)
        a, b, c = self._terms[first], self._terms[first + 1], self._terms[first + 2]
        if kind == _POWER_LAW:
            return curve_formulas.power_law_head(a, b, c, flow)
        if kind == _CUBIC:
            return curve_formulas.cubic_head(a, b, c, self._terms[first + 3], self._terms[first + 4], flow)
        return curve_formulas.constant_power_head(a, flow)

    def constant_power(self, link: int) -> float:
        """Return a constant-power pump's head times its flow (m4/s), or 0 for any other link."""
        curve = self._curve_of[link]
        return self._terms[curve * _TERMS] if curve >= 0 and self._kind[curve] == _CONSTANT_POWER else 0.0


def _kind_and_coefficients(curve: Curve) -> tuple[int, tuple[float, ...]]:
    if isinstance(curve, PiecewiseLinear):
        return _POINTS, ()
    if isinstance(curve, Cubic):
        return _CUBIC, (*curve, curve.lowest_flow())
    return _CONSTANT_POWER if isinstance(curve, ConstantPower) else _POWER_LAW, tuple(curve)
