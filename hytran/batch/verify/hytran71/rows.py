"""Finding the rows of E14.7 figures in a HYTRAN printout, and gathering them into blocks."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from hytran.batch.verify.scanned import AS_DIGITS, Line, Reading, Token, mended_letters, read_integer

ENTRIES_PER_LINE = 6

_DIGITS = 7
# These are matched against the line with its letters made digits, among which is D for 0. A positive
# exponent may have a blank for its sign, and IBM's Fortran prints an exact zero as 0.0. An exponent of
# three digits takes the place of the E.
_REAL = re.compile(
    r"(?P<sign>[-~] ?)?(?P<whole>\d?) ?(?P<point>[.,]) ?(?P<fraction>\d{4,9}) ?"
    r"(?:[EeF€£] ?(?P<exponent_sign>[-+]?) ?(?P<exponent>\d\d)|(?<=\d{7})0(?P<double>[-+]\d\d)(?!\d)"
    r"|(?<=\.\d{7})(?P<wide>[-+][12]\d\d)(?!\d))"
    r"|(?<!\S)(?P<zero>-?(?:0?\.0|0\.))(?!\S)",
    re.ASCII,
)
_WORD = re.compile(r"\S+")
_LONGEST_INDEX = 5
_LEAST_TITLE_LETTERS = 6
_WIDEST_FIGURE = 17


class Entry(NamedTuple):
    """A figure, with the index printed before it if that is legible."""

    printed_index: int | None
    reading: Reading
    starts_line: bool


@dataclass
class Block:
    """Figures with rising indices, and the lines of text that stand between them and the block before."""

    texts: list[Line]
    figures: list[tuple[int, Reading]] = field(default_factory=list)
    is_indexed: bool = False

    @property
    def first(self) -> int:
        """The index of the first figure, or 0 if there is none."""
        return self.figures[0][0] if self.figures else 0

    @property
    def last(self) -> int:
        """The index of the last figure, or 0 if there is none."""
        return self.figures[-1][0] if self.figures else 0


def blocks_of(lines: Iterable[Line]) -> Iterator[Block]:
    """Yield the blocks in order. The last has no figures, and holds the text that ends the printout."""
    texts: list[Line] = []
    entries: list[Entry] = []
    last_index = 0
    for line in lines:
        row = _entries_of(line)
        if entries and (not row or line.after_form_feed):
            for block in _numbered(texts, entries, last_index):
                last_index = block.last
                yield block
            texts, entries = [], []
        if row:
            entries += row
        else:
            texts.append(line)
    if entries:
        yield from _numbered(texts, entries, last_index)
        texts = []
    yield Block(texts)


def split_title(line: Line) -> tuple[str, Reading | None]:
    """Return a line's text up to its first E14.7 figure, and that figure if there is one."""
    shape = line.text.translate(AS_DIGITS)
    equals = line.text.find("=")
    shape = shape[: equals + 1].replace(".", " ") + shape[equals + 1 :].replace("=", " ")
    match = _REAL.search(shape)
    if match and match["sign"] and equals < 0:
        match = _REAL.search(shape, match.end("sign"))  # no time is negative, so that is the equals sign
    if match:
        return line.text[: match.start()], _reading(line, match)
    if 0 < equals < len(line.text) - _DIGITS and (rest := _WORD.search(line.text, equals + 1)):
        return line.text[: equals + 1], Reading(Token(line.number, rest.start(), rest[0]))
    return line.text, None


def _entries_of(line: Line) -> list[Entry]:
    """Return the entries of a row of figures, or none if the line is text."""
    shape = line.text.translate(AS_DIGITS)
    pieces: list[Token | Reading] = []
    end = 0
    for match in _REAL.finditer(shape):
        pieces += _between_figures(line, end, match.start())
        pieces.append(_reading(line, match))
        end = match.end()
    pieces += _between_figures(line, end, len(shape))

    entries: list[Entry] = []
    index = None
    for piece in pieces:
        if isinstance(piece, Token):
            index = read_integer(piece.text.strip(".,:;'`"))
        else:
            entries.append(Entry(index, piece, not entries))
            index = None
    return entries if entries and _is_row(line.text, shape, entries) else []


