"""Reading an EPANET file's pipes, pumps and valves. Coefficients and settings stay in the file's units."""

from itertools import pairwise

import numpy as np

from hytran.errors import quoted, suggestion
from hytran.network.curves import ConstantPower, Curve, Points, PowerLaw
from hytran.network.epanet.context import Context
from hytran.network.epanet.nodes import indexed
from hytran.network.epanet.sections import Section
from hytran.network.model import Device, Law, Links, links_with_defaults

LAWS = {"H-W": Law.HAZEN_WILLIAMS, "D-W": Law.ROUGHNESS, "C-M": Law.MANNING}

_VALVES = {device.name: device for device in Device if device > Device.PUMP}
_STATUSES = {"": 0, "OPEN": 0, "CLOSED": 1, "CV": 2}
_PUMP_KEYWORDS = {keyword[:4]: keyword for keyword in ("HEAD", "POWER", "SPEED", "PATTERN")}


def read_links(
    context: Context, node_index: dict[str, int]
) -> tuple[Links, dict[str, int], dict[int, float]]:
    """The links, each id's position, and the speeds that patterns give pumps at time 0."""
    sections = pipes, pumps, valves = [context.file[name] for name in ("PIPES", "PUMPS", "VALVES")]
    ids, index = indexed(sections)
    starts, ends = (
        [section.positions(column, "node", node_index) for section in sections] for column in (1, 2)
    )
    for section, start, end in zip(sections, starts, ends, strict=True):
        for row in np.flatnonzero(start == end).tolist():
            if section.column(1)[row] == section.column(2)[row] != "":
                section.fault(row, 2, "it starts and ends at the same node")
    curves: dict[int, Curve] = {}
    links = links_with_defaults(ids, starts=np.concatenate(starts), ends=np.concatenate(ends), curves=curves)
    _read_pipes(context, pipes, links)
    at_pumps = slice(len(pipes), len(pipes) + len(pumps))
    links.device[at_pumps], links.setting[at_pumps], links.check_valve[at_pumps] = Device.PUMP, 1.0, True
    patterned = {}
    for row in range(len(pumps)):
        if (factor := _read_pump(context, pumps, row, links, len(pipes) + row, curves)) is not None:
            patterned[len(pipes) + row] = factor
    _read_valves(context, valves, links, curves)
    _read_leaks(context, links, index)
    return links, index, patterned


def _read_pipes(context: Context, section: Section, links: Links) -> None:
    at, units = slice(len(section)), context.units
    length, diameter, roughness = (
        section.numbers(i, f"the {name}") for i, name in enumerate(("length", "diameter", "roughness"), 3)
    )
    minor_texts, statuses = None, section.column(7)
    if "" in statuses and any(map(str.isalpha, section.column(6))):
        # The status may stand in place of the minor loss.
        pairs = zip(section.column(6), statuses, strict=True)
        moved = [
            ("", minor) if minor.isalpha() and not status else (minor, status) for minor, status in pairs
        ]
        minor_texts, statuses = zip(*moved, strict=True)
    codes = {status: _STATUSES.get(status.upper(), -1) for status in set(statuses)}
    status = np.fromiter(map(codes.__getitem__, statuses), np.intp, len(statuses))
    minor_loss = section.numbers(6, "the minor loss", 0.0, minor_texts)
    law = LAWS[context.options.get("HEADLOSS", "H-W")]
    section.refuse(length <= 0, 3, "the length must be greater than zero")
    section.refuse(diameter <= 0, 4, "the diameter must be greater than zero")
    section.refuse(
        (roughness < 0) | ((roughness == 0) & (law != Law.ROUGHNESS)),
        5,
        "the roughness must be greater than zero",
    )
    section.refuse(minor_loss < 0, 6, "the minor loss cannot be negative")
    section.refuse(status < 0, 7, "the status must be OPEN, CLOSED or CV")
    links.length_m[at], links.diameter_m[at] = length * units.length.size, diameter * units.diameter.size
    links.law[at], links.coefficient[at], links.minor_loss[at] = law, roughness, minor_loss
    links.closed[at], links.check_valve[at] = status == _STATUSES["CLOSED"], status == _STATUSES["CV"]


