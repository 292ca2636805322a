"""Deciding where each value of a card lies: in its columns, or between separators."""

import re
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from hytran.legacy.cards import retyped
from hytran.legacy.cards.fields import Field, comma_ended_spans
from hytran.legacy.cards.hints import as_written
from hytran.legacy.cards.retyped import Spans

_DECIMAL_COMMA = re.compile(r" *[+-]?(\d+,\d*|,\d+)([EeDd][+-]?\d+)? *")
_TEXT = re.compile(r'[^\s,"](?:.*[^\s,"])?')


class Cut(NamedTuple):
    """A card's text, and the 0-based start and end of each field in it.

    `separator` is empty if the fields were found by Fortran's own rules.
    """

    text: str
    spans: Spans
    separator: str = ""


class UnplacedValuesError(Exception):
    """Separated values that cannot be assigned to the card's fields. The message says why."""


class _Fit(IntEnum):
    """How well a fixed-column field holds a number."""

    INVALID = 0  # no number, or blanks inside one
    NOT_RIGHT_ALIGNED = 1  # a number that stops short of the field's last column
    RIGHT_ALIGNED = 2


def has_decimal_comma(cell: str) -> bool:
    """Return whether the field holds one number with a comma for its decimal point."""
    return "," in cell and _DECIMAL_COMMA.fullmatch(cell) is not None


def unread_spans(cut: Cut) -> Spans:
    """Return where the card has text that lies in none of its fields."""
    found = []
    position = 0
    for start, end in (*sorted(cut.spans), (len(cut.text), len(cut.text))):
        if position < start and (match := _TEXT.search(cut.text, position, start)):
            found.append(match.span())
        position = max(position, end)
    return tuple(found)


def cut_card(text: str, fields: Sequence[Field], deck_separator: str) -> Cut:
    """Return the card split into fields: by column, unless it was evidently retyped with separators.

    `deck_separator` is the separator found on other cards of the deck, if any. It decides a card that
    could be read either way. Raises UnplacedValuesError if the card remains ambiguous.
    """
    punched = Cut(text.expandtabs(8), tuple(field.span for field in fields))
    fits = _fits(punched.text, fields)
    worst = min(fits, default=_Fit.RIGHT_ALIGNED)
    separator = retyped.separator_of(text)
    lone_value = len(text.split()) == 1 and separator == " "
    if deck_separator and "  " not in text and (separator == deck_separator or lone_value):
        separator, evidently_retyped = deck_separator, True
    elif _value_missed_its_field(punched, fields):
        evidently_retyped = True
    elif worst is _Fit.RIGHT_ALIGNED or (worst is _Fit.INVALID and _mostly_in_columns(fits)):
        return punched
    else:
        evidently_retyped = worst is _Fit.INVALID

    ways = retyped.placements(text, fields, separator) if text.strip() else []
    if not ways:
        values = text.replace(separator, " ").split()
        too_many = len(values) > len(fields) and all(map(retyped.is_number, values))
        if evidently_retyped and too_many and not _is_legal_fortran(punched) and "  " not in text:
            raise UnplacedValuesError(f"there are {len(values)} of them where {len(fields)} are expected")
        return punched
    if evidently_retyped:
        if len(ways) == 1:
            return Cut(text, ways[0], separator)
        if separator == " " and "  " in text and _is_legal_fortran(punched):
            return punched
    elif separator == " " or len(ways) > 1 or _same_values(Cut(text, ways[0]), punched):
        return punched
    elif separator == "\t" and "\t\t" not in "\t" + text:
        return Cut(text, ways[0], separator)
    raise UnplacedValuesError(
        "fit the fields in more than one way; "
        f"put them in their columns, or give all {len(fields)} with commas between them"
    )


def cut_comma_ended(text: str, fields: Sequence[Field]) -> tuple[Cut, bool]:
    """Return a card split as VAX Fortran does, and whether that rule had to be overridden.

    A comma ends a field early. But Fortran reads a comma that follows a full field as an empty field,
    which shifts the later values, so such a card is split at its commas instead.
    """
    strict = tuple(comma_ended_spans(text, [field.width for field in fields]))
    parts = retyped.delimited_spans(text, ",")[: len(fields)]
    typed = (*parts, *[(len(text), len(text))] * (len(fields) - len(parts)))
    words = _words(text, typed)
    plain = " " * fields[0].width not in text and all(retyped.is_number(word) for word in words if word)
    if plain and words != _words(text, strict):
        return Cut(text, typed), True
    return Cut(text, strict), False


def _fits(text: str, fields: Sequence[Field]) -> list[_Fit]:
    """Return how well each numeric field that is not blank holds a number."""
    fits = []
    # Integers that end in their columns show that the card was punched by column, though values touch.
    integer_ends = [text[field.span[1] - 1 : field.span[1]] for field in fields if field.type == "I"]
    may_touch = bool(integer_ends) and integer_ends[0].isdigit()
    for field in fields:
        start, end = field.span
        cell = text[start:end]
        word = cell.strip()
        if field.type == "A" or not word:
            continue
        if not (retyped.is_number(word) or has_decimal_comma(word)):
            fits.append(_Fit.INVALID)
        elif len(cell) == field.width and cell[-1] != " ":
            fits.append(_Fit.RIGHT_ALIGNED)
        else:
            runs_on = not may_touch and start > 0 and cell[0] != " " and _continues_a_number(text, start)
            fits.append(_Fit.INVALID if runs_on else _Fit.NOT_RIGHT_ALIGNED)
    return fits


def _value_missed_its_field(punched: Cut, fields: Sequence[Field]) -> bool:
    """Return whether a number lies in unused columns, and runs into the next field or leaves it blank."""
    for start, end in unread_spans(punched):
        following = next((field for field in fields if field.span[0] >= end), None)
        if following and retyped.is_number(punched.text[start:].split()[0]):
            cell = punched.text[slice(*following.span)]
            if not cell.strip() or (end == following.span[0] and cell[0] != " "):
                return True
    return False


def _same_values(first: Cut, second: Cut) -> bool:
    return all(
        one == other or as_written(one) == as_written(other)
        for one, other in zip(_words(first.text, first.spans), _words(second.text, second.spans), strict=True)
    )


def _continues_a_number(text: str, start: int) -> bool:
    before, after = text[:start].rpartition(" ")[2], text[start:].partition(" ")[0]
    return bool(before) and retyped.is_number(before + after)


def _mostly_in_columns(fits: list[_Fit]) -> bool:
    return 2 * fits.count(_Fit.RIGHT_ALIGNED) > len(fits)


def _is_legal_fortran(cut: Cut) -> bool:
    return all(retyped.is_number(word.replace(" ", "0")) for word in _words(cut.text, cut.spans) if word)


def _words(text: str, spans: Spans) -> list[str]:
    return [text[start:end].strip() for start, end in spans]
