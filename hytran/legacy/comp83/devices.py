"""Solving a network in which some devices' areas or coefficients depend on the flow through them.

The network is solved with every opening fixed. Each such value is then searched for in turn, until its law
gives it back. The search is bracketed, so a valve that shuts or opens steeply does no harm.
"""

import math
from functools import partial
from typing import NamedTuple

from hytran.legacy.comp83.newton import solve_by_newton
from hytran.legacy.comp83.sections import Flows, Piping
from hytran.model.time_functions import TimeFunction, depends_on_state, value_at
from hytran.numerics.fixed_point import bracketed_fixed_point
from hytran.physics.units import SQUARE_INCHES_PER_FT2
from hytran.support.errors import NoSolutionError

_MAX_SWEEPS = 200
_TOLERANCE = 1e-7  # of the value
_PRESSURE_NOISE = 1e-11  # of the highest tank pressure, as Newton's method leaves it
_LARGEST_TRIAL_COEFFICIENT = 1e6
_MIN_REYNOLDS = 1.0  # so that a law may divide by it when the flow stops


class _Unknown(NamedTuple):
    device: str
    setting: str  # "area" or "cd"
    law: TimeFunction


class DeviceSolver:
    """The default solver. With no law that depends on the flow, it is Newton's method alone."""

    def __init__(self, piping: Piping) -> None:
        deck = piping.deck
        self._piping = piping
        self._unknowns = [
            _Unknown(device, setting, law)
            for setting, laws in (("area", deck.device_area_ft2), ("cd", deck.discharge_coefficient))
            for device, law in zip(deck.device_ids, laws, strict=True)
            if depends_on_state(law)
        ]
        self.has_state_laws = bool(self._unknowns)

    def solve(self, time_s: float, tank_psf: dict[str, float], earlier: Flows | None) -> Flows:
        """Return the steady flows, and leave each device at the opening that its laws give for them."""
        flows = solve_by_newton(self._piping, tank_psf, earlier)
        if not self._unknowns:
            return flows
        search = _Search(self._piping, time_s, tank_psf, flows)
        for _ in range(_MAX_SWEEPS):
            moved = [unknown for unknown in self._unknowns if search.settle(unknown)]
            if not moved:
                break
        else:
            raise NoSolutionError(f"{moved[0].setting}[{moved[0].device}] and the flow do not settle")
        for unknown in self._unknowns:
            search.require_in_range(unknown)
        return search.flows._replace(iterations=search.iterations)


class _Search:
    """One moment's search. `flows` is always the solution for the openings that the piping has."""

    def __init__(self, piping: Piping, time_s: float, tank_psf: dict[str, float], flows: Flows) -> None:
        self._piping, self._time_s, self._tank_psf = piping, time_s, tank_psf
        self.flows, self.iterations = flows, flows.iterations
        highest = max(tank_psf.values())
        spread = max(1 - min(tank_psf.values()) / highest, _PRESSURE_NOISE) if highest else 1.0
        self._tolerance = _TOLERANCE + _PRESSURE_NOISE / spread

    def settle(self, unknown: _Unknown) -> bool:
        """Move one value to where its law gives it back. Return False if it was there already."""
        start = self._value(unknown)
        step = self._excess(unknown, start)
        if step == 0:
            return False
        root = bracketed_fixed_point(partial(self._excess, unknown), start, step, self._largest(unknown))
        if self._excess(unknown, root):
            raise NoSolutionError(
                f"no value of {unknown.setting}[{unknown.device}] agrees with the flow that it gives"
            )
        return True

    def require_in_range(self, unknown: _Unknown) -> None:
        """Raise NoSolutionError if the law's own value is one that the device cannot have."""
        wanted = self._wanted(unknown)
        if wanted < 0 or (unknown.setting == "area" and wanted > self._largest(unknown)):
            self._set(unknown, wanted)

    def _excess(self, unknown: _Unknown, value: float) -> float:
        """Return how far a trial value is above what the law then asks for; 0 if within the tolerance."""
        if value != self._value(unknown):
            self._set(unknown, value)
            self.flows = solve_by_newton(self._piping, self._tank_psf, self.flows)
            self.iterations += self.flows.iterations
        wanted = min(max(self._wanted(unknown), 0.0), self._largest(unknown))
        # A valve that is almost shut is judged against a hundredth of its pipe, as its law may be steep.
        floor = 0.01 * self._largest(unknown) if unknown.setting == "area" else 0.0
        return 0.0 if abs(value - wanted) <= self._tolerance * max(value, wanted, floor) else value - wanted

    def _wanted(self, unknown: _Unknown) -> float:
        piping, name = self._piping, unknown.device
        state = piping.state_at(name, self.flows)
        pressures = (state.inlet_static_psf, state.outlet_static_psf, state.inlet_psf, state.outlet_psf)
        variables = {
            variable: psf / SQUARE_INCHES_PER_FT2
            for variable, psf in zip(("P1", "P2", "P01", "P02"), pressures, strict=True)
        }
        bore_ratio = math.sqrt(piping.area_ft2[name] / piping.devices[name].before.area)
        variables["DP"] = variables["P1"] - variables["P2"]
        variables["RE"] = max(state.reynolds, _MIN_REYNOLDS)
        variables["REBORE"] = max(state.reynolds / bore_ratio if bore_ratio else 0.0, _MIN_REYNOLDS)
        wanted = value_at(unknown.law, self._time_s, variables)
        if not math.isfinite(wanted):
            where = ", ".join(f"{variable} = {variables[variable]:.6g}" for variable in ("RE", "P1", "P2"))
            raise NoSolutionError(f"{unknown.setting}[{name}] has no value for {where}")
        return wanted

    def _value(self, unknown: _Unknown) -> float:
        return (self._piping.area_ft2 if unknown.setting == "area" else self._piping.coefficient)[
            unknown.device
        ]

    def _largest(self, unknown: _Unknown) -> float:
        if unknown.setting == "area":
            return self._piping.devices[unknown.device].before.area
        return _LARGEST_TRIAL_COEFFICIENT

    def _set(self, unknown: _Unknown, value: float) -> None:
        piping, name = self._piping, unknown.device
        if unknown.setting == "area":
            piping.set_opening(name, value, piping.coefficient[name], self._time_s)
        else:
            piping.set_opening(name, piping.area_ft2[name], value, self._time_s)
