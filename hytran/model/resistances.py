"""The constants of each link's friction and valve losses."""

import numpy as np

from hytran.model.curves import Curve, PiecewiseLinear
from hytran.model.network import FrictionLaw, Network
from hytran.physics.friction import FrictionFormula
from hytran.support.arrays import Floats, Ints

NO_FORMULA = -1


def friction_resistances(network: Network, velocity_head_resistance: Floats) -> tuple[Floats, Floats]:
    """Return each link's r and n in h = r Q^n (m, m3/s). Where f depends on the flow, r leaves it out."""
    links = network.links
    count, full_length_m = len(links.ids), links.length_m + links.added_length_m
    resistance, exponent = np.zeros(count), np.full(count, 2.0)
    for law in np.flatnonzero(np.bincount(links.law)).tolist():
        at = links.law == law
        length_m, diameter_m, coefficient = full_length_m[at], links.diameter_m[at], links.coefficient[at]
        if law == FrictionLaw.HAZEN_WILLIAMS:
            resistance[at] = network.hazen_williams.resistance(length_m, diameter_m, coefficient)
            exponent[at] = network.hazen_williams.flow_power
        elif law == FrictionLaw.POWER:
            resistance[at], exponent[at] = coefficient, links.exponent[at]
        elif law == FrictionLaw.MANNING:
            resistance[at] = network.manning.resistance(length_m, diameter_m, coefficient)
        elif law != FrictionLaw.NONE:
            factor = coefficient if law == FrictionLaw.DARCY else 1.0
            resistance[at] = velocity_head_resistance[at] * length_m / diameter_m * factor
    return resistance, exponent


def friction_formulas(network: Network) -> Ints:
    """Return each link's `FrictionFormula`, or NO_FORMULA if its friction does not depend on Reynolds number."""
    formula_of_law = np.full(len(FrictionLaw), NO_FORMULA, dtype=np.intp)
    formula_of_law[FrictionLaw.ROUGHNESS] = (
        FrictionFormula.COLEBROOK
        if network.turbulent_friction == "colebrook"
        else FrictionFormula.SWAMEE_JAIN
    )
    formula_of_law[FrictionLaw.MOODY] = (
        FrictionFormula.MOODY if network.moody_laminar else FrictionFormula.MOODY_AT_ANY_REYNOLDS
    )
    return formula_of_law[network.links.law]


def reverse_friction_ratios(network: Network) -> Floats:
    """Return each link's friction in reverse flow over its friction in forward flow."""
    links = network.links
    if np.isnan(links.reverse_added_length_m).all():
        return np.ones(len(links.ids))
    ratio = (links.length_m + links.reverse_added_length_m) / (links.length_m + links.added_length_m)
    return np.where(np.isfinite(ratio), ratio, 1.0)


def capacity_share(curve: Curve | None, percent_open: float) -> float:
    """Return a position valve's flow, over its flow when wide open under the same head."""
    if isinstance(curve, PiecewiseLinear):
        percent_open = float(np.interp(percent_open, [0, *curve.x, 100], [0, *curve.y, 100]))
    return min(max(percent_open / 100, 1e-6), 1.0)
