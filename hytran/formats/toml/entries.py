"""Checking a network file's tables against the keys they may have, with every fault located."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from hytran.model.settings import Converter, not_negative, number, positive
from hytran.support.arrays import Bools, Floats, Ints
from hytran.support.errors import DeckError, Problem, quoted, suggestion
from hytran.support.text import Source
from hytran.support.tomlfile import entry_starts, line_of_key, lines_of_entries

_MAX_PROBLEMS = 200
# Each of these allows one interval, so a whole column passes if its extremes do.
_INTERVALS = (number, positive, not_negative)

Entry = dict[str, Any]


def as_id(value: Any) -> str:
    """Return an id, given as text or a whole number. Raises ValueError for anything else."""
    if isinstance(value, bool) or not isinstance(value, str | int) or value == "":
        raise ValueError(f"must be text in quotes or a whole number, not {quoted(value)}")
    return str(value)


class TableList(NamedTuple):
    """A list of tables, held by columns: for each key, the positions of the tables that have it, and its values."""

    length: int
    columns: Mapping[str, tuple[list[int], list[Any]]]

    @classmethod
    def of(cls, tables: "TableList | Sequence[Entry]") -> "TableList":
        """Return the tables by columns."""
        if isinstance(tables, TableList):
            return tables
        columns: dict[str, tuple[list[int], list[Any]]] = {}
        for row, table in enumerate(tables):
            for key, value in table.items():
                rows, values = columns.get(key) or columns.setdefault(key, ([], []))
                rows.append(row)
                values.append(value)
        return cls(len(tables), columns)

    def tables(self) -> list[Entry]:
        """Return the tables one by one."""
        tables: list[Entry] = [{} for _ in range(self.length)]
        for key, (rows, values) in self.columns.items():
            for row, value in zip(rows, values, strict=True):
                tables[row][key] = value
        return tables


class Checker:
    """Gathers faults. An entry is named by the list that it is in and its position there."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._problems: list[Problem] = []
        self._starts = cache(partial(entry_starts, source))

    def converted(
        self,
        table: Mapping[str, Any],
        keys: Mapping[str, Converter],
        group: str = "",
        index: int | None = None,
    ) -> Entry:
        """Return those of a table's values that are sound, each converted, and report the rest."""
        entry = {}
        for key, value in table.items():
            try:
                entry[key] = converted_value(key, value, keys)
            except ValueError as error:
                owner = f"{group[:-1]} {table.get('id', index + 1)}" if index is not None else group
                self.fault(
                    f"{quoted(key)} of {owner}: {error}" if owner else f"{quoted(key)}: {error}",
                    group,
                    index,
                    key,
                )
        return entry

    def fault(
        self, message: str, group: str = "", index: int | None = None, key: str = "", item: str = ""
    ) -> None:
        """Report a fault at a text among a key's items, or else at the key, the entry or the group."""
        self._problems.append(Problem(self._source.path, message, self._line_of(group, index, key, item)))
        if len(self._problems) >= _MAX_PROBLEMS:
            self.check()

    def _line_of(self, group: str, index: int | None, key: str, item: str) -> int:
        text = self._source.text
        if index is not None and index < len(starts := self._starts(group)):
            at, end = starts[index], starts[index + 1] if index + 1 < len(starts) else len(text)
        elif table := group and key and re.search(rf"(?m)^[ \t\[]*{re.escape(group)}[ \t]*[=.\]]", text):
            at, end = table.end(), len(text)
        else:
            return line_of_key(self._source, key or group) or 1
        if key and (match := re.compile(rf"(?<![\w-]){re.escape(key)}[\"']?\s*=").search(text, at, end)):
            at = match.start()
        if item:
            at = max(text.find(item, at, end), at)
        return text.count("\n", 0, at) + 1

    def lines_of(self, group: str, count: int) -> Sequence[int]:
        """Return the line on which each of a list's `count` entries starts, or 0 where that cannot be told."""
        lines = lines_of_entries(self._source, group) if count else ()
        return lines if len(lines) == count else (0,) * count

    def check(self) -> None:
        """Raise DeckError if any fault has been reported."""
        if self._problems:
            raise DeckError(sorted(self._problems, key=lambda problem: problem.line or 0))


def converted_value(key: str, value: Any, keys: Mapping[str, Converter]) -> Any:
    """Return a key's value as its converter gives it. Raises ValueError, also if there is no such key."""
    if key not in keys:
        raise ValueError(f"there is no such key; {suggestion(key, keys)}")
    return keys[key](value)