def _read_pump(
    context: Context, section: Section, row: int, links: Links, link: int, curves: dict[int, Curve]
) -> float | None:
    words, factor = section.rows[row], None
    faults_before = len(context.file.problems)
    for at in range(3, len(words), 2):
        keyword = _PUMP_KEYWORDS.get(words[at][:4].upper())
        if keyword is None:
            section.fault(
                row, at, f"{quoted(words[at])} is not modelled; a pump takes HEAD, POWER, SPEED and PATTERN"
            )
        elif keyword == "HEAD":
            if points := context.curve(section, row, at + 1):
                if curve := _pump_curve(context, points):
                    curves[link] = curve
                else:
                    section.fault(row, at + 1, "this is no pump curve: its heads must fall as its flows rise")
        elif keyword == "PATTERN":
            if (factor := context.factors.get("".join(words[at + 1 : at + 2]))) is None or factor < 0:
                section.fault(row, at + 1, "there is no such pattern, or it gives a negative speed")
        elif (value := section.number(row, at + 1, keyword)) < 0 or (value == 0 and keyword == "POWER"):
            section.fault(row, at + 1, f"{keyword} cannot be {value:g}")
        elif keyword == "POWER":
            curves[link] = ConstantPower(value * context.flow_units.head_flow_per_power())
        else:
            links.setting[link] = value
    if link not in curves and len(context.file.problems) == faults_before:
        section.fault(row, 3, "a pump needs a HEAD curve or a POWER")
    return factor


def _pump_curve(context: Context, points: list[tuple[float, float]]) -> Curve | None:
    """One point, or three from zero flow, give a power law. Others are joined by straight lines."""
    metres, _, flow_m3_s, _ = (unit.size for unit in context.units)
    points = [(flow * flow_m3_s, head * metres) for flow, head in points]
    if len(points) == 1:
        points = [(0.0, 1.33334 * points[0][1]), points[0], (2 * points[0][0], 0.0)]
    if (
        points[0][0] < 0
        or points[0][1] <= 0
        or any(b[0] <= a[0] or b[1] >= a[1] for a, b in pairwise(points))
    ):
        return None
    if len(points) == 3 and points[0][0] == 0:
        try:
            law = PowerLaw.through(points[0][1], points[1], points[2])
        except ArithmeticError:
            return None
        return law if 0 < law.exponent <= 20 else None
    # EPANET shuts a pump that is asked for more than its first point's head.
    flows, heads = zip(*[(0.0, points[0][1])] * (points[0][0] > 0), *points, strict=True)
    return Points(flows, heads)


def _read_valves(context: Context, section: Section, links: Links, curves: dict[int, Curve]) -> None:
    first, units = len(links.ids) - len(section), context.units
    diameter, minor_loss = section.numbers(3, "the diameter"), section.numbers(6, "the minor loss", 0.0)
    section.refuse(diameter <= 0, 3, "the diameter must be greater than zero")
    section.refuse(minor_loss < 0, 6, "the minor loss cannot be negative")
    links.diameter_m[first:], links.minor_loss[first:] = diameter * units.diameter.size, minor_loss
    for row, (kind, curve_name) in enumerate(zip(section.column(4), section.column(7), strict=True)):
        device = links.device[first + row] = _VALVES.get(kind.upper(), Device.TCV)
        if kind.upper() not in _VALVES:
            section.fault(
                row, 4, f"the valve type {quoted(kind)} is not modelled; {suggestion(kind, _VALVES)}"
            )
        elif device != Device.GPV:
            links.setting[first + row] = section.number(row, 5, "the setting")
        elif len(points := context.curve(section, row, 5)) > 1:
            curves[first + row] = Points(
                tuple(x * units.flow.size for x, _ in points), tuple(y * units.length.size for _, y in points)
            )
        elif points:
            section.fault(row, 5, "a GPV's curve needs two or more points")
        if device == Device.PCV and curve_name and (points := context.curve(section, row, 7)):
            curves[first + row] = Points(*zip(*points, strict=True))


def _read_leaks(context: Context, links: Links, index: dict[str, int]) -> None:
    """Both figures are in mm2 for 100 length units of pipe, the second for each metre of head."""
    section = context.file["LEAKAGE"]
    if not (len(section) and index):
        return
    at = section.positions(0, "link", index)
    hundreds = links.length_m[at] / context.units.length.size / 100
    for column, sizes in ((1, links.leak_area_m2), (2, links.leak_expansion_m2_m)):
        values = section.numbers(column, "the leak area")
        section.refuse(values < 0, column, "cannot be negative")
        sizes[at] = values * 1e-6 * hundreds
