"""The card reader that all the legacy programs share."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeVar

from hytran.legacy.cards.columns import (
    Cut,
    UnplacedValuesError,
    cut_card,
    cut_comma_ended,
    has_decimal_comma,
    unread_spans,
)
from hytran.legacy.cards.faults import CardError
from hytran.legacy.cards.fields import Field, plain_values, read_integer, read_real
from hytran.legacy.cards.hints import as_written, has_bare_exponent, likely_cause, rule_behind
from hytran.legacy.cards.images import SEQUENCE_START, Card, without_sequence_number
from hytran.legacy.cards.lazy_list import LazyList
from hytran.legacy.cards.remarks import UNREAD_TEXT, Remarks
from hytran.legacy.cards.retyped import SEPARATOR_NAMES, Spans
from hytran.support.errors import Problem, printable, quoted
from hytran.support.kernels import is_compiled
from hytran.support.text import PLAIN_PUNCTUATION, Source

if TYPE_CHECKING:
    from hytran.legacy.cards.tokeniser import Tokeniser
    from hytran.support.arrays import Floats

Deck = TypeVar("Deck")
Label = Callable[[int], str]
RowLabel = Callable[[int, str, int], str]  # names a field from its card's row and text, and its own index

_MOST_PROBLEMS = 1000
_MIN_CARDS_TO_TOKENISE = 200  # a smaller deck is read sooner than the tokeniser is loaded
_BLANK_OR_ZERO = " \xa0,.0"


class Dialect(NamedTuple):
    """The input rules of one program's compiler, and whether its cards carry sequence numbers."""

    blanks_are_zeros: bool
    comma_ends_field: bool
    sequence_numbers: bool


FORTRAN_IV = Dialect(blanks_are_zeros=True, comma_ends_field=False, sequence_numbers=True)
VAX_FORTRAN = Dialect(blanks_are_zeros=False, comma_ends_field=True, sequence_numbers=False)


class Reading(NamedTuple):
    """A card as read. A number that could not be read is NaN, and has been reported."""

    line: int
    cut: Cut
    fields: Sequence[Field]
    values: list[Any]
    label: Label

    def place(self, index: int) -> str:
        """Return where a field lies, for a message: "columns 11-20", or "field 2" if it was left out."""
        start, end = self.cut.spans[index]
        return f"columns {start + 1}-{end}" if end > start else f"field {index + 1}"


class PlainCards(NamedTuple):
    """Consecutive cards that needed no special rule. `numbers` has a row for each, with 0 for a text field."""

    cards: list[Card]
    fields: Sequence[Field]
    numbers: "Floats"
    label: RowLabel

    def column(self, index: int) -> list[Any]:
        """Return one field of all the cards, as text, integers or reals."""
        field = self.fields[index]
        if field.type == "A":
            start, end = field.span
            return [card.text[start:end].strip() for card in self.cards]
        values: list[Any] = (
            self.numbers[:, index].astype("int64" if field.type == "I" else "float64").tolist()
        )
        return values

    def reading(self, row: int) -> Reading:
        """Return one of the cards, as `CardReader.read` would have."""
        line, text = self.cards[row]
        cut = Cut(without_sequence_number(text), _spans_of(tuple(self.fields))[0])
        values = [
            text[slice(*field.span)].strip()
            if field.type == "A"
            else int(value)
            if field.type == "I"
            else value
            for field, value in zip(self.fields, self.numbers[row].tolist(), strict=True)
        ]
        return Reading(line, cut, self.fields, values, partial(self.label, row, cut.text))


