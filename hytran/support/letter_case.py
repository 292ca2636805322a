"""Finding a file that goes with another, though an old system or an archive has changed its letter case."""

import os
import time
from functools import lru_cache
from pathlib import Path

from hytran.support.errors import DeckError, join_with_and

_COARSEST_FILE_CLOCK_NS = 2_000_000_000


def companion_file(folder: Path, stem: str, ending: str, owner_ending: str = "") -> Path:
    """Return the file `stem` + `ending` in whatever letter case it has, or as given if there is none.

    Its owner is `stem` + `owner_ending`. A file whose stem is spelt as another owner's belongs to that one.
    """
    exact = folder / (stem + ending)
    if os.path.exists(exact):  # noqa: PTH110 (Path.exists raises for a name that is too long)
        return exact
    names = _names_in(folder)
    other_stems = {name[: len(stem)] for name in names.get((stem + owner_ending).lower(), ())} - {stem}
    found = [name for name in names.get(exact.name.lower(), ()) if name[: len(stem)] not in other_stems]
    found = [name for name in found if name.startswith(stem)] or found
    if len(found) > 1:
        raise DeckError.at(
            str(folder), f"{join_with_and(sorted(found))} differ only in letter case; keep one"
        )
    return folder / found[0] if found else exact


def _names_in(folder: Path) -> dict[str, list[str]]:
    """Return the folder's names by their lower case.

    A batch asks once for each deck, so the list is cached unless the folder has only just changed.
    """
    try:
        changed_ns = folder.stat().st_mtime_ns
        if abs(time.time_ns() - changed_ns) < _COARSEST_FILE_CLOCK_NS:
            _names_by_lower_case.cache_clear()
        return _names_by_lower_case(folder.absolute(), changed_ns, time.time_ns() // _COARSEST_FILE_CLOCK_NS)
    except (OSError, ValueError):
        return {}


@lru_cache(maxsize=8)
def _names_by_lower_case(folder: Path, *_cache_keys: int) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for name in os.listdir(folder):  # noqa: PTH208 (several times as fast, in a folder of thousands)
        names.setdefault(name.lower(), []).append(name)
    return names