class Entries:
    """The checked entries of one or more lists, end to end, by columns. A value that is not sound is left out."""

    def __init__(self, checker: Checker, top: Entry, groups: Mapping[str, Mapping[str, Converter]]) -> None:
        self._checker = checker
        lists = {group: TableList.of(top.get(group, [])) for group in groups}
        self._count = sum(tables.length for tables in lists.values())
        self._spans: dict[str, range] = {}
        self._given: dict[str, Bools] = {}
        self._columns: dict[str, list[tuple[Ints, Any]]] = {}
        first = 0
        for group, tables in lists.items():
            self._spans[group] = range(first, first + tables.length)
            for key in tables.columns:
                self._add_column(group, tables, key, groups[group])
            first += tables.length
        self.ids = self.texts("id")

    def _add_column(self, group: str, tables: TableList, key: str, keys: Mapping[str, Converter]) -> None:
        rows, values = tables.columns[key]
        first = self._spans[group].start
        places = first + (np.arange(len(rows)) if len(rows) == tables.length else np.array(rows))
        self._given.setdefault(key, np.zeros(self._count, dtype=bool))[places] = True
        sound = _converted_together(values, keys.get(key))
        if sound is None:
            by_row, names = {}, None
            for row, value in zip(rows, values, strict=True):
                try:
                    by_row[row] = converted_value(key, value, keys)
                except ValueError as error:
                    names = names or dict(zip(*tables.columns.get("id", ((), ())), strict=True))
                    owner = f"{group[:-1]} {names.get(row, row + 1)}"
                    self._checker.fault(f"{quoted(key)} of {owner}: {error}", group, row, key)
            places, sound = first + np.array(list(by_row), dtype=np.intp), list(by_row.values())
        self._columns.setdefault(key, []).append((places, sound))

    def __len__(self) -> int:
        return self._count

    def in_group(self, *groups: str) -> Bools:
        """Return which entries are in any of these lists."""
        chosen = np.zeros(self._count, dtype=bool)
        for group in groups:
            chosen[self._spans[group].start : self._spans[group].stop] = True
        return chosen

    def has(self, *keys: str) -> Bools:
        """Return which entries give any of the keys, soundly or not."""
        given = np.zeros(self._count, dtype=bool)
        for key in self._given.keys() & keys:
            given |= self._given[key]
        return given

    def numbers(self, key: str, default: float | Floats = 0.0) -> Floats:
        """Return each entry's number for a key, or else the default."""
        return self._filled(key, np.full(self._count, default, dtype=np.float64))

    def flags(self, key: str, default: bool | Bools = False) -> Bools:
        """Return each entry's true or false for a key, or else the default."""
        return self._filled(key, np.full(self._count, default, dtype=bool))

    def _filled(self, key: str, column: np.ndarray[Any, Any]) -> np.ndarray[Any, Any]:
        for places, values in self._columns.get(key, []):
            column[places] = values
        return column

    def texts(self, key: str) -> list[str]:
        """Return each entry's text for a key, or else ""."""
        texts = [text for _, values in self._columns.get(key, []) for text in values]
        if len(texts) == self._count:
            return texts
        given = self.values(key)
        return [given.get(at, "") for at in range(self._count)]

    def values(self, key: str) -> dict[int, Any]:
        """Return a key's values, by the positions of the entries that have one."""
        return {
            at: value
            for places, values in self._columns.get(key, [])
            for at, value in zip(
                places.tolist(), values if isinstance(values, list) else values.tolist(), strict=True
            )
        }

    def with_any(self, keys: Collection[str]) -> dict[int, Entry]:
        """Return, by position, the entries that have any of these keys. Each holds those keys and its id."""
        entries: dict[int, Entry] = {}
        for key in keys:
            for at, value in self.values(key).items():
                entries.setdefault(at, {"id": self.ids[at]})[key] = value
        return dict(sorted(entries.items()))

    def fault(self, at: int, key: str, message: str) -> None:
        """Report a fault at a key of one entry, or at the entry itself if the key is ""."""
        group, span = next((group, span) for group, span in self._spans.items() if at in span)
        index = at - span.start
        self._checker.fault(f"{group[:-1]} {self.ids[at] or index + 1}: {message}", group, index, key)

    def refuse(self, wrong: Bools, key: str, message: str | Callable[[int], str]) -> None:
        """Report a fault in each of the chosen entries. The message may depend on the entry's position."""
        for at in np.flatnonzero(wrong).tolist():
            self.fault(at, key, message if isinstance(message, str) else message(at))


def _converted_together(values: list[Any], convert: Converter | None) -> Floats | list[str] | None:
    """Return a column of plain numbers or ids converted at once, or None if each value must be looked at."""
    types = set(map(type, values))
    if convert is as_id and types <= {str, int} and "" not in values:
        return values if types == {str} else list(map(str, values))
    if convert in _INTERVALS and types <= {float, int}:
        with suppress(ValueError, OverflowError):
            numbers = np.fromiter(values, np.float64, len(values))
            convert(float(numbers.min()))
            convert(float(numbers.max()))
            return numbers
    return None
