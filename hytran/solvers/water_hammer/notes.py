"""What the reader of a water-hammer result should know about how far it holds."""

import math
from collections.abc import Iterator

import numpy as np

from hytran.model.curves import ConstantPower
from hytran.model.naming import link_names
from hytran.model.network import Device, FixedBy
from hytran.solvers.hydraulics.notes import negative_pressure_notes
from hytran.solvers.transient.notes import first_few, pump_curve_notes, schedule_notes, vapour_pressure_note
from hytran.solvers.transient.wave_speed import has_pipe
from hytran.solvers.water_hammer.node_devices import Chamber
from hytran.solvers.water_hammer.simulation import WaterHammerSimulation
from hytran.support.errors import format_counts, format_ids

_LARGE_ADJUSTMENT = 0.15
_MIN_STEPS_PER_EVENT = 4
_LARGE_ADJUSTED_LENGTH_SHARE = 0.1


def grid_summary(simulation: WaterHammerSimulation) -> str:
    """Return the time step, the number of points, and how the pipes' travel times were adjusted."""
    grid = simulation.grid
    summary = f"time step {simulation.plan.time_step_s:g} s, {grid.point_count} points"
    change = np.abs(grid.travel_time_change)
    if not (change > 1e-6).any():
        return f"{summary}; no travel time is adjusted"
    length_m = grid.reaches * grid.reach_length_m
    summary += f"; travel times are adjusted by {100 * change @ length_m / length_m.sum():.2g} % on average"
    if count := int((change > _LARGE_ADJUSTMENT).sum()):
        summary += f", and by over {100 * _LARGE_ADJUSTMENT:g} % in {format_counts(pipe=count)}"
    return summary


def notes_on(simulation: WaterHammerSimulation) -> Iterator[str]:
    """Yield the notes on a run."""
    plan, network = simulation.plan, simulation.layout.network
    yield from plan.notes
    yield from schedule_notes(plan.transient, simulation.schedule)
    yield from _assumptions(simulation)
    yield from _resolution_notes(simulation)
    yield from first_few(list(_protection_notes(simulation)))
    limits = simulation.equipment.tanks.limits_reached()
    yield from first_few(
        [f"tank {network.nodes.ids[node]} is {word} at {time_s:.4g} s" for time_s, node, word in limits]
    )
    scaled_flow = np.zeros(len(network.links.ids))
    scaled_flow[simulation.layout.lumped.links] = simulation.stepper.pump_flows.largest_scaled_flow
    yield from pump_curve_notes(network, scaled_flow, float(np.abs(simulation.layout.flow_m3_s).max()))
    yield from _constant_power_notes(simulation)
    yield from _low_pressure_notes(simulation)
    yield from _reservoir_notes(simulation)


def _assumptions(simulation: WaterHammerSimulation) -> Iterator[str]:
    layout, events = simulation.layout, simulation.schedule.events
    network, node_ids = layout.network, layout.network.nodes.ids
    unplaced = has_pipe(network) & (network.links.device == Device.NONE)
    unplaced &= np.isin(np.arange(len(unplaced)), list(simulation.schedule.tracks["opening"]))
    unplaced[[event.element for event in events if event.position is not None]] = False
    if unplaced.any():
        yield (
            f"{link_names(network, unplaced)}: the valve is taken to be at the pipe's `to` end; "
            "an event's position, from 0 to 1, puts it elsewhere"
        )
    if len(layout.filled_nodes):
        names = format_ids("node", [node_ids[node] for node in layout.filled_nodes])
        yield f"{names}: cut off at the start, and taken as full of liquid at rest, with no pressure at the top"
    if fixed := [node_ids[node] for node in simulation.equipment.demands_left_fixed]:
        yield f"{format_ids('node', fixed)}: with no steady pressure, the demand cannot act as an orifice"
    if network.conventions.relative_pressures and (
        simulation.plan.protection or simulation.plan.orifice_demands
    ):
        yield "orifices and surge protection take node 0 as open to the air, as pressures are relative to it"


