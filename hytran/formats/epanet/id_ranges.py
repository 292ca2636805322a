"""The ranges of ids that some of EPANET's sections accept."""

import re
from collections.abc import Sequence

_LEADING_INTEGER = re.compile(r"\+?[0-9]{1,18}")


def ids_in_range(ids: Sequence[str], first: str, last: str) -> list[int]:
    """Return the positions of the ids from `first` to `last`.

    Ids are compared by the numbers that they open with if both ends have one, and otherwise as text.

    >>> ids_in_range(["9", "10", "11a", "B"], "9", "11"), ids_in_range(["9", "10", "11a", "B"], "A", "C")
    ([0, 1, 2], [3])
    """
    lowest, highest = _leading_integer(first), _leading_integer(last)
    if lowest and highest:
        return [at for at, name in enumerate(ids) if lowest <= _leading_integer(name) <= highest]
    return [at for at, name in enumerate(ids) if first <= name <= last]


def _leading_integer(name: str) -> int:
    match = _LEADING_INTEGER.match(name)
    return int(match[0]) if match else 0
