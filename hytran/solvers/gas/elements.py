"""Building the solver's nodes, links and vessels from a plan, in SI."""

import math
from typing import NamedTuple

import numpy as np

from hytran.model.network import FrictionLaw, Network
from hytran.physics.fanno import FannoPipe
from hytran.physics.friction import FrictionFormula
from hytran.physics.pipe import pipe_area
from hytran.solvers.gas.links import Link, Orifice, Pipe
from hytran.solvers.gas.nodes import Gas, Node
from hytran.solvers.gas.pipe_taps import PipeTapDevice
from hytran.solvers.gas.plan import GasPlan
from hytran.solvers.gas.vessels import Vessel, Wall
from hytran.support.arrays import Ints

_DEFAULT_OVERPRESSURE = 0.1  # of a relief valve's gauge set pressure, at which it is wide open


class PopValve(NamedTuple):
    """A relief valve that opens wide at one inlet pressure and shuts at a lower one, both in Pa."""

    name: str
    link: Link
    set_pressure: float
    reseat_pressure: float

    @property
    def switching_pressure(self) -> float:
        """Return the inlet pressure at which it will next open or shut."""
        return self.reseat_pressure if self.link.lift else self.set_pressure

    def overshoot(self) -> float:
        """Return how far ln(inlet pressure) has gone past the switching pressure; negative if it is short."""
        rise = self.link.start.log_pressure - math.log(self.switching_pressure)
        return -rise if self.link.lift else rise


class Elements(NamedTuple):
    """The parts of a network, with its nodes and links in the network's order. Orifices follow the pipes."""

    gas: Gas
    nodes: list[Node]
    links: list[Link]
    vessels: list[Vessel]
    orifices: list[Orifice]
    pop_valves: list[PopValve]


def elements_of(plan: GasPlan) -> Elements:
    """Return the network's parts at time 0. The junctions have no state yet."""
    gas = plan.new_gas()
    nodes = _nodes(plan, gas)
    orifices = _orifices(plan, nodes)
    links: list[Link] = [*_pipes(plan, nodes), *orifices]
    return Elements(gas, nodes, links, _vessels(plan, nodes), orifices, _set_relief_valves(plan, orifices))


def _nodes(plan: GasPlan, gas: Gas) -> list[Node]:
    given, equipment = plan.network.nodes, plan.equipment
    temperatures_k = np.nan_to_num(equipment.temperature_k, nan=equipment.ambient_temperature_k).tolist()
    nodes = []
    for index, (pressure_pa, demand) in enumerate(
        zip(given.fixed.tolist(), given.demand.tolist(), strict=True)
    ):
        node = Node(index, math.isnan(pressure_pa), temperatures_k[index])
        node.demand = demand
        if not node.is_junction:
            node.place(gas, pressure_pa, temperatures_k[index])
        nodes.append(node)
    return nodes


def _pipes(plan: GasPlan, nodes: list[Node]) -> list[Pipe]:
    links, count = plan.network.links, len(plan.equipment.pipe_ids)
    is_darcy = links.law == FrictionLaw.DARCY
    columns = (
        links.diameter_m,
        np.where(is_darcy, 0.0, links.coefficient),
        _friction_formulas(plan.network),
        np.where(is_darcy, links.coefficient, -1.0),
        links.minor_loss,
    )
    sizes = list(zip(*(column[:count].tolist() for column in columns), strict=True))
    starts, ends, check_valves = links.starts.tolist(), links.ends.tolist(), links.check_valve.tolist()
    lengths_m, recoveries = (
        (links.length_m + links.added_length_m).tolist(),
        plan.equipment.exit_recovery.tolist(),
    )
    pipes = [
        Pipe(
            nodes[starts[at]],
            nodes[ends[at]],
            FannoPipe(lengths_m[at], *sizes[at]),
            check_valves[at],
            recoveries[at],
        )
        for at in range(count)
    ]
    for at in np.flatnonzero(~np.isnan(links.reverse_added_length_m)).tolist():
        pipes[at].reverse_pipe = FannoPipe(
            float(links.length_m[at] + links.reverse_added_length_m[at]), *sizes[at]
        )
    for at in np.flatnonzero(links.closed[:count]).tolist():
        pipes[at].opening = 0.0
    return pipes


