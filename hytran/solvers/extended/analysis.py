"""The extended period's row in the table of analyses."""

from hytran.model.period_summary import elapsed_time
from hytran.model.result import Result
from hytran.solvers.extended.plan import ExtendedPlan, plan_for
from hytran.solvers.extended.results import result_of_simulation
from hytran.solvers.extended.simulation import ExtendedSimulation
from hytran.support.errors import format_counts

__all__ = ["describe", "plan_for", "solve"]


def describe(plan: ExtendedPlan) -> str:
    """Return the duration and the numbers of controls and rules, for `check`."""
    counts = format_counts(control=len(plan.operation.controls.links), rule=len(plan.inputs.rules))
    return f"an extended period of {elapsed_time(plan.times.duration_s)} with {counts}"


def solve(plan: ExtendedPlan) -> Result:
    """Run the extended period and return its result in the file's own units."""
    simulation = ExtendedSimulation(plan)
    simulation.run()
    return result_of_simulation(simulation)
