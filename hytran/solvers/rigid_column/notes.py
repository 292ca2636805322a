"""Notes on where the rigid-column method does not hold, and on what else its reader should know."""

from collections.abc import Iterator

import numpy as np

from hytran.model.events import Event
from hytran.model.naming import link_names
from hytran.model.protection import PROTECTION_KEYS
from hytran.model.surge import USE_WATER_HAMMER
from hytran.numerics.graph import distance_to_nearest
from hytran.solvers.hydraulics.notes import negative_pressure_notes
from hytran.solvers.rigid_column.simulation import RigidColumnSimulation
from hytran.solvers.transient.notes import first_few, pump_curve_notes, schedule_notes, vapour_pressure_note
from hytran.support.errors import format_ids

_NO_HAMMER = f"water hammer is not modelled, so the pressures near it do not hold; {USE_WATER_HAMMER}"
_NEGLIGIBLE_SURGE_M = 1.0


def notes_on(simulation: RigidColumnSimulation) -> Iterator[str]:
    """Yield the notes on a run. Those on where the method does not hold end with `USE_WATER_HAMMER`."""
    plan, network, record = simulation.plan, simulation.network, simulation.record
    if simulation.start_was_corrected:
        yield "the starting flows break continuity or a valve's rule, and were first corrected"
    yield from schedule_notes(plan, simulation.schedule)
    if nodes := [str(s.element) for s in network.water_hammer_settings if s.name in PROTECTION_KEYS]:
        names = format_ids("node", list(dict.fromkeys(nodes)))
        yield f"{names}: a rigid column leaves out surge protection; {USE_WATER_HAMMER}"
    quick = list(_quick_event_notes(simulation))
    yield from first_few(quick)
    yield from first_few(list(_tank_notes(simulation)))
    if not quick:
        yield from _joukowsky_notes(simulation)
    scaled_flow = np.asarray(record.pump_flows.largest_scaled_flow)
    yield from pump_curve_notes(network, scaled_flow, np.asarray(record.largest_flow).max())
    at_demands = record.demand_heads
    yield from negative_pressure_notes(
        network, at_demands.lowest_m(), np.asarray(at_demands.time_of_lowest_s)
    )
    if note := vapour_pressure_note(network, plan.vapour_head_m, record.heads):
        note += "; the liquid column would part, which is not modelled"
        if network.conventions.relative_pressures:
            note += " (this takes node 0 as open to the air; if it is not, set vapour_pressure)"
        yield f"{note}; {USE_WATER_HAMMER}"


def _quick_event_notes(simulation: RigidColumnSimulation) -> Iterator[str]:
    for event, duration_s in simulation.schedule.started:
        round_trip_s = 2 * _wave_travel_time_s(simulation, event)
        if duration_s < round_trip_s:
            pace = f"halves the speed in {duration_s:.3g} s" if event.rotor else f"takes {duration_s:g} s"
            yield (
                f"event {simulation.plan.events.index(event) + 1} {pace}, which is faster than a pressure wave's "
                f"round trip of {round_trip_s:.3g} s: {_NO_HAMMER}"
            )


def _wave_travel_time_s(simulation: RigidColumnSimulation, event: Event) -> float:
    """From the event to the nearest fixed head, which reflects the wave; for a link, on its farther side."""
    nodes, links = simulation.network.nodes, simulation.network.links
    times_s = np.nan_to_num(links.length_m / simulation.plan.wave_speeds_m_s)
    reflecting, passing = nodes.is_fixed, ~links.closed
    origins, own_s = [event.element], 0.0
    if event.acts_on_link:
        passing[event.element], own_s = False, float(times_s[event.element])
        origins = [int(links.starts[event.element]), int(links.ends[event.element])]
    if event.action == "head":
        reflecting[event.element] = False
    routes = links.starts[passing], links.ends[passing], times_s[passing]
    found_s = np.array(distance_to_nearest(reflecting, origins, *routes))
    if event.action == "head" and np.isinf(found_s).all():
        # With no other fixed head, the wave comes back from the farthest end.
        everywhere = list(range(len(nodes.ids)))
        found_s = np.array(distance_to_nearest(nodes.is_fixed & ~reflecting, everywhere, *routes))
    return own_s + float(found_s[np.isfinite(found_s)].max(initial=0.0))


def _joukowsky_notes(simulation: RigidColumnSimulation) -> Iterator[str]:
    """If a valve moves, name the pipes whose inertia takes more head than a V / g (Joukowsky, 1898).

    That is what stopping all the flow at once would give, so a rigid column has overstated it.
    """
    network, record, tracks = simulation.network, simulation.record, simulation.schedule.tracks
    velocity_m_s = np.divide(record.largest_flow, simulation.system.hydraulics.losses.head_loss.area_m2)
    limit_m = simulation.plan.wave_speeds_m_s * velocity_m_s / network.gravity_m_s2
    beyond = np.asarray(record.largest_inertia_head_m) > np.maximum(limit_m, _NEGLIGIBLE_SURGE_M)
    if beyond.any() and (tracks["opening"] or tracks["discharge"]):
        yield (
            f"{link_names(network, beyond)}: the flow changes faster than a pressure wave's round trip, as it "
            f"does when a valve bites only at the end of its travel: {_NO_HAMMER}"
        )


def _tank_notes(simulation: RigidColumnSimulation) -> Iterator[str]:
    for time_s, node, limit in simulation.system.tanks.levels.limits_reached():
        side = "inflow" if limit == "full" else "outflow"
        yield (
            f"tank {simulation.network.nodes.ids[node]} is {limit} at {time_s:.4g} s; its {side} stops at once, "
            f"and the water hammer from that is not modelled; {USE_WATER_HAMMER}"
        )
