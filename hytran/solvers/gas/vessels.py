"""A vessel's mass, energy, volume and wall over one implicit step of time. All is in SI.

Each stored quantity y ends the step at y = base + span dy/dt, with the rate taken at the end of the step.
"""

from collections.abc import Callable

from hytran.physics import convection
from hytran.physics.pipe import reynolds_number
from hytran.solvers.gas.nodes import Gas, Node

_MAX_ITERATIONS = 50
_DIFFERENCE_STEP = 1e-7
_SETTLED_INFLOW = 0.2  # its relative change in one iteration
_ISOTHERMAL_WEIGHT = 1e12  # outweighs all else in the energy equation, which then holds the temperature


class Wall:
    """A wall at one temperature. With a negative `inner_coefficient`, convection sets the heat it exchanges."""

    def __init__(
        self, area: float, heat_capacity: float, outer_conductance: float, temperature: float
    ) -> None:
        self.area, self.heat_capacity, self.outer_conductance = area, heat_capacity, outer_conductance
        self.temperature = self.base_temperature = self.ambient_temperature = temperature
        self.inner_coefficient = -1.0
        self.height = self.gravity = 0.0
        self.inlet_diameter = 0.0  # zero leaves out the stirring by an inflow
        self.heat_flow = self.conductance = 0.0  # into the gas, and its fall with the gas's temperature
        self.heat_by_inflow = self._last_inflow = 0.0
        self._rayleigh_per_kelvin = self._reynolds_per_flow = self._conductance_per_nusselt = 0.0

    def take_film_properties(self, gas: Gas, node: Node, wall_temperature: float) -> None:
        """Take the gas's properties midway between its temperature and the wall's, for the coming step."""
        if self.inner_coefficient >= 0:
            return
        film_temperature = 0.5 * (node.temperature + wall_temperature)
        density, viscosity, conductivity, specific_heat, expansivity = gas.film_properties(
            node, film_temperature
        )
        self._rayleigh_per_kelvin = convection.rayleigh_number(
            expansivity,
            1.0,
            self.height,
            self.gravity,
            viscosity / density,
            conductivity / (density * specific_heat),
        )
        self._conductance_per_nusselt = self.area * conductivity / self.height
        if self.inlet_diameter > 0:
            self._reynolds_per_flow = reynolds_number(1.0, self.inlet_diameter, viscosity)

    def is_settled(self, gas_temperature: float, tolerance: float) -> bool:
        """Return whether it is within a tolerance of the temperature of all that it exchanges heat with."""
        if self.inner_coefficient != 0 and abs(self.temperature - gas_temperature) > tolerance:
            return False
        return self.outer_conductance == 0 or abs(self.temperature - self.ambient_temperature) <= tolerance

    def exchange(self, gas_temperature: float, inflow: float, span: float) -> None:
        """Find the wall's temperature at the end of the step, and the heat that it then gives the gas."""
        holding = self.heat_capacity / span + self.outer_conductance
        unloaded = self.base_temperature - gas_temperature
        unloaded += self.outer_conductance * (self.ambient_temperature - self.base_temperature) / holding
        stirring, stirring_power = convection.filling_nusselt(self._reynolds_per_flow * inflow)
        difference = unloaded
        secant = tangent = self.inner_coefficient * self.area
        for _ in range(_MAX_ITERATIONS):
            if self.inner_coefficient < 0:
                natural, power = convection.natural_nusselt(self._rayleigh_per_kelvin * abs(difference))
                secant = self._conductance_per_nusselt * (natural + stirring)
                tangent = secant + self._conductance_per_nusselt * natural * power
            step = (holding * (unloaded - difference) - secant * difference) / (holding + tangent)
            self.heat_flow = secant * difference + tangent * step
            difference += step
            if abs(step) <= 1e-8 * abs(difference):
                break
        self.temperature = gas_temperature + difference
        self.conductance = holding * tangent / (holding + tangent)
        self.heat_by_inflow = 0.0
        if stirring > 0 and difference > 0:
            # The law is infinitely steep at no inflow, and from afar its tangent would overshoot that point.
            power = stirring_power if abs(inflow - self._last_inflow) < _SETTLED_INFLOW * inflow else 1.0
            stirred_heat = self._conductance_per_nusselt * stirring * difference
            self.heat_by_inflow = power * stirred_heat / inflow * self.conductance / tangent
        self._last_inflow = inflow


