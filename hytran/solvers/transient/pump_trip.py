"""The run-down of a pump that loses its power."""

import math

from hytran.model.events import Rotor
from hytran.model.network import Network

_IDLE_POWER_SHARE = 1e-3  # of the power at the design flow
_SHUTOFF_POWER_SHARE = 0.5
_MIN_HALF_SPEED_TIME_S = 1e-12


def half_speed_time_s(network: Network, pump: int, rotor: Rotor, speed: float, flow_m3_s: float) -> float:
    """Return tau = J w^2 / P, from the pump's relative speed and its flow when it trips.

    With J dw/dt = -torque, and the torque as w^2 by the affinity laws, the speed is then 1/(1 + t/tau) of
    its first value. Bearing friction is left out.
    """
    if not speed:
        return math.inf
    power_w = rotor.power_w
    if power_w is None:
        power_w = _hydraulic_power_w(network, pump, flow_m3_s / speed) * speed**3 / rotor.efficiency
    if not power_w:
        return math.inf
    angular_speed = rotor.rpm * speed * math.pi / 30
    return max(rotor.inertia_kg_m2 * angular_speed * angular_speed / power_w, _MIN_HALF_SPEED_TIME_S)


def _hydraulic_power_w(network: Network, pump: int, flow_m3_s: float) -> float:
    """Return rho g Q H at full speed. An idle pump still takes power, so it gets a share of its design's."""
    curve = network.links.curves[pump]
    at_duty, at_design = (max(q * curve.at(q)[0], 0.0) for q in (flow_m3_s, curve.design_flow()))
    head_flow = at_duty if at_duty > _IDLE_POWER_SHARE * at_design else _SHUTOFF_POWER_SHARE * at_design
    return network.fluid.density_kg_m3 * network.gravity_m_s2 * head_flow