def _is_row(text: str, shape: str, entries: list[Entry]) -> bool:
    exponents = sum("E" in entry.reading.number for entry in entries)
    if exponents > 1:
        return True
    letters = sum(map(str.isalpha, shape.replace("NaN", "").replace("1nf1n1ty", "")))
    if letters >= _LEAST_TITLE_LETTERS + 2 * (len(entries) - 1):
        return False
    if exponents or (letters == 0 and all(entry.reading.value == 0 for entry in entries)):
        return True
    # No figure is whole. The line is a row if it has the remains of one, or a number and an overflowed field.
    remains = re.search(r"[.,]\S{6,8}E|[.,]\d{6}|\d{3}\S{0,4}E[-+]\S\S", shape)
    if remains and sum(character in "0123456789Oo" for character in text[slice(*remains.span())]) >= 3:
        return True
    return (
        all(
            entry.printed_index is not None
            and re.fullmatch(r"\S{12,15}|NaN|[-+]?Inf\w*", entry.reading.token.text)
            for entry in entries
            if entry.reading.value is None
        )
        and all(entry.printed_index for entry in entries)
        and letters < 3
    )


def _between_figures(line: Line, start: int, end: int) -> list[Token | Reading]:
    """Return the indices, and the figures that cannot be read, between two legible figures."""
    pieces: list[Token | Reading] = []
    for word in _WORD.finditer(line.text, start, end):
        token = Token(line.number, word.start(), word[0])
        previous = pieces[-1] if pieces else None
        if len(word[0]) <= _LONGEST_INDEX and not re.search(r"NaN|Inf|E[-+]|\d[.,]\d", word[0]):
            pieces.append(token)
        elif isinstance(previous, Reading) and token.end - previous.token.start <= _WIDEST_FIGURE:
            pieces[-1] = Reading(previous.token._replace(text=line.text[previous.token.start : token.end]))
        else:
            pieces.append(Reading(token))
    return pieces


def _reading(line: Line, match: re.Match[str]) -> Reading:
    text = line.text[match.start() : match.end()]
    token = Token(line.number, match.end() - len(text.lstrip()), text.lstrip())
    if match["zero"]:
        mended, doubt = mended_letters(text)
        return Reading(token, 0.0, "0.0000000E+00", mended, doubt)
    exponent = match["double"] or match["wide"] or (match["exponent_sign"] or "+") + match["exponent"]
    number = f"{'-' if match['sign'] else ''}{match['whole'] or '0'}.{match['fraction']}E{exponent}"
    mended, doubt = mended_letters(text.replace("D", "", 1) if match["double"] else text)
    # A minus sign that was misread clings to the figure, where a blank should stand.
    before = line.text[token.start - 1 : token.start] if not match["sign"] else ""
    after = line.text[match.end() : match.end() + 2].translate(AS_DIGITS)
    if before.strip() and before not in "=+" and read_integer(before) is None:
        return Reading(Token(line.number, token.start - 1, before + token.text))
    sign_lost = match["exponent_sign"] == "" and " " not in text[-3:]
    digit_added = after[:1].isdigit() and not after[1:].strip()
    if match["whole"] not in ("", "0") or len(match["fraction"]) != _DIGITS or sign_lost or digit_added:
        doubt = "form"
    return Reading(token, float(number), number, mended + (match["point"] == ","), doubt)


def _numbered(texts: list[Line], entries: list[Entry], last_index: int) -> Iterator[Block]:
    """Yield the blocks of some consecutive rows. A block ends where a line does not continue the indices."""
    block = Block(texts)
    for at, entry in enumerate(entries):
        following = [later.printed_index for later in entries[at + 1 : at + 3]]
        expected = block.last + 1 if block.figures else None
        index = _index_of(entry, following, expected, last_index)
        if expected is not None and index != expected and (entry.starts_line or index < expected):
            yield block
            block = Block([])
        reading = entry.reading
        if not following and entry.printed_index == index + 1 and not entry.starts_line:
            reading = Reading(reading.token)  # either its index is misread or the figure before is lost
        block.figures.append((index, reading))
        block.is_indexed |= entry.printed_index == index
    yield block


def _index_of(entry: Entry, following: list[int | None], expected: int | None, last_index: int) -> int:
    """Return an entry's true index. A printed one that breaks the sequence needs the next to confirm it."""
    printed = entry.printed_index
    implied = [index - distance for distance, index in enumerate(following, 1) if index is not None]
    if expected is not None and expected in (printed, *implied):
        return expected
    if printed and printed in implied:
        return printed
    if len(implied) == 2 and implied[0] == implied[1] > 0:
        return implied[0]
    if entry.starts_line and printed and printed % ENTRIES_PER_LINE == 1 and (printed == 1 or not following):
        return printed
    if expected is not None:
        return expected
    if last_index % ENTRIES_PER_LINE < 2 and last_index > 1 and last_index + 1 in (printed, *implied):
        return last_index + 1
    return 2 if printed == 2 and not following else 1
