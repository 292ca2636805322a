"""The gas analysis's row in the table of analyses."""

from hytran.model.result import Result
from hytran.solvers.gas.plan import GasPlan, plan_for
from hytran.solvers.gas.results import result_of_simulation
from hytran.solvers.gas.simulation import GasSimulation
from hytran.support.errors import format_counts
from hytran.support.garbage_collection import garbage_collection_paused

__all__ = ["describe", "plan_for", "solve"]


def describe(plan: GasPlan) -> str:
    """Return the gas, the vessels and the length of the run, for `check`."""
    equipment = plan.equipment
    flow = f"adiabatic flow of {equipment.gas_name} with {format_counts(vessel=len(equipment.vessel_ids))}"
    if not plan.duration_s:
        return f"steady {flow}"
    return f"{flow}, for {plan.duration_s:g} s with {format_counts(event=len(plan.events))}"


def solve(plan: GasPlan) -> Result:
    """Run the plan and return its result in the file's own units."""
    with garbage_collection_paused():
        simulation = GasSimulation(plan)
    simulation.run()
    return result_of_simulation(simulation)
