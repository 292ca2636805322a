"""The columns of the listing's tables. The layouts in the program's user's guide are lost; these are ours."""

from typing import NamedTuple


class Column(NamedTuple):
    """A table column: its heading, its width in characters and its number of decimals."""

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
_NEW_OR_EXISTING = Column("STATUS", 11)
ECHO_COLUMNS = (*_LINE_DATA, _NEW_OR_EXISTING)
LINE_COLUMNS = (
    *_LINE_DATA,
    Column("FLOW", 12),
    Column("VELOCITY", 10),
    Column("HEAD LOSS", 11),
    Column("LOSS/1000", 11),
    Column("BOOSTER", 10),
    Column("PRV", 10),
    _NEW_OR_EXISTING,
)
