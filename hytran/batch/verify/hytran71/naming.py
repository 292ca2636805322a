"""Telling which block of the listing each printed block is, from its heading and its place in the order.

Headings may be garbled and pages lost, so the likeliest whole sequence is taken.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from hytran.batch.verify.hytran71.layout import BLOCK_TYPES, SUCCESSORS, TITLES, BlockType
from hytran.batch.verify.hytran71.rows import Block, split_title
from hytran.batch.verify.scanned import Line, likeness
from hytran.batch.verify.sequence import cheapest_path

_LEAST_TITLE_LIKENESS = 0.6
_LINES_SEARCHED = 12  # before a block, for its heading: a page header may come between them

# Costs and gains. A legible heading outweighs a gap, and a garbled one does not.
_GAP_COST = 2.0
_LATE_ECHO_COST = 4.0
_WRONG_SHAPE_COST = 4.0
_NO_HEADING_COST = 0.2
_HEADING_GAIN = 5.0
_EXACT_HEADING_GAIN = 1.5
_TITLE_GAIN = 4.0

_PREDECESSORS = [
    [before for before, successors in enumerate(SUCCESSORS) if at in successors]
    for at in range(len(BLOCK_TYPES))
]


def without_control(text: str) -> str:
    """Return a heading without its indentation, and without a carriage control that stands apart from it."""
    return re.sub(r"^\s*[01OolI+-]\s+(?=\S)", "", text).strip()


def title_of(line: Line) -> str:
    """Return the page title or closing message that a line is, or "" if it is none."""
    return _title_like(without_control(split_title(line)[0]))


@lru_cache(maxsize=4096)
def _title_like(text: str) -> str:
    best = max(TITLES, key=lambda title: likeness(text, title))
    return best if likeness(text, best) >= _LEAST_TITLE_LIKENESS else ""


def is_headless(block: Block) -> bool:
    """Return whether a block is the rest of an array whose first line stands elsewhere, or is lost."""
    return block.first > (2 if block.texts else 1)


def block_types(blocks: Sequence[Block]) -> list[int]:
    """Return each block's index in BLOCK_TYPES."""

    def steps_into(position: int, at: int) -> Iterator[tuple[int | None, float]]:
        block, before = blocks[position], blocks[position - 1]
        if BLOCK_TYPES[at].is_echo:
            yield None, _GAP_COST + _LATE_ECHO_COST
            yield from ((earlier, _GAP_COST) for earlier in range(at + 1))
        else:
            yield None, _GAP_COST
        if not is_headless(block):
            yield from ((earlier, 0.0) for earlier in _PREDECESSORS[at])
        elif block.first > before.last:
            yield at, 0.0 if block.first == before.last + 1 else _GAP_COST / 2

    costs = list(map(_own_costs, blocks))
    if costs:
        costs[0][0] -= _GAP_COST
    return cheapest_path(costs, steps_into)


def _own_costs(block: Block) -> list[float]:
    """Return the cost of taking a block for each block type, apart from its place in the order."""
    costs = [0.0 if _has_shape(block, kind) else _WRONG_SHAPE_COST for kind in BLOCK_TYPES]
    if is_headless(block):
        return costs
    if not block.texts:
        # Only the rows of a debugging page's matrices start at 1 with no heading.
        return [
            cost + (0.0 if kind.part == "debugging" else _NO_HEADING_COST)
            for cost, kind in zip(costs, BLOCK_TYPES, strict=True)
        ]
    lines = block.texts[-_LINES_SEARCHED:]
    title = next(filter(None, map(title_of, reversed(lines))), None)
    gains = [_heading_gains(without_control(line.text)) for line in lines]
    return [
        cost - max((gain[at] for gain in gains), default=0.0) - (_TITLE_GAIN if kind.title == title else 0.0)
        for at, (cost, kind) in enumerate(zip(costs, BLOCK_TYPES, strict=True))
    ]


def _has_shape(block: Block, kind: BlockType) -> bool:
    if kind.part == "card":
        return not block.is_indexed and len(block.figures) == len(kind.quantities)
    return block.is_indexed and (block.first != 2 or kind.part == "closing")


@lru_cache(maxsize=4096)
def _heading_gains(text: str) -> tuple[float, ...]:
    best = (max(likeness(text, heading) for heading in kind.headings) for kind in BLOCK_TYPES)
    return tuple(_HEADING_GAIN * score**2 + (_EXACT_HEADING_GAIN if score == 1 else 0.0) for score in best)
