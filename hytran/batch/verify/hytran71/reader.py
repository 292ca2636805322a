"""Reading a HYTRAN printout into passages of figures that know their quantity and element."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from hytran.batch.verify.figures import TIME, Key, Passage
from hytran.batch.verify.hytran71 import layout
from hytran.batch.verify.hytran71.layout import BLOCK_TYPES, INPUTS, SUCCESSORS, BlockType
from hytran.batch.verify.hytran71.naming import block_types, is_headless, title_of, without_control
from hytran.batch.verify.hytran71.rows import Block, blocks_of, split_title
from hytran.batch.verify.scanned import Line, Reading, likeness, read_decimal, tokens_of
from hytran.legacy.hytran71.deck import PUMP_TABLE_POINTS, PUMP_TABLES

_LEAST_BLOCKS = 3


@dataclass
class Printout:
    """What survives of one run. `ending` is how the run ended, if the printout shows that."""

    passages: list[Passage] = field(default_factory=list)
    ending: Literal["steady", "limit"] | None = None
    step_count: Reading | None = None
    debugging_figures: int = 0

    def has(self, role: str) -> bool:
        """Return whether any figure has this role."""
        return any(key.quantity.role == role for passage in self.passages for key, _ in passage.entries)


def read(lines: Sequence[Line]) -> list[Printout]:
    """Return each run of a HYTRAN printout, or none if the lines are not one."""
    *blocks, last = blocks_of(lines)
    titled = any(title_of(line) for block in blocks for line in block.texts[-3:])
    numbered = sum(block.is_indexed and "E" in block.figures[0][1].number for block in blocks)
    if not (titled or numbered >= _LEAST_BLOCKS):
        return []
    builders = [_Builder()]
    for block, at in zip(blocks, block_types(blocks), strict=True):
        builders[-1].read_ending(block.texts)
        if BLOCK_TYPES[at].part == "card" and builders[-1].is_whole():
            builders.append(_Builder())
        builders[-1].add(block, at)
    builders[-1].read_ending(last.texts)
    return [builder.finished() for builder in builders]


class _Builder:
    """Builds one run from its blocks, in order."""

    def __init__(self) -> None:
        self._printout = Printout()
        self._previous: tuple[Block, int] | None = None
        self._pump_tables: list[list[tuple[int, Reading]]] = []
        self._echo_end = 0

    def is_whole(self) -> bool:
        """Return whether the run has an echo and results, so that another echo starts another run."""
        after_echo = self._previous is not None and not BLOCK_TYPES[self._previous[1]].is_echo
        return after_echo and self._printout.has("input") and self._printout.has("result")

    def add(self, block: Block, at: int) -> None:
        kind, previous = BLOCK_TYPES[at], self._previous
        self._previous = block, at
        if is_headless(block):
            follows = previous is not None and previous[1] == at and block.first == previous[0].last + 1
        else:
            follows = previous is not None and at in SUCCESSORS[previous[1]]
        if kind.part == "debugging":
            self._printout.debugging_figures += len(block.figures)
        elif kind.part == "pump table":
            if not (is_headless(block) and follows):
                self._pump_tables.append([])
            self._pump_tables[-1] += block.figures
        else:
            self._passage_for(block, kind, follows).entries += _entries(block, kind)
        if kind.is_echo:
            self._echo_end = len(self._printout.passages)
        if kind.part == "closing":
            self._printout.ending = "steady"

    def _passage_for(self, block: Block, kind: BlockType, follows: bool) -> Passage:
        """Return the passage that a block continues, or a new one if a page may have been lost before it."""
        passages = self._printout.passages
        at_page_break = (
            len(block.texts) != 1 or block.texts[0].after_form_feed or block.texts[0].text[0] == "1"
        )
        if passages and follows and not (kind.title or is_headless(block) or at_page_break):
            return passages[-1]
        passages.append(Passage(after_gap=not follows and not kind.title))
        if is_headless(block):
            passages[-1].headless, passages[-1].could_be = len(block.figures), layout.ARRAYS
        elif kind.title == layout.RESULTS_TITLE and (time := _time_in(block.texts)):
            passages[-1].entries.append((TIME, time))
        return passages[-1]

    def read_ending(self, texts: Sequence[Line]) -> None:
        """Note how the run ended, if these lines of text say so."""
        if self._previous is None:
            return
        printout, after_count = self._printout, False
        least_likeness = 0.4 if BLOCK_TYPES[self._previous[1]].part == "closing" else 0.8
        for line in texts:
            if (title := title_of(line)) in (layout.CLOSING_TITLE, layout.LIMIT_MESSAGE):
                printout.ending = "steady" if title == layout.CLOSING_TITLE else "limit"
            words = tokens_of(line)
            count = read_decimal(words[0], 0)
            if after_count and len(words) == 1 and count.value and not printout.step_count:
                printout.ending, printout.step_count = "steady", count
            after_count |= likeness(without_control(line.text), "KOUNT") >= least_likeness

    def finished(self) -> Printout:
        """Return the run. Pump tables print no number, so they are named only if none can have been lost."""
        passages = self._printout.passages
        echo = {key: reading for passage in passages for key, reading in passage.entries}
        pumps = sum(key.quantity is INPUTS["PB"] for key in echo)
        if (punched := echo.get(Key(INPUTS["XNMAX"]))) and punched.sure_value is not None:
            pumps = int(punched.sure_value) if len(self._pump_tables) != 2 * pumps else pumps
        if pumps and len(self._pump_tables) == 2 * pumps:
            entries = [
                (Key(INPUTS[PUMP_TABLES[at // pumps].name], f"{at % pumps + 1}.{point}"), reading)
                for at, table in enumerate(self._pump_tables)
                for point, reading in table
                if point <= PUMP_TABLE_POINTS
            ]
            passages.insert(self._echo_end, Passage(entries))
        return self._printout


def _entries(block: Block, kind: BlockType) -> list[tuple[Key, Reading]]:
    if kind.part != "card":
        return [(Key(kind.quantities[0], str(index)), reading) for index, reading in block.figures]
    # A card's values have no indices, so if one is lost, there is no telling which the others are.
    is_whole = len(block.figures) == len(kind.quantities)
    return [
        (Key(quantity), reading if is_whole else Reading(reading.token))
        for quantity, (_, reading) in zip(kind.quantities, block.figures, strict=False)
    ]


def _time_in(texts: Sequence[Line]) -> Reading | None:
    """Return the time in the title of a page of results. A garbled title is known by its E14.7 figure."""
    for line in reversed(texts):
        title, time = title_of(line), split_title(line)[1]
        if time and (title == layout.RESULTS_TITLE or (not title and "E" in time.token.text and time.number)):
            return time
    return None
