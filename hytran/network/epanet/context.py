"""What the rest of an EPANET file is read against: its options, times, patterns and curves."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from hytran.arrays import Floats
from hytran.errors import quoted, suggestion
from hytran.network.epanet.constants import FLOW_UNITS, PRESSURE_UNITS, FlowUnits
from hytran.network.epanet.sections import File, Section
from hytran.network.model import Units
from hytran.settings import number

_CHOICES = {
    "UNITS": (*FLOW_UNITS, "SI"),
    "PRESSURE": tuple(PRESSURE_UNITS),
    "HEADLOSS": ("H-W", "D-W", "C-M"),
    "DEMAND MODEL": ("DDA", "PDA"),
    "BACKFLOW ALLOWED": ("YES", "NO"),
}
_POSITIVE = ("SPECIFIC GRAVITY", "VISCOSITY", "EMITTER EXPONENT", "PRESSURE EXPONENT")
_NOT_NEGATIVE = ("DEMAND MULTIPLIER", "MINIMUM PRESSURE", "REQUIRED PRESSURE")
# These steer EPANET's own iteration, its water quality or its files.
_IGNORED = (
    *(
        "TRIALS",
        "ACCURACY",
        "HEADERROR",
        "FLOWCHANGE",
        "UNBALANCED",
        "CHECKFREQ",
        "MAXCHECK",
        "DAMPLIMIT",
        "RQTOL",
    ),
    *("HTOL", "QTOL", "QUALITY", "DIFFUSIVITY", "TOLERANCE", "SEGMENTS", "MAP", "VERIFY", "HYDRAULICS SAVE"),
)
# Longest first, so that PRESSURE EXPONENT is not taken for PRESSURE.
_OPTIONS = sorted(
    (*_CHOICES, *_POSITIVE, *_NOT_NEGATIVE, *_IGNORED, "PATTERN", "HYDRAULICS USE"), key=len, reverse=True
)
_OPENINGS = [
    (name, [word[: 5 if word.startswith("HEAD") else 4] for word in name.split()]) for name in _OPTIONS
]
_CLOCK = re.compile(r"(\d{1,9})(?::(\d\d?))?(?::(\d\d?))?", re.ASCII)
_SECONDS = {"SEC": 1, "MIN": 60, "HOU": 3600, "DAY": 86400}


@dataclass
class Context:
    file: File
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
    context = Context(file)
    for row in range(len(file["OPTIONS"].rows)):
        _read_option(context, file["OPTIONS"], row)
    _read_times(context, file["TIMES"])
    _read_patterns(context, file["PATTERNS"])
    curves = file["CURVES"]
    for name, x, y in zip(
        curves.column(0), curves.numbers(1, "x").tolist(), curves.numbers(2, "y").tolist(), strict=True
    ):
        context.curves.setdefault(name, []).append((x, y))
    return context


def _read_option(context: Context, section: Section, row: int) -> None:
    words = [word.upper() for word in section.rows[row]]
    # EPANET knows its keywords by their openings.
    name = next(
        (
            name
            for name, openings in _OPENINGS
            if len(words) >= len(openings) and all(map(str.startswith, words, openings))
        ),
        "",
    )
    at = len(name.split())
    if not name:
        section.fault(
            row, 0, f"this option is not modelled; {suggestion(' '.join(words[:-1] or words), _OPTIONS)}"
        )
    elif name == "HYDRAULICS USE":
        section.fault(row, 1, "HYDRAULICS USE takes the results from another file, which is not modelled")
    elif name in _IGNORED or len(words) == at:
        return
    elif name == "PATTERN":
        context.options[name] = section.rows[row][at]
    elif name in _CHOICES:
        if choice := next((choice for choice in _CHOICES[name] if words[at].startswith(choice)), None):
            context.options[name] = choice
        else:
            section.fault(row, at, f"cannot be {quoted(words[at])}; {suggestion(words[at], _CHOICES[name])}")
    elif (value := section.number(row, at, name)) > 0 or (value == 0 and name in _NOT_NEGATIVE):
        context.numbers[name] = value
    elif value <= 0:
        section.fault(row, at, f"{name} cannot be {value:g}")


def _read_times(context: Context, section: Section) -> None:
    wanted = {
        ("DURA",): "DURATION",
        ("PATT", "TIME"): "PATTERN TIMESTEP",
        ("PATT", "STAR"): "PATTERN START",
        ("STAR", "CLOC"): "START CLOCKTIME",
    }
    for row, words in enumerate(section.rows):
        openings = tuple(word[:4].upper() for word in words)
        if name := wanted.get(openings[:2]) or wanted.get(openings[:1]):
            context.times_s[name] = seconds(section, row, len(name.split()))


def seconds(section: Section, row: int, index: int) -> int:
    """A time as hours, as h:mm:ss, or with a unit, AM or PM after it."""
    text, unit = [*section.rows[row][index : index + 2], "", ""][:2]
    if not unit and (clock := _CLOCK.fullmatch(text)):
        return 3600 * int(clock[1]) + 60 * int(clock[2] or 0) + int(clock[3] or 0)
    try:
        return _seconds(text.split(":"), unit.upper())
    except (ValueError, OverflowError):
        section.fault(row, index, f"cannot read the time {quoted(f'{text} {unit}'.strip())}")
        return 0


def _seconds(parts: Sequence[str], unit: str) -> int:
    hours = sum(number(part) / 60**place for place, part in enumerate(parts))
    if hours < 0 or len(parts) > 3:
        raise ValueError(parts)
    if unit in ("AM", "PM") and hours < 13:
        hours = hours % 12 + 12 * (unit == "PM")
    elif unit[:3] in _SECONDS:
        hours *= _SECONDS[unit[:3]] / 3600 if len(parts) == 1 else 1
    elif unit not in ("", "DISABLED"):
        raise ValueError(unit)
    return round(3600 * hours)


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
