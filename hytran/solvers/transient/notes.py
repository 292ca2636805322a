"""The notes that any liquid transient may need."""

from collections.abc import Iterator, Sequence

import numpy as np

from hytran.model.curves import is_beyond_curve
from hytran.model.naming import node_names
from hytran.model.network import Network
from hytran.solvers.hydraulics.notes import BEYOND_CURVE
from hytran.solvers.transient.extremes import Extremes
from hytran.solvers.transient.plan import TransientPlan
from hytran.solvers.transient.schedule import Schedule
from hytran.support.arrays import Floats
from hytran.support.errors import format_ids

_MAX_NOTES_OF_A_KIND = 5


def first_few(notes: Sequence[str]) -> Iterator[str]:
    """Yield the first notes of one kind, then a count of the rest."""
    yield from notes[:_MAX_NOTES_OF_A_KIND]
    if len(notes) > _MAX_NOTES_OF_A_KIND:
        yield f"and so for {len(notes) - _MAX_NOTES_OF_A_KIND} more"


def schedule_notes(plan: TransientPlan, schedule: Schedule) -> Iterator[str]:
    """Yield notes on the controls and events that do not act, and on the valves of stopped pumps."""
    ids = plan.network.links.ids
    if plan.network.controls:
        yield "controls on junction pressures do not act during a transient"
    if late := [index + 1 for index, event in enumerate(plan.events) if event.time_s >= plan.duration_s]:
        yield f"{format_ids('event', late)}: not reached, as the run ends first"
    if closing := [ids[pump] for pump in schedule.tracks["discharge"]]:
        yield (
            f"{format_ids('link', closing)}: the heads would keep liquid moving through the stopped pump, "
            "so its valve closes as it slows"
        )
    if passing := [ids[pump] for pump in schedule.pumps_left_open]:
        yield (
            f"{format_ids('link', passing)}: there is no steady state with the stopped pump closed, "
            "so liquid may still be drawn through it"
        )


def pump_curve_notes(network: Network, largest_scaled_flow: Floats, largest_flow: float) -> Iterator[str]:
    """Yield a note if a pump passed beyond its curve, given each link's largest flow over a steady speed."""
    links = network.links
    pumps = np.flatnonzero(largest_scaled_flow > 1e-9 * largest_flow).tolist()
    if beyond := [links.ids[p] for p in pumps if is_beyond_curve(links.curves[p], largest_scaled_flow[p])]:
        yield f"{format_ids('link', beyond)}: {BEYOND_CURVE}"


def vapour_pressure_note(network: Network, vapour_head_m: float, heads: Extremes) -> str:
    """Return the start of a note on the nodes that fell below vapour pressure, or "" if none did."""
    unit, count = network.units.pressure, len(network.nodes.ids)
    pressure_m = heads.lowest_m()[:count] - network.nodes.elevation_m
    boiling = pressure_m < vapour_head_m
    if not boiling.any():
        return ""
    worst = int(np.nanargmin(pressure_m))
    return (
        f"{node_names(network, boiling)}: the pressure falls below vapour pressure "
        f"({unit.from_si(vapour_head_m):.4g} {unit.name}), at worst to {unit.from_si(pressure_m[worst]):.4g} "
        f"at {heads.time_of_lowest_s[worst]:.4g} s"
    )
