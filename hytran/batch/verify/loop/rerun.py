"""Running a loop deck, and pairing a printout's tables and messages with its results."""

from collections.abc import Iterator

from hytran.batch.verify.figures import Count, Expected, Key, Page, Passage, Quantity, Rerun
from hytran.batch.verify.loop.cells import grid_of
from hytran.batch.verify.loop.expected import LEAST_FLOW_SHARE, MOST_SHARE, Column, columns_of
from hytran.batch.verify.loop.matching import MatchedTable, match_table
from hytran.batch.verify.loop.reader import Printout, Table
from hytran.batch.verify.scanned import Reading, read_decimal
from hytran.batch.verify.templates import whole_number
from hytran.legacy.loop.deck import Deck
from hytran.legacy.loop.outcome import Outcome, outcome_of
from hytran.legacy.loop.solver import Iterations, Pass, Resizing, SetPointMove

_ECHO_PAGE, _MESSAGE_PAGE, _RESULT_PAGE = range(3)
_JUNCTION_COUNT = Quantity("junction_count", "NO OF JUNCTIONS", role="input")
_LINE_COUNT = Quantity("line_count", "NO OF LINES", role="input")
_TOTAL_FLOW = Quantity("total_flow", "TOTAL SYSTEM FLOW", "pass", "progress")
_LEAST_COLUMNS_AGREEING = 1.5
_LEAST_ROWS_NOTED = 3


def rerun(printout: Printout, deck: Deck) -> Rerun:
    """Return the figures that the loop program gives for the deck, in the columns that the printout has."""
    outcome = outcome_of(deck, corrected=False)
    known = columns_of(outcome)
    figures: list[dict[Key, Expected]] = [{}, {}, {}]
    for kind in ("junctions", "lines"):
        for column in known[kind].values():
            if not column.is_optional:
                figures[_RESULT_PAGE] |= _keyed(column)
    messages = list(_message_figures(printout, deck, outcome))
    figures[_MESSAGE_PAGE] = {key: expected for key, _, expected in messages}
    passages = [Passage([(key, reading)], _MESSAGE_PAGE) for key, reading, _ in messages]

    notes = [] if outcome.verdict.ok else [f"the rerun has no solution: {outcome.verdict.message}"]
    for table in printout.tables:
        kind, matched = _matched(table, outcome.deck, known)
        if table.heading is None and matched.agreement < _LEAST_COLUMNS_AGREEING:
            if len(table.rows) >= _LEAST_ROWS_NOTED:
                notes.append(
                    f"the table at line {table.rows[0][0].line} has no heading that hytran knows, and is not judged"
                )
            continue
        page = _ECHO_PAGE if kind == "echo" else _RESULT_PAGE
        for column in matched.columns:
            figures[page] |= _keyed(column)
        passages.append(Passage(matched.entries, page))
        notes += matched.notes
    pages = [Page(None, own, at == _RESULT_PAGE) for at, own in enumerate(figures)]
    return Rerun(passages, pages, list(_counts(printout, outcome)), notes)


def _keyed(column: Column) -> dict[Key, Expected]:
    return {Key(column.quantity, element): expected for element, expected in column.figures.items()}


def _matched(table: Table, deck: Deck, known: dict[str, dict[str, Column]]) -> tuple[str, MatchedTable]:
    """Return a table's kind and figures. With no heading, its kind is the one whose figures it has."""
    tried = []
    for kind in [table.heading.kind] if table.heading else ["echo", "junctions", "lines"]:
        ids, texts = (deck.junction_ids, deck.addresses) if kind == "junctions" else (deck.line_ids, None)
        grid = grid_of(table.rows, dict(zip(ids, texts or [""] * len(ids), strict=True)))
        tried.append((kind, match_table(grid, table.heading, known[kind])))
    return max(tried, key=lambda item: item[1].agreement)


def _message_figures(
    printout: Printout, deck: Deck, outcome: Outcome
) -> Iterator[tuple[Key, Reading, Expected]]:
    """Yield the network's size and the total flow of each pass, as printed and as computed."""
    totals = [event.total_flow for event in outcome.run.events if isinstance(event, Pass)]
    drawn = float(abs(outcome.deck.drawn).sum())
    # Junctions that no line touches may or may not have been counted.
    junctions = sorted({len(outcome.run.deck.junction_ids), len(deck.junction_ids)})
    for message in printout.messages:
        readings = [token and read_decimal(token) for token in message.fields]
        if message.name == "size":
            if reading := readings[0]:
                count = next((count for count in junctions if count == reading.value), junctions[0])
                yield Key(_JUNCTION_COUNT), reading, Expected(count, 0.0)
            if reading := readings[1]:
                yield Key(_LINE_COUNT), reading, Expected(len(outcome.run.deck.line_ids), 0.0)
        elif message.name == "total flow" and totals and (reading := readings[0]):
            # The first pass's page may be lost, so the figure is held to the nearer total.
            at = min(range(len(totals)), key=lambda at: abs(totals[at] - (reading.value or 0.0)))
            allowed = min(deck.flow_tolerance, MOST_SHARE * drawn) if at else 0.0
            yield (
                Key(_TOTAL_FLOW, str(at + 1)),
                reading,
                Expected(totals[at], allowed + 0.01 * LEAST_FLOW_SHARE * drawn),
            )


def _counts(printout: Printout, outcome: Outcome) -> Iterator[Count]:
    """Yield the counts that depend on the loops chosen, and on rules of the program that are lost."""
    events = outcome.run.events
    own = {
        "iterations": [event.number for event in events if isinstance(event, Iterations)],
        "vector": [event.band_length for event in events if isinstance(event, Pass)],
    }
    for name, label in (("iterations", "iterations"), ("vector", "length of vector A")):
        if messages := [message for message in printout.messages if message.name == name]:
            printed = [whole_number(message.fields[0]) for message in messages]
            yield Count(label, messages[0].line.number, _listed(printed), _listed([*own[name]]))
    for name, label, kind in (
        ("set point", "moves of set points", SetPointMove),
        ("resizing", "changes of diameter", Resizing),
    ):
        if lines := [message.line.number for message in printout.messages if message.name == name]:
            yield Count(label, lines[0], len(lines), sum(isinstance(event, kind) for event in events))


def _listed(counts: list[int | None]) -> int | str:
    if len(counts) == 1 and counts[0] is not None:
        return counts[0]
    return ", ".join("?" if count is None else str(count) for count in counts)
