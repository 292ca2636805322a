"""The time step, run time and print interval that a COMP printout's headings show."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from hytran.batch.verify.comp83.reader import MASS_FLOW, PRESSURE, Printout, Table

_TIME_PLACE_S = 1e-5
_FIRST_RECEIVER = 11


class Timing(NamedTuple):
    """`steps` gives the step of each table of results, by its index. The times (s) are None if lost."""

    steps: dict[int, int]
    interval: int
    step_s: float | None
    duration_s: float | None

    @property
    def last_step(self) -> int:
        """The last step that is printed."""
        return max(self.steps.values(), default=0)


def timing_of(printout: Printout) -> Timing:
    """Return what the printout shows of the answers that were typed at the terminal."""
    tables = {at: table for at, table in enumerate(printout.tables) if table.kind in ("tanks", "sections")}
    numbers = [table.step for table in tables.values() if table.step is not None]
    gaps = Counter(later - earlier for earlier, later in pairwise([0, *numbers]) if later > earlier)
    interval = max(gaps, key=gaps.__getitem__, default=1)
    step_s = _step_s(list(tables.values()), interval)

    steps: dict[int, int] = {}
    step, previous = 0, ""
    for at, table in tables.items():
        if table.has_heading or table.kind == "tanks" or previous == "sections":
            # Time 0 has no table of tanks.
            in_order = step + interval if previous or table.kind == "tanks" else 0
            step = _step_of(table, step_s, in_order)
        steps[at], previous = step, table.kind
    timing = Timing(steps, interval, step_s, None)
    if steps and not timing.last_step:
        return timing._replace(step_s=1.0, duration_s=0.0)
    if step_s is None:
        return timing
    last = [table for at, table in tables.items() if steps[at] == timing.last_step]
    return timing._replace(duration_s=_duration_s(last, timing.last_step, step_s))


def _time_s(table: Table) -> float | None:
    return table.time.sure_value if table.time else None


def _step_s(tables: list[Table], interval: int) -> float | None:
    """Return the shortest decimal that gives most of the headings' times from their steps."""
    pairs = [(table.step, time_s) for table in tables if table.step and (time_s := _time_s(table))]
    if not pairs:
        times_s = sorted({0.0, *filter(None, map(_time_s, tables))})
        return min((float(f"{(b - a) / interval:.6g}") for a, b in pairwise(times_s)), default=None)
    candidates = [
        float(f"{time_s / step:.{digits}g}")
        for digits in range(1, 10)
        for step, time_s in pairs[:3] + pairs[-3:]
    ]

    def times_given(step_s: float) -> tuple[int, bool]:
        # The last step may be cut short, so in a tie the first is to be trusted.
        fits = [abs(step * step_s - time_s) <= 0.51 * _TIME_PLACE_S for step, time_s in pairs]
        return sum(fits), fits[0]

    return max(candidates, key=times_given)


def _step_of(table: Table, step_s: float | None, in_order: int) -> int:
    """Return a heading's step. If its number and its time disagree, the one that comes in order is right."""
    time_s = _time_s(table)
    timed = None if time_s is None or not step_s else max(-int((0.51 * _TIME_PLACE_S - time_s) // step_s), 0)
    shown = [step for step in (table.step, timed) if step is not None]
    return min(shown, key=lambda step: abs(step - in_order), default=in_order)


def _duration_s(last: list[Table], last_step: int, step_s: float) -> float:
    """Return a tmax that ends the run where the printout ends."""
    whole_s = float(f"{last_step * step_s:.12g}")
    time_s = next(filter(None, map(_time_s, last)), whole_s)
    if whole_s - step_s < time_s < whole_s - _TIME_PLACE_S and not _have_pressures_met(last):
        return time_s
    # With tmax equal to dt the run would be a steady one, and print time 0 alone.
    return whole_s if last_step > 1 else step_s * (1 + 1e-10)


def _have_pressures_met(last: list[Table]) -> bool:
    """Return whether a run's last tables show that it ended because tank 1 could drive no more flow."""
    figures = [item for table in last for row in table.rows for item in row.readings(table.kind)]
    tanks = [
        (row.ids[0] or 0, reading.value or 0.0)
        for table in last
        for row in table.rows
        for quantity, reading in row.readings(table.kind)
        if quantity is PRESSURE
    ]
    receivers_psi = [pressure_psi for number, pressure_psi in tanks if number >= _FIRST_RECEIVER]
    flows = [reading.value for quantity, reading in figures if quantity is MASS_FLOW]
    if receivers_psi:
        return tanks[0][1] <= min(receivers_psi) + 0.01
    return flows[:1] == [0]
