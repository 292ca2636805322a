"""The settings of a gas analysis, and the checks that a network must pass before it runs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hytran.model import gas
from hytran.model.analysis_settings import GAS_TRANSIENT_SETTINGS
from hytran.model.events import Event
from hytran.model.gas import GasEquipment
from hytran.model.network import FrictionLaw, Network
from hytran.model.settings import Setting, apply_settings
from hytran.model.time_functions import TimeFunction, variables_of
from hytran.solvers.gas.nodes import Gas, IdealGas
from hytran.solvers.transient.plan import times_and_events
from hytran.support.arrays import Bools, Floats
from hytran.support.errors import DeckError, Problem, format_ids, quoted

_VALUES_PER_NODE, _VALUES_PER_LINK = 10, 6  # in the result, at one time


@dataclass(frozen=True, eq=False)
class GasPlan:
    """A gas network with its settings applied, and what is to happen to it."""

    network: Network
    equipment: GasEquipment
    times_s: Floats  # of the results; a steady run has time 0 alone
    events: tuple[Event, ...]  # in order of time

    @property
    def duration_s(self) -> float:
        """Return the time of the last result."""
        return float(self.times_s[-1])

    def new_gas(self) -> Gas:
        """Return the equation of state. Raises DeckError if a named fluid cannot be used."""
        fluid = self.network.fluid
        if not self.equipment.fluid_name:
            return IdealGas(fluid.gas_constant_j_kg_k or math.nan, fluid.gamma, fluid.viscosity_pa_s)
        from hytran.solvers.gas.real_gas import real_gas_named

        return real_gas_named(self.equipment.fluid_name, self.network.path, self._needs_viscosity())

    def _needs_viscosity(self) -> bool:
        equipment = self.equipment
        laws: list[TimeFunction] = [*equipment.opening, *equipment.discharge_coefficient]
        return bool(
            np.isin(self.network.links.law, (FrictionLaw.ROUGHNESS, FrictionLaw.MOODY)).any()
            or np.isnan(equipment.wall_inner_w_m2_k).any()
            or any(variables_of(law) & {"RE", "REBORE"} for law in laws)
        )


def plan_for(network: Network, settings: Sequence[Setting]) -> GasPlan:
    """Return the plan that the settings give. Raises DeckError for a bad one, or a network that cannot run."""
    if network.gas_equipment is None:
        message = (
            'a gas analysis, steady or through time, needs gas_flow = "adiabatic" at the top of the file'
        )
        raise DeckError.at(network.path, message)
    of_time = [setting for setting in settings if setting.name.lower() in GAS_TRANSIENT_SETTINGS]
    others = [setting for setting in settings if setting.name.lower() not in GAS_TRANSIENT_SETTINGS]
    equipment = apply_settings(network.gas_equipment, others, gas.OPTIONS)
    width = _VALUES_PER_NODE * len(network.nodes.ids) + _VALUES_PER_LINK * len(network.links.ids)
    times_s, events = times_and_events(network, of_time, width) if of_time else (np.zeros(1), ())
    faults = [*_network_faults(network, equipment), *_equipment_faults(network, equipment)]
    for number, event in enumerate(events, 1):
        faults += [f"event {number}: {fault}" for fault in _event_faults(event, network, equipment)]
    if faults:
        raise DeckError(Problem(network.path, fault) for fault in faults)
    plan = GasPlan(network, equipment, times_s, tuple(sorted(events, key=lambda event: event.time_s)))
    plan.new_gas()
    return plan


def _network_faults(network: Network, equipment: GasEquipment) -> Iterator[str]:
    links = network.links
    if network.fluid.gamma <= 1:
        yield f"the fluid's gamma must be greater than 1, not {network.fluid.gamma:g}"
    is_rough = np.isin(links.law, (FrictionLaw.ROUGHNESS, FrictionLaw.MOODY))
    for wrong, fault in (
        (links.law == FrictionLaw.POWER, "adiabatic flow needs a darcy_f or a roughness, not a resistance"),
        (is_rough & (links.coefficient >= links.diameter_m), "the roughness must be less than the diameter"),
    ):
        if wrong.any():
            yield f"{links_named(network, wrong)}: {fault}"
    for index, name in enumerate(equipment.orifice_ids, len(equipment.pipe_ids)):
        before = equipment.bores.get(name, (math.inf,))[0]
        if links.diameter_m[index] > before * network.units.diameter.size * (1 + 1e-9):
            yield f"orifice {name}: its diameter is more than the bore of the pipe before it, {before:g}"


def _equipment_faults(network: Network, equipment: GasEquipment) -> Iterator[str]:
    pressure = network.units.pressure
    for name in ("target_pressure", "set_pressure", "reseat_pressure"):
        if (pressure.to_si(getattr(equipment, name)) <= 0).any():
            yield f"a {name} must be above a vacuum, which is {pressure.from_si(0.0):zg} {pressure.name}"
    reliefs = zip(
        equipment.set_pressure, equipment.full_open_pressure, equipment.reseat_pressure, strict=True
    )
    for name, pressures in zip(equipment.orifice_ids, reliefs, strict=True):
        yield from (f"orifice {name}: {fault}" for _, fault in gas.relief_valve_faults(*pressures))
    walled = set(equipment.wall_ids)
    for name, thermal in zip(equipment.vessel_ids, equipment.thermal, strict=True):
        if thermal == "isothermal" and name in walled:
            yield f"node {name}: an isothermal vessel keeps its temperature, so it cannot have a wall"


def _event_faults(event: Event, network: Network, equipment: GasEquipment) -> Iterator[str]:
    if event.action == "pressure" and min([event.value, *(value for _, value in event.table)]) <= 0:
        yield "the pressure must be above a vacuum"
    if event.action != "opening":
        return
    name, orifice = quoted(network.links.ids[event.element]), event.element - len(equipment.pipe_ids)
    if event.open_loss is not None or event.position is not None:
        yield "open_loss and position are for liquids; a gas's valve is an orifice"
    if orifice < 0 and (event.ramp_s or event.value not in (0, 1)):
        yield f"pipe {name} can only be opened or shut at once; to throttle it, put an orifice in line"
    if orifice >= 0 and variables_of(equipment.opening[orifice]):
        yield f"the opening of orifice {name} follows its own table or expression, so no event can set it"


def links_named(network: Network, chosen: Bools) -> str:
    """Return the chosen links as a message names them: "links a and b"."""
    return format_ids("link", [network.links.ids[index] for index in np.flatnonzero(chosen).tolist()])
