"""Saying in EPANET's terms the friction laws and pump curves that it lacks."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hytran.formats.epanet import constants
from hytran.model.conversion import SolvedNetwork, link_notes, losses_m
from hytran.model.curves import Cubic, Curve, PiecewiseLinear, PowerLaw
from hytran.model.network import FrictionLaw
from hytran.physics.friction import TURBULENT_ABOVE
from hytran.physics.pipe import velocity_head_resistance
from hytran.support.arrays import Floats

_NOMINAL = {FrictionLaw.HAZEN_WILLIAMS: 120.0, FrictionLaw.ROUGHNESS: 1e-4, FrictionLaw.MANNING: 0.012}
_LIKE_LAW = {
    FrictionLaw.MOODY: FrictionLaw.ROUGHNESS,
    FrictionLaw.DARCY: FrictionLaw.ROUGHNESS,
    FrictionLaw.POWER: FrictionLaw.HAZEN_WILLIAMS,
}
_NOMINAL_LENGTH_M = 100.0
_CURVE_POINTS = 21
_LEAST_FALL_M = 1e-5


class Friction(NamedTuple):
    """The file's one law, and for each link in SI its coefficient and length."""

    law: FrictionLaw
    coefficient: Floats
    length_m: Floats
    notes: list[str]


def friction_for(duty: SolvedNetwork, flow_units: constants.FlowUnits) -> Friction:
    network, links = duty.network, duty.network.links
    has_pipe = links.law != FrictionLaw.NONE
    likes = [_LIKE_LAW.get(FrictionLaw(law), FrictionLaw(law)) for law in links.law[has_pipe].tolist()]
    law = max(_NOMINAL, key=likes.count)
    alike = (links.law == law) | ((links.law == FrictionLaw.MOODY) & (law == FrictionLaw.ROUGHNESS))
    coefficient = np.where(alike, links.coefficient, _NOMINAL[law])
    whole_m = links.length_m + links.added_length_m
    length_m = np.where(whole_m > 0, whole_m, _NOMINAL_LENGTH_M)
    refit = has_pipe & (~alike | duty.fitted | (whole_m <= 0))
    notes = link_notes(network, (links.added_length_m != 0, "the equivalent length is added to the length"))
    if not refit.any():
        return Friction(
            law,
            coefficient,
            length_m,
            notes
            + link_notes(network, (links.law == FrictionLaw.MOODY, "Moody's formula becomes Darcy-Weisbach")),
        )

    flow, diameter_m, wanted_m = (
        duty.fitting_flow(),
        duty.diameter_m(),
        np.maximum(losses_m(network, duty.fitting_flow()), 1e-15),
    )

    def shortfall(coefficient: Floats) -> Floats:
        """The loss that is wanted, over the one that EPANET would give."""
        twin = replace(
            network,
            links=replace(
                links,
                law=np.full(len(flow), law),
                coefficient=coefficient,
                length_m=length_m,
                added_length_m=np.zeros(len(flow)),
                reverse_added_length_m=np.full(len(flow), np.nan),
                diameter_m=diameter_m,
            ),
            gravity_m_s2=constants.GRAVITY_M_S2 / flow_units.rounding**2,
            hazen_williams=flow_units.hazen_williams(),
            manning=flow_units.manning(),
            turbulent_friction="swamee-jain",
        )
        return np.where(refit, wanted_m / losses_m(twin, flow), 1.0)

    if law == FrictionLaw.ROUGHNESS:
        # Swamee and Jain's formula, solved for the roughness.
        reynolds = (
            4
            * np.abs(flow)
            * network.fluid.density_kg_m3
            / (np.pi * diameter_m * network.fluid.viscosity_pa_s)
        )
        factor = (
            wanted_m
            * diameter_m
            / (
                length_m
                * velocity_head_resistance(diameter_m, constants.GRAVITY_M_S2 / flow_units.rounding**2)
                * flow**2
            )
        )
        roughness_m = 3.7 * diameter_m * (10 ** (-0.5 / np.sqrt(factor)) - 5.74 / reynolds**0.9)
        coefficient = np.where(
            refit & (reynolds > TURBULENT_ABOVE) & (roughness_m > 0) & (roughness_m < diameter_m / 5),
            roughness_m,
            coefficient,
        )
    else:
        coefficient = coefficient * shortfall(coefficient) ** (
            0.5 if law == FrictionLaw.MANNING else -1 / 1.852
        )
    stretch = shortfall(coefficient)
    notes += link_notes(
        network,
        (refit, "the roughness is fitted to give the same loss at the solved flow"),
        (np.abs(stretch - 1) > 1e-6, "no roughness would, so the length is fitted"),
    )
    return Friction(law, coefficient, length_m * stretch, notes)


def curve_points(curve: Curve, duty_flow: float) -> tuple[list[tuple[float, float]], bool]:
    """Points in SI that EPANET will take for the curve, and whether they say it exactly.

    EPANET wants heads that fall from point to point, and fits a power law to three from zero flow.
    """
    if isinstance(curve, PowerLaw):
        return [
            (flow, curve.at(flow)[0]) for flow in (0.0, curve.design_flow(), 1.5 * curve.design_flow())
        ], True
    duty_flow = max(duty_flow, 0.0)
    if isinstance(curve, PiecewiseLinear):
        flows = sorted({0.0, *(flow for flow in curve.x if flow > 0)})
        if len(flows) > 2 and curve.at(0.0)[0] == curve.at(flows[1])[0]:
            del flows[0]  # EPANET holds the first head level by itself
        if len(flows) == 1 or (len(flows) == 3 and flows[0] == 0):
            flows.append(1.01 * flows[-1] or 1.0)
    else:
        reach = max(2 * curve.design_flow(), 1.5 * duty_flow, 1e-3)
        grid = np.linspace(0, reach, _CURVE_POINTS).tolist()
        flows = sorted({duty_flow, 0.0, *(flow for flow in grid if abs(flow - duty_flow) > reach / 100)})
    heads = [curve.at(flow)[0] for flow in flows]
    if isinstance(curve, PiecewiseLinear) and all(np.diff(heads) < 0):
        return list(zip(flows, heads, strict=True)), True
    flows = sorted({duty_flow, *flows})
    heads, at = [curve.at(flow)[0] for flow in flows], flows.index(duty_flow)
    for index in range(at - 1, -1, -1):
        heads[index] = max(heads[index], heads[index + 1] + _LEAST_FALL_M)
    for index in range(at + 1, len(flows)):
        heads[index] = min(heads[index], heads[index - 1] - _LEAST_FALL_M)
    return list(zip(flows, heads, strict=True)), False


def is_fixed_loss(curve: Curve | None) -> bool:
    """Whether a pump's curve stands for a one-way valve, as a loop deck's may."""
    return isinstance(curve, Cubic) and curve.a0 <= 0 and not any(curve[1:])
