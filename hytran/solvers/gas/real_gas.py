"""A pure fluid's properties from CoolProp (Bell et al., 2014), which is imported only with this module's use."""

import math
from functools import cache
from importlib import import_module
from typing import Any

from hytran.solvers.gas.nodes import Gas, State
from hytran.support.errors import DeckError, quoted, suggestion
from hytran.support.extras import require_extra

_MAX_ITERATIONS = 40
_TOLERANCE = 1e-7  # a last, linear correction squares it
_MIN_GAMMA = 1.001
_MAX_CHANGE = 0.3  # of the density or the temperature, in one iteration


def real_gas_named(name: str, path: str, needs_viscosity: bool) -> "RealGas":
    """Return the fluid with this name or formula, in any letter case. Raises DeckError if it cannot be used."""
    require_extra("gas", "CoolProp", "a fluid given by name")
    names = _fluid_names()
    known = {alias.lower(): fluid for alias, fluid in names.items()}.get(name.strip().lower())
    if known is None:
        raise DeckError.at(path, f"CoolProp has no pure fluid {quoted(name)}; {suggestion(name, names)}")
    gas = RealGas(known, needs_viscosity)
    if needs_viscosity and not gas.has_transport_properties():
        raise DeckError.at(
            path,
            f"CoolProp lacks the viscosity or the conductivity of {known}; give pipes a darcy_f in place of a "
            "roughness, and walls an inner_w_m2_k",
        )
    return gas


@cache
def _fluid_names() -> dict[str, str]:
    """Return CoolProp's own name for each fluid's names and aliases."""
    library = import_module("CoolProp.CoolProp")
    fluids = library.get_global_param_string("FluidsList").split(",")
    aliases = {alias: fluid for fluid in fluids for alias in library.get_aliases(fluid)}
    return aliases | {fluid: fluid for fluid in fluids}


class RealGas(Gas):
    """A fluid whose states are found by Newton's method on density and temperature, from the last state.

    That is many times quicker than CoolProp's own search, and it runs smoothly a little past the dew line, so
    that a solver can find where the line is crossed. A state that cannot be found is filled with NaN.
    """

    def __init__(self, name: str, needs_viscosity: bool) -> None:
        self.name, self._needs_viscosity = name, needs_viscosity
        self._library: Any = import_module("CoolProp.CoolProp")
        self._fluid = self._library.AbstractState("HEOS", name)
        self._fluid.specify_phase(self._library.iphase_gas)
        self._equilibrium = self._library.AbstractState("HEOS", name)
        self._critical_k, self._min_k = self._fluid.T_critical(), self._fluid.Tmin()
        self._film = State()

    def has_transport_properties(self) -> bool:
        """Return whether CoolProp has the fluid's viscosity and conductivity."""
        try:
            self._fluid.update(self._library.DmassT_INPUTS, 1.0, 1.1 * self._critical_k)
            return math.isfinite(self._fluid.viscosity() + self._fluid.conductivity())
        except ValueError:
            return False

    def set_temperature(self, state: State, pressure: float, temperature: float) -> None:
        """Fill in the state that has this pressure and temperature."""
        self._find(state, pressure, temperature, None)

    def set_enthalpy(self, state: State, pressure: float, enthalpy: float) -> None:
        """Fill in the state that has this pressure and specific enthalpy."""
        guess_k = state.temperature if state.temperature > 0 else 1.5 * self._critical_k
        self._find(state, pressure, guess_k, enthalpy)

    def film_properties(self, state: State, temperature: float) -> tuple[float, float, float, float, float]:
        """Return the density, viscosity, conductivity, cp and expansivity at the state's pressure."""
        film, fluid = self._film, self._fluid
        self.set_temperature(film, state.pressure, temperature)
        if not film.density > 0:
            return (math.nan,) * 5
        expansivity = fluid.isobaric_expansion_coefficient()
        return film.density, film.viscosity, fluid.conductivity(), fluid.cpmass(), expansivity

    def phase_fault(self, state: State) -> str:
        """Return what the fluid does at this state if it is no gas there, or else ""."""
        if state.temperature >= self._critical_k:
            return ""
        if state.temperature < self._min_k:
            return f"falls below {self._min_k:.5g} K, where it may freeze and CoolProp's equation ends"
        try:
            self._equilibrium.update(self._library.QT_INPUTS, 1.0, state.temperature)
        except ValueError:  # at the critical point itself
            return ""
        return "condenses" if state.pressure > self._equilibrium.p() else ""

    def _find(self, state: State, pressure: float, temperature: float, enthalpy: float | None) -> None:
        try:
            if state.density > 0:
                density = state.density * (pressure / state.pressure) * (state.temperature / temperature)
                if self._iterate(state, pressure, density, temperature, enthalpy):
                    return
            inputs = (self._library.PT_INPUTS, pressure, temperature)
            if enthalpy is not None:
                inputs = (self._library.HmassP_INPUTS, enthalpy, pressure)
            self._equilibrium.update(*inputs)
            if self._iterate(state, pressure, self._equilibrium.rhomass(), self._equilibrium.T(), enthalpy):
                return
        except (ValueError, ArithmeticError):
            pass
        state.pressure, state.temperature = pressure, temperature
        state.density = state.enthalpy = state.gamma = math.nan

    def _iterate(
        self, state: State, pressure: float, density: float, temperature: float, enthalpy: float | None
    ) -> bool:
        """Fill in the state from a guess at its density and temperature. Return False if the guess is too poor."""
        library, fluid, slope = self._library, self._fluid, self._fluid.first_partial_deriv
        for _ in range(_MAX_ITERATIONS):
            fluid.update(library.DmassT_INPUTS, density, temperature)
            p_by_rho, p_by_t = (
                slope(library.iP, library.iDmass, library.iT),
                slope(library.iP, library.iT, library.iDmass),
            )
            h_by_rho, h_by_t = (
                slope(library.iHmass, library.iDmass, library.iT),
                slope(library.iHmass, library.iT, library.iDmass),
            )
            determinant = p_by_rho * h_by_t - p_by_t * h_by_rho
            if not (p_by_rho > 0 and determinant > 0):
                return False
            lacking_pressure, warming = pressure - fluid.p(), 0.0
            if enthalpy is not None:
                warming = (p_by_rho * (enthalpy - fluid.hmass()) - h_by_rho * lacking_pressure) / determinant
            compression = (lacking_pressure - p_by_t * warming) / p_by_rho
            change = max(abs(compression) / density, abs(warming) / temperature)
            share = _MAX_CHANGE / max(change, _MAX_CHANGE)
            density, temperature = density + share * compression, temperature + share * warming
            if change < _TOLERANCE:
                break
        else:
            return False
        state.pressure, state.temperature, state.density = pressure, temperature, density
        state.enthalpy = fluid.hmass() + h_by_rho * compression if enthalpy is None else enthalpy
        fluid.update(library.DmassT_INPUTS, density, temperature)
        # Near the dew line a heavy vapour's exponent falls to 1 and below, where the laws of flow are singular.
        state.gamma = max(density * fluid.speed_sound() ** 2 / pressure, _MIN_GAMMA)
        state.viscosity = fluid.viscosity() if self._needs_viscosity else 1.0
        state.density_by_pressure = pressure / density * h_by_t / determinant
        state.density_by_enthalpy = -p_by_t / (density * determinant)
        state.temperature_by_pressure = -pressure * h_by_rho / determinant
        state.temperature_by_enthalpy = p_by_rho / determinant
        return True
