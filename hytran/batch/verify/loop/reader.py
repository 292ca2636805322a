"""Reading a loop printout into its messages, and tables whose columns are not yet known."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from hytran.batch.verify.loop.headings import Heading, heading_in
from hytran.batch.verify.scanned import Line, Token, looks_numeric, read_decimal, tokens_of
from hytran.batch.verify.templates import Match, Template, match_line

_MESSAGES = (
    Template("size", "NO OF JUNCTIONS = I NO OF LINES = I"),
    Template("total flow", "TOTAL SYSTEM FLOW = F GPM OR CMH"),
    Template("vector", "LENGTH OF VECTOR A = I"),
    Template("iterations", "NUMBER OF ITERATIONS = I", 0.7),
    Template("set point", "PRV SET POINT AT JUNCTION I HAS BEEN ADJUSTED TO F BECAUSE DEMAND = F"),
    Template("resizing", "LINE I NEW DIAMETER = F OLD UNIT HEAD LOSS = F"),
    Template("stage", "NETWORK FLOW BALANCE = F"),
    Template("stage", "NO OF RESERVOIRS PLUS FIXED HEAD JUNCTIONS = I"),
    Template("stage", "CALCULATE INITIAL FLOWS", 0.7),
    Template("stage", "READ RESERVOIR DATA", 0.7),
    Template("stage", "SET UP MATRIX", 0.7),
)
# A negative figure may fill its field, and touch the one before.
_WORD = r"\S*?\.\d+(?=-\d*\.\d)|\S+"
_LEAST_MESSAGES = 2
_MOST_HEADINGS_IN_MESSAGE = 4
_MOST_ECHOED_NUMBERS = 8


# A table's row: its numbers, legible or not, of which the first is the junction's or the line's.
Row = list[Token]


@dataclass
class Table:
    """The rows under a heading, on however many pages. `heading` is None if it is lost."""

    heading: Heading | None
    rows: list[Row] = field(default_factory=list)


@dataclass
class Printout:
    """What survives of one run."""

    messages: list[Match] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)

    def has_results(self) -> bool:
        """Return whether a table of results has been found by its heading."""
        return any(table.heading and table.heading.kind != "echo" for table in self.tables)


def read(lines: Sequence[Line]) -> list[Printout]:
    """Return each run of a loop printout, or none if the lines are not one."""
    runs = [Printout()]
    texts: list[Line] = []
    for line in lines:
        row = _row_of(line)
        message = _message_in(line) if _may_be_message(line, row) else None
        if message:
            if message.name == "size" and runs[-1].has_results():
                runs.append(Printout())
            runs[-1].messages.append(message)
        if message or row is None:
            texts = [] if message else [*texts[-8:], line]
            continue
        heading = heading_in(texts) if texts else None
        if heading and heading.kind == "echo" and len(row) > _MOST_ECHOED_NUMBERS:
            heading = heading._replace(kind="lines")  # the headings of its results are garbled
        if heading and heading.kind == "echo" and runs[-1].has_results():
            runs.append(Printout())
        _table_for(runs[-1], heading, row, after_text=bool(texts) or line.after_form_feed).rows.append(row)
        texts = []
    return [run for run in runs if run.has_results() or len(run.messages) >= _LEAST_MESSAGES]


def _message_in(line: Line) -> Match | None:
    """Return the message that a line is, or None. A table's heading shares words with several."""
    message = match_line(line, _MESSAGES)
    heading = heading_in([line]) if message else None
    return None if heading and len(set(heading.names) - {""}) > _MOST_HEADINGS_IN_MESSAGE else message


def _may_be_message(line: Line, row: Row | None) -> bool:
    """Return whether a line is worth the slow matching. The messages are in capitals, and are no rows."""
    if sum(map(str.isupper, line.text)) < sum(map(str.islower, line.text)):
        return False
    return row is None or len(re.findall(r"[A-Za-z]{3,}", line.text)) > 4 or "=" in line.text


def _row_of(line: Line) -> Row | None:
    words = tokens_of(line, _WORD)
    if len(words) > 1 and words[0].start == 0 and words[0].text in ("0", "+"):
        del words[0]  # carriage control
    numbers = [word for word in words if looks_numeric(word.text)]
    legible = [word for word in numbers if read_decimal(word).value is not None]
    with_point = sum("." in word.text for word in legible)
    if not numbers or re.search(r"\bPAGE\b", line.text[-20:]) or _is_prose(line, numbers):
        return None
    if numbers[0] is not words[0] and "." in numbers[0].text and len(words[0].text) <= 5:
        numbers.insert(0, words[0])  # the row's own number, garbled
    opens_with_number = numbers[0] is words[0] and len(words[0].text) <= 6
    is_row = with_point >= 3 or (opens_with_number and with_point >= 1 and len(numbers) >= 3)
    is_bare_row = opens_with_number and len(legible) == len(words) >= (2 if with_point else 3)
    return numbers if is_row or is_bare_row else None


def _is_prose(line: Line, numbers: list[Token]) -> bool:
    """Return whether words stand between all the numbers, as in a job's accounts. A row has some side by side."""
    return all(re.search("[A-Za-z]{2}", line.text[one.end : other.start]) for one, other in pairwise(numbers))


def _table_for(run: Printout, heading: Heading | None, row: Row, after_text: bool) -> Table:
    """Return the table that a row continues, or a new one. After a page break, a row must fit to continue."""
    last = run.tables[-1] if run.tables else None
    if last and heading is None and not after_text:
        return last
    if heading is None:
        for table in run.tables[-2:][::-1]:
            counts = [len(other) for other in table.rows[-20:]]
            if min(counts) - 1 <= len(row) <= max(counts) + 1:
                return table
    elif last and last.heading == heading:
        return last
    run.tables.append(Table(heading))
    return run.tables[-1]
