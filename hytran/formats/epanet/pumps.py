"""Reading a line of an EPANET file's [PUMPS]: keywords with values, or the bare numbers of version 1."""

from itertools import pairwise
from typing import NamedTuple

from hytran.formats.epanet.context import Context
from hytran.formats.epanet.sections import Section
from hytran.formats.epanet.words import is_number
from hytran.model.curves import ConstantPower, Curve, PiecewiseLinear, PowerLaw
from hytran.support.errors import quoted

_KEYWORDS = {keyword[:4]: keyword for keyword in ("HEAD", "POWER", "SPEED", "PATTERN")}
_NO_CURVE = "this is no pump curve: its heads must fall as its flows rise"


class Pump(NamedTuple):
    """A pump's curve in SI (None once a fault is reported) and its relative speed."""

    curve: Curve | None
    speed: float = 1.0


def read_pump(context: Context, section: Section, row: int) -> Pump:
    """Return the pump on a row of the section, and report its faults."""
    words = section.rows[row]
    if len(words) > 3 and not words[3].isalpha() and is_number(words[3]):
        return Pump(_version_1_curve(context, section, row))
    faults_before = len(context.file.problems)
    head_curve, power_curve, speed = None, None, 1.0
    for at in range(3, len(words) - 1, 2):
        keyword = _KEYWORDS.get(words[at][:4].upper())
        if keyword is None:
            section.fault(
                row, at, f"{quoted(words[at])} is not modelled; a pump takes HEAD, POWER, SPEED and PATTERN"
            )
        elif keyword == "HEAD":
            points = context.curve(section, row, at + 1)
            if points and not (head_curve := _head_curve(context, points)):
                section.fault(row, at + 1, _NO_CURVE)
        elif keyword == "PATTERN":
            continue  # read with the patterns
        elif keyword == "POWER":
            power_curve = _power_curve(context, section, row, at + 1)
        elif (speed := section.number(row, at + 1, keyword)) < 0:
            section.fault(row, at + 1, f"SPEED cannot be {speed:g}")
    if len(words) % 2 == 0:
        section.note(row, f"the last word, {quoted(words[-1])}, is not one of a pair, and is ignored")
    if head_curve and power_curve:
        section.note(row, "the HEAD curve is used and the POWER ignored, as in EPANET 2.3")
    if not (head_curve or power_curve) and len(context.file.problems) == faults_before:
        section.fault(row, 3, "a pump needs a HEAD curve or a POWER")
    return Pump(head_curve or power_curve, speed)


def _power_curve(context: Context, section: Section, row: int, index: int) -> Curve:
    if (power := section.number(row, index, "POWER")) <= 0:
        section.fault(row, index, f"POWER cannot be {power:g}")
    return ConstantPower(power * context.flow_units.head_flow_per_power())


def _version_1_curve(context: Context, section: Section, row: int) -> Curve | None:
    """Return the curve of a power; of a head and a flow; or of a shutoff head and two such pairs."""
    count = len(section.rows[row]) - 3
    if count == 1:
        return _power_curve(context, section, row, 3)
    if count in (3, 4):
        section.fault(row, 3, "expected a power; a head and a flow; or a shutoff head and two such pairs")
        return None
    values = [section.number(row, 3 + at, "the pump curve") for at in range(count)]
    if count == 2:
        points = [(values[1], values[0])]
    else:
        points = [(0.0, values[0]), (values[2], values[1]), (values[4], values[3])]
    if count > 5:
        section.note(row, "the numbers after the fifth are ignored, as in EPANET 2.2")
    if not (curve := _head_curve(context, points)):
        section.fault(row, 3, _NO_CURVE)
    return curve


def _head_curve(context: Context, points: list[tuple[float, float]]) -> Curve | None:
    """Return a power law for one point or for three from zero flow, else straight lines; None if it is no curve."""
    metres, flow_m3_s = context.units.length.size, context.units.flow.size
    points = [(flow * flow_m3_s, head * metres) for flow, head in points]
    if len(points) == 1:
        points = [(0.0, 1.33334 * points[0][1]), points[0], (2 * points[0][0], 0.0)]
    for (flow, head), (next_flow, next_head) in pairwise(points):
        if not (next_flow > flow and next_head < head):
            return None
    first_flow, first_head = points[0]
    if len(points) == 3 and first_flow == 0:
        try:
            law = PowerLaw.through(first_head, points[1], points[2])
        except ArithmeticError:
            return None
        return law if first_head > 0 and 0 < law.exponent <= 20 else None
    if first_flow > 0:
        # EPANET shuts a pump that is asked for more than its first point's head.
        points.insert(0, (0.0, first_head))
    return PiecewiseLinear(*zip(*points, strict=True))
