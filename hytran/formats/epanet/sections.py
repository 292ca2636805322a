"""Cutting an EPANET file into sections and columns, quickly, and locating its faults when there are any."""

import math
from collections.abc import Container, Iterator, Mapping
from copy import copy
from functools import cached_property

import numpy as np

from hytran.formats.epanet.id_index import IdIndex
from hytran.formats.epanet.word_table import UNKNOWN, WordTable
from hytran.formats.epanet.words import codes_of, keyword, unusual_number
from hytran.model.settings import number
from hytran.support.arrays import Bools, Floats, Ints
from hytran.support.errors import DeckError, Problem, printable, quoted, suggestion
from hytran.support.text import Source

_ELEMENTS = "JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES DEMANDS EMITTERS LEAKAGE"
_OPERATION = "TITLE STATUS PATTERNS CURVES CONTROLS RULES ENERGY TIMES OPTIONS COORDINATES VERTICES END"
# None of these bears on heads or flows.
_OTHERS = "TAGS QUALITY SOURCES REACTIONS MIXING REPORT LABELS BACKDROP ROUGHNESS"

_KNOWN = dict.fromkeys(f"{_ELEMENTS} {_OPERATION} {_OTHERS}".split())
_MAX_PROBLEMS = 200
_MAX_NOTES = 20
# EPANET 2.3 skips a shorter line.
_MIN_WORDS = {"PIPES": 3, "PUMPS": 3, "VALVES": 5}
_EMPTY_TABLE = WordTable("", b"", (), 1)


class File:
    """An EPANET file's sections by name, with the faults and notes found in them so far."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.problems: list[Problem] = []
        self.later_problems: list[Problem] = []  # that matter only after time 0
        self._notes: dict[tuple[int, str], None] = {}
        self.spans: dict[str, list[tuple[int, int]]] = {}
        self._sections: dict[str, Section] = {}
        text = source.text
        headings = list(_headings(text))
        for (start, end), (following, _) in zip(headings, [*headings[1:], (len(text), 0)], strict=False):
            name = text[start + 1 : end].partition("]")[0].strip().upper()
            if name == "END":
                break
            if name not in _KNOWN:
                message = f"the section {quoted(f'[{name}]')} is not modelled; {suggestion(name, _KNOWN)}"
                self.fault(Problem(source.path, message, text.count("\n", 0, start) + 1))
            self.spans.setdefault(name, []).append((end, following))

    def __getitem__(self, name: str) -> "Section":
        if name not in self._sections:
            self._sections[name] = Section(self, name)
        return self._sections[name]

    @cached_property
    def codes(self) -> bytes:
        """A byte for each character of the text."""
        return codes_of(self.source.text, self.text_of)

    def text_of(self, name: str) -> str:
        """Return the text of all the sections of this name, without their headings."""
        return "\n".join(self.source.text[start:end] for start, end in self.spans.get(name, []))

    def index_of(self, *names: str) -> IdIndex:
        """Return the ids in the first columns of these sections, and report any that is used twice."""
        sections = [self[name] for name in names]
        index = IdIndex(self.source.text, self.codes, [section.table for section in sections])
        for row in index.repeated:
            for section in sections:
                if 0 <= row < len(section):
                    section.fault(row, 0, "this id is used twice")
                row -= len(section)
        return index

    def close(self) -> None:
        """Free the codes, and the sections, which refer back to the file and would wait for the cycle collector."""
        self._sections.clear()
        vars(self).pop("codes", None)

    def reopened(self) -> "File":
        """Return the file for another reading, with no faults or notes yet."""
        file = copy(self)
        file.problems, file.later_problems, file._notes, file._sections = [], [], {}, {}
        return file

    def note(self, line: int, message: str) -> None:
        """Record a guess about a line, or something on it that is ignored."""
        self._notes[line, message] = None

    @property
    def notes(self) -> list[str]:
        """The notes in the order of their lines, with a count in place of all but the first few."""
        notes = [f"line {line}: {message}" for line, message in sorted(self._notes)]
        if len(notes) > _MAX_NOTES + 1:
            notes[_MAX_NOTES:] = [f"there are {len(notes) - _MAX_NOTES} more notes on later lines"]
        return notes

    def fault(self, problem: Problem) -> None:
        """Record a fault. Raises DeckError once there are too many to list."""
        self.problems.append(problem)
        if len(self.problems) >= _MAX_PROBLEMS:
            self.check()

    def check(self) -> None:
        """Raise DeckError if any fault has been recorded."""
        if self.problems:
            raise DeckError(sorted(self.problems, key=lambda problem: problem.line or 0))


def _headings(text: str) -> Iterator[tuple[int, int]]:
    """Yield, for each line that starts with a bracket, the place of the bracket and of the line's end."""
    at = text.find("[")
    while at >= 0:
        end = text.find("\n", at) % (len(text) + 1)
        if not text[text.rfind("\n", 0, at) + 1 : at].strip():
            yield at, end
        at = text.find("[", end)


