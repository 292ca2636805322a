"""Putting the outlets, tanks and surge protection on their nodes, and changing them as events require."""

import math

import numpy as np

from hytran.model.network import Network
from hytran.model.outlets import outlets_of
from hytran.model.protection import Protection
from hytran.physics.units import STANDARD_ATMOSPHERE_PA
from hytran.solvers.hydraulics.snapshot import Snapshot
from hytran.solvers.transient.schedule import Schedule
from hytran.solvers.transient.tanks import TankLevels
from hytran.solvers.water_hammer.layout import Layout
from hytran.solvers.water_hammer.node_devices import (
    AirValve,
    AirVessel,
    NodeDevice,
    Outlet,
    ReliefValve,
    StorageTank,
    SurgeTank,
)
from hytran.solvers.water_hammer.nodes import Nodes
from hytran.solvers.water_hammer.plan import WaterHammerPlan
from hytran.support.errors import DeckError

_MIN_ORIFICE_PRESSURE_M = 0.01
_DEFAULT_RELIEF_RANGE_M = 1e-3
_DEFAULT_GAS_EXPONENT = 1.2
_DEFAULT_AIR_TEMPERATURE_K = 293.15


class Equipment:
    """The devices at the nodes. `protection` pairs each device of the plan with its model."""

    def __init__(
        self, plan: WaterHammerPlan, layout: Layout, steady: Snapshot, schedule: Schedule, nodes: Nodes
    ) -> None:
        self._network, self._nodes, self._tracks = layout.network, nodes, schedule.tracks
        network = layout.network
        self.tanks = TankLevels(network)
        if not plan.fixed_tank_levels:
            for tank, node in enumerate(network.nodes.tanks):
                nodes.attach(node, StorageTank(plan.time_step_s, self.tanks, tank, steady.outflow[node]))
        self._attach_outlets(set(layout.filled_nodes.tolist()))
        self._bursts = {node: self._attach_burst(node) for node in self._tracks["burst"]}
        self._driven_demands: dict[int, Outlet] = {}
        self.demands_left_fixed: list[int] = []
        self._attach_demands(layout, plan.orifice_demands)
        self.protection = [(device, _protection(plan, layout, device)) for device in plan.protection]
        for device, model in self.protection:
            model.start_extremes()
            nodes.attach(device.node, model)

    def set_time(self, time_s: float) -> None:
        """Give the demands and bursts their scheduled values."""
        for node, track in self._tracks["demand"].items():
            self._set_demand(node, track.at(time_s))
        for node, track in self._tracks["burst"].items():
            self._bursts[node].coefficient = track.at(time_s)

    def _attach_outlets(self, cut_off: set[int]) -> None:
        """Attach the emitters and leaks. Those cut off at the start draw nothing in, as in the steady state."""
        for node, *law in zip(*(column.tolist() for column in outlets_of(self._network)), strict=True):
            level_m, coefficient, exponent, limit, backflow = law
            if limit == math.inf:
                backflow = backflow and node not in cut_off
                self._nodes.attach(node, Outlet(level_m, coefficient, exponent, limit, backflow))

    def _attach_burst(self, node: int) -> Outlet:
        network = self._network
        level_m = network.nodes.elevation_m[node]
        burst = Outlet(level_m, 0.0, network.emitter_exponent, math.inf, network.emitter_backflow)
        self._nodes.attach(node, burst)
        return burst

    def _attach_demands(self, layout: Layout, as_orifices: bool) -> None:
        """A demand that an event sets is never an orifice."""
        nodes, driven = self._network.nodes, self._network.pressure_driven
        drawing = np.flatnonzero((nodes.demand > 0) & ~nodes.is_fixed).tolist()
        for node in sorted({*drawing, *self._tracks["demand"]}) if driven or as_orifices else ():
            elevation_m, head_m, demand = nodes.elevation_m[node], layout.head_m[node], nodes.demand[node]
            outlet = None
            if driven:
                outlet = Outlet(elevation_m + driven.least_head_m, 0.0, driven.exponent, 0.0, False)
                self._driven_demands[node] = outlet
                self._set_demand(node, demand)
                demand = outlet.flow_at(head_m)
            if as_orifices and node not in self._tracks["demand"]:
                if head_m - elevation_m >= _MIN_ORIFICE_PRESSURE_M:
                    outlet = Outlet(
                        elevation_m, demand / math.sqrt(head_m - elevation_m), 0.5, math.inf, False
                    )
                    self._nodes.demand_m3_s[node] = 0.0
                else:
                    self.demands_left_fixed.append(node)
            if outlet:
                self._nodes.attach(node, outlet)

    def _set_demand(self, node: int, demand: float) -> None:
        driven = self._network.pressure_driven
        self._nodes.demand_m3_s[node] = min(demand, 0.0) if driven else demand
        if driven:
            outlet = self._driven_demands[node]
            outlet.limit_m3_s = max(demand, 0.0)
            outlet.coefficient = (
                outlet.limit_m3_s / (driven.required_head_m - driven.least_head_m) ** driven.exponent
            )


