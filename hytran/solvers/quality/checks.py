"""What the mass balance and the rates of reaction say of a run's accuracy."""

import math
from collections.abc import Iterator

from hytran.model.quality import MassBalance, QualitySummary
from hytran.solvers.quality.plan import QualityPlan

MAX_MASS_ERROR = 1e-4
# An Euler step that changes a concentration by this fraction is wrong by about half of it in the rate.
MAX_STEP_CHANGE = 0.1


def failure_message(summary: QualitySummary) -> str:
    """Return why the run's qualities are no answer, or "" if they are one."""
    if all(map(math.isfinite, summary.mass_balance)):
        return ""
    return f"{summary.name} grows without bound: check the signs of the reaction coefficients"


def accuracy_notes(plan: QualityPlan, balance: MassBalance, largest_step_change: float) -> Iterator[str]:
    """Yield notes on a balance that does not close, and on a step or a tolerance that is too coarse."""
    step_s = plan.times.quality_step_s
    if abs(balance.ratio - 1) > MAX_MASS_ERROR:
        yield (
            f"the mass ratio is {balance.ratio:.5f}, not 1: a loop of links or a tank may hold less water than "
            f"passes through it in the quality step of {step_s} s"
        )
    if abs(balance.lost_in_merging) > MAX_MASS_ERROR * balance.supplied > 0:
        yield (
            "FIFO and LIFO tanks merge water without averaging it, as in EPANET, which changed the mass by "
            f"{-100 * balance.lost_in_merging / balance.supplied:+.2g} %; "
            f"a quality tolerance below {plan.quality.tolerance:g} lessens that"
        )
    if largest_step_change > MAX_STEP_CHANGE:
        yield (
            f"reactions change a pipe's concentration by up to {100 * largest_step_change:.0f} % in one quality "
            f"step of {step_s} s; a shorter step is more accurate"
        )
