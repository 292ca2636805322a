"""The head loss of a link, and its gradient, at a given volume flow."""

import math

import numpy as np

from hytran.model.link_curves import LinkCurves
from hytran.model.network import Device, FrictionLaw, Network
from hytran.model.resistances import (
    NO_FORMULA,
    capacity_share,
    friction_formulas,
    friction_resistances,
    reverse_friction_ratios,
)
from hytran.numerics import scalar
from hytran.numerics.fixed_power import fixed_power
from hytran.physics import friction
from hytran.physics.pipe import pipe_area, reynolds_number, velocity_head_resistance
from hytran.support.arrays import Floats
from hytran.support.views import BoolView, FloatView, IntView

_NO_DEVICE, _PUMP, _TCV = Device.NONE.value, Device.PUMP.value, Device.TCV.value
_PBV, _GPV, _PCV = Device.PBV.value, Device.GPV.value, Device.PCV.value

# Slower than this, a loss is taken as linear, so that its gradient is never zero.
_LINEAR_BELOW_M_S = 1e-6
_LINEAR_BELOW_M3_S = 1e-9  # for a link with no diameter
_MIN_DEVICE_GRADIENT_S_M2 = 1e-5
_GPV_DEAD_BAND_M_S = 1e-4


class HeadLossModel:
    """The sum of each link's friction, minor loss, and pump or valve.

    Between evaluations, `set_setting` may change a device, and `throttling` may be given a resistance
    (s2/m5) that a closing valve adds.
    """

    def __init__(self, network: Network) -> None:
        links, fluid = network.links, network.fluid
        count = len(links.ids)
        self._network, self._is_gas = network, network.is_gas
        self.density_kg_m3, self._gravity_m_s2 = fluid.density_kg_m3, network.gravity_m_s2
        self._minor_loss_scale = network.minor_loss_scale
        self._minor_loss: FloatView = np.array(links.minor_loss, dtype=float)
        self.throttling: FloatView = np.zeros(count)
        self.device: IntView = np.array(links.device, dtype=np.intp)
        self.setting: FloatView = np.array(links.setting, dtype=float)
        self._has_pipe: BoolView = links.law != FrictionLaw.NONE.value
        self.curves = LinkCurves(count, links.curves)
        self.update_pipes()

    def update_pipes(self) -> None:
        """Take the diameters and friction coefficients that the network's arrays hold now."""
        network = self._network
        links = network.links
        area_m2 = pipe_area(links.diameter_m)
        velocity_head = np.fmax(velocity_head_resistance(links.diameter_m, network.gravity_m_s2), 0.0)
        self.area_m2: FloatView = area_m2
        self.velocity_head_resistance: FloatView = velocity_head
        self.linear_below_m3_s: FloatView = np.where(
            np.isnan(area_m2), _LINEAR_BELOW_M3_S, area_m2 * _LINEAR_BELOW_M_S
        )
        self._set_friction(network, velocity_head)
        self.minor_resistance: FloatView = velocity_head * links.minor_loss * network.minor_loss_scale
        for link in range(len(self.device)):
            if self.device[link] != _NO_DEVICE:
                self.set_setting(link, self.setting[link])

    def _set_friction(self, network: Network, velocity_head: Floats) -> None:
        links = network.links
        resistance, exponent = friction_resistances(network, velocity_head)
        self._resistance: FloatView = resistance
        self._exponent: FloatView = exponent
        reverse_ratio, formulas = reverse_friction_ratios(network), friction_formulas(network)
        self._reverse_ratio: FloatView = reverse_ratio
        self._hazen_williams_exponent = network.hazen_williams.flow_power
        self._hazen_williams_power = fixed_power(self._hazen_williams_exponent - 1)
        is_hazen_williams = exponent == self._hazen_williams_exponent
        self._has_hazen_williams = bool(is_hazen_williams.any())
        is_pipe = (links.device == _NO_DEVICE) & (resistance != 0)
        is_plain = is_pipe & is_hazen_williams & (reverse_ratio == 1) & (formulas == NO_FORMULA)
        self._links_with_other_laws: IntView = np.flatnonzero(~is_plain)
        self._size: FloatView = np.empty(len(exponent))
        self._power: FloatView = np.zeros(len(exponent))
        self._formula: IntView = formulas
        if (formulas != NO_FORMULA).any():
            per_mass_flow = reynolds_number(np.ones(1), links.diameter_m, network.fluid.viscosity_pa_s)
            self._reynolds_per_mass_flow: FloatView = per_mass_flow
            self._relative_roughness: FloatView = links.coefficient / links.diameter_m

    def set_setting(self, link: int, setting: float) -> None:
        """Give a pump its speed or a valve its setting, as in `Links.setting`."""
        self.setting[link] = setting
        device = self.device[link]
        # As in EPANET, a GPV's curve is its whole loss, and a PBV loses the larger of its setting and its
        # minor loss. In a link that also has a pipe, the minor loss is the pipe's, and adds to the valve's.
        if not self._has_pipe[link] and (device == _GPV or (device == _PBV and setting > 0)):
            self.minor_resistance[link] = 0.0
        else:
            self.minor_resistance[link] = self.velocity_head_resistance[link] * self.loss_coefficient(link)

    def loss_coefficient(self, link: int) -> float:
        """Return a link's K, the velocity heads that it loses, with the setting of a TCV or PCV."""
        device, setting, coefficient = self.device[link], self.setting[link], self._minor_loss[link]
        if device == _TCV and not scalar.is_nan(setting):
            # The setting replaces the valve's own minor loss, but not that of a pipe in the same link.
            coefficient = setting + (coefficient if self._has_pipe[link] else 0.0)
        elif device == _PCV and 0 < setting < 100:
            coefficient /= math.pow(capacity_share(self._network.links.curves.get(link), setting), 2)
        return coefficient * self._minor_loss_scale

    def loss_and_gradient(self, link: int, flow: float, density: float) -> tuple[float, float]:
        """Return a link's head loss (m) at `flow` (m3/s), and its gradient dh/dQ (s/m2), which is positive.

        `density` (kg/m3) is `density_kg_m3` for a liquid. For a gas, fan curves are in Pa.
        """
        size = max(abs(flow), self.linear_below_m3_s[link])
        return self._loss_and_gradient(link, flow, size, self._hazen_williams_power.of(size), density)

    def evaluate(self, flow: FloatView, loss: FloatView, gradient: FloatView) -> None:
        """Fill in `loss_and_gradient` for all the links of a liquid network."""
        size, power = self._size, self._power
        for link in range(len(size)):
            size[link] = max(abs(flow[link]), self.linear_below_m3_s[link])
        if self._has_hazen_williams:
            self._hazen_williams_power.of_each(size, power)
            # Most links are plain Hazen-Williams pipes, so for speed all are first taken as such.
            exponent = self._hazen_williams_exponent
            for link in range(len(size)):
                per_flow = self._resistance[link] * power[link]
                loss[link], gradient[link] = self._with_minor_loss(
                    link, flow[link], size[link], per_flow, per_flow * exponent
                )
        for index in range(len(self._links_with_other_laws)):
            link = self._links_with_other_laws[index]
            loss[link], gradient[link] = self._loss_and_gradient(
                link, flow[link], size[link], power[link], self.density_kg_m3
            )

    def _with_minor_loss(
        self, link: int, flow: float, size: float, per_flow: float, gradient: float
    ) -> tuple[float, float]:
        minor_per_flow = (self.minor_resistance[link] + self.throttling[link]) * size
        return (per_flow + minor_per_flow) * flow, gradient + 2 * minor_per_flow

    def _loss_and_gradient(
        self, link: int, flow: float, size: float, power: float, density: float
    ) -> tuple[float, float]:
        per_flow, gradient = self._friction(link, flow, size, power, density)
        loss, gradient = self._with_minor_loss(link, flow, size, per_flow, gradient)
        if self.device[link] == _NO_DEVICE and self._resistance[link] != 0:
            return loss, gradient
        device_loss, device_gradient = self._device_loss(link, flow, size, density)
        if self.device[link] == _PUMP:
            # A rising curve must not make the matrix indefinite.
            device_gradient = max(device_gradient, -0.9 * gradient)
        return loss + device_loss, max(gradient + device_gradient, _MIN_DEVICE_GRADIENT_S_M2)

    def friction(self, link: int, flow: float, size: float, density: float) -> tuple[float, float]:
        """Return a pipe's friction loss over its flow, and the loss's gradient, both in s/m2.

        `size` is the magnitude of the flow, and must be above zero.
        """
        return self._friction(link, flow, size, self._hazen_williams_power.of(size), density)

    def _friction(
        self, link: int, flow: float, size: float, power: float, density: float
    ) -> tuple[float, float]:
        """`power` is the size to the Hazen-Williams exponent less one, and is read only for that law."""
        exponent, per_flow = self._exponent[link], self._resistance[link]
        if exponent == self._hazen_williams_exponent:
            per_flow *= power
        else:
            per_flow *= size if exponent == 2 else scalar.power(size, exponent - 1)
        if self._reverse_ratio[link] != 1 and flow < 0:
            per_flow *= self._reverse_ratio[link]
        if self._formula[link] < 0:
            return per_flow, per_flow * exponent
        reynolds = size * density * self._reynolds_per_mass_flow[link]
        factor, slope = friction.friction_factor(
            self._formula[link], reynolds, self._relative_roughness[link]
        )
        return per_flow * factor, per_flow * (2 * factor + slope)

    def pipe_loss_m(self, link: int, flow: float, density: float, with_minor: bool) -> float:
        """Return a link's friction loss, and its minor loss if asked for, with the sign of the flow."""
        size = max(abs(flow), self.linear_below_m3_s[link])
        per_flow = self.friction(link, flow, size, density)[0]
        return (per_flow + (self.minor_resistance[link] * size if with_minor else 0.0)) * flow

    def pipe_losses_m(self, flow: Floats, with_minor: bool = False, density: Floats | None = None) -> Floats:
        """Return `pipe_loss_m` for every link. A gas gives each link's density (kg/m3)."""
        count = len(self.device)
        flows: FloatView = np.full(count, flow, dtype=float)
        densities: FloatView = np.full(count, self.density_kg_m3 if density is None else density, dtype=float)
        losses: FloatView = np.empty(count)
        for link in range(count):
            losses[link] = self.pipe_loss_m(link, flows[link], densities[link], with_minor)
        return np.asarray(losses)

    def _device_loss(self, link: int, flow: float, size: float, density: float) -> tuple[float, float]:
        device, setting = self.device[link], self.setting[link]
        if device == _PUMP and setting != 0:
            head, slope = self.curves.at(link, flow / setting)
            scale = setting / (density * self._gravity_m_s2) if self._is_gas else setting
            return -scale * setting * head, -scale * slope
        if device == _GPV:
            # A curve that starts above zero is joined to the origin, or the loss would jump at rest.
            reach = max(abs(flow), self.area_m2[link] * _GPV_DEAD_BAND_M_S)
            head, slope = self.curves.at(link, reach)
            return head * flow / reach, slope if reach == abs(flow) else abs(head) / reach
        if device == _PBV and setting > 0:
            coefficient = 0.0 if self._has_pipe[link] else self._minor_loss[link] * self._minor_loss_scale
            per_flow = self.velocity_head_resistance[link] * coefficient * size
            if abs(per_flow * flow) <= setting:
                return setting, 0.0
            return per_flow * flow, 2 * per_flow
        return 0.0, 0.0