class CardReader:
    """Reads a deck's cards in order, collecting all faults and a note for each surprising value."""

    def __init__(self, path: str, cards: list[Card], dialect: Dialect, separator: str = "") -> None:
        self.path = path
        self.position = 0
        self.problems: list[Problem] = []
        self.readings = LazyList[Reading]()
        self.remarks = Remarks(path)
        self.separator_found = ""
        # Cards that say how many others follow, so that a rule used on them may explain any fault.
        self.count_lines: set[int] = set()
        self._cards = cards
        self._dialect = dialect
        self._separator = separator
        self._tokenises = (
            len(cards) >= _MIN_CARDS_TO_TOKENISE and dialect is FORTRAN_IV and not separator and is_compiled()
        )

    def at_end(self) -> bool:
        """Return whether every card has been read."""
        return self.position >= len(self._cards)

    def at_blank(self, width: int = SEQUENCE_START) -> bool:
        """Return whether the next card's first `width` columns hold only blanks or zeros.

        Fortran reads both as zero. The end of the file counts as a blank card.
        """
        return self.at_end() or not self.peek().expandtabs(8)[:width].strip(_BLANK_OR_ZERO)

    def peek(self) -> str:
        """Return the next card's text without its sequence number, and do not advance."""
        return self._body(self._cards[self.position])

    def next_line(self) -> int:
        """Return the line of the file that holds the next card."""
        return self._cards[self.position].line

    def skip(self) -> None:
        """Pass over a card that should hold nothing, with a note if it does."""
        if not self.at_blank():
            self._note_unread(Cut(self.peek().expandtabs(8), ()), self.next_line())
        self.position += 1

    def read_title(self, width: int) -> str:
        """Read the next card as a title of up to `width` columns, and return it."""
        card = self._next("the title")
        text = card.text.expandtabs(8)
        if self._dialect.sequence_numbers and not self.at_end():
            following = self._cards[self.position].text.expandtabs(8)
            if following[SEQUENCE_START:width].strip() and len(self.peek()) <= SEQUENCE_START:
                width = SEQUENCE_START
        title = printable(text[:width]).rstrip()
        field = Field("title", 1, width, "A")
        self._note_unread(Cut(text, (field.span,)), card.line)
        self.readings.append(
            Reading(card.line, Cut(text, (field.span,)), [field], [title], lambda _: "title")
        )
        return title

    def read(self, fields: Sequence[Field], what: str, label: Label | None = None) -> Reading:
        """Read and return the next card.

        For messages, `what` describes the card and `label` names a field by its index.
        """
        card = self._next(what)
        label = label or (lambda index: fields[index].name)
        body = self._body(card)[:1000]
        if not self._separator and (values := plain_values(body, fields)) is not None:
            spans, has_gaps = _spans_of(tuple(fields))
            cut = Cut(body, spans)
            if not (has_gaps or len(body) > spans[-1][1]) or not unread_spans(cut):
                reading = Reading(card.line, cut, fields, values, label)
                self.readings.append(reading)
                return reading
        try:
            cut = self._cut(card, fields)
        except UnplacedValuesError as error:
            self.report(f"the values for {what} are not in their columns, and {error}", card)
            blanks = ["" if field.type == "A" else math.nan for field in fields]
            return Reading(card.line, Cut(card.text, ((0, 0),) * len(fields)), fields, blanks, label)
        self._note_unread(cut, card.line)
        reading = Reading(card.line, cut, fields, [], label)
        for index, (field, (start, end)) in enumerate(zip(fields, cut.spans, strict=True)):
            cell = cut.text[start:end]
            if field.type == "A":
                reading.values.append(printable(cell).strip())
            else:
                reading.values.append(self._number(reading, index, cell.ljust(end - start)))
        self.readings.append(reading)
        return reading

    def read_plain(
        self, fields: Sequence[Field], label: RowLabel, most: int | None = None
    ) -> PlainCards | None:
        """Read some of the next cards at once, up to `most`, if they need no special rule.

        Returns None if the next card must be taken by `read`, as all must be without the compiled tokeniser.
        """
        if not self._tokenises:
            return None
        first = self.position
        numbers = _tokeniser_for(tuple(fields)).read(
            self._cards, first, len(self._cards) if most is None else most
        )
        if not len(numbers):
            return None
        self.position += len(numbers)
        plain = PlainCards(self._cards[first : self.position], fields, numbers, label)
        self.readings.extend_lazily(len(numbers), plain.reading)
        return plain

    def require(self, reading: Reading, index: int, convert: Callable[[Any], Any]) -> None:
        """Report a value for which `convert` raises ValueError, unless it is reported already."""
        value = reading.values[index]
        try:
            convert(value)
        except ValueError as error:
            if not math.isnan(value):
                self.fault(reading, index, str(error))

    def fault(self, reading: Reading, index: int, message: str) -> None:
        """Record a fault in one field of a card."""
        start, end = reading.cut.spans[index]
        message = f"{reading.place(index)} ({reading.label(index)}): {message}"
        self._add(Problem(self.path, message, reading.line, reading.cut.text, (start, end) if end else None))

    def report(self, message: str, card: Card | Reading) -> None:
        """Record a fault in a card as a whole."""
        self._add(
            Problem(self.path, message, card.line, card.text if isinstance(card, Card) else card.cut.text)
        )

    def check(self) -> None:
        """Raise CardError if any fault has been recorded."""
        if self.problems:
            self.stop()

    def stop(self, error: type[CardError] = CardError) -> NoReturn:
        """Raise `error` with the faults found, and notes on the Fortran rules that may explain them."""
        problems = sorted(self.problems, key=lambda problem: problem.line or 0)
        lines = {problem.line for problem in problems} | self.count_lines
        notes = [Problem("", f"note: {note}") for note in self.remarks.notes(lines)]
        raise error([*problems, *notes], self._valid_fraction())

    def note_leftovers(self) -> None:
        """Add a note if any card that is not blank follows the end of the deck."""
        left = [card for card in self._cards[self.position :] if self._body(card).strip()]
        if left:
            self.remarks.add(
                "the deck has ended, so these are not read", left[0].line, f"{len(left)} more cards"
            )

    def _valid_fraction(self) -> float:
        """Return the fraction of the deck's cards that are numeric and were read without a fault."""
        faulty = {problem.line for problem in self.problems}
        valid = [card for card in self.readings if card.line not in faulty and card.fields[0].type != "A"]
        return len(valid) / max(len(self._cards), 1)

    def _note_unread(self, cut: Cut, line: int) -> None:
        for start, end in unread_spans(cut):
            if self._dialect.sequence_numbers:
                end = min(end, SEQUENCE_START)
            if start < end:
                example = f"{quoted(cut.text[start:end].rstrip())} from column {start + 1}"
                self.remarks.add(UNREAD_TEXT, line, example)

    def _add(self, problem: Problem) -> None:
        self.problems.append(problem)
        if len(self.problems) >= _MOST_PROBLEMS:
            self.stop()

    def _next(self, what: str) -> Card:
        if self.at_end():
            line = self._cards[-1].line if self._cards else 1
            self.problems.append(Problem(self.path, f"the deck ends here; expected a card with {what}", line))
            self.stop()
        self.position += 1
        return self._cards[self.position - 1]

    def _body(self, card: Card) -> str:
        return without_sequence_number(card.text) if self._dialect.sequence_numbers else card.text

    def _cut(self, card: Card, fields: Sequence[Field]) -> Cut:
        typed = self._body(card)[:1000]
        text = typed if typed.isascii() else _plain_numbers(typed, fields)
        if text != typed:
            self.remarks.add("typographic minus signs and blanks are read as plain ones", card.line)
        if self._dialect.comma_ends_field and "," in text:
            cut, shifted = cut_comma_ended(text.replace("\t", " "), fields)
            if shifted:
                self.remarks.add("values too long for their fields are read up to their commas", card.line)
            return cut
        cut = cut_card(text, fields, self._separator)
        if cut.separator:
            self.separator_found = self.separator_found or cut.separator
            between = SEPARATOR_NAMES[cut.separator]
            self.remarks.add(
                f"values with {between} between them are read as written, not by column", card.line
            )
        elif "\t" in text:
            self.remarks.add("tabs are read as stops of eight columns", card.line)
        return cut

    def _number(self, reading: Reading, index: int, cell: str) -> float:
        field, word = reading.fields[index], cell.strip(" ")
        if not word:
            return 0 if field.type == "I" else 0.0
        by_column = not reading.cut.separator
        zeros = by_column and self._dialect.blanks_are_zeros
        if field.type != "I" and has_decimal_comma(word):
            cell = cell.replace(",", ".")
            self._remark("a comma is read as a decimal point", reading, index, word, as_written(cell))
        try:
            if field.type == "I":
                value: float = read_integer(cell, zeros)
            else:
                value = read_real(cell, field.decimals if by_column else 0, zeros)
            if not math.isfinite(value) or (value == 0 and "0" not in word):
                raise ValueError(cell)
        except ValueError:
            self.fault(reading, index, f"cannot read {quoted(word)}{likely_cause(cell, field, zeros)}")
            return math.nan
        if value != as_written(cell) or " " in word:
            self._remark(rule_behind(cell, field, zeros), reading, index, word, value)
        elif has_bare_exponent(word):
            self._remark("a sign inside a number starts its exponent", reading, index, word, value)
        return value

    def _remark(self, rule: str, reading: Reading, index: int, word: str, value: float) -> None:
        self.remarks.add(rule, reading.line, f"{reading.label(index)} {quoted(word)} is {value:.10g}")


