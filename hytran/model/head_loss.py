"""The head loss of every link, and its slope, for given volume flows."""

import math

import numpy as np

from hytran.model.curves import Curve, PiecewiseLinear
from hytran.model.network import Device, FrictionLaw, Network
from hytran.physics import friction
from hytran.physics.pipe import area_m2, velocity_head_resistance
from hytran.support.arrays import Floats, Ints

_CREEPING_M_S = 1e-6
_LEAST_DEVICE_SLOPE_S_M2 = 1e-5
_DEAD_BAND_M_S = 1e-4


class HeadLossModel:
    """`speed` and `throttling`, a resistance to add, may be changed between evaluations."""

    def __init__(self, network: Network) -> None:
        links = network.links
        self._network = network
        self.area_m2 = area_m2(links.diameter_m)
        self.velocity_head = np.fmax(velocity_head_resistance(links.diameter_m, network.gravity_m_s2), 0.0)
        self.minor = self.velocity_head * loss_coefficients(network) * network.minor_loss_scale
        self.throttling: Floats | None = None
        self.speed = np.where(links.device == Device.PUMP, links.setting, 1.0)
        self.creeping = np.where(np.isnan(self.area_m2), 1e-9, self.area_m2 * _CREEPING_M_S)
        self._resistance, exponent = _resistances(network, self.velocity_head)
        self._exponent = float(exponent[0]) if len(exponent) and (exponent == exponent[0]).all() else exponent
        self._by_reynolds = [
            (at, law)
            for law in (FrictionLaw.ROUGHNESS, FrictionLaw.MOODY)
            if (at := np.flatnonzero(links.law == law)).size
        ]
        self._reverse_ratio = None
        if not np.isnan(links.reverse_added_length_m).all():
            ratio = (links.length_m + links.reverse_added_length_m) / (links.length_m + links.added_length_m)
            self._reverse_ratio = np.where(np.isfinite(ratio), ratio, 1.0)
        self._devices = np.flatnonzero((links.device != Device.NONE) | (self._resistance == 0))
        self._breakers = np.flatnonzero((links.device == Device.PBV) & (links.setting > 0))
        # As in EPANET, a GPV's curve is its whole loss, and a PBV loses the larger of its setting and its
        # minor loss. In a link that also has a pipe, the minor loss is the pipe's, and adds to the valve's.
        has_no_pipe = links.law == FrictionLaw.NONE
        self._breaker_minor = (self.minor * has_no_pipe)[self._breakers]
        self.minor[self._breakers] -= self._breaker_minor
        self.minor[(links.device == Device.GPV) & has_no_pipe] = 0.0
        self._has_minor = bool(self.minor.any())
        self._pumps = np.flatnonzero(links.device == Device.PUMP)
        self._pump_curves = [links.curves[link] for link in self._pumps.tolist()]
        self._loss_curves = [
            (link, links.curves[link]) for link in np.flatnonzero(links.device == Device.GPV).tolist()
        ]

    def at(self, flow: Floats, density: Floats | None = None) -> tuple[Floats, Floats]:
        """A gas gives each link's density, and its fans' curves are in Pa."""
        size = np.maximum(np.abs(flow), self.creeping)
        per_flow, slope = self.friction(flow, size, density)
        if self._has_minor:
            per_flow += self.minor * size
            slope += 2 * self.minor * size
        loss = per_flow * flow
        if (pumps := self._pumps).size:
            speed = self.speed[pumps]
            duties = zip(self._pump_curves, flow[pumps].tolist(), speed.tolist(), strict=True)
            head, rise = np.array([curve.at(q / n) if n else (0.0, 0.0) for curve, q, n in duties]).T
            scale = speed if density is None else speed / (density[pumps] * self._network.gravity_m_s2)
            loss[pumps] -= scale * speed * head
            # A rising curve must not make the matrix indefinite.
            slope[pumps] = np.maximum(slope[pumps] - scale * rise, slope[pumps] / 10)
        for link, curve in self._loss_curves:
            # A curve that starts above zero is joined to the origin, or the loss would jump at rest.
            reach = max(abs(float(flow[link])), self.area_m2[link] * _DEAD_BAND_M_S)
            head, rise = curve.at(reach)
            loss[link] += head * flow[link] / reach
            slope[link] += rise if reach == abs(flow[link]) else abs(head) / reach
        if self._breakers.size:
            setting = self._network.links.setting
            valve_loss = self._breaker_minor * size[self._breakers] * flow[self._breakers]
            breaking = np.abs(valve_loss) <= setting[self._breakers]
            loss[self._breakers] += np.where(breaking, setting[self._breakers], valve_loss)
            slope[self._breakers] += np.where(breaking, 0.0, 2 * self._breaker_minor * size[self._breakers])
        if self.throttling is not None:
            loss += self.throttling * size * flow
            slope += 2 * self.throttling * size
        slope[self._devices] = np.maximum(slope[self._devices], _LEAST_DEVICE_SLOPE_S_M2)
        return loss, slope

    def friction(self, flow: Floats, size: Floats, density: Floats | None = None) -> tuple[Floats, Floats]:
        """The pipes' friction over their flows, and its slope. `size` is the flows' magnitude, above zero."""
        per_flow = self._resistance * size ** (self._exponent - 1)
        if self._reverse_ratio is not None:
            per_flow *= np.where(flow < 0, self._reverse_ratio, 1.0)
        slope = per_flow * self._exponent
        for at, law in self._by_reynolds:
            factor, factor_slope = self._factor(at, law, size[at], None if density is None else density[at])
            slope[at] = per_flow[at] * (2 * factor + factor_slope)
            per_flow[at] *= factor
        return per_flow, slope

    def _factor(
        self, at: Ints, law: FrictionLaw, size: Floats, density: Floats | None
    ) -> tuple[Floats, Floats]:
        network = self._network
        diameter_m, fluid = network.links.diameter_m[at], network.fluid
        reynolds = (
            size
            / diameter_m
            * (4 / math.pi / fluid.viscosity_pa_s)
            * (fluid.density_kg_m3 if density is None else density)
        )
        roughness = network.links.coefficient[at] / diameter_m
        if law is FrictionLaw.MOODY and not network.moody_laminar:
            return friction.moody(reynolds, roughness)
        if law is FrictionLaw.MOODY:
            return friction.friction_factor_all_regimes(friction.moody, reynolds, roughness)
        if network.turbulent_friction == "colebrook":
            return friction.friction_factor_all_regimes(friction.colebrook, reynolds, roughness)
        return friction.friction_factor_all_regimes(friction.swamee_jain, reynolds, roughness)