def _friction_formulas(network: Network) -> Ints:
    by_roughness = (
        FrictionFormula.COLEBROOK
        if network.turbulent_friction == "colebrook"
        else FrictionFormula.SWAMEE_JAIN
    )
    by_moody = FrictionFormula.MOODY if network.moody_laminar else FrictionFormula.MOODY_AT_ANY_REYNOLDS
    return np.where(network.links.law == FrictionLaw.MOODY, by_moody.value, by_roughness.value)


def _orifices(plan: GasPlan, nodes: list[Node]) -> list[Orifice]:
    links, equipment, size = plan.network.links, plan.equipment, plan.network.units.diameter.size
    orifices = []
    for place, name in enumerate(equipment.orifice_ids):
        at = len(equipment.pipe_ids) + place
        start, end, area = (
            nodes[links.starts[at]],
            nodes[links.ends[at]],
            pipe_area(float(links.diameter_m[at])),
        )
        is_one_way = bool(links.check_valve[at]) or not math.isnan(equipment.set_pressure[place])
        orifice = Orifice(start, end, area, is_one_way)
        if name in equipment.bores:
            before, after = equipment.bores[name]
            orifice = PipeTapDevice(start, end, area, is_one_way, (before * size, after * size))
        orifices.append(orifice)
    return orifices


def _set_relief_valves(plan: GasPlan, orifices: list[Orifice]) -> list[PopValve]:
    """Give the proportional relief valves their range, and return those that pop."""
    equipment, to_pa, pop_valves = plan.equipment, plan.network.units.pressure.to_si, []
    for place in np.flatnonzero(~np.isnan(equipment.set_pressure)).tolist():
        orifice, set_pa = orifices[place], to_pa(float(equipment.set_pressure[place]))
        full_open_pa, reseat_pa = (
            to_pa(float(equipment.full_open_pressure[place])),
            to_pa(float(equipment.reseat_pressure[place])),
        )
        orifice.lift = 0.0
        if not math.isnan(reseat_pa):
            pop_valves.append(PopValve(equipment.orifice_ids[place], orifice, set_pa, reseat_pa))
            continue
        if math.isnan(full_open_pa):
            gauge_pa = set_pa - equipment.atmospheric_pressure_pa
            full_open_pa = set_pa + _DEFAULT_OVERPRESSURE * (gauge_pa if gauge_pa > 0 else set_pa)
        orifice.set_pressure, orifice.full_open_pressure = set_pa, full_open_pa
    return pop_valves


def _vessels(plan: GasPlan, nodes: list[Node]) -> list[Vessel]:
    network, equipment = plan.network, plan.equipment
    node_named = dict(zip(network.nodes.ids, nodes, strict=True))
    vessels = {
        name: Vessel(node_named[name], volume_m3, thermal == "isothermal")
        for name, volume_m3, thermal in zip(
            equipment.vessel_ids, equipment.volume_m3.tolist(), equipment.thermal, strict=True
        )
    }
    for at, name in enumerate(equipment.wall_ids):
        wall = Wall(
            float(equipment.wall_area_m2[at]),
            float(equipment.wall_heat_capacity_j_k[at]),
            float(equipment.wall_outer_w_k[at]),
            node_named[name].temperature,
        )
        wall.ambient_temperature, wall.gravity = equipment.ambient_temperature_k, network.gravity_m_s2
        wall.inner_coefficient = float(np.nan_to_num(equipment.wall_inner_w_m2_k[at], nan=-1.0))
        wall.height = float(equipment.wall_height[at]) * network.units.length.size
        wall.inlet_diameter = (
            float(np.nan_to_num(equipment.wall_inlet_diameter[at])) * network.units.diameter.size
        )
        vessels[name].wall = wall
    return list(vessels.values())
