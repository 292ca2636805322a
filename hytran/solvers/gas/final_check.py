"""Checking the balances of mass and energy from a run's frames, with nothing from the solver's own residuals."""

from typing import NamedTuple

import numpy as np

from hytran.numerics.graph import net_inflow
from hytran.physics.pipe import pipe_area
from hytran.solvers.gas.nodes import Gas, State
from hytran.solvers.gas.plan import GasPlan
from hytran.solvers.gas.record import Frame
from hytran.support.arrays import Floats, Ints

MAX_IMBALANCE = 1e-6

_PASSED_WEIGHT = 0.1
_MIN_FLOW = 1e-5  # of the widest link's capacity: the scale for a network in which almost nothing flows


class Imbalance(NamedTuple):
    """The worst errors: at a junction as a share of the largest flow, or overall as a share of what is stored."""

    mass: float
    energy: float


def worst_imbalance(plan: GasPlan, run: Frame, vessel_nodes: Ints) -> Imbalance:
    """Return the worst imbalance in a run, with densities and enthalpies taken afresh from the gas."""
    gas = plan.new_gas()
    density, enthalpy = _properties(gas, run.pressure, run.temperature)
    errors = [_at_junctions(plan, gas, run, density, enthalpy)]
    if len(vessel_nodes):
        mass, work = density[:, vessel_nodes] * run.volume, run.pressure[:, vessel_nodes] * run.volume
        errors.append(_in_storage(plan, run, mass, mass * enthalpy[:, vessel_nodes] - work, work))
    return Imbalance(*np.max(errors, axis=0).tolist())


def _properties(gas: Gas, pressure: Floats, temperature: Floats) -> tuple[Floats, Floats]:
    """Return the density and the enthalpy, indexed [time][node]."""
    density, enthalpy = np.empty(pressure.shape), np.empty(pressure.shape)
    for node, history in enumerate(zip(pressure.T.tolist(), temperature.T.tolist(), strict=True)):
        state = State()
        for time, (pressure_pa, temperature_k) in enumerate(zip(*history, strict=True)):
            if pressure_pa != state.pressure or temperature_k != state.temperature:
                gas.set_temperature(state, pressure_pa, temperature_k)
            density[time, node], enthalpy[time, node] = state.density, state.enthalpy
    return density, enthalpy


def _at_junctions(plan: GasPlan, gas: Gas, run: Frame, density: Floats, enthalpy: Floats) -> Imbalance:
    links, is_junction = plan.network.links, ~plan.network.nodes.is_fixed
    if not is_junction.any():
        return Imbalance(0.0, 0.0)
    demand, drawn = run.demand, enthalpy.copy()
    if (is_fed := (demand < 0).any(axis=0)).any():
        given_k = np.nan_to_num(
            plan.equipment.temperature_k[is_fed], nan=plan.equipment.ambient_temperature_k
        )
        fed = _properties(gas, run.pressure[:, is_fed], np.tile(given_k, (len(demand), 1)))[1]
        drawn[:, is_fed] = np.where(demand[:, is_fed] < 0, fed, drawn[:, is_fed])
    carried = np.where(run.mass_flow > 0, enthalpy[:, links.starts], enthalpy[:, links.ends])
    mass = net_inflows(plan, run.mass_flow) - demand
    # Measured from the junction's own enthalpy, the energy does not depend on the fluid's datum.
    energy = net_inflows(plan, run.mass_flow * carried) - demand * drawn - mass * enthalpy
    capacity = pipe_area(links.diameter_m).max() * np.sqrt(run.pressure * density).max()
    flow = max(np.abs(run.mass_flow).max(), _MIN_FLOW * capacity)
    return Imbalance(
        np.abs(mass[:, is_junction]).max() / flow,
        np.abs(energy * density / run.pressure)[:, is_junction].max() / flow,
    )


def _in_storage(plan: GasPlan, run: Frame, mass: Floats, energy: Floats, work: Floats) -> Imbalance:
    """Compare the change in what the vessels and walls hold with what has entered from outside."""
    walls = run.wall_temperature[:, ~np.isnan(run.wall_temperature[0])]
    total_mass = mass.sum(axis=1)
    total_energy = energy.sum(axis=1) + (walls - walls[0]) @ plan.equipment.wall_heat_capacity_j_k
    mass_error = np.abs(total_mass - total_mass[0] - run.supplied[:, 0]).max()
    energy_error = np.abs(total_energy - total_energy[0] - run.supplied[:, 1]).max()
    # Round-off goes with what has passed through, if that is far more than is stored.
    passed = _PASSED_WEIGHT * np.trapezoid(np.abs(run.mass_flow).max(axis=1), run.time_s) / total_mass.max()
    energy_scale = max(work.sum(axis=1).max(), np.abs(energy).sum(axis=1).max())
    return Imbalance(mass_error / total_mass.max() / (1 + passed), energy_error / energy_scale / (1 + passed))


def net_inflows(plan: GasPlan, flows: Floats) -> Floats:
    """Return what the links bring to each node, indexed [time][node], from flows indexed [time][link]."""
    links, count = plan.network.links, len(plan.network.nodes.ids)
    return np.array([net_inflow(count, links.starts, links.ends, row) for row in flows])
