"""What the rest of an EPANET file is read against: its options, times and curves."""

import math
from dataclasses import dataclass, field
from functools import cached_property

from hytran.formats.epanet.constants import FLOW_UNITS, FlowUnits
from hytran.formats.epanet.options import Option, read_options
from hytran.formats.epanet.sections import File, Section
from hytran.formats.epanet.times import read_times
from hytran.model.network import Units
from hytran.model.patterns import Times
from hytran.support.errors import quoted


@dataclass
class Context:
    """Options by their full names, times in seconds, and curves in the file's units."""

    file: File
    times: Times
    given_options: list[Option] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
    curves: dict[str, list[tuple[float, float]]] = field(default_factory=dict)

    @property
    def flow_units(self) -> FlowUnits:
        """The file's flow unit, which also makes it metric or US."""
        return FLOW_UNITS[self.options.get("UNITS", "GPM").replace("SI", "LPS")]

    @property
    def specific_gravity(self) -> float:
        """The liquid's density relative to EPANET's water."""
        return self.numbers.get("SPECIFIC GRAVITY", 1.0)

    @cached_property
    def units(self) -> Units:
        """The file's units of length, diameter, flow and pressure."""
        return self.flow_units.units(self.options.get("PRESSURE"), self.specific_gravity)

    def option_before(self, name: str, line: int, default: str) -> str:
        """Return the keyword that an option has been given by the time that a line of the file is reached."""
        section = self.file["OPTIONS"]
        for option in reversed(self.given_options):
            if option.name == name and section.lines[option.row] < line:
                return str(option.value)
        return default

    def curve(self, section: Section, row: int, index: int) -> list[tuple[float, float]]:
        """Return the points of the curve named there, or none once a fault is reported."""
        name = section.word(row, index)
        points, last_x = self.curves.get(name, []), -math.inf
        if not points:
            section.fault(row, index, f"there is no curve {quoted(name)}")
        for x, y in points:
            if not math.isfinite(x + y):
                return []  # reported where the curve is given
            if x <= last_x:
                section.fault(row, index, f"the x values of curve {name} must rise")
                return []
            last_x = x
        return points


def read_context(file: File) -> Context:
    """Return the file's options, times and curves, and report their faults."""
    context = Context(file, read_times(file["TIMES"]), read_options(file["OPTIONS"]))
    for name, value, _ in context.given_options:
        if isinstance(value, str):
            context.options[name] = value
        else:
            context.numbers[name] = value
    curves = file["CURVES"]
    for name, x, y in zip(
        curves.column(0), curves.numbers(1, "x").tolist(), curves.numbers(2, "y").tolist(), strict=True
    ):
        context.curves.setdefault(name, []).append((x, y))
    return context
