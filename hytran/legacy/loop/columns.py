"""The columns of the listing's tables. The guide's own layouts are lost; these are ours."""

from typing import NamedTuple


class Column(NamedTuple):
    heading: str
    width: int
    decimals: int = 2


JUNCTION_COLUMNS = (
    Column("JUNCTION", 8),
    Column("ADDRESS", 23),
    Column("HGL", 12),
    Column("PRESSURE", 12),
    Column("DEMAND", 12),
)
_LINE_DATA = (
    Column("LINE", 6),
    Column("FROM", 7),
    Column("TO", 7),
    Column("LENGTH", 10, 1),
    Column("EQ LENGTH", 10, 1),
    Column("DIAMETER", 10, 1),
    Column("C", 7, 1),
)
_AGE = Column("STATUS", 11)
ECHO_COLUMNS = (*_LINE_DATA, _AGE)
LINE_COLUMNS = (
    *_LINE_DATA,
    Column("FLOW", 12),
    Column("VELOCITY", 10),
    Column("HEAD LOSS", 11),
    Column("LOSS/1000", 11),
    Column("BOOSTER", 10),
    Column("PRV", 10),
    _AGE,
)
