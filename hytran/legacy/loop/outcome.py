"""Solving as much of a loop deck as can be solved, and checking the answer."""

from typing import NamedTuple

import numpy as np

from hytran.legacy.loop.deck import FLOW_POWER, Deck
from hytran.legacy.loop.figures import Figures, faults_of, figures_of
from hytran.legacy.loop.notes import ignored_value_notes, run_notes
from hytran.legacy.loop.parts import (
    Part,
    one_way_unreachable_zones,
    selected,
    supplied_part,
    untouched_junctions,
    without_unused_junctions,
)
from hytran.legacy.loop.placeholders import placeholder_lines
from hytran.legacy.loop.solver import Run, run_deck
from hytran.model.result import Verdict
from hytran.numerics.graph import reached_from
from hytran.support.arrays import Bools, Floats
from hytran.support.errors import format_ids

_IMPOSSIBLE_LOSS = 1e6  # ft or m: over 400,000 psi
_HEAD_AGREEMENT = 0.05  # ft or m


class Outcome(NamedTuple):
    """A solved deck, without its unused junctions.

    `figures` cover all of `deck`, and `run` covers only the part that can be supplied. `untouched_ids` are
    the junctions with no line, and `unsupplied_ids` those that were left out of the run.
    """

    deck: Deck
    run: Run
    figures: Figures
    verdict: Verdict
    untouched_ids: tuple[str, ...]
    unsupplied_ids: tuple[str, ...]


def outcome_of(punched: Deck, corrected: bool = True) -> Outcome:
    """Return the deck's solution.

    A zone whose demand cannot be met is left out, and the verdict is then a failure. Unless `corrected`, a
    placeholder line may keep a wrong loss that is within the flow tolerance.
    """
    untouched_ids = selected(punched.junction_ids, untouched_junctions(punched))
    deck = without_unused_junctions(punched) if untouched_ids else punched
    excluded, reasons = untouched_junctions(deck), []
    if untouched_ids and excluded.any():
        junctions = format_ids("junction", selected(deck.junction_ids, excluded))
        reasons.append(f"the demand at {junctions} cannot be delivered: no line leads there")
    while True:
        if reasons:
            part = supplied_part(deck, excluded)
        else:
            part = Part(deck, ~excluded, np.ones(len(deck.line_ids), dtype=bool))
        run, figures, verdict = checked_run(part.deck, corrected)
        unsupplied, reason = _unsupplied_zone(run, figures)
        if not reason:
            break
        excluded[np.flatnonzero(part.junctions)[unsupplied]] = True
        reasons.append(reason)

    unsupplied_ids = selected(deck.junction_ids, ~part.junctions)
    unused_notes = unused_junction_notes(punched) if untouched_ids else []
    notes = (*deck.setting_notes, *unused_notes, *verdict.notes, *ignored_value_notes(deck))
    verdict = verdict._replace(notes=notes)
    if reasons:
        figures = _for_whole_deck(deck, part, figures)
        rest = verdict.message or (
            f"the rest of the network is solved without {format_ids('junction', unsupplied_ids)}"
        )
        verdict = verdict._replace(status="failed", message="; ".join([*reasons, rest]))
    return Outcome(deck, run, figures, verdict, untouched_ids, unsupplied_ids)


def unused_junction_notes(deck: Deck) -> list[str]:
    """Return a note on the junctions that have neither a line nor a demand, if there are any."""
    unused = selected(deck.junction_ids, untouched_junctions(deck) & (deck.drawn == 0))
    if not unused:
        return []
    subject = "it is" if len(unused) == 1 else "they are"
    return [f"no line touches {format_ids('junction', unused)}, so {subject} not used and left out"]


def checked_run(deck: Deck, corrected: bool = True) -> tuple[Run, Figures, Verdict]:
    """Return the run, its results and its checked verdict.

    The original's method is tried first. If that fails and the deck has placeholder lines, the run is
    repeated with a separate loop for each of them.
    """
    run = run_deck(deck)
    figures = figures_of(run)
    verdict = verdict_of(run, figures)
    is_valid = verdict.ok and not _has_impossible_loss(figures)
    if (
        not is_valid
        and placeholder_lines(deck, deck.resistance(np.minimum(deck.diameter, run.diameter))).any()
    ):
        first_run, first_figures = run, figures
        run = run_deck(deck, separate_placeholders=True)
        figures = figures_of(run)
        verdict = verdict_of(run, figures)
        if not corrected and verdict.ok and _has_right_heads_and_flows(first_run, first_figures, figures):
            lines = format_ids("line", selected(deck.line_ids, run.loops.placeholders))
            note = (
                f"the flow in {lines} is far below the tolerance, so the head loss listed there may be "
                "wrong (--corrected prints the true one)"
            )
            run, figures = first_run, first_figures
            verdict = Verdict("converged", run.iterations, (*verdict.notes, note))
    if verdict.ok and not is_valid and _has_impossible_loss(figures):
        verdict = Verdict("failed", run.iterations, (), _impossible_loss_message(deck, figures))
    if verdict.ok and deck.device_ids and (unreachable := one_way_unreachable_zones(deck)).any():
        # A demand under the flow tolerance is too small to close a device.
        verdict = verdict._replace(status="failed", message=_reverse_flow_message(deck, unreachable))
    return run, figures, verdict