def _protection(plan: WaterHammerPlan, layout: Layout, device: Protection) -> NodeDevice:
    network, (kind, node, values) = layout.network, device
    elevation_m, head_m = float(layout.elevation_m[node]), float(layout.head_m[node])
    atmosphere_m = STANDARD_ATMOSPHERE_PA / (network.fluid.density_kg_m3 * network.gravity_m_s2)
    barometric_m = values.get("barometric_m", atmosphere_m)
    areas_m2 = values.get("inlet_area_m2", math.inf), values.get("outlet_area_m2", math.inf)
    inflow_resistance, outflow_resistance = (
        1 / (2 * network.gravity_m_s2 * area * area) for area in areas_m2
    )
    throttle = inflow_resistance, outflow_resistance
    if math.isnan(head_m):
        raise _misplaced(network, device, "the node is cut off from every fixed head")
    if kind == "relief_valve":
        set_m = network.units.pressure.to_si(values["set_pressure"])
        full_open_m = set_m + _DEFAULT_RELIEF_RANGE_M
        if "full_open_pressure" in values:
            full_open_m = network.units.pressure.to_si(values["full_open_pressure"])
        coefficient = values["area_m2"] * math.sqrt(2 * network.gravity_m_s2)
        return ReliefValve(elevation_m, elevation_m + set_m, elevation_m + full_open_m, coefficient)
    if kind in ("air_valve", "air_vessel") and head_m <= elevation_m - barometric_m:
        raise _misplaced(network, device, "the steady pressure is below a vacuum")
    if kind == "air_valve":
        temperature_k = values.get("temperature_k", _DEFAULT_AIR_TEMPERATURE_K)
        return AirValve(plan.time_step_s, elevation_m - barometric_m, barometric_m, areas_m2, temperature_k)
    if kind == "air_vessel":
        exponent, gas_m3 = values.get("exponent", _DEFAULT_GAS_EXPONENT), values["gas_m3"]
        vessel = AirVessel(plan.time_step_s, throttle, head_m, elevation_m - barometric_m, gas_m3, exponent)
        vessel.min_gain_m3 = gas_m3 - values.get("volume_m3", math.inf)
        return vessel
    level_m, height_m = head_m - elevation_m, values.get("height_m", math.inf)
    if not -_MIN_ORIFICE_PRESSURE_M <= level_m <= height_m:
        raise _misplaced(
            network, device, f"the steady level, {level_m:.6g} m above the node, is outside the tank"
        )
    tank = SurgeTank(plan.time_step_s, throttle, head_m, values["area_m2"])
    tank.min_gain_m3 = -max(level_m, 0.0) * values["area_m2"]
    tank.brim_gain_m3 = (height_m - level_m) * values["area_m2"]
    return tank


def _misplaced(network: Network, device: Protection, reason: str) -> DeckError:
    return DeckError.at(network.path, f"{device.kind}[{network.nodes.ids[device.node]}]: {reason}")
