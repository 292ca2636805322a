"""Water hammer's row in the table of analyses."""

from hytran.model.result import Result, Verdict
from hytran.solvers.steady.solution import solve_steady
from hytran.solvers.transient.results import transient_result
from hytran.solvers.transient.schedule import Schedule
from hytran.solvers.transient.start import network_as_solved
from hytran.solvers.water_hammer.layout import layout_for
from hytran.solvers.water_hammer.plan import WaterHammerPlan, plan_for
from hytran.solvers.water_hammer.results import METHOD, result_of_simulation
from hytran.solvers.water_hammer.simulation import WaterHammerSimulation

__all__ = ["describe", "plan_for", "solve"]


def describe(plan: WaterHammerPlan) -> str:
    """Return the run's duration, number of events and time step, for `check`."""
    return f"a water-hammer {plan.transient.describe()}, in steps of {plan.time_step_s:g} s"


def solve(plan: WaterHammerPlan) -> Result:
    """Run the transient and return its result in the deck's own units."""
    steady = solve_steady(plan.transient.network)
    network = network_as_solved(steady)
    schedule = Schedule(plan.transient, network)
    if not steady.verdict.ok:
        verdict = Verdict("failed", 0, plan.notes, f"at the start, {steady.verdict.message}")
        return transient_result(network, [], verdict, METHOD, schedule)
    layout = layout_for(network, steady.snapshot, schedule.events)
    simulation = WaterHammerSimulation(plan, layout, steady.snapshot, schedule)
    simulation.run()
    return result_of_simulation(simulation)
