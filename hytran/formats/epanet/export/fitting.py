"""Fitting EPANET's friction laws and pump curves to those that it lacks."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hytran.formats.epanet import constants
from hytran.model.conversion import SolvedNetwork, link_notes, losses_m
from hytran.model.curves import Cubic, Curve, PiecewiseLinear, PowerLaw
from hytran.model.network import FrictionLaw, Network
from hytran.physics.friction import TURBULENT_ABOVE
from hytran.physics.pipe import reynolds_number, velocity_head_resistance
from hytran.support.arrays import Bools, Floats

_TYPICAL_COEFFICIENT = {
    FrictionLaw.HAZEN_WILLIAMS: 120.0,
    FrictionLaw.ROUGHNESS: 1e-4,
    FrictionLaw.MANNING: 0.012,
}
_NEAREST_LAW = {
    FrictionLaw.MOODY: FrictionLaw.ROUGHNESS,
    FrictionLaw.DARCY: FrictionLaw.ROUGHNESS,
    FrictionLaw.POWER: FrictionLaw.HAZEN_WILLIAMS,
}
_DEFAULT_LENGTH_M = 100.0
_CURVE_POINTS = 21
_MIN_HEAD_STEP_M = 1e-5


class Friction(NamedTuple):
    """The file's one friction law, each link's coefficient (in SI) and length under it, and notes on the changes."""

    law: FrictionLaw
    coefficient: Floats
    length_m: Floats
    notes: list[str]


def friction_for(solved: SolvedNetwork, flow_units: constants.FlowUnits) -> Friction:
    """Return the EPANET law that suits most of the pipes, with a coefficient and a length for every link.

    A pipe that follows another law or has no length is fitted, as is every pipe if `solved.fitted`.
    """
    network, links = solved.network, solved.network.links
    has_pipe, is_moody = links.law != FrictionLaw.NONE, links.law == FrictionLaw.MOODY
    nearest = [_NEAREST_LAW.get(law, law) for law in map(FrictionLaw, links.law[has_pipe].tolist())]
    law = max(_TYPICAL_COEFFICIENT, key=nearest.count)
    keeps_coefficient = (links.law == law) | (is_moody & (law == FrictionLaw.ROUGHNESS))
    total_length_m = links.length_m + links.added_length_m
    friction = Friction(
        law,
        np.where(keeps_coefficient, links.coefficient, _TYPICAL_COEFFICIENT[law]),
        np.where(total_length_m > 0, total_length_m, _DEFAULT_LENGTH_M),
        link_notes(network, (links.added_length_m != 0, "the equivalent length is added to the length")),
    )
    to_fit = has_pipe & (~keeps_coefficient | solved.fitted | (total_length_m <= 0))
    if to_fit.any():
        return _fitted(friction, to_fit, solved, flow_units)
    friction.notes.extend(link_notes(network, (is_moody, "Moody's formula becomes Darcy-Weisbach")))
    return friction


def _fitted(
    friction: Friction, to_fit: Bools, solved: SolvedNetwork, flow_units: constants.FlowUnits
) -> Friction:
    """Return the friction with the chosen pipes' coefficients, or else lengths, fitted to their losses."""
    flow = solved.fitting_flow()
    target_m = np.maximum(losses_m(solved.network, flow), 1e-15)

    def loss_ratio(trial: Friction) -> Floats:
        return np.where(to_fit, target_m / losses_m(_as_in_epanet(solved, trial, flow_units), flow), 1.0)

    if friction.law == FrictionLaw.ROUGHNESS:
        roughness_m = _roughness_m(_as_in_epanet(solved, friction, flow_units), flow, target_m)
        coefficient = np.where(to_fit & ~np.isnan(roughness_m), roughness_m, friction.coefficient)
    else:
        # The loss goes as n^2, or as C^-1.852.
        power = 0.5 if friction.law == FrictionLaw.MANNING else -1 / 1.852
        coefficient = friction.coefficient * loss_ratio(friction) ** power
    length_factor = loss_ratio(friction._replace(coefficient=coefficient))
    notes = link_notes(
        solved.network,
        (to_fit, "the roughness is fitted to give the same loss at the solved flow"),
        (np.abs(length_factor - 1) > 1e-6, "no roughness gives that loss, so the length is fitted"),
    )
    return Friction(friction.law, coefficient, friction.length_m * length_factor, friction.notes + notes)


