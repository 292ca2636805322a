"""Solving a network whose orifices have openings or coefficients that depend on the flow.

The network is solved with each such value fixed. Each is then searched for in turn, until its law gives it
back. The search is bracketed, so a law that is steep or has corners does no harm.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from hytran.model.network import Unit
from hytran.model.time_functions import value_at
from hytran.numerics.fixed_point import bracketed_fixed_point
from hytran.solvers.gas.schedule import OrificeLaw, Schedule
from hytran.support.arrays import Floats
from hytran.support.errors import NoSolutionError

_MAX_SWEEPS = 200
_TOLERANCE = 1e-8
_FIRST_STRIDE = 0.02  # of the trial value, at most
_MIN_REYNOLDS = 1.0  # so that a law may divide by it when the flow stops


class LawSearch:
    """`balance` solves the network with the orifices as they are, and returns whether it succeeded."""

    def __init__(self, schedule: Schedule, pressure_unit: Unit, balance: Callable[[], bool]) -> None:
        self._schedule, self._laws, self._reading = schedule, schedule.state_laws, pressure_unit.from_si
        self._balance, self._is_balanced = balance, False
        self._last_solution = self._trials()

    def solve(self) -> bool:
        """Return whether the network balances. Raises NoSolutionError if a law cannot be satisfied."""
        if not self._laws:
            return self._balance()
        self._try(self._last_solution)
        sweeps = []
        for _ in range(_MAX_SWEEPS):
            if not (moved := [law for law in self._laws if self._settle(law)]) or not self._is_balanced:
                break
            sweeps.append(self._trials())
            if len(sweeps) == 3:
                self._try(_extrapolated(*sweeps))
                sweeps = []
        else:
            raise NoSolutionError(f"the {moved[0].key} of orifice {moved[0].name} and the flow do not settle")
        if self._is_balanced:
            for law in self._laws:
                law.require_in_range(self._wanted(law))
            self._last_solution = self._trials()
        return self._is_balanced

    def _trials(self) -> Floats:
        return np.array([getattr(law.orifice, law.trial_key) for law in self._laws])

    def _try(self, trials: Floats) -> None:
        for law, trial in zip(self._laws, trials.tolist(), strict=True):
            setattr(law.orifice, law.trial_key, min(max(trial, 0.0), law.largest))
        self._is_balanced = self._balance()

    def _settle(self, law: OrificeLaw) -> bool:
        """Move one value to where its law gives it back. Return False if it was there already."""
        excess, start = partial(self._excess, law), getattr(law.orifice, law.trial_key)
        if not (step := excess(start)):
            return False
        step = math.copysign(min(abs(step), _FIRST_STRIDE * start or math.inf), step)
        if excess(bracketed_fixed_point(excess, start, step, law.largest)) and self._is_balanced:
            if getattr(law.orifice, law.key) <= law.largest:
                raise NoSolutionError(
                    f"no {law.key} of orifice {law.name} agrees with the flow that it gives"
                )
            self._is_balanced = False  # it would have to be more than wide open
        return True

    def _excess(self, law: OrificeLaw, trial: float) -> float:
        """Return how far a trial leaves the value above what the law then asks for; 0 if within the tolerance."""
        if trial != getattr(law.orifice, law.trial_key):
            setattr(law.orifice, law.trial_key, trial)
            self._is_balanced = self._balance()
        value: float = getattr(law.orifice, law.key)
        wanted = self._wanted(law)
        if self._is_balanced and not math.isfinite(wanted):
            law.require_in_range(wanted)
        excess = value - min(max(wanted, 0.0), law.largest)
        return excess if abs(excess) > _TOLERANCE * max(value, 1.0) else 0.0

    def _wanted(self, law: OrificeLaw) -> float:
        orifice, reading = law.orifice, self._reading
        before, after, reynolds, bore_reynolds = orifice.conditions()
        variables = {
            "P1": reading(before),
            "P2": reading(after),
            "DP": reading(before) - reading(after),
            "P01": reading(orifice.start.pressure),
            "P02": reading(orifice.end.pressure),
            "RE": max(reynolds, _MIN_REYNOLDS),
            "REBORE": max(bore_reynolds, _MIN_REYNOLDS),
        }
        return value_at(law.function, self._schedule.time_s, variables)


def _extrapolated(first: Floats, second: Floats, third: Floats) -> Floats:
    """Return the limit of three sweeps' values by Aitken's method, stopping short where one reaches zero.

    Regulators that share an outlet trade their flows only a little in each sweep.
    """
    before, change = second - first, third - second
    ratio = float(change @ before) / (float(before @ before) or math.inf)
    if ratio < 0.3:
        return third
    falling = change < 0
    to_zero = (third[falling] / -change[falling]).min(initial=math.inf)
    return third + change * min(ratio / max(1 - ratio, 1e-4), float(to_zero))
