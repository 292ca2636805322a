"""Cutting an EPANET file into sections and columns, quickly, and locating its faults when there are any."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from hytran.formats.epanet.word_grid import WordGrid
from hytran.formats.epanet.words import find_spaced_ids, unusual_number, words_of
from hytran.model.settings import number
from hytran.support.arrays import Bools, Floats, Ints
from hytran.support.errors import DeckError, Problem, printable, quoted, suggestion
from hytran.support.text import Source

_ELEMENTS = "JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES DEMANDS EMITTERS LEAKAGE"
_OPERATION = "TITLE STATUS PATTERNS CURVES CONTROLS RULES ENERGY TIMES OPTIONS COORDINATES VERTICES END"
# None of these bears on heads or flows.
_IGNORED = "TAGS QUALITY SOURCES REACTIONS MIXING REPORT LABELS BACKDROP ROUGHNESS"

_KNOWN = f"{_ELEMENTS} {_OPERATION} {_IGNORED}".split()
_COMMENT = re.compile(r";[^\n]*")
_TOKEN = re.compile(r'"([^"\n]*)"?|(\S+)')
_MOST_PROBLEMS = 200
_MOST_NOTES = 20
# EPANET 2.3 skips a shorter line.
_LEAST_WORDS = {"PIPES": 3, "PUMPS": 3, "VALVES": 5}
_SHORTEST_FOR_GRID = 30_000  # characters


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
        self.spaced_ids = find_spaced_ids(text, self.text_of)

    def __getitem__(self, name: str) -> "Section":
        if name not in self._sections:
            self._sections[name] = Section(self, name)
        return self._sections[name]

    def text_of(self, name: str) -> str:
        return "\n".join(self.source.text[start:end] for start, end in self.spans.get(name, []))

    def words_of(self, line: str) -> list[str]:
        """Return the words of a line that has no comment."""
        return words_of(line, self.spaced_ids) if self.spaced_ids or '"' in line else line.split()

    def note(self, line: int, message: str) -> None:
        """Record a guess about a line, or something on it that is ignored."""
        self._notes[line, message] = None

    def forget_notes(self) -> None:
        """Drop the notes made so far."""
        self._notes.clear()

    @property
    def notes(self) -> list[str]:
        """The notes in the order of their lines, with a count in place of all but the first few."""
        notes = [f"line {line}: {message}" for line, message in sorted(self._notes)]
        if len(notes) > _MOST_NOTES + 1:
            notes[_MOST_NOTES:] = [f"there are {len(notes) - _MOST_NOTES} more notes on later lines"]
        return notes

    def fault(self, problem: Problem) -> None:
        self.problems.append(problem)
        if len(self.problems) >= _MOST_PROBLEMS:
            self.check()

    def check(self) -> None:
        if self.problems:
            raise DeckError(sorted(self.problems, key=lambda problem: problem.line or 0))


def _headings(text: str) -> Iterator[tuple[int, int]]:
    """Where each line that starts with a bracket has it, and where that line ends."""
    at = text.find("[")
    while at >= 0:
        end = text.find("\n", at) % (len(text) + 1)
        if not text[text.rfind("\n", 0, at) + 1 : at].strip():
            yield at, end
        at = text.find("[", end)


def _floats(texts: Sequence[str]) -> Floats:
    """All NaN unless every one is a number."""
    with suppress(ValueError):
        if "_" not in "".join(texts):
            return np.fromiter(map(float, texts), np.float64, len(texts))
    return np.full(len(texts), np.nan)


class Section:
    """The lines that are not blank once their comments are gone. A short line's columns hold ""."""

    def __init__(self, file: File, name: str) -> None:
        self._file, self._name = file, name
        self._columns: dict[int, Sequence[str]] = {}
        self._whole_text = file.text_of(name)
        self._least_words = _LEAST_WORDS.get(name, 1)

    @cached_property
    def _text(self) -> str:
        return _COMMENT.sub("", self._whole_text)

    @cached_property
    def _all_rows(self) -> list[list[str]]:
        split = self._file.words_of if self._file.spaced_ids or '"' in self._text else str.split
        return list(filter(None, map(split, self._text.split("\n"))))

    @cached_property
    def rows(self) -> list[list[str]]:
        """The words of each line, less the lines that are too short to be a link, which get a note."""
        least = self._least_words
        if least == 1 or min(map(len, self._all_rows), default=least) >= least:
            return self._all_rows
        for words, (line, _) in zip(self._all_rows, self._all_places, strict=True):
            if len(words) < least:
                message = f"a line of fewer than {least} words is skipped, as in EPANET 2.3"
                self._file.note(line, f"[{self._name}] {printable(words[0][:40])}: {message}")
        return [words for words in self._all_rows if len(words) >= least]

    @cached_property
    def _grid(self) -> WordGrid | None:
        if len(self._whole_text) < _SHORTEST_FOR_GRID:
            return None
        if WordGrid.can_take(self._whole_text):
            grid = WordGrid(self._whole_text)
        elif WordGrid.can_take(self._text):
            grid = WordGrid(self._text)
        else:
            return None
        return grid if grid.fewest_words() >= self._least_words else None

    def __len__(self) -> int:
        return len(self._grid or self.rows)

    def column(self, index: int) -> Sequence[str]:
        if index not in self._columns:
            words = self._grid.words(index) if self._grid else None
            self._columns[index] = words or [row[index] if index < len(row) else "" for row in self.rows]
        return self._columns[index]

    def numbers(
        self, index: int, what: str, default: float | None = None, texts: Sequence[str] | None = None
    ) -> Floats:
        """A column as numbers. One that is missing or unreadable is reported, and is NaN."""
        values = self._grid.numbers(index, default) if self._grid and texts is None else None
        if values is None:
            values = _floats(self.column(index) if texts is None else texts)
        if rows := np.flatnonzero(~np.isfinite(values)).tolist():
            texts, blank = (
                self.column(index) if texts is None else texts,
                "" if default is None else str(default),
            )
            values[rows] = [self.number(row, index, what, texts[row] or blank) for row in rows]
        return values

    def number(self, row: int, index: int, what: str, text: str | None = None) -> float:
        text = "".join(self.rows[row][index : index + 1]) if text is None else text
        try:
            return number(text)
        except ValueError:
            if (value := unusual_number(text)) is not None:
                self.note(row, f"{what}: {quoted(text)} is read as {value:g}, as in EPANET")
                return value
            self.fault(row, index, f"{what}: cannot read {quoted(text)}" if text else f"{what} is missing")
            return np.nan

    def positions(self, index: int, noun: str, known: Mapping[str, int]) -> Ints:
        """A column of ids as their positions. An unknown one is reported, and is 0."""
        names = self.column(index)
        with suppress(KeyError):
            return np.fromiter(map(known.__getitem__, names), np.intp, len(names))
        for row, name in enumerate(names):
            if name not in known:
                self.fault(
                    row, index, f"there is no {noun} {quoted(name)}" if name else f"a {noun} is missing"
                )
        return np.array([known.get(name, 0) for name in names], dtype=np.intp)

    def refuse(self, wrong: Bools, index: int, message: str) -> None:
        for row in np.flatnonzero(wrong).tolist():
            self.fault(row, index, message)

    def line_of(self, row: int) -> int:
        """Return the row's line number in the file."""
        return self._places[row][0]

    def comment(self, row: int) -> str:
        """Return what follows the semicolon on a row's line."""
        return self._places[row][1].partition(";")[2].strip()

    def note(self, row: int, message: str) -> None:
        """Record a guess about a row, or something on it that is ignored."""
        self._file.note(self.line_of(row), f"[{self._name}] {printable(self.rows[row][0][:40])}: {message}")

    def fault(self, row: int, index: int, message: str) -> None:
        """Report a fault at a word of a row."""
        self._file.fault(self._problem(row, index, message))

    def later_fault(self, row: int, index: int, message: str) -> None:
        """Record a fault that stops an extended period, but not time 0."""
        if len(self._file.later_problems) < _MOST_PROBLEMS:
            self._file.later_problems.append(self._problem(row, index, message))

    def _problem(self, row: int, index: int, message: str) -> Problem:
        line, card = self._places[row]
        card = card.expandtabs(8)
        tokens = list(_TOKEN.finditer(card.partition(";")[0]))
        span = tokens[index].span() if index < len(tokens) else None
        owner = f"[{self._name}] {tokens[0][0][:40]}"
        return Problem(self._file.source.path, f"{owner}: {message}", line, card, span)

    @cached_property
    def _places(self) -> list[tuple[int, str]]:
        pairs = zip(self._all_places, self._all_rows, strict=True)
        return [place for place, words in pairs if len(words) >= self._least_words]

    @cached_property
    def _all_places(self) -> list[tuple[int, str]]:
        text = self._file.source.text
        return [
            (number, line)
            for start, end in self._file.spans[self._name]
            for number, line in enumerate(text[start:end].split("\n"), text.count("\n", 0, start) + 1)
            if line.partition(";")[0].strip()
        ]
