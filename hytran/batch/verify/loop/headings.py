"""Knowing the columns of a loop printout's tables by their headings, as their layout is lost."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from hytran.batch.verify.scanned import Line, Token, folded, likeness, tokens_of

# Each column's name, and the headings that it may have.
_HEADINGS = {
    "junction": "JUNCTION, JUNC, JCT, JCTN, JUNCT, NODE",
    "line": "LINE, PIPE, LINK",
    "text": "ADDRESS, IDENTIFICATION, IDENT, NAME, LOCATION, DESCRIPTION, STATUS, TYPE, NEW, EXISTING, REMARKS",
    "head": "HGL, HEAD, GRADE, GRADE LINE, HYDRAULIC GRADE, HYDRAULIC GRADE LINE, HYD GRADE, "
    "HYD GRADE LINE, TOTAL HEAD",
    "pressure": "PRESSURE, PRESS, PRES, HYDRAULIC PRESSURE, PRESSURE HEAD",
    "demand": "DEMAND, DEMAND FLOW, DRAFT, OUTFLOW, CONSUMPTION",
    "elevation": "ELEVATION, ELEV, GROUND, GROUND LEVEL, GROUND ELEVATION, GROUND ELEV",
    "from_node": "FROM, FROM JUNCTION, FROM NODE, FROM JCT, FROM JUNC, BEGIN, START",
    "to_node": "TO, TO JUNCTION, TO NODE, TO JCT, TO JUNC, END",
    "length": "LENGTH, LEN, LGTH",
    "equivalent_length": "EQ LENGTH, EQUIV LENGTH, EQUIVALENT LENGTH, EQ LEN, EQUIV LEN, EQL, EQLENGTH, EQUIV",
    "diameter": "DIAMETER, DIAM, DIA, SIZE",
    "C": "C, HW C, HWC, CHW, C FACTOR, C VALUE, COEFF, COEF, COEFFICIENT, ROUGHNESS",
    "flow": "FLOW, FLOW RATE, FLOWRATE, Q, DISCHARGE",
    "velocity": "VELOCITY, VEL, VELOC",
    "head_loss": "HEAD LOSS, HEADLOSS, LOSS, HL, HLOSS, FRICTION LOSS, TOTAL LOSS, TOTAL HEAD LOSS",
    "unit_head_loss": "LOSS 1000, HL 1000, HEAD LOSS 1000, HEADLOSS 1000, UNIT LOSS, UNIT HEAD LOSS, "
    "UNIT HEADLOSS, GRADIENT",
    "booster_head": "BOOSTER, BOOSTER HEAD, PUMP, PUMP HEAD",
    "valve_head": "PRV, PRV LOSS, VALVE",
    "device_head": "BOOSTER OR PRV, PUMP OR PRV",
}
_PHRASES = [
    (tuple(phrase.split()), name) for name, phrases in _HEADINGS.items() for phrase in phrases.split(", ")
]
_UNITS = "FT FEET M MM IN INCHES PSI GPM IGPM CMH FPS MPS S SEC H HR M3"
_UNITS_AND_FILLERS = frozenset(map(folded, f"{_UNITS} NO NUMBER NUM ID PER OR".split()))
_JUNCTION_RESULTS = {"head", "pressure", "demand"}
_LINE_RESULTS = {"flow", "velocity", "head_loss", "unit_head_loss"}
_LINE_DATA = {"from_node", "to_node", "length", "diameter", "C"}
_LEAST_WORD_LIKENESS = 0.7
_MOST_LINES = 3
_MOST_WORDS = 60


class Column(NamedTuple):
    """A heading's name, or "" if it is unknown, and the columns of the page that it spans."""

    name: str
    start: int
    end: int


class Heading(NamedTuple):
    """A table's kind, which is "junctions", "lines" or "echo", and its columns of numbers."""

    kind: str
    columns: tuple[Column, ...]

    @property
    def names(self) -> list[str]:
        """The columns' names, from left to right."""
        return [column.name for column in self.columns]


def heading_in(texts: Sequence[Line]) -> Heading | None:
    """Return the table heading among the last lines of some text, or None. It may take up to three lines."""
    lines = [line for line in texts if re.search("[A-Za-z]", line.text)][-_MOST_LINES - 1 :]
    stacks = (
        lines[start : start + height]
        for height in range(1, _MOST_LINES + 1)
        for start in range(len(lines) - height + 1)
    )
    headings = filter(None, map(_heading_of, stacks))
    return max(
        headings,
        key=lambda heading: len(set(heading.names) - {""}) - 0.6 * heading.names.count(""),
        default=None,
    )


def _heading_of(lines: Sequence[Line]) -> Heading | None:
    words = [word for line in lines for word in tokens_of(line, r"[^\s/()\[\],=*]+") if _is_word(word)]
    if len(words) > _MOST_WORDS:
        return None
    columns = [column for column in _columns(_by_column(words)) if column.name != "text"]
    names = {column.name for column in columns}
    if len(names & {"line", *_LINE_RESULTS, *_LINE_DATA}) >= 2 and not names >= {"pressure", "head"}:
        kind = "echo" if len(names & _LINE_DATA) > 2 and not names & _LINE_RESULTS else "lines"
        # JUNCTIONS may stand over FROM and TO.
        columns = [column for column in columns if column.name != "junction"]
    elif len(names & _JUNCTION_RESULTS) >= 2 or (names & _JUNCTION_RESULTS and "junction" in names):
        kind = "junctions"
        columns = [column._replace(name="demand") if column.name == "flow" else column for column in columns]
    else:
        return None
    return Heading(kind, tuple(columns))


def _is_word(word: Token) -> bool:
    is_carriage_control = word.start == 0 and word.text in "01"
    return not is_carriage_control and any(map(str.isalnum, word.text))


def _by_column(words: list[Token]) -> list[Token]:
    """Return the words from left to right, with those that stand one above another from the top down."""
    stacks: list[list[Token]] = []
    for word in sorted(words, key=lambda word: word.start):
        if stacks and word.start < max(other.end for other in stacks[-1]):
            stacks[-1].append(word)
        else:
            stacks.append([word])
    return [word for stack in stacks for word in sorted(stack)]


def _columns(words: list[Token]) -> Iterator[Column]:
    at = 0
    while at < len(words):
        name, count = _phrase_at(tuple(word.text for word in words[at : at + 4]))
        if name or folded(_bare(words[at].text)) not in _UNITS_AND_FILLERS:
            spanned = words[at : at + count]
            yield Column(name, min(word.start for word in spanned), max(word.end for word in spanned))
        at += count


def _bare(word: str) -> str:
    return re.sub(r"[.\-]|(?<=1000)(FT|M)$", "", word)


@lru_cache(maxsize=4096)
def _phrase_at(words: tuple[str, ...]) -> tuple[str, int]:
    """Return the name of the heading that the words begin with, and its number of words."""
    best, best_score = ("", 1), 0.0
    for phrase, name in _PHRASES:
        places = [at for at, word in enumerate(words) if not (at and word.upper() == "PER")][: len(phrase)]
        if len(places) == len(phrase):
            scores = [
                _word_likeness(_bare(words[at]), wanted) for at, wanted in zip(places, phrase, strict=True)
            ]
            if all(scores) and sum(scores) > best_score:
                best, best_score = (name, places[-1] + 1), sum(scores)
    return best


def _word_likeness(word: str, wanted: str) -> float:
    score = likeness(word, wanted)
    return score if score >= (_LEAST_WORD_LIKENESS if len(wanted) > 3 else 1) else 0.0