def _as_in_epanet(solved: SolvedNetwork, friction: Friction, flow_units: constants.FlowUnits) -> Network:
    """Return the network with this friction in every link, and with EPANET's constants."""
    count = len(solved.flow)
    links = replace(
        solved.network.links,
        law=np.full(count, friction.law),
        coefficient=friction.coefficient,
        length_m=friction.length_m,
        added_length_m=np.zeros(count),
        reverse_added_length_m=np.full(count, np.nan),
        diameter_m=solved.diameter_m(),
    )
    return replace(
        solved.network,
        links=links,
        gravity_m_s2=constants.GRAVITY_M_S2 / flow_units.rounding**2,
        hazen_williams=flow_units.hazen_williams(),
        manning=flow_units.manning(),
        turbulent_friction="swamee-jain",
    )


def _roughness_m(network: Network, flow: Floats, loss_m: Floats) -> Floats:
    """Return the roughness at which Swamee and Jain's formula gives each loss at its flow (m3/s).

    e = 3.7 D (10^(-0.5 / sqrt(f)) - 5.74 / Re^0.9). It is NaN unless the flow is turbulent and 0 < e < D/5.
    """
    diameter_m, fluid = network.links.diameter_m, network.fluid
    reynolds = reynolds_number(flow * fluid.density_kg_m3, diameter_m, fluid.viscosity_pa_s)
    resistance = velocity_head_resistance(diameter_m, network.gravity_m_s2)
    factor = loss_m * diameter_m / (network.links.length_m * resistance * flow**2)
    roughness_m = 3.7 * diameter_m * (10 ** (-0.5 / np.sqrt(factor)) - 5.74 / reynolds**0.9)
    is_valid = (reynolds > TURBULENT_ABOVE) & (roughness_m > 0) & (roughness_m < diameter_m / 5)
    return np.where(is_valid, roughness_m, np.nan)


def pump_curve_points(curve: Curve, operating_flow: float) -> tuple[list[tuple[float, float]], bool]:
    """Return (flow, head) points in SI that EPANET accepts for a pump curve, and whether they are exact.

    EPANET needs heads that fall from point to point, and it fits a power law to any three points that start at
    zero flow. Points that are not exact still pass through the curve at `operating_flow` (m3/s).
    """
    if isinstance(curve, PowerLaw):
        return [
            (flow, curve.at(flow)[0]) for flow in (0.0, curve.design_flow(), 1.5 * curve.design_flow())
        ], True
    operating_flow = max(operating_flow, 0.0)
    if isinstance(curve, PiecewiseLinear):
        flows = sorted({0.0, *(flow for flow in curve.x if flow > 0)})
        if len(flows) > 2 and curve.at(0.0)[0] == curve.at(flows[1])[0]:
            del flows[0]  # EPANET itself keeps the head constant below the first point
        if len(flows) == 1 or (len(flows) == 3 and flows[0] == 0):
            flows.append(1.01 * flows[-1] or 1.0)
    else:
        max_flow = max(2 * curve.design_flow(), 1.5 * operating_flow, 1e-3)
        grid = np.linspace(0, max_flow, _CURVE_POINTS).tolist()
        flows = sorted(
            {operating_flow, 0.0, *(flow for flow in grid if abs(flow - operating_flow) > max_flow / 100)}
        )
    heads = [curve.at(flow)[0] for flow in flows]
    if isinstance(curve, PiecewiseLinear) and all(np.diff(heads) < 0):
        return list(zip(flows, heads, strict=True)), True
    flows = sorted({operating_flow, *flows})
    heads, at = [curve.at(flow)[0] for flow in flows], flows.index(operating_flow)
    for index in range(at - 1, -1, -1):
        heads[index] = max(heads[index], heads[index + 1] + _MIN_HEAD_STEP_M)
    for index in range(at + 1, len(flows)):
        heads[index] = min(heads[index], heads[index - 1] - _MIN_HEAD_STEP_M)
    return list(zip(flows, heads, strict=True)), False


def is_fixed_loss(curve: Curve | None) -> bool:
    """Return whether a pump's curve is a constant loss, which is how a loop deck may give a check valve."""
    return isinstance(curve, Cubic) and curve.a0 <= 0 and not any(curve[1:])
