"""Estimating whether a stable time step is too coarse for the transient that a deck prints."""

import math
from collections.abc import Sequence

import numpy as np

from hytran.legacy.hytran71.equations import Equations

# After n steps of Euler's method, a decaying mode is wrong by at most about 0.27 / n of its size,
# whatever the step. So only the early pages can be out by as much as the allowed error.
MAX_CHECKED_STEPS = 60
_ALLOWED_ERROR = 0.01


def coarse_step_note(equations: Equations, printed_steps: Sequence[int]) -> str | None:
    """Return a note if a printed flow is in error by over 1 % of the largest flow, else None.

    `printed_steps` gives the number of steps taken before each early page. The error is Richardson's
    estimate for a first-order method: twice the difference that halving the step makes.
    """
    step_s = equations.deck.step_s
    coarse = fine = equations.starting_flow_lb_s
    largest_lb_s = worst_lb_s = worst_time_s = 0.0
    worst_branch = 0
    for steps in range(1, max(printed_steps, default=0) + 1):
        coarse = equations.advance(coarse, step_s).new_flow_lb_s
        for _ in range(2):
            fine = equations.advance(fine, step_s / 2).new_flow_lb_s
        largest_lb_s = max(largest_lb_s, float(np.abs(fine).max()))
        error_lb_s = 2 * np.abs(coarse - fine)
        if steps in printed_steps and error_lb_s.max() > worst_lb_s:
            worst_lb_s, worst_time_s = float(error_lb_s.max()), steps * step_s
            worst_branch = int(error_lb_s.argmax()) + 1
    largest_lb_s = max(largest_lb_s, float(np.abs(equations.starting_flow_lb_s).max()))
    if not _ALLOWED_ERROR * largest_lb_s < worst_lb_s < math.inf or largest_lb_s == 0:
        return None
    error = worst_lb_s / largest_lb_s
    # Half the proportional step leaves room for the estimate's own error and for rounding.
    finer_s = float(f"{step_s * _ALLOWED_ERROR / error / 2:.1g}")
    return (
        f"the step of {step_s:g} s is too coarse for the transient: at time {worst_time_s:g} s the flow in "
        f"branch {worst_branch} is in error by about {100 * error:.1f} % of the largest flow; "
        f"--set DELTAT={finer_s:g}, with a larger COUNT, should keep that under 1 %. "
        "The steady flows do not depend on the step"
    )
