"""The loop program's listing. The order and wording of its first page survive; the spacing is ours."""

from collections.abc import Iterator, Sequence

import numpy as np

from hytran.legacy.cards.printer import a_field, f_field
from hytran.legacy.loop.columns import ECHO_COLUMNS, JUNCTION_COLUMNS, LINE_COLUMNS, Column
from hytran.legacy.loop.deck import Deck
from hytran.legacy.loop.figures import Figures
from hytran.legacy.loop.outcome import outcome_of
from hytran.legacy.loop.solver import Event, Iterations, Pass, Run, SetPointMove
from hytran.model.result import Listing
from hytran.support.arrays import Floats

_NOTICEABLE_LOSS_CHANGE = 0.1
_JUNCTIONS_PER_ROW = 10


def listing(deck: Deck, corrected: bool) -> Listing:
    """Yield the listing's text, and return the run's verdict.

    The program has no known defects, so `corrected` affects only the losses of placeholder lines.
    """
    deck, run, figures, verdict, untouched_ids, unsupplied_ids = outcome_of(deck, corrected)
    yield deck.title + "\n"
    if deck.echo:
        yield "\nLINE DATA AS READ\n"
        yield from _table(ECHO_COLUMNS, [*_line_data(deck, deck.diameter), _new_or_existing(deck)])
        yield "\n"
    yield from _junction_list("JUNCTIONS DEFINED AND NOT USED", untouched_ids)
    yield from _junction_list("JUNCTIONS WITH NO SUPPLY", unsupplied_ids)
    for event in run.events:
        yield _message(run.deck, event) + "\n"
    if run.status != "failed":
        yield from (f"PRESSURE CHANGE ADJUSTED IN LINE {line}\n" for line in _adjusted_lines(run))
        yield "\n"
        yield from _table(JUNCTION_COLUMNS, [deck.junction_ids, deck.addresses, *figures[:3]])
        yield "\n"
        yield from _line_table(deck, figures)
    return verdict


def _junction_list(heading: str, ids: Sequence[str]) -> Iterator[str]:
    if ids:
        yield heading + "\n"
    for first in range(0, len(ids), _JUNCTIONS_PER_ROW):
        yield "".join(number.rjust(8) for number in ids[first : first + _JUNCTIONS_PER_ROW]) + "\n"


def _message(deck: Deck, event: Event) -> str:
    if isinstance(event, Iterations):
        return f"NUMBER OF ITERATIONS= {event.number}"
    if isinstance(event, SetPointMove):
        return (
            f"PRV SET POINT AT JUNCTION {deck.junction_ids[event.junction]} HAS BEEN ADJUSTED TO "
            f"{event.set_point:z.1f} BECAUSE DEMAND = {event.imbalance:z.1f}"
        )
    if not isinstance(event, Pass):
        return (
            f"LINE {deck.line_ids[event.line]} NEW DIAMETER = {event.diameter:.1f} "
            f"OLD UNIT HEAD LOSS = {event.old_unit_loss:.2f}"
        )
    lines = [
        f"NO OF JUNCTIONS = {len(deck.junction_ids)}   NO OF LINES = {len(deck.line_ids)}",
        f"TOTAL SYSTEM FLOW = {event.total_flow:z.1f} GPM OR CMH",
        "CALCULATE INITIAL FLOWS",
        f"NETWORK FLOW BALANCE = {event.imbalance:.3f}",
        "FIND LOOPS",
        "READ RESERVOIR DATA",
        "NUMBER LOOPS",
        f"LENGTH OF VECTOR A = {event.band_length}",
        "SET UP MATRIX",
    ]
    if event.fixed_heads is not None:
        lines.insert(0, f"NO OF RESERVOIRS PLUS FIXED HEAD JUNCTIONS = {event.fixed_heads}")
    return "\n".join(lines)


def _adjusted_lines(run: Run) -> list[str]:
    deck = run.deck
    differs_from_card = np.abs(run.balance.valve_loss[deck.device_lines] + deck.a0) > _NOTICEABLE_LOSS_CHANGE
    adjusted = run.states.closed | run.states.idle | (run.states.active & differs_from_card)
    return [deck.device_ids[device] for device in np.flatnonzero(adjusted)]


def _line_table(deck: Deck, figures: Figures) -> Iterator[str]:
    boosted = np.zeros(len(deck.line_ids), dtype=bool)
    boosted[deck.device_lines[deck.a0 > 0]] = True
    results = [figures.flow, figures.velocity, figures.head_loss, deck.per_thousand(figures.head_loss)]
    devices = [np.where(boosted, figures.device_head, 0.0), np.where(boosted, 0.0, figures.device_head)]
    return _table(
        LINE_COLUMNS, [*_line_data(deck, figures.diameter), *results, *devices, _new_or_existing(deck)]
    )


def _line_data(deck: Deck, diameter: Floats) -> list[Sequence[str] | Floats]:
    ends = [[deck.junction_ids[junction] for junction in end.tolist()] for end in (deck.starts, deck.ends)]
    return [deck.line_ids, *ends, deck.length, deck.equivalent_length, diameter, deck.hazen_williams_c]


def _new_or_existing(deck: Deck) -> list[str]:
    return ["NEW" if new else "EXISTING" for new in deck.is_new.tolist()]


def _table(columns: Sequence[Column], values: Sequence[Sequence[str] | Floats]) -> Iterator[str]:
    yield "".join(_cell(column, column.heading) for column in columns).rstrip() + "\n"
    for row in zip(
        *(column.tolist() if isinstance(column, np.ndarray) else column for column in values), strict=True
    ):
        yield "".join(map(_cell, columns, row)).rstrip() + "\n"


def _cell(column: Column, value: str | float) -> str:
    if not isinstance(value, str):
        return f_field(value, column.width, column.decimals)
    return (
        "   " + a_field(value, column.width - 3) if column.heading == "ADDRESS" else value.rjust(column.width)
    )
