"""Setting an EPANET file's links as they stand at time 0: by status, by speed pattern, then by control."""

import math

from hytran.errors import quoted
from hytran.network.epanet.context import Context, seconds
from hytran.network.epanet.sections import Section
from hytran.network.model import Control, Device, Links, Nodes
from hytran.network.options import setting_size

_DAY_S = 86400
_FORMS = "expected LINK id action, then IF NODE id ABOVE or BELOW value, AT TIME t, or AT CLOCKTIME t"


def apply_status(
    context: Context, links: Links, link_index: dict[str, int], patterned: dict[int, float]
) -> None:
    section = context.file["STATUS"]
    for row, link in enumerate(section.positions(0, "link", link_index).tolist()):
        if len(section.rows[row]) > 2:
            section.fault(row, 1, "a range of links is not modelled; give each link its own line")
        elif section.rows[row][0] in link_index:
            links.closed[link], links.setting[link] = _action(section, row, 1, links, link)
    for link, speed in patterned.items():
        links.closed[link], links.setting[link] = speed == 0, speed


def apply_controls(
    context: Context, nodes: Nodes, node_index: dict[str, int], links: Links, link_index: dict[str, int]
) -> tuple[Control, ...]:
    """Those on a junction's pressure depend on the solution, and are returned."""
    section, units = context.file["CONTROLS"], context.units
    start_s, pending = context.times_s.get("START CLOCKTIME", 0), []
    for row, words in enumerate(section.rows):
        timed = len(words) > 4 and words[4].upper() in ("TIME", "CLOCKTIME")
        if len(words) < (6 if timed else 8) or not (timed or words[6].upper() in ("ABOVE", "BELOW")):
            section.fault(row, 0, _FORMS)
        elif (link := link_index.get(words[1])) is None:
            section.fault(row, 1, f"there is no link {quoted(words[1])}")
        elif words[-1].upper() == "DISABLED":
            continue
        elif timed:
            time_s = seconds(section, row, 5)
            if time_s == 0 if words[4].upper() == "TIME" else (time_s - start_s) % _DAY_S == 0:
                links.closed[link], links.setting[link] = _action(section, row, 2, links, link)
        elif (node := node_index.get(words[5])) is None:
            section.fault(row, 5, f"there is no node {quoted(words[5])}")
        else:
            closed, setting = _action(section, row, 2, links, link)
            above, value, head_m = (
                words[6].upper() == "ABOVE",
                section.number(row, 7, "the level"),
                float(nodes.fixed[node]),
            )
            grade_m = (
                nodes.elevation_m[node]
                + value * (units.pressure if math.isnan(head_m) else units.length).size
            )
            if math.isnan(head_m):
                pending.append(
                    Control(
                        link, closed, setting * setting_size(links.device[link], units), node, above, grade_m
                    )
                )
            # EPANET compares stored volumes, and a reservoir's is nothing at any level, so its controls always act.
            elif node not in nodes.tanks or (head_m >= grade_m - 1e-9 if above else head_m <= grade_m + 1e-9):
                links.closed[link], links.setting[link] = closed, setting
    return tuple(pending)


def _action(section: Section, row: int, index: int, links: Links, link: int) -> tuple[bool, float]:
    """Whether the link is then closed, and its setting."""
    word, device = "".join(section.rows[row][index : index + 1]).upper(), int(links.device[link])
    if device == Device.NONE and links.check_valve[link]:
        section.fault(row, index, "a check valve cannot be set or controlled")
    if word in ("OPEN", "CLOSED"):
        return word == "CLOSED", float(word == "OPEN") if device == Device.PUMP else math.nan
    if word == "ACTIVE" and device > Device.PUMP:
        return False, links.setting[link]
    value = section.number(row, index, "the status or setting")
    if device == Device.GPV or (value < 0 and device <= Device.PUMP):
        section.fault(row, index, f"this link cannot have a setting of {value:g}")
    return value == 0 and device <= Device.PUMP, math.nan if device == Device.NONE else value
