"""The rigid column's row in the table of analyses."""

from collections.abc import Sequence

from hytran.model.network import Network
from hytran.model.result import Result
from hytran.model.settings import Setting
from hytran.solvers.rigid_column.results import result_of_simulation
from hytran.solvers.rigid_column.simulation import RigidColumnSimulation
from hytran.solvers.transient.plan import TransientPlan, transient_plan

_VALUES_PER_NODE, _VALUES_PER_LINK = 5, 7


def plan_for(network: Network, settings: Sequence[Setting]) -> TransientPlan:
    """Return the plan that the settings give. Raises DeckError for a bad one."""
    values_per_time = _VALUES_PER_NODE * len(network.nodes.ids) + _VALUES_PER_LINK * len(network.links.ids)
    return transient_plan(network, settings, values_per_time)


def describe(plan: TransientPlan) -> str:
    """Return the transient's duration and number of events, for `check`."""
    return f"a {plan.describe()}"


def solve(plan: TransientPlan) -> Result:
    """Run the transient and return its result in the deck's own units."""
    simulation = RigidColumnSimulation(plan)
    simulation.run()
    return result_of_simulation(simulation)
