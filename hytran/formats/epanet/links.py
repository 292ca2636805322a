"""Reading an EPANET file's pipes, pumps and valves. Coefficients and settings stay in the file's units."""

import numpy as np

from hytran.formats.epanet.constants import FLOW_UNITS
from hytran.formats.epanet.context import Context
from hytran.formats.epanet.id_index import IdIndex
from hytran.formats.epanet.pumps import read_pump
from hytran.formats.epanet.sections import Section, rows_where
from hytran.model.curves import Curve, PiecewiseLinear
from hytran.model.network import Device, FrictionLaw, Links, links_with_defaults
from hytran.support.arrays import Floats, Ints
from hytran.support.errors import quoted, suggestion

LAWS = {"H-W": FrictionLaw.HAZEN_WILLIAMS, "D-W": FrictionLaw.ROUGHNESS, "C-M": FrictionLaw.MANNING}

_VALVES = {device.name: device.value for device in Device if device > Device.PUMP}
_STATUSES = {"OPEN": 0, "CLOSED": 1, "CV": 2}
_PIPE_SIZES = ("length", "diameter", "roughness")
_DEFAULT_ROUGHNESS = {"H-W": 130.0, "D-W": 0.0005, "C-M": 0.01}


def read_links(context: Context, node_index: IdIndex) -> tuple[Links, IdIndex]:
    """Return the links and each id's position."""
    sections = pipes, pumps, valves = [context.file[name] for name in ("PIPES", "PUMPS", "VALVES")]
    index = context.file.index_of("PIPES", "PUMPS", "VALVES")
    starts, ends = np.concatenate([_end_nodes(section, node_index) for section in sections], axis=1)
    curves: dict[int, Curve] = {}
    links = links_with_defaults(index.ids, starts=starts, ends=ends, curves=curves)
    _read_pipes(context, pipes, links)
    at_pumps = slice(len(pipes), len(pipes) + len(pumps))
    links.device[at_pumps], links.check_valve[at_pumps] = Device.PUMP.value, True
    for row in range(len(pumps)):
        curve, links.setting[len(pipes) + row] = read_pump(context, pumps, row)
        if curve:
            curves[len(pipes) + row] = curve
    if len(valves):
        _read_valves(context, valves, links, curves)
    _read_leaks(context, links, index)
    return links, index


def _end_nodes(section: Section, node_index: IdIndex) -> tuple[Ints, Ints]:
    starts, ends = section.positions(1, "node", node_index), section.positions(2, "node", node_index)
    for row in rows_where(starts == ends):
        if section.word(row, 1) == section.word(row, 2) != "":
            section.fault(row, 2, "it starts and ends at the same node")
    return starts, ends


def _read_pipes(context: Context, section: Section, links: Links) -> None:
    at, units = slice(len(section)), context.units
    length, diameter, roughness = _pipe_sizes(context, section)
    minor_loss, status = _minor_losses_and_statuses(section)
    law = LAWS[context.options.get("HEADLOSS", "H-W")]
    section.refuse(length <= 0, 3, "the length must be greater than zero")
    section.refuse(diameter <= 0, 4, "the diameter must be greater than zero")
    too_smooth = roughness < 0 if law == FrictionLaw.ROUGHNESS else roughness <= 0
    section.refuse(too_smooth, 5, "the roughness must be greater than zero")
    section.refuse(minor_loss < 0, 6, "the minor loss cannot be negative")
    section.refuse(status < 0, 7, "the status must be OPEN, CLOSED or CV")
    links.length_m[at], links.diameter_m[at] = length * units.length.size, diameter * units.diameter.size
    links.law[at], links.coefficient[at], links.minor_loss[at] = law.value, roughness, minor_loss
    links.closed[at], links.check_valve[at] = status == _STATUSES["CLOSED"], status == _STATUSES["CV"]


def _minor_losses_and_statuses(section: Section) -> tuple[Floats, Ints]:
    """Return each pipe's minor loss, and its status as in _STATUSES or else -1. The status may come first."""
    status, moved = section.keywords(7, _STATUSES, _STATUSES["OPEN"]), []
    is_short = section.word_counts == 7
    if is_short.any() and any(word[:1].isalpha() for word in section.table.distinct_words(6)):
        moved = [row for row in rows_where(is_short) if section.word(row, 6)[:1].isalpha()]
        status[moved] = section.keywords(6, _STATUSES)[moved]
    return section.numbers(6, "the minor loss", 0.0, set(moved)), status