def _resolution_notes(simulation: WaterHammerSimulation) -> Iterator[str]:
    plan, grid = simulation.plan, simulation.grid
    quick = [
        plan.transient.events.index(event) + 1
        for event, duration_s in simulation.schedule.started
        if 0 < duration_s < _MIN_STEPS_PER_EVENT * plan.time_step_s
    ]
    if quick:
        names = format_ids("event", quick)
        yield f"{names}: over within {_MIN_STEPS_PER_EVENT} steps; a smaller time_step would follow it"
    change, length_m = np.abs(grid.travel_time_change), grid.reaches * grid.reach_length_m
    if not (large := change > _LARGE_ADJUSTMENT).any():
        return
    worst_first = simulation.layout.pipes.links[large][np.argsort(-change[large], kind="stable")]
    ids = list(dict.fromkeys(simulation.layout.network.links.ids[link] for link in worst_first))
    note = (
        f"{format_ids('link', ids)}: a wave's travel time is adjusted by over {100 * _LARGE_ADJUSTMENT:g} % "
        f"to fit the time step of {plan.time_step_s:g} s"
    )
    if (share := length_m[large].sum() / length_m.sum()) > _LARGE_ADJUSTED_LENGTH_SHARE:
        note += f"; that is {100 * share:.0f} % of the length of pipe, so check the result with half the step"
    yield note


def _constant_power_notes(simulation: WaterHammerSimulation) -> Iterator[str]:
    """Name the constant-power pumps, at a steady speed, whose lift has more than doubled."""
    layout, links = simulation.layout, simulation.layout.network.links
    highest_m, slowed = simulation.nodes.head_extremes.highest_m(), simulation.schedule.tracks["speed"]
    ids = [
        links.ids[link]
        for link, start, end in zip(*(column.tolist() for column in layout.lumped[:3]), strict=True)
        if isinstance(links.curves.get(link), ConstantPower)
        and link not in slowed
        and highest_m[end] - layout.head_m[end] > layout.head_m[end] - layout.head_m[start]
    ]
    if ids:
        yield (
            f"{format_ids('link', ids)}: a constant-power pump has no shutoff head, so it overstates the "
            "pressure when its flow is held back; give it a curve"
        )


def _reservoir_notes(simulation: WaterHammerSimulation) -> Iterator[str]:
    network = simulation.layout.network
    at_surface = network.nodes.is_fixed & (network.nodes.fixed_by_each() == FixedBy.ELEVATION)
    has_cavity = np.asarray(simulation.pipes.cavities.largest_m3) > 0
    if (doubtful := has_cavity & (at_surface[network.links.starts] | at_surface[network.links.ends])).any():
        yield (
            f"{link_names(network, doubtful)}: the pipe is taken to rise to its reservoir's surface, as the file "
            "gives no inlet level, so its cavities may not be real; a junction at the inlet would settle that"
        )


def _protection_notes(simulation: WaterHammerSimulation) -> Iterator[str]:
    layout = simulation.layout
    for (kind, node, values), model in simulation.equipment.protection:
        name = f"the {kind.replace('_', ' ')} at node {layout.network.nodes.ids[node]}"
        pressure_m = layout.head_m[node] - layout.elevation_m[node]
        if kind == "relief_valve" and pressure_m > layout.network.units.pressure.to_si(
            values["set_pressure"]
        ):
            yield f"{name} is set below the steady pressure, so it opens at once"
        if kind == "air_valve" and pressure_m < 0:
            yield f"{name} is above the steady grade line, so it lets in air at once"
        if isinstance(model, Chamber) and not math.isnan(model.empty_time_s):
            yield f"{name} runs dry at {model.empty_time_s:.4g} s; air would enter the pipe, which is not modelled"
        if isinstance(model, Chamber) and not math.isnan(model.spill_time_s):
            yield f"{name} overflows at {model.spill_time_s:.4g} s"


def _low_pressure_notes(simulation: WaterHammerSimulation) -> Iterator[str]:
    plan, layout, heads = simulation.plan, simulation.layout, simulation.nodes.head_extremes
    network, count = layout.network, len(layout.network.nodes.ids)
    draws = np.asarray(simulation.nodes.demand_m3_s)[:count] > 0
    lowest_m = np.where(draws, heads.lowest_m()[:count], np.nan)
    yield from negative_pressure_notes(network, lowest_m, np.asarray(heads.time_of_lowest_s))
    if plan.cavitation:
        starts_boiling = np.isin(
            np.arange(len(network.links.ids)), layout.pipes.links[simulation.grid.starts_boiling]
        )
        if starts_boiling.any():
            yield (
                f"{link_names(network, starts_boiling)}: the steady pressure is already at vapour pressure or "
                "below, so cavities are off there"
            )
    elif plan.knows_vapour_pressure:
        in_links = simulation.pipes.pressure_extremes.lowest_m() < plan.transient.vapour_head_m
        note = vapour_pressure_note(network, plan.transient.vapour_head_m, heads)
        if in_links.any() and not note:
            note = f"{link_names(network, in_links)}: the pressure falls below vapour pressure"
        if note:
            yield f"{note}; the liquid column would part, but cavitation is off"
