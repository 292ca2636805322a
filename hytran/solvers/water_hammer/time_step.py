"""Choosing the time step, and refusing a grid that is too large."""

import math
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from hytran.model.events import Event
from hytran.support.arrays import Floats
from hytran.support.errors import DeckError
from hytran.support.limits import MAX_STEPS

# A grid at its limit fits in 1 GB.
MAX_GRID_POINTS = 4_000_000
MAX_GRID_POINTS_WITH_UNSTEADY_FRICTION = 2_000_000
MAX_POINT_STEPS = 1e12

_DEFAULT_STEP_S = 0.005
_DEFAULT_MIN_REACHES = 200  # in the whole network
_DEFAULT_STEPS_PER_RAMP = 20
_DEFAULT_MIN_STEPS = 100
# A finer default than the usual one is not worth a longer run than this.
_REFINED_MAX_STEPS = 200_000
_REFINED_MAX_POINT_STEPS = 1e9


def reach_counts(travel_times_s: Floats, time_step_s: float) -> Floats:
    """Return the whole number of reaches, at least one, that comes nearest to each pipe's travel time L/a."""
    return np.maximum(np.rint(travel_times_s / time_step_s), 1.0)


def default_time_step_s(travel_times_s: Floats, events: Sequence[Event], duration_s: float) -> float:
    """Return 5 ms, or a finer round step for a small network, a quick ramp or a short run."""
    wanted_s = min(
        float(travel_times_s.sum()) / _DEFAULT_MIN_REACHES or math.inf,
        duration_s / _DEFAULT_MIN_STEPS,
        *(event.ramp_s / _DEFAULT_STEPS_PER_RAMP for event in events if event.ramp_s),
    )
    step_s = _DEFAULT_STEP_S
    for finer_s in _round_steps_s(step_s, -1):
        points, steps = _size(travel_times_s, finer_s, duration_s)
        too_large = steps > _REFINED_MAX_STEPS or points * steps > _REFINED_MAX_POINT_STEPS
        if step_s <= wanted_s * (1 + 1e-9) or too_large or points > MAX_GRID_POINTS_WITH_UNSTEADY_FRICTION:
            break
        step_s = finer_s
    return step_s


def check_grid_size(
    path: str, travel_times_s: Floats, time_step_s: float, duration_s: float, max_points: int
) -> None:
    """Raise DeckError, with a step that would do, if the run would pass a limit."""
    excess = _excess(travel_times_s, time_step_s, duration_s, max_points)
    if not excess:
        return
    remedy = "no time step would do"
    for step_s in _round_steps_s(time_step_s, 1):
        if step_s > duration_s:
            break
        if not _excess(travel_times_s, step_s, duration_s, max_points):
            remedy = f"time_step={step_s:g} would do"
            break
    raise DeckError.at(path, f"a time step of {time_step_s:g} s needs {excess}; {remedy}")


def _size(travel_times_s: Floats, time_step_s: float, duration_s: float) -> tuple[float, float]:
    """Return the numbers of grid points and of steps."""
    return float((reach_counts(travel_times_s, time_step_s) + 1).sum()), duration_s / time_step_s


def _excess(travel_times_s: Floats, time_step_s: float, duration_s: float, max_points: int) -> str:
    points, steps = _size(travel_times_s, time_step_s, duration_s)
    if not points <= max_points:
        return f"{points:.3g} grid points, and the limit is {max_points:,}"
    if steps > MAX_STEPS:
        return f"{steps:.3g} steps, and the limit is {MAX_STEPS:,}"
    if points * steps > MAX_POINT_STEPS:
        return f"{points * steps:.3g} points times steps, and the limit is {MAX_POINT_STEPS:.0e}"
    return ""


def _round_steps_s(beyond_s: float, direction: int) -> Iterator[float]:
    """Yield 1, 2 and 5 times the powers of ten that are above (direction 1) or below (-1) a step."""
    for power in count(math.floor(math.log10(beyond_s)), direction):
        for digit in (1, 2, 5)[::direction]:
            if ((step_s := float(f"{digit}e{power}")) - beyond_s) * direction > 0:
                yield step_s
