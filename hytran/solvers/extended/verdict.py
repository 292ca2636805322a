"""How an extended period ended, and what its reader should know."""

from collections.abc import Iterator

import numpy as np

from hytran.model.curves import is_beyond_curve
from hytran.model.naming import link_names, node_names
from hytran.model.period_summary import elapsed_time
from hytran.model.result import Verdict
from hytran.solvers.extended.simulation import ExtendedSimulation
from hytran.solvers.hydraulics.notes import BEYOND_CURVE, negative_pressure_notes
from hytran.support.errors import format_ids, join_with_and
from hytran.support.limits import MAX_EVENTS

_MAX_CHATTER_NOTES = 5
_SMALL_SPILL_SHARE = 1e-3  # of the tank's volume


def verdict_of_simulation(simulation: ExtendedSimulation) -> Verdict:
    """Return "finished" if every step was solved, with every demand supplied and its controls at rest."""
    faults = list(_faults(simulation))
    notes = (*_notes_on_the_plan(simulation), *_chatter_notes(simulation), *_notes_on_the_states(simulation))
    return Verdict("failed" if faults else "finished", simulation.steps, notes, "; ".join(faults))


def _faults(simulation: ExtendedSimulation) -> Iterator[str]:
    network, log = simulation.plan.network, simulation.operated.log
    if simulation.failure:
        yield f"the run stops at {elapsed_time(simulation.time_s)}: {simulation.failure}"
    if simulation.transport:
        from hytran.solvers.quality.checks import failure_message

        if message := failure_message(simulation.transport.summary()):
            yield message
    if log.first_cut_off:
        time_s, reason = log.first_cut_off
        cut_off = f"the demand at {node_names(network, log.ever_cut_off)} is cut off"
        yield f"{cut_off}, first at {elapsed_time(time_s)}" + (f", when {reason}" if reason else "")
    if log.first_undecided:
        time_s, links = log.first_undecided
        names = format_ids("link", [network.links.ids[link] for link in links])
        yield f"at {elapsed_time(time_s)} the controls on junction pressures keep undoing each other at {names}"


def _notes_on_the_plan(simulation: ExtendedSimulation) -> Iterator[str]:
    plan = simulation.plan
    yield from plan.inputs.notes
    if simulation.transport:
        yield from simulation.transport.notes()
    if not plan.times.duration_s:
        yield "the duration is 0, so only time 0 is solved; add --set duration=24h for a day"
    if simulation.history.any_late:
        yield (
            "the report start is no multiple of the report step, so as in EPANET, "
            "a report holds the first solution after its time"
        )
    if omitted := simulation.operated.log.omitted:
        yield f"only the first {MAX_EVENTS:,} events are kept, and {omitted:,} more are left out"


def _chatter_notes(simulation: ExtendedSimulation) -> Iterator[str]:
    operated = simulation.operated
    chattering = list(operated.log.chatter_causes.items())
    for link, causes in chattering[:_MAX_CHATTER_NOTES]:
        names = join_with_and([operated.log.cause_name(cause) for cause in sorted(causes)])
        yield (
            f"link {operated.network.links.ids[link]} chatters: by "
            f"{elapsed_time(operated.links.chatter_start_s[link])} it is switched back and forth by {names}, "
            "and from then on its level controls end no step of under a minute"
        )
    if others := [operated.network.links.ids[link] for link, _ in chattering[_MAX_CHATTER_NOTES:]]:
        yield f"{format_ids('link', others)}: the controls chatter too"


def _notes_on_the_states(simulation: ExtendedSimulation) -> Iterator[str]:
    network, totals, meter = simulation.plan.network, simulation.totals, simulation.meter
    at_demand = totals.heads_at_demand
    yield from negative_pressure_notes(
        network, at_demand.lowest_m(), np.asarray(at_demand.time_of_lowest_s), elapsed_time
    )
    short = (np.asarray(totals.unmet_s) > 0) & ~simulation.operated.log.ever_cut_off
    if short.any():
        yield f"{node_names(network, short)}: at times the pressure is too low to meet the whole demand"
    beyond = np.zeros(len(network.links.ids), dtype=bool)
    for link, flow in zip(
        np.asarray(meter.pumps).tolist(), np.asarray(meter.largest_flow_at_full_speed), strict=True
    ):
        beyond[link] = flow > 0 and is_beyond_curve(network.links.curves[link], flow)
    if beyond.any():
        yield f"{link_names(network, beyond)}: at times {BEYOND_CURVE}"
    storage = simulation.operated.storage
    for tank, (node, shape) in enumerate(network.nodes.tanks.items()):
        if (
            not shape.overflows
            and storage.spilled_m3[tank] > _SMALL_SPILL_SHARE * storage.max_volume_m3[tank]
        ):
            yield (
                f"tank {network.nodes.ids[node]} spills, though it has no overflow: as in EPANET, a tank that "
                "would fill within half a second takes its inflow for a whole step"
            )
