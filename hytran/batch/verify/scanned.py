"""Reading lines, numbers and labels from text that a scanner or a file transfer may have damaged."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from functools import lru_cache
from typing import Literal, NamedTuple

from hytran.batch.diff.numbers import last_place
from hytran.support.errors import printable
from hytran.support.text import PLAIN_PUNCTUATION, Source

# The first letters can be only one digit. A scanner also gives the others for several digits.
_SURE_LETTERS = dict.fromkeys("Oo", "0") | dict.fromkeys("lI|", "1")
_DOUBTFUL_LETTERS = dict(zip("QDCiL!ZzSsGB", "000111225568", strict=True))
AS_DIGITS = str.maketrans(_SURE_LETTERS | _DOUBTFUL_LETTERS)

_AS_LETTERS = str.maketrans("0Q1L|!5826[{]}", "OOIIIISBZG(())", " ")
_DECIMAL = re.compile(r"([-+]?)(\d*)(?:([.,_·:-])(\d*))?\.?", re.ASCII)
_CUT_FIGURE = re.compile(r" -?(?:\d+\.?|0\.0)$")  # what is left of a figure in which the file ends
_WIDEST_LINE = 1000
_MOST_DIGITS = 20

Doubt = Literal["", "letter", "form"]


class Line(NamedTuple):
    """A line that is not blank. `after_form_feed` is true if a page break lies just before it."""

    number: int
    text: str
    after_form_feed: bool = False


class Token(NamedTuple):
    """A piece of a line, and the 0-based column at which it starts."""

    line: int
    start: int
    text: str

    @property
    def end(self) -> int:
        """The column after the token's last character."""
        return self.start + len(self.text)


class Reading(NamedTuple):
    """A printed figure. `value` is None if it cannot be read.

    `number` is its text as mended, and `mended` counts the characters that were replaced. `doubt` is "letter"
    if one of those could stand for several digits, and "form" if the figure is not as its format prints it.
    """

    token: Token
    value: float | None = None
    number: str = ""
    mended: int = 0
    doubt: Doubt = ""

    @property
    def sure_value(self) -> float | None:
        """The value, or None unless the figure has the form that its format prints."""
        return None if self.doubt == "form" else self.value

    @property
    def last_place(self) -> float:
        """The value of one unit in the last printed digit."""
        return last_place(self.number)


def shown_lines(source: Source) -> list[str]:
    """Return the lines as the columns of tokens count them: with tabs expanded, and plain punctuation."""
    text = source.text if source.text.isascii() else source.text.translate(PLAIN_PUNCTUATION)
    return [line.expandtabs(8).rstrip(" ") for line in Source(source.path, text).lines()]


def lines_of(source: Source) -> Iterator[Line]:
    """Yield the lines that hold any text. A form feed within a line divides it, keeping its columns."""
    after_form_feed = False
    lines = shown_lines(source)
    if lines and not source.text.endswith("\n") and "." in lines[-1]:
        lines[-1] = _CUT_FIGURE.sub("", lines[-1][:_WIDEST_LINE])
    for number, line in enumerate(lines, 1):
        column = 0
        for index, part in enumerate(line[:_WIDEST_LINE].split("\f")):
            after_form_feed |= index > 0
            if text := printable(part).rstrip():
                yield Line(number, " " * column + text, after_form_feed)
                after_form_feed = False
            column += len(part) + 1


def tokens_of(line: Line, pattern: str = r"\S+") -> list[Token]:
    """Return the parts of a line that match the pattern, by default its words."""
    return [Token(line.number, match.start(), match[0]) for match in re.finditer(pattern, line.text)]


def mended_letters(digits: str) -> tuple[int, Doubt]:
    """Return how many letters stand in a place for digits, and the doubt that they leave."""
    letters = [
        character for character in digits if character in _SURE_LETTERS or character in _DOUBTFUL_LETTERS
    ]
    return len(letters), "letter" if any(letter in _DOUBTFUL_LETTERS for letter in letters) else ""


def read_decimal(token: Token, decimals: int | None = None) -> Reading:
    """Return the reading of a figure in F or I format. `decimals` is the format's, if that is known.

    A mark that stands where the format has its point is taken for the point.

    >>> [read_decimal(Token(1, 0, text), 2).value for text in ("27l9-96", "2719.9?", "271996")]
    [2719.96, None, None]
    """
    match = _DECIMAL.fullmatch(token.text.translate(AS_DIGITS))
    if not match or not (match[2] or match[4]) or len(token.text) > _MOST_DIGITS:
        return Reading(token)
    sign, whole, point, fraction = match.groups("")
    has_form = decimals is None or len(fraction) == decimals
    if (point != "." and not has_form) or (decimals is None and point not in ("", ".")):
        return Reading(token)
    mended, doubt = mended_letters(token.text)
    number = f"{sign}{whole}.{fraction}" if point else sign + whole
    return Reading(
        token, float(number), number, mended + (point not in ("", ".")), doubt if has_form else "form"
    )


def read_integer(text: str) -> int | None:
    """Return a count or an element's number, or None if it is not all digits once mended."""
    digits = text.translate(AS_DIGITS)
    return int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 10 else None


def looks_numeric(text: str) -> bool:
    """Return whether a word is a figure, legible or not, and so no label.

    >>> [looks_numeric(word) for word in ("l.OO", "5.+237", "******", "SOLID", "1ST")]
    [True, True, True, False, False]
    """
    digits = sum(map(str.isdigit, text))
    if 2 * digits > len(text) or re.fullmatch(
        r"[-+]?[\dOolI|]*\.[\dOolI|]+|[\dOolI]+\.?|[*?#]{3,}|NaN", text
    ):
        return True
    return (digits > 0 or "?" in text) and bool(
        re.fullmatch(r"[-+]?[\d?#*]*[.,][\d?#*]*", text.translate(AS_DIGITS))
    )


def folded(label: str) -> str:
    """Return a label without blanks, and with one character for each set that a scanner confuses."""
    return label.upper().translate(_AS_LETTERS)


@lru_cache(maxsize=1 << 16)
def likeness(text: str, label: str) -> float:
    """Return how much a text is like a label, from 0 to 1. Under 0.4 is given as 0.

    >>> likeness("FL0W  RATE", "FLOW RATE"), likeness("FLJW PATE", "FLOW RATE")
    (1.0, 0.75)
    """
    text, label = folded(text), folded(label)
    if text == label:
        return 1.0
    if 2 * min(len(text), len(label)) < 0.4 * (len(text) + len(label)):
        return 0.0
    ratio = SequenceMatcher(None, text, label, autojunk=False).ratio()
    return ratio if ratio >= 0.4 else 0.0
