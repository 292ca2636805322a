"""The data of a loop run, and a check of them that is apart from the solver's own test."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hytran.arrays import Floats
from hytran.errors import named
from hytran.numerics.graph import net_inflow
from hytran.programs.loop.deck import Deck, friction_loss
from hytran.programs.loop.devices import HEAD_MARGIN
from hytran.programs.loop.solver import Run, run_deck
from hytran.result import Result, Verdict


class Figures(NamedTuple):
    head: Floats
    pressure: Floats
    demand: Floats
    flow: Floats
    velocity: Floats
    head_loss: Floats
    diameter: Floats
    device_head: Floats


def solve(deck: Deck) -> Result:
    run = run_deck(deck)
    figures = figures_of(run)
    length, flow = deck.units.length, deck.units.flow
    ids = list(deck.junction_ids)
    return Result(
        kind="loop",
        title=deck.title,
        **verdict_of(run, figures)._asdict(),
        units={
            "time": "s",
            "head": length,
            "pressure": deck.units.pressure,
            "demand": flow,
            "flow": flow,
            "velocity": f"{length}/s",
            "head_loss": length,
            "diameter": deck.units.diameter,
            "device_head": length,
        },
        time=np.zeros(1),
        nodes={"id": ids} | {name: np.array([getattr(figures, name)]) for name in Figures._fields[:3]},
        links={
            "id": list(deck.line_ids),
            "from": [ids[junction] for junction in deck.starts.tolist()],
            "to": [ids[junction] for junction in deck.ends.tolist()],
        }
        | {name: np.array([getattr(figures, name)]) for name in Figures._fields[3:]},
    )


def figures_of(run: Run) -> Figures:
    deck, lines = run.deck, run.deck.device_lines
    if run.status == "failed":
        heads, flow, device_head = deck.fixed_heads, run.flow * np.nan, run.flow * np.nan
    else:
        heads, flow, device_head = run.heads, run.flow, 0.0 - run.balance.valve_loss
        device_head[lines] += np.where(run.states.shut, 0.0, deck.device_gain(flow[lines])[0])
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


def verdict_of(run: Run, figures: Figures) -> Verdict:
    if run.status != "converged":
        return Verdict(run.status, run.iterations, (), run.message)
    if fault := next(_faults(run, figures), ""):
        return Verdict("failed", run.iterations, (), f"the result fails its check: {fault}")
    return Verdict("converged", run.iterations, tuple(_notes(run, figures)))


def _faults(run: Run, figures: Figures) -> Iterator[str]:
    deck, flow, heads = run.deck, figures.flow, figures.head
    tolerance = deck.flow_tolerance + 1e-12 * np.abs(flow).max()
    surplus = net_inflow(len(heads), deck.starts, deck.ends, flow) - figures.demand
    for junction in np.flatnonzero(~(np.abs(surplus) <= tolerance)):
        yield f"continuity is out by {surplus[junction]:.4g} at junction {deck.junction_ids[junction]}"

    # Flows are good to the tolerance, so a loop may be out by the loss that as much more flow would add.
    slack = friction_loss(run.resistance, np.abs(flow) + tolerance) - np.abs(figures.head_loss)
    lines = deck.device_lines
    slack[lines] += np.abs(deck.device_gain(flow[lines])[1]) * tolerance
    drop = heads[deck.starts] - heads[deck.ends]
    error = np.where(run.loops.open_lines, drop - figures.head_loss + figures.device_head, 0.0)
    for line in np.flatnonzero(~(np.abs(error) <= slack.sum() + 1e-9 * np.abs(heads).max())):
        yield f"the heads at the ends of line {deck.line_ids[line]} miss its loss by {error[line]:.4g}"

    passing, margin = flow[lines] > tolerance, 2 * HEAD_MARGIN
    over_set_point = np.where(deck.is_prv, heads[deck.ends[lines]] - run.set_point[deck.ends[lines]], -np.inf)
    push = drop[lines] + np.where(deck.is_prv, 0.0, deck.a0)
    wrong = (
        (flow[lines] < -tolerance)
        | (passing & (over_set_point > margin))
        | (deck.is_prv & (figures.device_head[lines] > margin))
        | (run.states.shut & (push > margin) & (over_set_point < -margin))
    )
    for device in np.flatnonzero(wrong):
        yield f"the device on line {deck.device_ids[device]} is in a state that its heads do not allow"


def _notes(run: Run, figures: Figures) -> Iterator[str]:
    deck = run.deck
    stopped = run.states.shut | run.states.idle
    idle = ~stopped & (deck.a0 > 0) & (np.abs(figures.flow[deck.device_lines]) <= deck.flow_tolerance)
    for devices, state in (
        (stopped & ~deck.is_prv & (deck.a0 > 0), "booster is shut, as it cannot meet the head against it"),
        (stopped & (deck.a0 <= 0), "valve is shut"),
        (idle, "booster is idle, as nothing draws through it"),
    ):
        if devices.any():
            yield f"{named('line', [deck.device_ids[d] for d in np.flatnonzero(devices)])}: the {state}"
    moved = [
        f"{deck.junction_ids[j]} ({deck.set_point[j]:g} to {run.set_point[j]:g})"
        for j in np.flatnonzero(run.set_point != deck.set_point)
    ]
    if moved:
        yield f"the punched loss moved the set point at {named('junction', moved)}; --set prv=hold keeps it"
    unused = deck.set_point != 0
    unused[deck.ends[deck.device_lines[deck.is_prv]]] = False
    if unused.any():
        junctions = named("junction", [deck.junction_ids[j] for j in np.flatnonzero(unused)])
        yield f"the set point at {junctions} is ignored: no valve card leads there"
