"""The notes on a solved loop deck: what its devices did, what was ignored, and what is implausible."""

from collections.abc import Iterator

import numpy as np

from hytran.legacy.loop.deck import Deck
from hytran.legacy.loop.devices import HEAD_MARGIN
from hytran.legacy.loop.figures import Figures, loss_errors
from hytran.legacy.loop.parts import selected
from hytran.legacy.loop.solver import Run
from hytran.support.arrays import largest
from hytran.support.errors import format_ids

_NOTICEABLE_LOSS_ERROR = 1.0  # ft or m


def run_notes(run: Run, figures: Figures) -> Iterator[str]:
    """Yield the notes on a run that converged."""
    deck = run.deck
    if deck.device_ids:
        yield from _device_notes(run, figures)
        yield from _runout_notes(run, figures)
    negative = (deck.drawn > 0) & (figures.head < deck.ground_level - HEAD_MARGIN)
    if junctions := selected(deck.junction_ids, negative):
        lowest = int(np.where(negative, figures.pressure, np.inf).argmin())
        where = f" at junction {deck.junction_ids[lowest]}" if len(junctions) > 1 else ""
        yield (
            f"negative pressure at {format_ids('junction', junctions)}, down to "
            f"{figures.pressure[lowest]:.4g} {deck.units.pressure}{where}: "
            "the network could not really deliver the demand there"
        )
    errors = np.abs(loss_errors(run, figures))
    if largest(errors) > _NOTICEABLE_LOSS_ERROR:
        yield (
            f"the flow tolerance of {deck.flow_tolerance:g} {deck.units.flow} is coarse for this network: "
            f"the head drop along line {deck.line_ids[errors.argmax()]} differs from its loss by "
            f"{errors.max():.3g} {deck.units.length}; try --set tolerance={deck.flow_tolerance / 100:g}"
        )


def ignored_value_notes(deck: Deck) -> Iterator[str]:
    """Yield a note for each kind of value that the deck gives and the method has no use for."""
    unused = deck.set_point != 0
    if deck.device_ids:
        unused[deck.ends[deck.device_lines[deck.is_prv]]] = False
    if ignored := selected(deck.junction_ids, unused):
        yield f"the set point at {format_ids('junction', ignored)} is ignored: no valve card leads there"
    if ignored := selected(deck.junction_ids, deck.is_source & (deck.demand != 0)):
        yield f"the demand at {format_ids('junction', ignored)} is ignored: a source's flow is computed"
    if deck.device_ids and (curved := deck.is_prv & ((deck.a1 != 0) | (deck.a2 != 0) | (deck.a3 != 0))).any():
        lines = format_ids("line", selected(deck.device_ids, curved))
        yield f"a1, a2 and a3 on {lines} are ignored: a PRV has no curve"


def _device_notes(run: Run, figures: Figures) -> Iterator[str]:
    deck = run.deck
    stopped = run.states.closed | run.states.idle
    idle = ~stopped & (deck.a0 > 0) & (np.abs(figures.flow[deck.device_lines]) <= deck.flow_tolerance)
    for devices, state in (
        (stopped & ~deck.is_prv & (deck.a0 > 0), "booster is closed, as it cannot meet the head against it"),
        (stopped & (deck.a0 <= 0), "valve is closed"),
        (idle, "booster is idle, as nothing draws through it"),
    ):
        if lines := selected(deck.device_ids, devices):
            yield f"{format_ids('line', lines)}: the {state}"
    moved = [
        f"{deck.junction_ids[j]} ({deck.set_point[j]:g} to {run.set_point[j]:g})"
        for j in np.flatnonzero(run.set_point != deck.set_point)
    ]
    if moved:
        junctions = format_ids("junction", moved)
        yield f"the loss on the PRV's card moved the set point at {junctions}; --set prv=hold keeps it"


def _runout_notes(run: Run, figures: Figures) -> Iterator[str]:
    deck = run.deck
    flow, head = figures.flow[deck.device_lines], figures.device_head[deck.device_lines]
    turning_flow = [deck.turning_flows.get(line, np.inf) for line in deck.device_lines.tolist()]
    beyond = (deck.a0 > 0) & ((head < -HEAD_MARGIN) | (flow > turning_flow))
    for device in np.flatnonzero(beyond).tolist():
        reason = "so the pump acts as a loss" if head[device] < 0 else "where the polynomial rises again"
        yield (
            f"line {deck.device_ids[device]}: the booster is beyond its curve: at {flow[device]:.5g} "
            f"{deck.units.flow} its head is {head[device]:.4g} {deck.units.length}, {reason}"
        )
