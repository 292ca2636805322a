"""The gas at rest at a node, and the balances of mass and energy there. All is in SI.

The solver's unknowns at a node are ln(pressure) and the specific enthalpy. A name such as
`density_by_pressure` is a derivative with respect to one of them, at a fixed value of the other.
"""

import math

from hytran.physics.convection import ideal_gas_conductivity


class State:
    """A stagnation state, which a `Gas` fills in."""

    def __init__(self) -> None:
        self.pressure = self.temperature = self.density = self.enthalpy = 0.0
        self.gamma = 0.0  # the isentropic exponent, rho (speed of sound)^2 / p
        self.viscosity = 0.0
        self.density_by_pressure = self.density_by_enthalpy = 0.0  # of ln(density)
        self.temperature_by_pressure = self.temperature_by_enthalpy = 0.0


class Gas:
    """An equation of state."""

    def set_temperature(self, state: State, pressure: float, temperature: float) -> None:
        """Fill in the state that has this pressure and temperature."""
        raise NotImplementedError

    def set_enthalpy(self, state: State, pressure: float, enthalpy: float) -> None:
        """Fill in the state that has this pressure and specific enthalpy."""
        raise NotImplementedError

    def film_properties(self, state: State, temperature: float) -> tuple[float, float, float, float, float]:
        """Return the density, viscosity, conductivity, cp and expansivity at the state's pressure."""
        raise NotImplementedError

    def phase_fault(self, state: State) -> str:
        """Return what the fluid does at this state if it is no gas there, such as "condenses", or else ""."""
        return ""


class IdealGas(Gas):
    """An ideal gas of constant specific heats and viscosity. Its enthalpy is cp T."""

    def __init__(self, gas_constant: float, gamma: float, viscosity: float) -> None:
        self._gas_constant, self._gamma, self._viscosity = gas_constant, gamma, viscosity
        self._specific_heat = gamma / (gamma - 1.0) * gas_constant

    def set_temperature(self, state: State, pressure: float, temperature: float) -> None:
        """Fill in the state that has this pressure and temperature."""
        state.pressure, state.temperature = pressure, temperature
        state.density = pressure / (self._gas_constant * temperature)
        state.enthalpy = self._specific_heat * temperature
        state.gamma, state.viscosity = self._gamma, self._viscosity
        state.density_by_pressure, state.density_by_enthalpy = 1.0, -1.0 / state.enthalpy
        state.temperature_by_pressure, state.temperature_by_enthalpy = 0.0, 1.0 / self._specific_heat

    def set_enthalpy(self, state: State, pressure: float, enthalpy: float) -> None:
        """Fill in the state that has this pressure and specific enthalpy."""
        self.set_temperature(state, pressure, enthalpy / self._specific_heat)

    def film_properties(self, state: State, temperature: float) -> tuple[float, float, float, float, float]:
        """Return the density, viscosity, conductivity, cp and expansivity at the state's pressure."""
        density = state.pressure / (self._gas_constant * temperature)
        conductivity = ideal_gas_conductivity(self._viscosity, self._gas_constant, self._gamma)
        return density, self._viscosity, conductivity, self._specific_heat, 1.0 / temperature


class Node(State):
    """A junction, a vessel or a fixed pressure.

    ln(pressure) is kept as the sum of two floats. The flow in a wide pipe is set by a difference of pressures
    that one float would hold to only a few digits.
    """

    def __init__(self, index: int, is_junction: bool, temperature: float) -> None:
        State.__init__(self)
        self.index = index
        self.is_junction = is_junction
        self.is_held = not is_junction  # whether the solver must leave its state alone
        self.supply_temperature = temperature  # of what a negative demand brings in
        self.rest_temperature = temperature  # of a junction that nothing flows through
        self.demand = 0.0
        self.log_pressure = self._log_remainder = 0.0
        self._supply: State | None = None  # the state of what a negative demand brings in

        self.inflow = self.outflow = self.enthalpy_inflow = 0.0  # by the links
        self.capacity = 0.0  # the order of the most that its links could carry
        self.mass_supply = self.energy_supply = 0.0  # the rates from outside the network
        self.mass_residual = self.energy_residual = 0.0  # the net rates of gain that should be zero
        self.heat_by_inflow = 0.0  # what a wall adds to each unit of inflow, by the stirring that it causes
        self.pressure_step = self.enthalpy_step = 0.0  # the solver's last
        self.unknown_inflows = 0  # for ordering the nodes along the flow

    def place(self, gas: Gas, pressure: float, temperature: float) -> None:
        """Put the node at this pressure and temperature."""
        self.log_pressure, self._log_remainder = math.log(pressure), 0.0
        gas.set_temperature(self, pressure, temperature)

    def guess_pressure(self, log_pressure: float) -> None:
        """Set ln(pressure), and leave the rest of the state for the solver to bring in line."""
        self.log_pressure, self._log_remainder = log_pressure, 0.0

    def raise_pressure(self, step: float) -> None:
        """Add to ln(pressure) with no rounding error, by Knuth's two-sum."""
        total = self.log_pressure + step
        added = total - self.log_pressure
        remainder = self._log_remainder + (self.log_pressure - (total - added)) + (step - added)
        self.log_pressure = total + remainder
        self._log_remainder = remainder - (self.log_pressure - total)

    def drop_to(self, other: "Node") -> float:
        """Return ln(this pressure / the other's)."""
        return (self.log_pressure - other.log_pressure) + (self._log_remainder - other._log_remainder)

    def supply_enthalpy(self, gas: Gas, pressure: float) -> float:
        """Return the specific enthalpy of what a negative demand brings in."""
        if self._supply is None:
            self._supply = State()
        gas.set_temperature(self._supply, pressure, self.supply_temperature)
        return self._supply.enthalpy

    def mix(self, gas: Gas, negligible_flow: float) -> None:
        """Give a junction the mean enthalpy of its inflows, at its present ln(pressure)."""
        pressure, inflow, enthalpy_inflow = math.exp(self.log_pressure), self.inflow, self.enthalpy_inflow
        if self.demand < 0:
            inflow -= self.demand
            enthalpy_inflow -= self.demand * self.supply_enthalpy(gas, pressure)
        if inflow > negligible_flow:
            gas.set_enthalpy(self, pressure, enthalpy_inflow / inflow)
        else:
            gas.set_temperature(self, pressure, self.rest_temperature)

    def receive(self, flow: float, enthalpy: float) -> None:
        """Add a flow into the node, or out of it if negative, to balances that have been found already."""
        self.inflow += max(flow, 0.0)
        self.outflow += max(-flow, 0.0)
        if not self.is_held:
            self.mass_residual += flow
            self.energy_residual += flow * enthalpy

    def balance(self, gas: Gas) -> None:
        """Find the supplies and the residuals from the links' flows, as if the node stored nothing."""
        mass_gain = self.inflow - self.outflow
        energy_gain = self.enthalpy_inflow - self.outflow * self.enthalpy
        if self.is_held:
            self.mass_supply, self.energy_supply = -mass_gain, -energy_gain
        else:
            enthalpy = self.supply_enthalpy(gas, self.pressure) if self.demand < 0 else self.enthalpy
            self.mass_supply, self.energy_supply = -self.demand, -self.demand * enthalpy
        self.mass_residual = mass_gain + self.mass_supply
        self.energy_residual = energy_gain + self.energy_supply