@lru_cache(maxsize=64)
def _tokeniser_for(fields: tuple[Field, ...]) -> "Tokeniser":
    from hytran.legacy.cards.tokeniser import Tokeniser

    return Tokeniser(fields)


def accepts_range(check: Callable[[Any], Any], lowest: float, highest: float) -> bool:
    """Return whether `check`, which allows one interval and otherwise raises ValueError, allows both values."""
    try:
        check(lowest)
        check(highest)
    except ValueError:
        return False
    return True


@lru_cache(maxsize=64)
def _spans_of(fields: tuple[Field, ...]) -> tuple[Spans, bool]:
    """Return the fields' columns, and whether any columns between them are unused."""
    spans = tuple(field.span for field in fields)
    return spans, sum(field.width for field in fields) < spans[-1][1]


def _plain_numbers(text: str, fields: Sequence[Field]) -> str:
    """Return the text with ASCII minus signs and blanks. Dashes between words of a text field are kept."""
    plain = text.translate(PLAIN_PUNCTUATION)
    if all(field.type != "A" for field in fields):
        return plain
    return "".join(
        old if new == "-" and plain[at + 1 : at + 2] not in tuple("0123456789.") else new
        for at, (old, new) in enumerate(zip(text, plain, strict=True))
    )


def read_with_notes(
    read: Callable[[Source], tuple[Deck, CardReader]], source: Source
) -> tuple[Deck, tuple[str, ...]]:
    """Return the deck that `read` finds in the source, and the notes on its cards."""
    deck, reader = read(source)
    return deck, reader.remarks.notes()
