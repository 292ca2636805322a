"""Reading the times in an EPANET file."""

import re

from hytran.formats.epanet.sections import Section
from hytran.formats.epanet.words import keyword
from hytran.model.settings import number
from hytran.support.errors import quoted

_PLAIN_CLOCK = re.compile(r"(\d{1,9})(?::(\d\d?))?(?::(\d\d?))?", re.ASCII)
_UNITS_S = {"SEC": 1, "MIN": 60, "HOU": 3600, "DAY": 86400}
_WANTED = {
    ("DURA",): "DURATION",
    ("PATT", "TIME"): "PATTERN TIMESTEP",
    ("PATT", "STAR"): "PATTERN START",
    ("HYDR",): "HYDRAULIC TIMESTEP",
    ("QUAL",): "QUALITY TIMESTEP",
    ("RULE",): "RULE TIMESTEP",
    ("REPO", "TIME"): "REPORT TIMESTEP",
    ("REPO", "STAR"): "REPORT START",
    ("STAR",): "START CLOCKTIME",
}
_IGNORED = ("MINI", "STAT")
_AFTER_TIME_0 = ("HYDR", "QUAL", "RULE", "REPO")


def read_times(section: Section) -> dict[str, int]:
    """Return the entries of [TIMES] in seconds, by their full names."""
    times_s = {}
    for row, words in enumerate(section.rows):
        openings = tuple(word[:4].upper() for word in words)
        if name := _WANTED.get(openings[:2]) or _WANTED.get(openings[:1]):
            # EPANET takes the time from the end of the line, however many words its name has.
            time_s = _time_s(words[-1], "")
            if time_s is None and len(words) > 1:
                time_s = _time_s(words[-2], words[-1])
            if time_s is None and openings[0] in _AFTER_TIME_0:
                section.note(row, "this time cannot be read, so the line is skipped")
                continue
            if time_s is None:
                time_s = seconds(section, row, len(name.split()))
            if time_s < 0:
                section.note(row, "a negative time is taken as 0")
            times_s[name] = max(time_s, 0)
        elif openings[0] not in _IGNORED:
            section.note(row, "there is no such time, so the line is skipped")
    return times_s


def seconds(section: Section, row: int, index: int) -> int:
    """Return in seconds a time given as hours, as h:mm:ss, or with a unit, AM or PM after it."""
    text, unit = [*section.rows[row][index : index + 2], "", ""][:2]
    time_s = _time_s(text, "" if keyword(unit, ["DISABLED"]) else unit)
    if time_s is None or time_s < 0:
        section.fault(row, index, f"cannot read the time {quoted(f'{text} {unit}'.strip())}")
        return 0
    return time_s


def _time_s(text: str, unit_word: str) -> int | None:
    """As in EPANET, an empty part between colons is passed over, and a fourth part is ignored."""
    # The usual form takes a short cut, as a file may hold thousands of timed controls.
    if not unit_word and (clock := _PLAIN_CLOCK.fullmatch(text)):
        return 3600 * int(clock[1]) + 60 * int(clock[2] or 0) + int(clock[3] or 0)
    unit = keyword(unit_word, ("AM", "PM", *_UNITS_S))
    try:
        parts = [number(part) for part in text.split(":") if part]
        hours = sum(part / 60**place for place, part in enumerate(parts[:3]))
        if not 1 <= len(parts) <= 4 or (unit_word and not unit):
            return None
        if unit in ("AM", "PM"):
            if not 0 <= hours < 13:
                return None
            hours = hours % 12 + (12 if unit == "PM" else 0)
        elif unit and len(parts) == 1:
            hours *= _UNITS_S[unit] / 3600
        return round(3600 * hours)
    except (ValueError, OverflowError):
        return None
