"""The rigid column's row in the table of analyses."""

from hytran.model.result import Result
from hytran.solvers.rigid_column.plan import Plan, plan_for
from hytran.solvers.rigid_column.results import result_of_simulation
from hytran.solvers.rigid_column.simulation import RigidColumnSimulation
from hytran.support.errors import format_counts

__all__ = ["describe", "plan_for", "solve"]


def describe(plan: Plan) -> str:
    """Return the transient's duration and number of events, for `check`."""
    return f"a transient of {plan.duration_s:g} s with {format_counts(event=len(plan.events))}"


def solve(plan: Plan) -> Result:
    """Run the transient and return its result in the deck's own units."""
    return result_of_simulation(RigidColumnSimulation(plan))
