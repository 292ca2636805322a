"""Setting an EPANET file's links as its [STATUS] section says."""

import math

from hytran.formats.epanet.id_index import IdIndex
from hytran.formats.epanet.id_ranges import ids_in_range
from hytran.formats.epanet.sections import Section
from hytran.formats.epanet.words import keyword
from hytran.model.network import Device, Links
from hytran.support.errors import quoted

# As plain integers, which are much quicker to look up than the members of an enum.
_PIPE, _PUMP, _GPV = Device.NONE.value, Device.PUMP.value, Device.GPV.value


def apply_status(section: Section, links: Links, link_index: IdIndex) -> None:
    """Change `links.closed` and `links.setting` in place. Settings stay in the file's units."""
    for row, words in enumerate(section.rows):
        last = len(words) - 1 or 1
        status = keyword(words[last], ("OPEN", "CLOSED", "ACTIVE")) if last < len(words) else ""
        value = math.nan if status else section.number(row, last, "the status or setting")
        if len(words) > 2:
            in_range = ids_in_range(links.ids, words[0], words[1])
            if not (chosen := [link for link in in_range if not is_check_valve(links, link)]):
                section.note(row, f"no link lies in the range up to {quoted(words[1])}")
            for link in chosen:
                _set_link(section, row, links, link, status, value)
        elif (position := link_index.get(words[0])) is None:
            section.fault(row, 0, f"there is no link {quoted(words[0])}")
        elif is_check_valve(links, position):
            section.fault(row, 1, "a check valve cannot be set or controlled")
        else:
            _set_link(section, row, links, position, status, value)


def is_check_valve(links: Links, link: int) -> bool:
    """Return whether a link is a pipe with a check valve, whose status EPANET lets nothing set."""
    return bool(links.check_valve.item(link) and links.device.item(link) == _PIPE)


def _set_link(section: Section, row: int, links: Links, link: int, status: str, value: float) -> None:
    device = links.device.item(link)
    if status == "ACTIVE" and device <= _PUMP:
        section.fault(row, len(section.rows[row]) - 1, "only a valve can be ACTIVE")
    elif status == "CLOSED" or (value == 0 and device == _PUMP):
        # The link keeps its setting, for when it is opened again.
        links.closed[link] = True
    elif status:
        links.closed[link] = False
        if status == "OPEN":
            links.setting[link] = 1.0 if device == _PUMP else math.nan
    elif value < 0 and device <= _PUMP:
        section.fault(row, len(section.rows[row]) - 1, f"this link cannot have a setting of {value:g}")
    elif device in (_PIPE, _GPV):
        section.note(row, "a number for a pipe or a GPV is ignored, as in EPANET; write OPEN or CLOSED")
    else:
        links.closed[link], links.setting[link] = False, value
