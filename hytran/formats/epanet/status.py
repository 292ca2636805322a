"""Setting an EPANET file's links as its [STATUS] section says."""

import math
import re

from hytran.formats.epanet.context import Context
from hytran.formats.epanet.sections import Section
from hytran.formats.epanet.words import keyword
from hytran.model.network import Device, Links
from hytran.support.errors import quoted

_LEADING_INTEGER = re.compile(r"\+?[0-9]{1,18}")


def apply_status(context: Context, links: Links, link_index: dict[str, int]) -> None:
    """Change `links.closed` and `links.setting` in place. Settings stay in the file's units."""
    section = context.file["STATUS"]
    for row, words in enumerate(section.rows):
        last = max(len(words) - 1, 1)
        status = keyword("".join(words[last:]), ("OPEN", "CLOSED", "ACTIVE"))
        value = math.nan if status else section.number(row, last, "the status or setting")
        if len(words) > 2:
            chosen = [
                link for link in _in_range(links, words[0], words[1]) if not _is_check_valve(links, link)
            ]
            if not chosen:
                section.note(row, f"no link lies in the range up to {quoted(words[1])}")
        elif (link := link_index.get(words[0])) is None:
            section.fault(row, 0, f"there is no link {quoted(words[0])}")
            continue
        elif _is_check_valve(links, link):
            section.fault(row, 1, "a check valve cannot be set or controlled")
            continue
        else:
            chosen = [link]
        for link in chosen:
            _set_link(section, row, links, link, status, value)


def _is_check_valve(links: Links, link: int) -> bool:
    return bool(links.device[link] == Device.NONE and links.check_valve[link])


def _in_range(links: Links, first: str, last: str) -> list[int]:
    """Ids are compared by the numbers that they open with if both ends have one, and otherwise as text."""
    least, most = _leading_integer(first), _leading_integer(last)
    if least and most:
        return [link for link, name in enumerate(links.ids) if least <= _leading_integer(name) <= most]
    return [link for link, name in enumerate(links.ids) if first <= name <= last]


def _leading_integer(name: str) -> int:
    match = _LEADING_INTEGER.match(name)
    return int(match[0]) if match else 0


def _set_link(section: Section, row: int, links: Links, link: int, status: str, value: float) -> None:
    device, last = int(links.device[link]), len(section.rows[row]) - 1
    if status == "ACTIVE" and device <= Device.PUMP:
        section.fault(row, last, "only a valve can be ACTIVE")
    elif status == "CLOSED" or (value == 0 and device == Device.PUMP):
        # The link keeps its setting, for when it is opened again.
        links.closed[link] = True
    elif status:
        links.closed[link] = False
        if status == "OPEN":
            links.setting[link] = 1.0 if device == Device.PUMP else math.nan
    elif value < 0 and device <= Device.PUMP:
        section.fault(row, last, f"this link cannot have a setting of {value:g}")
    elif device in (Device.NONE, Device.GPV):
        section.note(row, "a number for a pipe or a GPV is ignored, as in EPANET; write OPEN or CLOSED")
    else:
        links.closed[link], links.setting[link] = False, value
