"""Ids that EPANET accepts."""

import re
from collections.abc import Sequence
from itertools import count

_VALID_ID = re.compile(r'[^\s;"\[][^\s;"]*')
_MAX_ID_BYTES = 31
_MAX_STEM_LENGTH = 24  # leaves room for a serial number


class UniqueIds:
    """Gives out valid ids, each only once. `assigned` has one for each id wanted, unchanged if it is valid."""

    def __init__(self, wanted: Sequence[str]) -> None:
        valid = set(filter(_is_valid, wanted))
        self._taken = set(valid)
        self._serials = count(2)
        self.assigned = [name if name in valid else self.new(name) for name in wanted]

    def new(self, stem: str) -> str:
        """Return a valid id that resembles `stem` and is not yet in use."""
        stem = name = re.sub(r"[^\w.-]", "_", stem, flags=re.ASCII)[:_MAX_STEM_LENGTH]
        while name in self._taken:
            name = f"{stem}_{next(self._serials)}"
        self._taken.add(name)
        return name


def _is_valid(name: str) -> bool:
    return bool(_VALID_ID.fullmatch(name)) and name.isprintable() and len(name.encode()) <= _MAX_ID_BYTES