class Vessel:
    """A well-mixed volume at a node. `volume_law` gives dV/dt from the volume and the pressure, if they matter."""

    def __init__(self, node: Node, volume: float, is_isothermal: bool) -> None:
        self.node, self.is_isothermal = node, is_isothermal
        self.wall: Wall | None = None
        self.volume_rate = 0.0
        self.volume_law: Callable[[float, float], float] | None = None
        self.volume = self.base_volume = volume
        self.mass = self.base_mass = node.density * volume
        self.energy = self.base_energy = self.mass * node.enthalpy - node.pressure * volume
        # The slopes of what the vessel takes from its node, which Newton's method needs.
        self.mass_by_pressure = self.mass_by_enthalpy = self.energy_by_pressure = self.energy_by_enthalpy = (
            0.0
        )

    def balance(self, span: float) -> None:
        """Add storage, heat and work to the node's balances, and find the mass and energy that the flows leave."""
        node = self.node
        pressure, enthalpy = node.pressure, node.enthalpy
        volume_by_pressure = self._move(span)
        mass = node.density * self.volume
        energy = mass * enthalpy - pressure * self.volume
        self.mass = self.base_mass + span * node.mass_residual
        node.mass_residual = (self.mass - mass) / span
        self.mass_by_pressure = (mass * node.density_by_pressure + node.density * volume_by_pressure) / span
        self.mass_by_enthalpy = mass * node.density_by_enthalpy / span

        if self.is_isothermal:
            node.energy_supply += (energy - self.base_energy) / span - node.energy_residual
            node.energy_residual, self.energy = 0.0, energy
            weight = _ISOTHERMAL_WEIGHT * (mass / span + node.inflow + node.outflow)
            self.energy_by_pressure = weight * node.temperature_by_pressure / node.temperature_by_enthalpy
            self.energy_by_enthalpy = weight
            return

        work = pressure * self.volume_rate
        node.energy_supply -= work
        heat_flow = conductance = 0.0
        if self.wall is not None:
            wall = self.wall
            wall.exchange(node.temperature, node.inflow + max(-node.demand, 0.0), span)
            heat_flow, conductance = wall.heat_flow, wall.conductance
            node.heat_by_inflow = wall.heat_by_inflow
            node.energy_supply += wall.outer_conductance * (wall.ambient_temperature - wall.temperature)
        self.energy = self.base_energy + span * (node.energy_residual + heat_flow - work)
        node.energy_residual = (self.energy - energy) / span
        self.energy_by_pressure = enthalpy * self.mass_by_pressure - pressure * self.volume / span + work
        self.energy_by_pressure += conductance * node.temperature_by_pressure
        self.energy_by_enthalpy = enthalpy * self.mass_by_enthalpy + mass / span + max(node.demand, 0.0)
        self.energy_by_enthalpy += conductance * node.temperature_by_enthalpy

    def _move(self, span: float) -> float:
        """Find the volume at the end of the step, and return its slope with ln(pressure)."""
        law, pressure = self.volume_law, self.node.pressure
        volume_by_pressure = 0.0
        if law is not None:
            volume = self.base_volume
            for _ in range(_MAX_ITERATIONS):
                rate = law(volume, pressure)
                by_volume = (law(volume * (1 + _DIFFERENCE_STEP), pressure) - rate) / (
                    volume * _DIFFERENCE_STEP
                )
                step = (self.base_volume + span * rate - volume) / (1.0 - span * by_volume)
                self.volume_rate = rate + by_volume * step
                if not abs(step) > 1e-9 * volume:
                    by_pressure = (law(volume, pressure * (1 + _DIFFERENCE_STEP)) - rate) / _DIFFERENCE_STEP
                    volume_by_pressure = span * by_pressure / (1.0 - span * by_volume)
                    break
                volume += max(step, -0.5 * volume)
        self.volume = self.base_volume + span * self.volume_rate
        return volume_by_pressure