def verdict_of(run: Run, figures: Figures) -> Verdict:
    """Return the run's verdict, once its figures have been checked."""
    if run.status != "converged":
        return Verdict(run.status, run.iterations, (), run.message)
    if fault := next(faults_of(run, figures), ""):
        return Verdict("failed", run.iterations, (), f"the result fails its check: {fault}")
    return Verdict("converged", run.iterations, tuple(run_notes(run, figures)))


def _has_right_heads_and_flows(run: Run, figures: Figures, right: Figures) -> bool:
    return bool(
        run.status == "converged"
        and not _has_impossible_loss(figures)
        and np.abs(figures.head - right.head).max() <= _HEAD_AGREEMENT
        and np.abs(figures.flow - right.flow).max() <= run.deck.flow_tolerance
    )


def _impossible_lines(figures: Figures) -> Bools:
    return np.abs(figures.head_loss) > _IMPOSSIBLE_LOSS


def _has_impossible_loss(figures: Figures) -> bool:
    return bool(np.count_nonzero(_impossible_lines(figures)))


def _impossible_loss_message(deck: Deck, figures: Figures) -> str:
    line = int(np.nanargmax(np.abs(figures.head_loss)))
    return (
        f"line {deck.line_ids[line]} would lose {abs(figures.head_loss[line]):.3g} {deck.units.length} to "
        f"carry {abs(figures.flow[line]):.5g} {deck.units.flow}, which no pipe can"
    )


def _reverse_flow_message(deck: Deck, zone: Bools) -> str:
    what = "demand" if deck.drawn[zone].max() > 0 else "inflow"
    junctions = format_ids("junction", selected(deck.junction_ids, zone & (deck.drawn != 0)))
    lines = format_ids("line", selected(deck.line_ids, zone[deck.starts] != zone[deck.ends]))
    return f"the {what} at {junctions} cannot be delivered: water would have to run backwards in {lines}"


def _unsupplied_zone(run: Run, figures: Figures) -> tuple[Bools, str]:
    """Return a mask of the junctions whose demands cannot be met, and the reason, or "" if there are none."""
    deck = run.deck
    if run.unsupplied is not None:
        # Part of the zone that stopped the run may be solvable once the unreachable junctions are removed.
        unreachable = one_way_unreachable_zones(deck) & run.unsupplied
        if not unreachable.any() or (unreachable == run.unsupplied).all():
            return run.unsupplied, run.message
        return unreachable, _reverse_flow_message(deck, unreachable)
    zone = np.zeros(len(deck.junction_ids), dtype=bool)
    if not _has_impossible_loss(figures):
        return zone, ""
    usable = run.loops.open_lines & ~_impossible_lines(figures)
    zone = ~reached_from(deck.is_source, deck.starts[usable], deck.ends[usable])
    # Unconverged flows may give impossible losses even though every demand could be met.
    feeders = zone[deck.starts] != zone[deck.ends]
    if not deck.drawn[zone].any() or not (
        run.status == "converged" or _cannot_carry(run, feeders, abs(deck.drawn[zone].sum()))
    ):
        return np.zeros_like(zone), ""
    junctions = format_ids("junction", selected(deck.junction_ids, zone & (deck.drawn != 0)))
    return zone, f"the demand at {junctions} cannot be delivered: {_impossible_loss_message(deck, figures)}"


def _cannot_carry(run: Run, lines: Bools, flow: float) -> bool:
    """Return whether the open ones of these lines together carry less than `flow` at any possible loss."""
    resistance = run.resistance[lines & run.loops.open_lines]
    return bool(((_IMPOSSIBLE_LOSS / resistance) ** (1 / FLOW_POWER)).sum() < flow)


def _for_whole_deck(deck: Deck, part: Part, figures: Figures) -> Figures:
    """Return the results for the whole deck, with NaN heads and no flow outside the supplied part."""

    def spread(values: Floats, inside: Bools, outside: Floats | float) -> Floats:
        whole = np.full(len(inside), outside)
        whole[inside] = values
        return whole

    return Figures(
        head=spread(figures.head, part.junctions, np.nan),
        pressure=spread(figures.pressure, part.junctions, np.nan),
        demand=spread(figures.demand, part.junctions, 0.0),
        flow=spread(figures.flow, part.lines, 0.0),
        velocity=spread(figures.velocity, part.lines, 0.0),
        head_loss=spread(figures.head_loss, part.lines, 0.0),
        diameter=spread(figures.diameter, part.lines, deck.diameter),
        device_head=spread(figures.device_head, part.lines, 0.0),
    )
