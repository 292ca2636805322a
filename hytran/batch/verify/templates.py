"""Matching a line against the wording that a FORMAT statement prints, however garbled its words are."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from hytran.batch.verify.scanned import Line, Token, likeness, looks_numeric, read_decimal, read_integer

_WORD_SCORE = 1.5
_FIGURE_SCORE = 4.0
_MOST_TOKENS = 40

# A figure may touch the label before it, or the unit after it.
_TOUCHING = re.compile(
    r"([A-Za-z]{4,}(?=[=#]|-?\d+\.)|[A-Za-z]*(?=[=#]))?([=#]?)(-?[^\s=#]*\d[^\s=#]*?)((?<=\d{2})(?:FT|LB|SEC|DEG)\S*)?"
)
_PLAIN_NUMBER = re.compile(r"-?\d+\.\d+", re.ASCII)


class Template(NamedTuple):
    """A line's wording. In `pattern`, I stands for a whole number, and F2 for a figure with two decimals.

    F24 has two or four, and F any number. `least_share` is the part of the line that must be recognised.
    A table's row, marked `is_row`, has enough figures to be known without its wording.
    """

    name: str
    pattern: str
    least_share: float = 0.6
    is_row: bool = False


class Match(NamedTuple):
    """A recognised line, with the token found for each I and F of its template, or None where there is none.

    `has_wording` is false if the line is known by little but the form of its figures.
    """

    name: str
    line: Line
    fields: tuple[Token | None, ...]
    has_wording: bool


def match_line(line: Line, templates: tuple[Template, ...]) -> Match | None:
    """Return the template that a line is most like, with its fields, or None if it is like none.

    >>> row = Template("row", "PIPE # I MACH # F4")
    >>> [token.text for token in match_line(Line(1, "P1?E #10  WACH 4 0.56OO"), (row,)).fields]
    ['10', '0.56OO']
    """
    tokens = _tokens(line)
    if len(tokens) > _MOST_TOKENS:
        return None
    # Lines that differ only in their figures match alike, so most of a long listing is looked up.
    words = tuple(re.sub(r"\d", "7", t.text) if _PLAIN_NUMBER.fullmatch(t.text) else t.text for t in tokens)
    if (found := _best_match(words, templates)) is None:
        return None
    name, places, has_wording = found
    return Match(name, line, tuple(None if at is None else tokens[at] for at in places), has_wording)


def whole_number(token: Token | None) -> int | None:
    """Return the value of an I field, or None if it is illegible or absent."""
    return None if token is None else read_integer(token.text)


def _tokens(line: Line) -> list[Token]:
    tokens = []
    for word in re.finditer(r"\S+", line.text):
        parts = _TOUCHING.fullmatch(word[0])
        spans = [parts.span(group) for group in range(1, 5) if parts[group]] if parts else [(0, len(word[0]))]
        tokens += [Token(line.number, word.start() + start, word[0][start:end]) for start, end in spans]
    return tokens


@lru_cache(maxsize=4096)
def _best_match(
    words: tuple[str, ...], templates: tuple[Template, ...]
) -> tuple[str, list[int | None], bool] | None:
    best, best_score = None, 0.0
    for template in templates:
        items = template.pattern.split()
        score, places = _aligned(words, items)
        # A figure left over shows that several lines were run together, and nothing in them is sure.
        spare = any(_PLAIN_NUMBER.fullmatch(word) and at not in places for at, word in enumerate(words))
        worded = sum(
            _score(words[at], item)
            for at, item in zip(places, items, strict=True)
            if at is not None and not _is_field(item)
        )
        has_wording = worded >= 0.55 * sum(_full_score(item) for item in items if not _is_field(item))
        share = score / sum(map(_full_score, items))
        is_alike = share >= template.least_share and (has_wording or template.is_row)
        if is_alike and not spare and score * share > best_score:
            fields = [at for at, item in zip(places, items, strict=True) if _is_field(item)]
            best, best_score = (template.name, fields, has_wording), score * share
    return best


def _aligned(words: Sequence[str], items: Sequence[str]) -> tuple[float, list[int | None]]:
    """Return the best score of pairing words with a template's items in order, and each item's word."""
    table = [[0.0] * (len(words) + 1)]
    for item in items:
        above, row = table[-1], [0.0]
        for at, word in enumerate(words):
            row.append(max(row[at], above[at + 1], above[at] + _score(word, item)))
        table.append(row)
    places: list[int | None] = []
    at = len(words)
    for index in reversed(range(len(items))):
        row, above = table[index + 1], table[index]
        while at and row[at] == row[at - 1]:
            at -= 1
        if at and row[at] != above[at]:
            at -= 1
            places.append(at)
        else:
            places.append(None)
    return table[-1][-1], places[::-1]


def _is_field(item: str) -> bool:
    return re.fullmatch(r"I|F\d*", item) is not None


def _full_score(item: str) -> float:
    if _is_field(item):
        return 1.0 if item == "I" else _FIGURE_SCORE
    return 0.3 if item in "#=" else _WORD_SCORE


@lru_cache(maxsize=1 << 16)
def _score(word: str, item: str) -> float:
    if item in "#=":
        return 0.3 if word == item else 0.25 if len(word) == 1 else 0.0
    if item == "I":
        if read_integer(word) is not None:
            return 1.0 if len(word) < 3 else 0.7
        return 0.2 if len(word) <= 4 else 0.0
    if not _is_field(item):
        return 0.0 if _PLAIN_NUMBER.fullmatch(word) else _WORD_SCORE * max(likeness(word, item), 0.1)
    formats: list[int | None] = [int(digit) for digit in item[1:]] or [None]
    if any(read_decimal(Token(0, 0, word), decimals).sure_value is not None for decimals in formats):
        return _FIGURE_SCORE if item != "F" or "." in word else _FIGURE_SCORE / 2
    return _FIGURE_SCORE / 2 if looks_numeric(word) and len(word) > 2 else 0.1
