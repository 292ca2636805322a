"""Notes on results that are the original's, but may mislead. None of them changes a figure."""

import math
from contextlib import suppress

from hytran.legacy.comp83.deck import CONSTANT_PRESSURE, Deck
from hytran.legacy.comp83.layout import SUPPLIES
from hytran.legacy.comp83.newton import solve_by_newton
from hytran.legacy.comp83.sections import Flows, Piping
from hytran.model.time_functions import variables_of
from hytran.support.arrays import Floats
from hytran.support.errors import NoSolutionError, join_with_and

_NOTED_ERROR = 0.01
_ADVISED_ERROR = 0.007  # leaves room for the error of the estimate itself
_LARGEST_GAMMA = 1.7  # a monatomic gas has 5/3, which tables round upward
_MIN_PRESSURE_SHARE = 0.1
_GROWTH_BETWEEN_CHECKS = 1.3


def gas_notes(deck: Deck) -> list[str]:
    """Return a note if the ratio of specific heats is one that no ideal gas has."""
    if deck.gamma <= _LARGEST_GAMMA:
        return []
    note = f"no gas has a ratio of specific heats of {deck.gamma:g}; the most is 5/3"
    if 1 < deck.gas_constant_ft_degr <= _LARGEST_GAMMA:
        note += (
            f". It and the gas constant, {deck.gas_constant_ft_degr:g}, look swapped: the ratio comes first"
        )
    return [note]


def tank_1_notes(deck: Deck, stopped_s: float, end_s: float, flows: Flows) -> list[str]:
    """Return a note if the run outlasted tank 1's flow, or ends while other tanks are flowing."""
    flowing = [
        f"tank {tank} ({flows.flow_lbm_s[int(tank)]:.3g} lbm/s)"
        for tank in deck.tank_ids
        if flows.flow_lbm_s[int(tank)] > 0
    ]
    if not flowing and end_s == stopped_s:
        return []
    at_end = f"{join_with_and(flowing)} are still flowing" if flowing else "no tank is flowing"
    return [
        f"the original would have stopped at time {stopped_s:g} s, when tank 1 had no flow; "
        f"this run ends at {end_s:g} s, where {at_end}"
    ]


