"""The results of a loop run, and a check of them that is independent of the solver's stopping test."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hytran.legacy.loop.deck import friction_loss
from hytran.legacy.loop.devices import HEAD_MARGIN
from hytran.legacy.loop.placeholders import placeholder_lines
from hytran.legacy.loop.solver import Run
from hytran.numerics.graph import net_inflow
from hytran.support.arrays import Floats, largest


class Figures(NamedTuple):
    """A run's results in the deck's units. The first three are for each junction, the rest for each line."""

    head: Floats
    pressure: Floats
    demand: Floats
    flow: Floats
    velocity: Floats
    head_loss: Floats
    diameter: Floats
    device_head: Floats


def figures_of(run: Run) -> Figures:
    """Return the run's figures. Those that a failed run does not know are NaN."""
    deck, lines = run.deck, run.deck.device_lines
    if run.status == "failed":
        heads, flow, device_head = deck.fixed_heads, run.flow * np.nan, run.flow * np.nan
    else:
        heads, flow, device_head = run.find_heads(), run.flow, 0.0 - run.balance.valve_loss
        if deck.device_ids:
            device_head[lines] += np.where(run.states.closed, 0.0, deck.device_gain(flow[lines])[0])
    inflow = net_inflow(len(heads), deck.starts, deck.ends, flow)
    return Figures(
        head=heads,
        pressure=(heads - deck.ground_level) * deck.units.pressure_per_head,
        demand=np.where(deck.is_source, inflow, deck.drawn),
        flow=flow,
        velocity=deck.velocity(flow, run.diameter),
        head_loss=friction_loss(run.resistance, flow),
        diameter=run.diameter,
        device_head=device_head,
    )


def loss_errors(run: Run, figures: Figures) -> Floats:
    """Return how far each open line's drop in head is from its net loss, in ft or m."""
    drop = figures.head[run.deck.starts] - figures.head[run.deck.ends]
    return np.where(run.loops.open_lines, drop - figures.head_loss + figures.device_head, 0.0)


def faults_of(run: Run, figures: Figures) -> Iterator[str]:
    """Yield a message for each violation of continuity, of a line's loss or of a device's status rule."""
    deck, flow, heads = run.deck, figures.flow, figures.head
    tolerance = deck.flow_tolerance + 1e-12 * largest(np.abs(flow))
    surplus = net_inflow(len(heads), deck.starts, deck.ends, flow) - figures.demand
    for junction in (~(np.abs(surplus) <= tolerance)).nonzero()[0]:
        yield f"continuity is in error by {surplus[junction]:.4g} at junction {deck.junction_ids[junction]}"

    # Each flow may be wrong by the tolerance, so allow the head loss that such an error would add.
    allowance = friction_loss(run.resistance, np.abs(flow) + tolerance) - np.abs(figures.head_loss)
    # For a placeholder line that allowance would be so large that any error would pass.
    allowance[placeholder_lines(deck, run.resistance)] = HEAD_MARGIN
    if deck.has_curves:
        allowance[deck.device_lines] += np.abs(deck.device_gain(flow[deck.device_lines])[1]) * tolerance
    error = loss_errors(run, figures)
    for line in (~(np.abs(error) <= allowance.sum() + 1e-9 * largest(np.abs(heads)))).nonzero()[0]:
        yield f"the head drop along line {deck.line_ids[line]} differs from its loss by {error[line]:.4g}"
    if deck.device_ids:
        yield from _status_faults(run, figures, tolerance)


def _status_faults(run: Run, figures: Figures, tolerance: float) -> Iterator[str]:
    deck, lines, flow, heads = run.deck, run.deck.device_lines, figures.flow, figures.head
    passing, margin = flow[lines] > tolerance, 2 * HEAD_MARGIN
    over_set_point = np.where(deck.is_prv, heads[deck.ends[lines]] - run.set_point[deck.ends[lines]], -np.inf)
    driving_head = heads[deck.starts[lines]] - heads[deck.ends[lines]] + np.where(deck.is_prv, 0.0, deck.a0)
    wrong = (
        (flow[lines] < -tolerance)
        | (passing & (over_set_point > margin))
        | (deck.is_prv & (figures.device_head[lines] > margin))
        | (run.states.closed & (driving_head > margin) & (over_set_point < -margin))
    )
    for device in np.flatnonzero(wrong):
        yield f"the device on line {deck.device_ids[device]} is in a state that its heads do not allow"
