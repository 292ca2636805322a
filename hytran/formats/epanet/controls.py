"""Reading an EPANET file's simple controls."""

import math
from typing import NamedTuple

from hytran.formats.epanet.context import Context
from hytran.formats.epanet.sections import Section
from hytran.formats.epanet.times import seconds
from hytran.formats.epanet.words import keyword
from hytran.model.controls import DAY_S, NO_NODE, SimpleControl, SimpleControls, Trigger
from hytran.model.network import Device, Links, Nodes
from hytran.model.network_settings import setting_size
from hytran.support.errors import quoted

_FORMS = "expected LINK id action, then IF NODE id ABOVE or BELOW value, AT TIME t, or AT CLOCKTIME t"
# EPANET drops a fraction of a second from a control's time. So do we, unless it is only round-off.
_ROUND_UP_FROM = 1 - 1e-6


class _Condition(NamedTuple):
    trigger: Trigger
    node: int
    above: bool
    threshold: float
    enabled: bool


def read_controls(
    context: Context, nodes: Nodes, node_index: dict[str, int], links: Links, link_index: dict[str, int]
) -> SimpleControls:
    """Return the controls in SI. The links' own settings are still in the file's units."""
    section, entries = context.file["CONTROLS"], []
    # A long schedule repeats a few actions and conditions, so each is read once.
    actions: dict[tuple[int, str], tuple[bool, float]] = {}
    conditions: dict[tuple[str, ...], _Condition] = {}
    for row, words in enumerate(section.rows):
        if len(words) < 6:
            section.fault(row, 0, _FORMS)
        elif (link := link_index.get(words[1])) is None:
            section.fault(row, 1, f"there is no link {quoted(words[1])}")
        elif condition := conditions.get(when := tuple(words[4:])) or _condition(
            context, row, nodes, node_index
        ):
            conditions[when] = condition
            if (link, words[2]) not in actions:
                closed, setting = _action(section, row, links, link)
                actions[link, words[2]] = (
                    closed,
                    setting * setting_size(int(links.device[link]), context.units),
                )
            entries.append(SimpleControl(link, *actions[link, words[2]], *condition, section.lines[row]))
    return SimpleControls.of(entries)


def _condition(context: Context, row: int, nodes: Nodes, node_index: dict[str, int]) -> _Condition | None:
    """Return when a control acts, or None once a fault is reported."""
    section = context.file["CONTROLS"]
    words = section.rows[row]
    enabled, timer = not keyword(words[-1], ("DISABLED",)), keyword(words[4], ("TIME", "CLOCKTIME"))
    if timer == "TIME":
        return _Condition(Trigger.TIME, NO_NODE, False, seconds(section, row, 5, _ROUND_UP_FROM), enabled)
    if timer == "CLOCKTIME":
        return _Condition(
            Trigger.CLOCK_TIME, NO_NODE, False, seconds(section, row, 5, _ROUND_UP_FROM) % DAY_S, enabled
        )
    if len(words) < 8 or not (side := keyword(words[6], ("ABOVE", "BELOW"))):
        section.fault(row, 0, _FORMS)
        return None
    if (node := node_index.get(words[5])) is None:
        section.fault(row, 5, f"there is no node {quoted(words[5])}")
        return None
    value = section.number(row, 7, "the level")
    if math.isnan(nodes.fixed[node]):
        return _Condition(
            Trigger.PRESSURE, node, side == "ABOVE", value * context.units.pressure.size, enabled
        )
    return _Condition(Trigger.LEVEL, node, side == "ABOVE", value * context.units.length.size, enabled)


def _action(section: Section, row: int, links: Links, link: int) -> tuple[bool, float]:
    """Return whether the link is then closed, and its setting in the file's units."""
    word = keyword(section.rows[row][2], ("OPEN", "CLOSED", "ACTIVE"))
    device = int(links.device[link])
    is_valve = device > Device.PUMP
    if device == Device.NONE and links.check_valve[link]:
        section.fault(row, 2, "a check valve cannot be set or controlled")
    if word in ("OPEN", "CLOSED"):
        return word == "CLOSED", float(word == "OPEN") if device == Device.PUMP else math.nan
    if word == "ACTIVE" and is_valve:
        return False, links.setting[link]
    value = section.number(row, 2, "the status or setting")
    if device == Device.GPV or (value < 0 and not is_valve):
        section.fault(row, 2, f"this link cannot have a setting of {value:g}")
    if device == Device.TCV and value < 0:
        section.note(row, "a negative loss coefficient is taken as no loss, as in EPANET")
        value = 0.0
    return value == 0 and not is_valve, math.nan if device == Device.NONE else value
