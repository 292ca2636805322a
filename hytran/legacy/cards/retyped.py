"""Cards whose values were retyped with commas, tabs or blanks between them."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

from hytran.legacy.cards.fields import Field, read_real

Span = tuple[int, int]
Spans = tuple[Span, ...]

SEPARATOR_NAMES = {",": "commas", "\t": "tabs", " ": "blanks"}

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([EeDd][+-]?\d{1,3}|[+-]\d{1,3})?", re.ASCII)
_INTEGER = re.compile(r"[+-]?\d{1,9}", re.ASCII)
_WORD = re.compile(r"\S+")
_EMPTY_SPAN = (0, 0)


def separator_of(text: str) -> str:
    """Return the card's separator: a tab, a comma or a blank.

    A tab with blanks beside it stands for a run of blanks, and is not a separator.
    """
    if "\t" in text and not re.search(r"^ | \t|\t |  ", text):
        return "\t"
    return "," if "," in text else " "


def placements(text: str, fields: Sequence[Field], separator: str) -> list[Spans]:
    """Return every assignment of the card's values to the fields that gives a different result."""
    ways = _by_blanks(text, fields) if separator == " " else _by_delimiter(text, fields, separator)
    distinct: dict[tuple[object, ...], Spans] = {}
    for spans in ways:
        words = [text[start:end] for start, end in spans]
        if all(map(_is_valid_for, words, fields)):
            distinct.setdefault(tuple(map(_plain_value, words, fields)), spans)
    return list(distinct.values())


def is_number(word: str) -> bool:
    """Return whether the word is a Fortran number with no blanks in it."""
    return _NUMBER.fullmatch(word) is not None


def delimited_spans(text: str, separator: str) -> list[Span]:
    """Return the start and end of each value between separators.

    Surrounding blanks and quotes are left out, and so are empty values at the end.
    """
    spans = []
    for match in re.finditer(
        rf'(?:^|(?<={separator})) *(?:"([^"]*)" *|([^{separator}]*))(?:{separator}|$)', text
    ):
        start, end = match.span(1 if match[1] is not None else 2)
        spans.append((start, start + len(text[start:end].rstrip())))
    while spans and spans[-1][0] == spans[-1][1]:
        spans.pop()
    return spans


def _by_delimiter(text: str, fields: Sequence[Field], separator: str) -> Iterator[Spans]:
    spans = delimited_spans(text, separator)
    if len(spans) <= len(fields):
        yield (*spans, *[_EMPTY_SPAN] * (len(fields) - len(spans)))
        marks_gaps = text.rstrip(" ").endswith(separator) or any(start == end for start, end in spans)
        if spans and not marks_gaps and fields[0].required and fields[len(spans) - 1].type != "I":
            # A blank field in the middle may have been dropped, and an integer have slid into a real's place.
            yield from (way for way in _assignments(spans, fields) if _gap_is_likely(text, way, fields))


def _gap_is_likely(text: str, way: Spans, fields: Sequence[Field]) -> bool:
    """Return whether the last value belongs in an integer field: it alone has no decimal point."""
    filled = [(field, text[start:end]) for field, (start, end) in zip(fields, way, strict=True) if end]
    reals = [word for field, word in filled if field.type in "EF"]
    return filled[-1][0].type == "I" and bool(reals) and all("." in word for word in reals)


def _by_blanks(text: str, fields: Sequence[Field]) -> Iterator[Spans]:
    words = [match.span() for match in _WORD.finditer(text)]
    numeric = [field for field in fields if field.type != "A"]
    if len(numeric) == len(fields):
        yield from _assignments(words, fields)
        return
    # The text field takes the words up to the last numbers. A whole number just before numbers that
    # have points may be the end of the text ("WELL 3") as well as a value.
    at = next(index for index, field in enumerate(fields) if field.type == "A")
    pieces = [text[start:end] for start, end in words]
    first = len(words)
    while first > at and is_number(pieces[first - 1]):
        first -= 1
    for cut in range(first, len(words) + 1):
        if cut > first and ("." in pieces[cut - 1] or not all("." in piece for piece in pieces[cut:])):
            continue
        label = (words[at][0], words[cut - 1][1]) if cut > at else _EMPTY_SPAN
        for spans in _assignments(words[:at] + words[cut:], numeric):
            yield (*spans[:at], label, *spans[at:])


def _assignments(words: Sequence[Span], fields: Sequence[Field]) -> Iterator[Spans]:
    """Yield the words assigned to the fields in order, for each choice of optional fields left blank."""
    if len(words) > len(fields):
        return
    optional = [index for index, field in enumerate(fields) if not field.required]
    for skipped in combinations(optional, len(fields) - len(words)):
        remaining = iter(words)
        yield tuple(_EMPTY_SPAN if index in skipped else next(remaining) for index in range(len(fields)))


def _is_valid_for(word: str, field: Field) -> bool:
    if field.type == "A" or not word:
        return True
    return _INTEGER.fullmatch(word) is not None if field.type == "I" else is_number(word)


def _plain_value(word: str, field: Field) -> object:
    return word if field.type == "A" else read_real(word, 0, blanks_are_zeros=False)
