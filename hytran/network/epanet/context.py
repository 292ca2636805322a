"""What the rest of an EPANET file is read against: its options, times, patterns and curves."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from hytran.arrays import Floats
from hytran.errors import quoted
from hytran.network.epanet.constants import FLOW_UNITS, FlowUnits
from hytran.network.epanet.options import Option, read_options
from hytran.network.epanet.sections import File, Section
from hytran.network.epanet.times import read_times
from hytran.network.epanet.times import seconds as seconds
from hytran.network.model import Units


@dataclass
class Context:
    file: File
    given_options: list[Option] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
    times_s: dict[str, int] = field(default_factory=dict)
    factors: dict[str, float] = field(default_factory=dict)  # each pattern's at time 0
    curves: dict[str, list[tuple[float, float]]] = field(default_factory=dict)

    @property
    def flow_units(self) -> FlowUnits:
        return FLOW_UNITS[self.options.get("UNITS", "GPM").replace("SI", "LPS")]

    @property
    def specific_gravity(self) -> float:
        return self.numbers.get("SPECIFIC GRAVITY", 1.0)

    @cached_property
    def units(self) -> Units:
        return self.flow_units.units(self.options.get("PRESSURE"), self.specific_gravity)

    def option_before(self, name: str, line: int, default: str) -> str:
        """Return the keyword that an option has been given by the time that a line of the file is reached."""
        section = self.file["OPTIONS"]
        for option in reversed(self.given_options):
            if option.name == name and section.line_of(option.row) < line:
                return str(option.value)
        return default

    def pattern_factors(self, section: Section, index: int, default: float) -> Floats:
        factors = {**self.factors, "": default}
        return np.array(list(factors.values()))[
            section.positions(index, "pattern", {name: at for at, name in enumerate(factors)})
        ]

    def curve(self, section: Section, row: int, index: int) -> list[tuple[float, float]]:
        """The points of the curve named there, or none once a fault is reported."""
        name = "".join(section.rows[row][index : index + 1])
        points = self.curves.get(name, [])
        if not points:
            section.fault(row, index, f"there is no curve {quoted(name)}")
        elif not all(earlier[0] < later[0] for earlier, later in pairwise(points)):
            section.fault(row, index, f"the x values of curve {name} must rise")
        elif all(math.isfinite(x + y) for x, y in points):
            return points
        return []


def read_context(file: File) -> Context:
    context = Context(file, read_options(file["OPTIONS"]), times_s=read_times(file["TIMES"]))
    for name, value, _ in context.given_options:
        if isinstance(value, str):
            context.options[name] = value
        else:
            context.numbers[name] = value
    _read_patterns(context, file["PATTERNS"])
    curves = file["CURVES"]
    for name, x, y in zip(
        curves.column(0), curves.numbers(1, "x").tolist(), curves.numbers(2, "y").tolist(), strict=True
    ):
        context.curves.setdefault(name, []).append((x, y))
    return context


def _read_patterns(context: Context, section: Section) -> None:
    """Only the factor for time 0 is converted: a file may hold a year of them."""
    period = context.times_s.get("PATTERN START", 0) // (context.times_s.get("PATTERN TIMESTEP") or 3600)
    rows_of: dict[str, list[int]] = {}
    for row, words in enumerate(section.rows):
        rows_of.setdefault(words[0], []).append(row)
    for name, rows in rows_of.items():
        counts = [len(section.rows[row]) - 1 for row in rows]
        place = period % max(sum(counts), 1)
        context.factors[name] = 1.0
        for row, count in zip(rows, counts, strict=True):
            if 0 <= place < count:
                context.factors[name] = section.number(row, place + 1, "a multiplier")
            place -= count
