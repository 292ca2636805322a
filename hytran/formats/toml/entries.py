"""Checking a network file's tables against the keys they may have, with every fault located."""

import re
from collections.abc import Mapping
from functools import cache, partial
from typing import Any

from hytran.model.settings import Converter
from hytran.support.errors import DeckError, Problem, quoted, suggestion
from hytran.support.text import Source
from hytran.support.tomlfile import entry_starts, line_of_key

_MOST_PROBLEMS = 200

Entry = dict[str, Any]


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
        """The table's values that are sound, each converted."""
        entry = {}
        for key, value in table.items():
            try:
                if key not in keys:
                    raise ValueError(f"there is no such key; {suggestion(key, keys)}")
                entry[key] = keys[key](value)
            except ValueError as error:
                owner = f"{group[:-1]} {table.get('id', index + 1)}" if index is not None else group
                self.fault(f"{quoted(key)}{f' of {owner}' * bool(owner)}: {error}", group, index, key)
        return entry

    def fault(self, message: str, group: str = "", index: int | None = None, key: str = "") -> None:
        text, line = self._source.text, None
        if index is not None and index < len(starts := self._starts(group)):
            end = starts[index + 1] if index + 1 < len(starts) else len(text)
            match = (
                re.compile(rf"\b{re.escape(key)}\b[\"']?\s*=").search(text, starts[index], end)
                if key
                else None
            )
            line = text.count("\n", 0, match.start() if match else starts[index]) + 1
        line = line or line_of_key(self._source, key or group) or 1
        self._problems.append(Problem(self._source.path, message, line))
        if len(self._problems) >= _MOST_PROBLEMS:
            self.check()

    def check(self) -> None:
        if self._problems:
            raise DeckError(sorted(self._problems, key=lambda problem: problem.line or 0))
