"""A rigid-column run as a result, in the deck's own units."""

from dataclasses import replace

from hytran.model.result import Result, Verdict
from hytran.solvers.rigid_column.notes import notes_on
from hytran.solvers.rigid_column.simulation import RigidColumnSimulation
from hytran.solvers.transient.results import extreme_times, transient_result

_STARTS = {"steady": "the steady state", "rest": "rest", "deck": "the punched flows"}


def result_of_simulation(simulation: RigidColumnSimulation) -> Result:
    """Return the result of a simulation that has been run."""
    network, message = simulation.network, simulation.message
    verdict = Verdict(
        "failed" if message else "finished", simulation.steps, tuple(notes_on(simulation)), message
    )
    method = f"Transient by the rigid-column method, from {_STARTS[simulation.plan.start]}"
    result = transient_result(network, simulation.frames, verdict, method, simulation.schedule)
    if not simulation.frames:
        return result
    return replace(result, extreme_times=extreme_times(simulation.record.heads, len(network.nodes.ids)))
