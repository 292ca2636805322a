"""Ids that EPANET will take."""

import re
from collections.abc import Sequence
from itertools import count

_LEGAL_ID = re.compile(r'[^\s;"\[][^\s;"]*')
_LONGEST_ID_BYTES = 31


class Names:
    """Legal ids, none used twice."""

    def __init__(self, wanted: Sequence[str]) -> None:
        legal = [
            bool(_LEGAL_ID.fullmatch(name)) and name.isprintable() and len(name.encode()) <= _LONGEST_ID_BYTES
            for name in wanted
        ]
        self._taken = {name for name, ok in zip(wanted, legal, strict=True) if ok}
        self._serials = count(2)
        self.own = [name if ok else self.fresh(name) for name, ok in zip(wanted, legal, strict=True)]

    def fresh(self, stem: str) -> str:
        stem = name = re.sub(r"[^\w.-]", "_", stem, flags=re.ASCII)[:24]
        while name in self._taken:
            name = f"{stem}_{next(self._serials)}"
        self._taken.add(name)
        return name