class StepError:
    """Estimates the error of Euler's method from the rates that the run has computed anyway.

    A step's own error is half the step times the change of the rate across it. An earlier error fades as the
    tank's rate does, unless a law of time may be what slows it. The time at which pressures meet lags by
    h (s0 - s1) / (s0 + s1) a step, where s is the speed at which their gap closes; that is exact for a flow
    that goes as the square root of the gap.
    """

    def __init__(self, deck: Deck) -> None:
        self.pressures_met = False
        self._deck = deck
        self._tanks = [at for at, kind in enumerate(deck.tank_types.tolist()) if kind != CONSTANT_PRESSURE]
        self._receivers = [at for at, tank in enumerate(deck.tank_ids) if tank not in SUPPLIES]
        self._first_psi: list[float] = deck.pressure_psi.tolist()
        self._floor_psi = _MIN_PRESSURE_SHARE * max(self._first_psi)
        laws = (*deck.device_area_ft2, *deck.discharge_coefficient, *deck.volume_rate_ft3_s)
        self._errors_fade = not any("TIME" in variables_of(law) for law in laws)
        self._rates: list[list[float]] = []
        self._errors = [[0.0] * len(deck.tank_ids) for _ in range(2)]  # of P V and of V
        self._time_s = self._longest_step_s = self._closing_psi_s = self._lag_s = 0.0
        self._worst = (0.0, "", 0.0)  # the relative error of a pressure, its tank and its time

    def add(self, time_s: float, state: Floats, rate: Floats) -> None:
        """Take the state and its rate at the start of the run, and at the end of each step."""
        if self._deck.integrator != "euler":
            return
        (contents, volumes), rates = state.tolist(), rate.tolist()
        pressures, pressure_rates = list(self._first_psi), [0.0] * len(volumes)
        for at in self._tanks:
            pressures[at] = contents[at] / volumes[at]
            pressure_rates[at] = (rates[0][at] - pressures[at] * rates[1][at]) / volumes[at]
        closing_psi_s = abs(
            pressure_rates[min(self._receivers, key=pressures.__getitem__)] - pressure_rates[0]
        )
        if self._rates:
            step_s = time_s - self._time_s
            self._longest_step_s = max(self._longest_step_s, step_s)
            if total := self._closing_psi_s + closing_psi_s:
                self._lag_s += step_s * (self._closing_psi_s - closing_psi_s) / total
            for at in self._tanks:
                for errors, before, after in zip(self._errors, self._rates, rates, strict=True):
                    if self._errors_fade and abs(after[at]) < abs(before[at]):
                        errors[at] *= abs(after[at] / before[at])
                    errors[at] += step_s * (after[at] - before[at]) / 2
                error_psi = (self._errors[0][at] - pressures[at] * self._errors[1][at]) / volumes[at]
                share = abs(error_psi) / max(pressures[at], self._floor_psi)
                if share > self._worst[0]:
                    self._worst = (share, self._deck.tank_ids[at], time_s)
        self._time_s, self._rates, self._closing_psi_s = time_s, rates, closing_psi_s

    def notes(self) -> list[str]:
        """Return a note, with a better dt, if a pressure or the time of meeting may be over 1 % out."""
        pressure_error, tank, time_s = self._worst
        faults = []
        if self._time_error(self._longest_step_s) > _NOTED_ERROR:
            faults.append(
                f"{100 * self._time_error(self._longest_step_s):.3g} % in the time at which the pressures meet "
                f"(nearer {self._time_s + self._lag_s:.3g} s)"
            )
        if pressure_error > _NOTED_ERROR:
            faults.append(f"{100 * pressure_error:.3g} % in tank {tank}'s pressure at time {time_s:g} s")
        if not faults:
            return []
        power = math.ceil(math.log10(self._longest_step_s))
        steps_s = [digit * 10.0**exponent for exponent in range(power, power - 12, -1) for digit in (5, 2, 1)]
        advised_s = next(
            (
                step_s
                for step_s in steps_s
                if step_s < self._longest_step_s
                and max(pressure_error * step_s / self._longest_step_s, self._time_error(step_s))
                < _ADVISED_ERROR
            ),
            steps_s[-1],
        )
        return [
            f"the time step is coarse: Euler's method has an estimated error of {join_with_and(faults)}; "
            f"dt={advised_s:g} would keep it under 1 %"
        ]

    def _time_error(self, step_s: float) -> float:
        """Return the relative error in the time of meeting, for a step no longer than the run's.

        The lag goes as h ln(1/h), since a shorter step follows the flow further down.
        """
        if not self.pressures_met or not self._longest_step_s:
            return 0.0
        share = step_s / self._longest_step_s
        lag_s = share * abs(self._lag_s) - step_s / 2 * math.log(share)
        return lag_s / (self._time_s + abs(self._lag_s))


class RatioError:
    """Compares RATIO's flows with the tight solver's: the first few, ever more rarely after, and the last."""

    def __init__(self, piping: Piping) -> None:
        self._piping = piping
        self._count = self._next_check = 0
        self._unchecked: tuple[Piping, float, dict[str, float], Flows] | None = None
        self._worst = (0.0, "")

    def add(self, time_s: float, tank_psf: dict[str, float], flows: Flows) -> None:
        """Take one of RATIO's solutions, while the piping still has the openings of that moment."""
        self._unchecked = (self._piping.snapshot(), time_s, tank_psf, flows)
        self._count += 1
        if self._count >= self._next_check:
            self._next_check = int(self._count * _GROWTH_BETWEEN_CHECKS)
            self.finish()

    def finish(self) -> None:
        """Check the latest solution, unless that is done already."""
        if self._unchecked is None:
            return
        (piping, time_s, tank_psf, flows), self._unchecked = self._unchecked, None
        with suppress(NoSolutionError):
            loose, tight = flows.flow_lbm_s, solve_by_newton(piping, tank_psf, flows).flow_lbm_s
            section = max(piping.deck.sections, key=lambda link: abs(loose[link] - tight[link]))
            share = abs(loose[section] - tight[section]) / max(*tight.values(), 1e-300)
            if share > self._worst[0]:
                detail = f"{loose[section]:.4g} lbm/s in place of {tight[section]:.4g}"
                self._worst = (share, f"section {section} at time {time_s:g} s has {detail}")

    def notes(self) -> list[str]:
        """Return a note if some flow differs by over 1 % of the largest."""
        share, detail = self._worst
        if share <= _NOTED_ERROR:
            return []
        return [
            f"method=ratio stops within 1 psi, so its flows differ from the tight solver's by "
            f"{100 * share:.3g} % of the largest flow: {detail}. The default method has no such error"
        ]