def loss_coefficients(network: Network) -> Floats:
    """Each link's K, with the settings of throttle and position valves."""
    links = network.links
    # A TCV's setting replaces the valve's own minor loss, but not that of a pipe in the same link.
    throttled = links.setting + np.where(links.law == FrictionLaw.NONE, 0.0, links.minor_loss)
    coefficients = np.where(
        (links.device == Device.TCV) & ~np.isnan(links.setting), throttled, links.minor_loss
    )
    for link in np.flatnonzero(
        (links.device == Device.PCV) & (links.setting < 100) & (links.setting > 0)
    ).tolist():
        coefficients[link] /= capacity_share(links.curves.get(link), float(links.setting[link])) ** 2
    return coefficients


def capacity_share(curve: Curve | None, percent_open: float) -> float:
    """A position valve's flow, over its flow when wide open under the same head."""
    if isinstance(curve, PiecewiseLinear):
        percent_open = float(np.interp(percent_open, [0, *curve.x, 100], [0, *curve.y, 100]))
    return min(max(percent_open / 100, 1e-6), 1.0)


def _resistances(network: Network, velocity_head: Floats) -> tuple[Floats, Floats]:
    """r and n in h = r Q^n; where f depends on the flow, r leaves it out."""
    links = network.links
    present = np.flatnonzero(np.bincount(links.law)).tolist()
    resistance = np.zeros(len(links.ids))
    # Links with no friction take the others' exponent, since one exponent for all is quicker.
    exponent = np.full(
        len(links.ids), network.hazen_williams.flow_power if FrictionLaw.HAZEN_WILLIAMS in present else 2.0
    )
    for law in filter(None, present):
        at = links.law == law
        length_m, diameter_m, coefficient = (
            (links.length_m + links.added_length_m)[at],
            links.diameter_m[at],
            links.coefficient[at],
        )
        if law == FrictionLaw.HAZEN_WILLIAMS:
            resistance[at] = network.hazen_williams.resistance(length_m, diameter_m, coefficient)
        elif law == FrictionLaw.POWER:
            resistance[at], exponent[at] = coefficient, links.exponent[at]
        elif law == FrictionLaw.MANNING:
            resistance[at], exponent[at] = network.manning.resistance(length_m, diameter_m, coefficient), 2.0
        else:
            resistance[at] = (
                velocity_head[at] * length_m / diameter_m * (coefficient if law == FrictionLaw.DARCY else 1.0)
            )
            exponent[at] = 2.0
    return resistance, exponent
