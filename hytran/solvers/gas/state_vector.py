"""A gas network's state as one vector, which the formulas of time integration work on. All is in SI."""

import math

import numpy as np

from hytran.solvers.gas.links import Link
from hytran.solvers.gas.nodes import Gas, Node
from hytran.solvers.gas.vessels import Vessel
from hytran.support.arrays import Floats
from hytran.support.views import FloatView

_INFINITY = float("inf")
_HEAT_WEIGHT = 0.3  # about R/cp, which turns a heat over p V into a share of the temperature
_MAX_PREDICTED_CHANGE = 0.2  # of a pressure or temperature, which may have jumped in the steps before
_FLUSHING_WEIGHT = 1e-4  # allows for round-off where a step's flow dwarfs what a vessel holds
_REST_DROP = 1e-12
_REST_TEMPERATURE_K = 1e-7

# Each vessel's places in the vector, from its first.
_TEMPERATURE = 0
_MASS = 1
_ENERGY = 2
_VOLUME = 3
_WALL_TEMPERATURE = 4
_VESSEL_SIZE = 5


class StateVector:
    """The vector holds each node's ln(pressure), five values for each vessel, and then two totals.

    The totals are the mass and the energy that have entered the network from outside. As one linear formula
    advances them and the vessels' contents, the two stay in balance whatever the error of a step.
    """

    def __init__(self, gas: Gas, nodes: list[Node], links: list[Link], vessels: list[Vessel]) -> None:
        self._gas, self._nodes, self._links, self._vessels = gas, nodes, links, vessels
        self._size = len(nodes) + _VESSEL_SIZE * len(vessels) + 2
        self.mass_supplied = self.energy_supplied = 0.0
        self._base_mass_supplied = self._base_energy_supplied = 0.0

    def values(self) -> Floats:
        """Return the vector for the elements as they are."""
        array = np.zeros(self._size)
        values: FloatView = array
        for node in self._nodes:
            values[node.index] = node.log_pressure
        at = len(self._nodes)
        for vessel in self._vessels:
            values[at + _TEMPERATURE], values[at + _VOLUME] = vessel.node.temperature, vessel.volume
            values[at + _MASS], values[at + _ENERGY] = vessel.mass, vessel.energy
            if vessel.wall is not None:
                values[at + _WALL_TEMPERATURE] = vessel.wall.temperature
            at += _VESSEL_SIZE
        values[at], values[at + 1] = self.mass_supplied, self.energy_supplied
        return array

    def vessel_temperatures(self, values: Floats) -> Floats:
        """Return the vessels' temperatures in a vector."""
        return values[len(self._nodes) + _TEMPERATURE : self._size - 2 : _VESSEL_SIZE]

    def start_step(self, base: FloatView, predicted: FloatView, last: FloatView) -> None:
        """Give the vessels the bases of an implicit step, and every node its predicted state as a guess."""
        for node in self._nodes:
            if node.is_junction:
                node.guess_pressure(_near(predicted[node.index], last[node.index], _MAX_PREDICTED_CHANGE))
        at = len(self._nodes)
        for vessel in self._vessels:
            node, temperature = vessel.node, last[at + _TEMPERATURE]
            if not vessel.is_isothermal:
                temperature = _near(
                    predicted[at + _TEMPERATURE], temperature, _MAX_PREDICTED_CHANGE * temperature
                )
            node.guess_pressure(_near(predicted[node.index], last[node.index], _MAX_PREDICTED_CHANGE))
            self._gas.set_temperature(node, math.exp(node.log_pressure), temperature)
            vessel.base_mass, vessel.base_energy = base[at + _MASS], base[at + _ENERGY]
            vessel.base_volume = base[at + _VOLUME]
            if vessel.wall is not None:
                vessel.wall.base_temperature = base[at + _WALL_TEMPERATURE]
                vessel.wall.take_film_properties(self._gas, node, predicted[at + _WALL_TEMPERATURE])
            at += _VESSEL_SIZE
        self._base_mass_supplied, self._base_energy_supplied = base[at], base[at + 1]

    def finish_step(self, span: float) -> None:
        """Add a solved step's supplies to the totals."""
        mass_rate = energy_rate = 0.0
        for node in self._nodes:
            mass_rate += node.mass_supply
            energy_rate += node.energy_supply
        self.mass_supplied = self._base_mass_supplied + span * mass_rate
        self.energy_supplied = self._base_energy_supplied + span * energy_rate

    def distance(self, other: FloatView, span: float) -> float:
        """Return the largest relative difference between what any vessel stores and its value in `other`."""
        largest, at = 0.0, len(self._nodes)
        for vessel in self._vessels:
            node = vessel.node
            scale = node.density * vessel.volume + _FLUSHING_WEIGHT * span * node.outflow
            mass = vessel.mass - other[at + _MASS]
            # Without the enthalpy that the mass brings, the energy does not depend on the fluid's datum.
            heat = vessel.energy - other[at + _ENERGY] - node.enthalpy * mass
            largest = max(largest, abs(mass) / scale, abs(1.0 - other[at + _VOLUME] / vessel.volume))
            if not vessel.is_isothermal:
                largest = max(largest, _HEAT_WEIGHT * abs(heat) * node.density / (node.pressure * scale))
            if vessel.wall is not None:
                largest = max(largest, abs(1.0 - other[at + _WALL_TEMPERATURE] / vessel.wall.temperature))
            at += _VESSEL_SIZE
        return largest

    def choking_drops(self) -> Floats:
        """Return the drop beyond which each link is choked. It is infinite if the link is shut or far from it."""
        array = np.empty(len(self._links))
        drops: FloatView = array
        for at in range(len(self._links)):
            link = self._links[at]
            drops[at] = _INFINITY if link.is_shut else link.choking_drop
        return array

    def is_at_rest(self) -> bool:
        """Return whether nothing flows, moves or exchanges heat."""
        for link in self._links:
            if not link.is_shut and link.drop > _REST_DROP:
                return False
        for node in self._nodes:
            if node.demand != 0:
                return False
        for vessel in self._vessels:
            if vessel.volume_rate != 0 or vessel.volume_law is not None:
                return False
            if vessel.wall is not None and not vessel.wall.is_settled(
                vessel.node.temperature, _REST_TEMPERATURE_K
            ):
                return False
        return True


def _near(value: float, centre: float, reach: float) -> float:
    return min(max(value, centre - reach), centre + reach)
