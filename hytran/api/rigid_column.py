"""Any liquid kind's `Program`, turned to run a transient."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from hytran.model.network import Network
from hytran.model.program import Program
from hytran.model.result import Listing, Result, verdict_of
from hytran.reports.rigid_column import transient_report
from hytran.solvers.rigid_column.plan import Plan
from hytran.solvers.rigid_column.results import result_of_simulation
from hytran.solvers.rigid_column.simulation import RigidColumnSimulation
from hytran.support.errors import format_counts


def transient_program(steady: Program[Any], deck: object) -> Program[Plan]:
    return steady._replace(
        solve=_solve,
        listing=_listing,
        describe=partial(_describe, steady, deck),
        to_network=partial(_to_network, steady, deck),
        carriage_control=False,
    )


def _solve(plan: Plan) -> Result:
    return result_of_simulation(RigidColumnSimulation(plan))


def _listing(plan: Plan, corrected: bool) -> Listing:
    simulation = RigidColumnSimulation(plan)
    result = result_of_simulation(simulation)
    yield from transient_report(simulation, result)
    return verdict_of(result)


def _describe(steady: Program[Any], deck: object, plan: Plan) -> Sequence[str]:
    size, *remarks = steady.describe(deck)
    return [
        f"{size}; a transient of {plan.duration_s:g} s with {format_counts(event=len(plan.events))}",
        *remarks,
    ]


def _to_network(steady: Program[Any], deck: object, plan: Plan) -> tuple[Network, tuple[str, ...]]:
    network = steady.to_network(deck)[0] if steady.to_network else plan.network
    return network, ("the transient's settings and events are left out",)