def _pipe_sizes(context: Context, section: Section) -> list[Floats]:
    """Return the lengths, diameters and roughnesses, with EPANET 2.3's defaults for those that a line lacks."""
    sizes = [section.numbers(at, f"the {name}", 0.0) for at, name in enumerate(_PIPE_SIZES, 3)]
    for row in rows_where(section.word_counts < 6):
        # EPANET chooses them by the options that it has read so far.
        line = section.lines[row]
        metric = FLOW_UNITS[context.option_before("UNITS", line, "GPM").replace("SI", "LPS")].metric
        roughness = _DEFAULT_ROUGHNESS[context.option_before("HEADLOSS", line, "H-W")]
        defaults = (100.0, 254.0, roughness) if metric else (330.0, 10.0, roughness)
        taken = []
        for at, (name, values, default) in enumerate(zip(_PIPE_SIZES, sizes, defaults, strict=True), 3):
            if at >= section.word_counts[row]:
                values[row] = default
                taken.append(f"{name} {default:g}")
        section.note(row, f"the line is short, so it gets EPANET 2.3's default {', '.join(taken)}")
    return sizes


def _read_valves(context: Context, section: Section, links: Links, curves: dict[int, Curve]) -> None:
    first = len(links.ids) - len(section)
    diameter, minor_loss = section.numbers(3, "the diameter"), section.numbers(6, "the minor loss", 0.0)
    section.refuse(diameter <= 0, 3, "the diameter must be greater than zero")
    for row in rows_where(minor_loss < 0):
        section.note(row, "a negative minor loss is taken as 0")
    links.diameter_m[first:] = diameter * context.units.diameter.size
    links.minor_loss[first:] = np.maximum(minor_loss, 0.0)
    links.device[first:] = device = section.keywords(4, _VALVES)
    for row in rows_where(device < 0):
        kind, links.device[first + row] = section.word(row, 4), Device.TCV
        section.fault(row, 4, f"the valve type {quoted(kind)} is not modelled; {suggestion(kind, _VALVES)}")
    links.setting[first:] = _valve_settings(section, device)
    for row in rows_where(device == _VALVES["GPV"]):
        if curve := _loss_curve(context, section, row):
            curves[first + row] = curve
    for row in rows_where(device == _VALVES["PCV"]):
        if section.word(row, 7) and (points := context.curve(section, row, 7)):
            curves[first + row] = PiecewiseLinear(*zip(*points, strict=True))


def _valve_settings(section: Section, device: Ints) -> Floats:
    """Return the settings in the file's units. A GPV's is NaN, as its line names a curve there."""
    without = rows_where((device == _VALVES["GPV"]) | (device < 0))
    setting = section.numbers(5, "the setting", 0.0, set(without))
    setting[without] = np.nan
    for row in rows_where((section.word_counts < 6) & (setting == 0)):
        section.note(row, "the setting is missing, and is taken as 0, as in EPANET 2.3")
    for row in rows_where(setting < 0):
        if (kind := Device(device[row])) in (Device.TCV, Device.PCV):
            section.note(row, f"a {kind.name}'s negative setting is taken as 0, as in EPANET")
            setting[row] = 0.0
    return setting


def _loss_curve(context: Context, section: Section, row: int) -> PiecewiseLinear | None:
    points, units = context.curve(section, row, 5), context.units
    if len(points) == 1 and points[0][0] > 0:
        section.note(row, "the curve's one point is joined to zero loss at zero flow")
        points = [(0.0, 0.0), *points]
    if len(points) == 1:
        section.fault(row, 5, "a GPV's curve needs a point above zero flow")
    if len(points) < 2:
        return None
    return PiecewiseLinear(
        tuple(x * units.flow.size for x, _ in points), tuple(y * units.length.size for _, y in points)
    )


def _read_leaks(context: Context, links: Links, index: IdIndex) -> None:
    """Both figures are in mm2 for 100 length units of pipe, the second for each metre of head."""
    section = context.file["LEAKAGE"]
    if not (len(section) and index.ids):
        return
    at = section.positions(0, "link", index)
    hundreds = links.length_m[at] / context.units.length.size / 100
    for column, sizes in ((1, links.leak_area_m2), (2, links.leak_expansion_m2_m)):
        values = section.numbers(column, "the leak area")
        section.refuse(values < 0, column, "cannot be negative")
        sizes[at] = values * 1e-6 * hundreds
