"""The columns of the loop program's cards, and the values that each field allows."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from hytran.legacy.cards.fields import Field
from hytran.model.settings import Converter, count, not_negative, number, positive


class Layout(NamedTuple):
    """The fields of one kind of card, and the range check of each."""

    fields: Sequence[Field]
    checks: Sequence[Converter]


def _layout(*rows: tuple[str, int, int, Literal["F", "I", "A"], str, Converter], required: int) -> Layout:
    fields = [
        Field(name, first, last - first + 1, letter, 0, unit, index < required)
        for index, (name, first, last, letter, unit, _) in enumerate(rows)
    ]
    return Layout(tuple(fields), tuple(row[-1] for row in rows))


def _code(highest: int) -> Converter:
    def check(value: Any) -> Any:
        if value not in range(highest + 1):
            raise ValueError(f"must be {', '.join(map(str, range(highest)))} or {highest}, not {value}")
        return value

    return check


PARAMETERS = _layout(
    ("flow tolerance", 1, 6, "F", "flow", positive),
    ("demand factor", 7, 12, "F", "", not_negative),
    ("iteration limit", 13, 16, "I", "", count),
    ("omit the line echo", 17, 18, "I", "", _code(1)),
    ("units", 19, 20, "I", "", _code(2)),
    ("least loss", 21, 26, "F", "per 1000", not_negative),
    ("greatest loss", 27, 32, "F", "per 1000", not_negative),
    ("small-pipe step", 33, 38, "F", "diameter", not_negative),
    ("large-pipe step", 39, 44, "F", "diameter", not_negative),
    ("dividing diameter", 45, 50, "F", "diameter", not_negative),
    ("largest diameter", 51, 56, "F", "diameter", not_negative),
    ("smallest diameter", 57, 62, "F", "diameter", not_negative),
    ("sizing", 63, 64, "I", "", _code(1)),
    required=1,
)
JUNCTION = _layout(
    ("number", 1, 5, "I", "", count),
    ("address", 6, 25, "A", "", str),
    ("ground level", 26, 32, "F", "length", number),
    ("demand", 33, 39, "F", "flow", number),
    ("PRV set point", 40, 46, "F", "length", number),
    required=3,
)
LINE = _layout(
    ("number", 1, 5, "I", "", count),
    ("from", 6, 10, "I", "", number),
    ("to", 11, 15, "I", "", number),
    ("length", 16, 21, "F", "length", positive),
    ("diameter", 22, 27, "F", "diameter", positive),
    ("C", 28, 33, "F", "", positive),
    ("equivalent length", 34, 39, "F", "length", not_negative),
    ("new", 40, 44, "I", "", _code(1)),
    required=6,
)
SOURCE = _layout(
    ("junction", 1, 5, "I", "", number),
    ("grade line", 11, 20, "F", "length", number),
    ("storage", 21, 30, "F", "MG", number),
    required=2,
)
DEVICE = _layout(
    ("line", 1, 5, "I", "", number),
    ("pumps in parallel", 6, 10, "I", "", not_negative),
    ("a0", 11, 20, "F", "length", number),
    ("a1", 21, 30, "F", "", number),
    ("a2", 31, 40, "F", "", number),
    ("a3", 41, 50, "F", "", number),
    required=3,
)
