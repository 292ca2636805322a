"""Saying where the rigid-column method does not hold, and what else a transient's reader should know."""

from collections.abc import Iterator

import numpy as np

from hytran.model.curves import is_beyond_curve
from hytran.model.events import LINK_ACTIONS, Event
from hytran.numerics.graph import distance_to_nearest
from hytran.solvers.hydraulics.notes import BEYOND_CURVE, negative_pressure_notes
from hytran.solvers.rigid_column.simulation import RigidColumnSimulation
from hytran.support.errors import format_ids

_MOST_OF_A_KIND = 5
_NO_HAMMER = "water hammer is not modelled, so the pressures near it do not hold"


def notes_on(simulation: RigidColumnSimulation) -> tuple[str, ...]:
    plan, network, ids = simulation.plan, simulation.network, simulation.network.links.ids
    notes = []
    if simulation.start_corrected:
        notes.append("the starting flows break continuity or a valve's rule, and were first corrected")
    if plan.network.controls:
        notes.append("controls on junction pressures do not act during a transient")
    if late := [index + 1 for index, event in enumerate(plan.events) if event.time_s >= plan.duration_s]:
        notes.append(f"{format_ids('event', late)}: not reached, as the run ends first")
    if closing := [ids[pump] for pump in simulation.schedule.tracks["discharge"]]:
        notes.append(
            f"{format_ids('link', closing)}: the heads would keep liquid moving through the stopped pump, "
            "so its valve closes as it slows"
        )
    if passing := [ids[pump] for pump in simulation.schedule.left_open]:
        notes.append(
            f"{format_ids('link', passing)}: there is no steady state with the stopped pump closed, "
            "so liquid may still be drawn through it"
        )
    fast = list(_fast_events(simulation))
    for remarks in (fast, list(_tank_limits(simulation))):
        notes += remarks[:_MOST_OF_A_KIND]
        notes += [f"and so for {len(remarks) - _MOST_OF_A_KIND} more"] * (len(remarks) > _MOST_OF_A_KIND)
    if not fast and (hammered := _beyond_joukowsky(simulation)):
        notes.append(
            f"{format_ids('link', hammered)}: the flow changes faster than a pressure wave's round trip, as it does "
            f"when a valve bites only at the end of its travel: {_NO_HAMMER}"
        )
    if overrun := _pumps_beyond_their_curves(simulation):
        notes.append(f"{format_ids('link', overrun)}: {BEYOND_CURVE}")
    at_demand = simulation.record.lowest_at_demand
    notes += negative_pressure_notes(network, at_demand.head_m, at_demand.time_s)
    lowest = simulation.record.lowest
    pressure_head_m = lowest.head_m - network.nodes.elevation_m
    if (boiling := np.flatnonzero(pressure_head_m < plan.vapour_head_m)).size:
        worst, unit = boiling[pressure_head_m[boiling].argmin()], network.units.pressure
        notes.append(
            f"{format_ids('node', [network.nodes.ids[node] for node in boiling])}: the pressure falls below "
            f"vapour pressure ({unit.from_si(plan.vapour_head_m):.4g} {unit.name}), at worst to "
            f"{unit.from_si(pressure_head_m[worst]):.4g} at {lowest.time_s[worst]:.4g} s; "
            "the liquid column would part, which is not modelled"
            + " (this takes node 0 as open to the air; if it is not, set vapour_pressure)"
            * (network.conventions.relative_pressures)
        )
    return tuple(notes)


def _pumps_beyond_their_curves(simulation: RigidColumnSimulation) -> list[str]:
    """A pump that is starting or stopping passes beyond its curve as a matter of course, and is left out."""
    links, scaled_flow = simulation.network.links, simulation.record.largest_scaled_flow
    pumps = np.flatnonzero(scaled_flow > 1e-9 * simulation.record.largest_flow.max()).tolist()
    return [links.ids[pump] for pump in pumps if is_beyond_curve(links.curves[pump], scaled_flow[pump])]


def _fast_events(simulation: RigidColumnSimulation) -> Iterator[str]:
    for event, span_s in simulation.schedule.begun:
        round_trip_s = 2 * _wave_path_m(simulation, event) / simulation.plan.wave_speed_m_s
        if span_s < round_trip_s:
            pace = f"halves the speed in {span_s:.3g} s" if event.rotor else f"takes {span_s:g} s"
            yield (
                f"event {simulation.plan.events.index(event) + 1} {pace}, which is faster than a pressure wave's "
                f"round trip of {round_trip_s:.3g} s: {_NO_HAMMER}"
            )


def _wave_path_m(simulation: RigidColumnSimulation, event: Event) -> float:
    """From the event to the nearest fixed head, which reflects the wave; for a link, on its farther side."""
    nodes, links = simulation.network.nodes, simulation.network.links
    reflecting, passing = nodes.is_fixed, ~links.closed
    origins, own_m = [event.element], 0.0
    if event.action in LINK_ACTIONS:
        passing[event.element], own_m = False, float(links.length_m[event.element])
        origins = [int(links.starts[event.element]), int(links.ends[event.element])]
    ways = (links.starts[passing], links.ends[passing], links.length_m[passing])
    if event.action == "head":
        reflecting[event.element] = False
    distances_m = [m for m in distance_to_nearest(reflecting, origins, *ways) if m < np.inf]
    if event.action == "head" and not distances_m:
        # With no other fixed head, the wave comes back from the farthest end.
        everywhere = list(range(len(nodes.ids)))
        distances_m = [
            m for m in distance_to_nearest(nodes.is_fixed & ~reflecting, everywhere, *ways) if m < np.inf
        ]
    return own_m + max(distances_m, default=0.0)


def _beyond_joukowsky(simulation: RigidColumnSimulation) -> list[str]:
    """If a valve moves, the pipes whose inertia takes more head than a V / g (Joukowsky, 1898).

    That is what stopping all its flow at once would give, so a rigid column has overstated it.
    """
    links, record, system = simulation.network.links, simulation.record, simulation.system
    velocity_m_s = record.largest_flow / np.asarray(system.head_loss.area_m2)
    limit_m = simulation.plan.wave_speed_m_s * velocity_m_s / simulation.network.gravity_m_s2
    beyond = record.largest_inertia_head_m > np.maximum(limit_m, 1.0)
    tracks = simulation.schedule.tracks
    moving = [*tracks["opening"], *tracks["discharge"]]
    return [links.ids[link] for link in np.flatnonzero(beyond)] if moving else []


def _tank_limits(simulation: RigidColumnSimulation) -> Iterator[str]:
    for (node, word), time_s in simulation.record.tank_limits_s.items():
        side = "inflow" if word == "full" else "outflow"
        yield (
            f"tank {simulation.network.nodes.ids[node]} is {word} at {time_s:.4g} s; its {side} stops at once, "
            "and the water hammer from that is not modelled"
        )
