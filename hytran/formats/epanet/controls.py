"""Reading an EPANET file's simple controls."""

import math

from hytran.formats.epanet.context import Context
from hytran.formats.epanet.id_index import IdIndex
from hytran.formats.epanet.sections import Section
from hytran.formats.epanet.status import is_check_valve
from hytran.formats.epanet.times import seconds
from hytran.formats.epanet.words import keyword
from hytran.model.controls import DAY_S, NO_NODE, SimpleControls, Trigger
from hytran.model.network import Device, Links, Nodes, Units
from hytran.model.network_settings import setting_size
from hytran.support.errors import quoted

_FORMS = "expected LINK id action, then IF NODE id ABOVE or BELOW value, AT TIME t, or AT CLOCKTIME t"
# EPANET drops a fraction of a second from a control's time. So do we, unless it is only round-off.
_ROUND_UP_FROM = 1 - 1e-6
# As plain integers, which are much quicker to look up than the members of an enum.
_TIME, _CLOCK_TIME, _LEVEL, _PRESSURE = map(int, Trigger)
_PIPE, _PUMP = Device.NONE.value, Device.PUMP.value

_Action = tuple[int, bool, float]  # the link, whether it is then closed, and its setting
_Condition = tuple[int, int, bool, float, bool]  # the trigger, node, `above`, threshold and `enabled`


def read_controls(
    context: Context, nodes: Nodes, node_index: IdIndex, links: Links, link_index: IdIndex
) -> SimpleControls:
    """Return the controls in SI. The links' own settings are still in the file's units."""
    section, units, controls = context.file["CONTROLS"], context.units, []
    # A long schedule repeats a few actions and conditions, so each is read once.
    actions: dict[tuple[str, str], _Action | None] = {}
    conditions: dict[tuple[str, ...], _Condition | None] = {}
    for row, (words, line) in enumerate(zip(section.rows, section.lines, strict=True)):
        if len(words) < 6:
            section.fault(row, 0, _FORMS)
            continue
        what, when = (words[1], words[2]), tuple(words[4:])
        action = actions[what] = actions.get(what) or _action(section, row, links, link_index, units)
        if action:
            condition = conditions[when] = conditions.get(when) or _condition(
                section, row, nodes, node_index, units
            )
            if condition:
                controls.append((*action, *condition, line))
    return SimpleControls.of(controls)


def _condition(
    section: Section, row: int, nodes: Nodes, node_index: IdIndex, units: Units
) -> _Condition | None:
    """Return when a control acts, or None once a fault is reported."""
    words = section.rows[row]
    enabled = not words[-1].upper().startswith("DISABLED")
    if timer := keyword(words[4], ("TIME", "CLOCKTIME")):
        time_s = seconds(section, row, 5, _ROUND_UP_FROM)
        if timer == "TIME":
            return _TIME, NO_NODE, False, time_s, enabled
        return _CLOCK_TIME, NO_NODE, False, time_s % DAY_S, enabled
    if len(words) < 8 or not (side := keyword(words[6], ("ABOVE", "BELOW"))):
        section.fault(row, 0, _FORMS)
        return None
    if (node := node_index.get(words[5])) is None:
        section.fault(row, 5, f"there is no node {quoted(words[5])}")
        return None
    trigger, unit = (
        (_PRESSURE, units.pressure) if math.isnan(nodes.fixed.item(node)) else (_LEVEL, units.length)
    )
    return trigger, node, side == "ABOVE", section.number(row, 7, "the level") * unit.size, enabled


def _action(section: Section, row: int, links: Links, link_index: IdIndex, units: Units) -> _Action | None:
    """Return what a control does, in SI, or None once a fault is reported."""
    _, name, word = section.rows[row][:3]
    if (link := link_index.get(name)) is None:
        section.fault(row, 1, f"there is no link {quoted(name)}")
        return None
    if is_check_valve(links, link):
        section.fault(row, 2, "a check valve cannot be set or controlled")
    status, device = keyword(word, ("OPEN", "CLOSED", "ACTIVE")), links.device.item(link)
    if status in ("OPEN", "CLOSED"):
        return link, status == "CLOSED", float(status == "OPEN") if device == _PUMP else math.nan
    is_valve = device > _PUMP
    if status == "ACTIVE" and is_valve:
        return link, False, links.setting.item(link) * setting_size(device, units)
    value = section.number(row, 2, "the status or setting")
    if device == Device.GPV or (value < 0 and not is_valve):
        section.fault(row, 2, f"this link cannot have a setting of {value:g}")
    if value < 0 and device == Device.TCV:
        section.note(row, "a negative loss coefficient is taken as no loss, as in EPANET")
        value = 0.0
    return (
        link,
        value == 0 and not is_valve,
        math.nan if device == _PIPE else value * setting_size(device, units),
    )
