"""Placeholder lines: pipes of a tiny diameter, which design studies use to mark pipes not yet built.

The flow tolerance does not bound such a line's loss. If the line lies in several loops, its gradient also
makes the matrix ill-conditioned. So each closes a loop of its own, and converges on its loss.
"""

from dataclasses import replace

import numpy as np

from hytran.legacy.loop.deck import Deck, friction_loss
from hytran.numerics.graph import components
from hytran.numerics.linear import SparseMatrix
from hytran.numerics.loops import LoopBasis
from hytran.support.arrays import Bools, Floats

_PLACEHOLDER_LOSS = 1e4  # ft or m


def placeholder_lines(deck: Deck, resistance: Floats) -> Bools:
    """Return, for each line, whether a flow as small as the tolerance would lose over 10,000 ft or m."""
    return friction_loss(resistance, np.full(len(resistance), deck.flow_tolerance)) > _PLACEHOLDER_LOSS


def loop_closing_lines(deck: Deck, fixed: Bools, open_lines: Bools, placeholders: Bools) -> Bools:
    """Return the open placeholders that no junction needs as its way to a fixed head."""
    closing = open_lines & placeholders
    if not np.count_nonzero(closing):
        return closing
    others = open_lines & ~placeholders
    zone_of = components(len(fixed), deck.starts[others], deck.ends[others])
    zone_of = np.where(np.isin(zone_of, zone_of[fixed]), -1, zone_of)
    for line in sorted(np.flatnonzero(closing).tolist(), key=lambda line: -deck.diameter[line]):
        first, second = zone_of[deck.starts[line]], zone_of[deck.ends[line]]
        if first != second:
            closing[line] = False
            zone_of[zone_of == first] = second
    return closing


def bypassing_placeholders(deck: Deck, placeholders: Bools) -> Deck:
    """Return the deck for the device status rules, in which a placeholder is not a path of supply.

    Each placeholder that the network can do without is made to end where it starts, so that the other
    lines keep their indices.
    """
    if not placeholders.any():
        return deck
    spare = loop_closing_lines(deck, deck.is_source, np.ones_like(placeholders), placeholders)
    spare[deck.device_lines] = False
    return replace(deck, ends=np.where(spare, deck.starts, deck.ends))


def with_own_loops(basis: LoopBasis, closing: Bools, junction_count: int) -> SparseMatrix:
    """Return the basis's loop matrix with one more loop, round the tree, for each `closing` line."""
    if not closing.any():
        return basis.matrix
    line_count, loop_count = basis.matrix.shape
    rows, columns, values = [basis.matrix.rows], [basis.matrix.columns], [basis.matrix.values]
    for line in np.flatnonzero(closing).tolist():
        unit_flow = np.zeros(line_count)
        unit_flow[line] = 1.0
        circulation = basis.balanced_flows(np.zeros(junction_count), unit_flow)
        members = np.flatnonzero(circulation)
        rows.append(members)
        columns.append(np.full(len(members), loop_count))
        values.append(circulation[members])
        loop_count += 1
    return SparseMatrix(
        (line_count, loop_count), np.concatenate(rows), np.concatenate(columns), np.concatenate(values)
    )