class Section:
    """The lines that are not blank once their comments are gone. A short line's columns hold ""."""

    def __init__(self, file: File, name: str) -> None:
        self._file, self._name = file, name
        self._columns: dict[int, list[str]] = {}
        text, min_words = file.source.text, _MIN_WORDS.get(name, 1)
        spans = file.spans.get(name)
        self.table = WordTable(text, file.codes, spans, min_words) if spans else _EMPTY_TABLE
        line, counted_to = 1, 0
        for start, end in self.table.skipped:
            line, counted_to = line + text.count("\n", counted_to, start), start
            message = f"a line of fewer than {min_words} words is skipped, as in EPANET 2.3"
            file.note(line, f"[{name}] {printable(text[start:end][:40])}: {message}")

    def __len__(self) -> int:
        return self.table.row_count

    @cached_property
    def rows(self) -> list[list[str]]:
        """The words of each line, less the lines that are too short to be a link, which get a note."""
        return self.table.rows()

    @cached_property
    def word_counts(self) -> Ints:
        """The number of words in each row."""
        return self.table.word_counts()

    @cached_property
    def lines(self) -> list[int]:
        """Each row's line number in the file."""
        return self.table.line_numbers()

    def word(self, row: int, index: int) -> str:
        """Return one word of a row, or "" if the row is too short."""
        return self.table.word(row, index)

    def column(self, index: int) -> list[str]:
        """Return the word that each row has at `index`."""
        if index not in self._columns:
            self._columns[index] = self.table.words(index)
        return self._columns[index]

    def numbers(
        self, index: int, what: str, default: float | None = None, passed_over: Container[int] = ()
    ) -> Floats:
        """Return a column as numbers. One that is unreadable, or missing with no default, is reported and is NaN.

        The rows in `passed_over` have something else in this column, and take the default.
        """
        values, unread = self.table.numbers(index, math.nan if default is None else default)
        for row in unread:
            takes_default = default is not None and (row in passed_over or not self.word(row, index))
            values[row] = default if takes_default else self.number(row, index, what)
        return values

    def numbers_after_first(self) -> Floats:
        """Return all but the first word of every row as numbers, end to end. One that is no decimal is NaN."""
        return self.table.numbers_after_first()

    def number(self, row: int, index: int, what: str) -> float:
        """Return a word as a number. If it is missing or unreadable, report it and return NaN."""
        if math.isfinite(value := self.table.number(row, index)):
            return value
        text = self.word(row, index)
        try:
            return number(text)
        except ValueError:
            if (unusual := unusual_number(text)) is not None:
                self.note(row, f"{what}: {quoted(text)} is read as {unusual:g}, as in EPANET")
                return unusual
            self.fault(row, index, f"{what}: cannot read {quoted(text)}" if text else f"{what} is missing")
            return math.nan

    def positions(
        self, index: int, noun: str, known: IdIndex | dict[str, int], passed_over: Container[int] = ()
    ) -> Ints:
        """Return a column of ids as their positions. An unknown one is reported, and is 0.

        The rows in `passed_over` have no id in this column, and get a negative number.
        """
        if not len(self):
            return np.zeros(0, np.intp)
        positions = (
            self.table.positions(index, known)
            if isinstance(known, dict)
            else known.positions(self.table, index)
        )
        for row in rows_where(positions == UNKNOWN):
            if row not in passed_over:
                name = self.word(row, index)
                self.fault(
                    row, index, f"there is no {noun} {quoted(name)}" if name else f"a {noun} is missing"
                )
                positions[row] = 0
        return positions

    def keywords(self, index: int, choices: Mapping[str, int], default: int = -1) -> Ints:
        """Return the value of the choice that each word of a column opens with, or -1. A blank takes the default."""
        values = {word: choices.get(keyword(word, choices), -1) for word in self.table.distinct_words(index)}
        return self.table.positions(index, values | {"": default})

    def refuse(self, wrong: Bools, index: int, message: str) -> None:
        """Report a fault at one word of each of the chosen rows."""
        for row in rows_where(wrong):
            self.fault(row, index, message)

    def comment(self, row: int) -> str:
        """Return what follows the semicolon on a row's line."""
        return self._line_text(row)[1].partition(";")[2].strip()

    def note(self, row: int, message: str) -> None:
        """Record a guess about a row, or something on it that is ignored."""
        self._file.note(self.lines[row], f"[{self._name}] {printable(self.word(row, 0)[:40])}: {message}")

    def fault(self, row: int, index: int, message: str) -> None:
        """Report a fault at a word of a row."""
        self._file.fault(self._problem(row, index, message))

    def later_fault(self, row: int, index: int, message: str) -> None:
        """Record a fault that stops an extended period, but not time 0."""
        if len(self._file.later_problems) < _MAX_PROBLEMS:
            self._file.later_problems.append(self._problem(row, index, message))

    def _problem(self, row: int, index: int, message: str) -> Problem:
        line_start, line = self._line_text(row)
        span = self.table.span(row, index)
        if span:
            start, end = (len(line[: at - line_start].expandtabs(8)) for at in span)
            span = start, max(end, start + 1)
        owner = f"[{self._name}] {self.word(row, 0)[:40]}"
        return Problem(
            self._file.source.path, f"{owner}: {message}", self.lines[row], line.expandtabs(8), span
        )

    def _line_text(self, row: int) -> tuple[int, str]:
        """Return where a row's line starts in the file, and the whole line."""
        text, (at, _) = self._file.source.text, self.table.span(row, 0) or (0, 0)
        start, end = text.rfind("\n", 0, at) + 1, text.find("\n", at)
        return start, text[start : end if end >= 0 else None]


def rows_where(chosen: Bools) -> list[int]:
    """Return the rows for which a condition holds."""
    rows: list[int] = chosen.nonzero()[0].tolist()
    return rows
