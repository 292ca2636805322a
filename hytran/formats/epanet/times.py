"""Reading the times in an EPANET file."""

import math
import re
from typing import Any

from hytran.formats.epanet.sections import Section
from hytran.formats.epanet.words import keyword
from hytran.model.controls import DAY_S
from hytran.model.patterns import STATISTICS, Times
from hytran.model.settings import number
from hytran.support.errors import quoted, suggestion

# Each field of `Times`, and its name in a file.
TIME_NAMES = {
    "duration_s": "DURATION",
    "hydraulic_step_s": "HYDRAULIC TIMESTEP",
    "quality_step_s": "QUALITY TIMESTEP",
    "rule_step_s": "RULE TIMESTEP",
    "pattern_step_s": "PATTERN TIMESTEP",
    "pattern_start_s": "PATTERN START",
    "report_step_s": "REPORT TIMESTEP",
    "report_start_s": "REPORT START",
    "start_clock_time_s": "START CLOCKTIME",
}
_BY_OPENINGS = {
    ("DURA",): "duration_s",
    ("PATT", "TIME"): "pattern_step_s",
    ("PATT", "STAR"): "pattern_start_s",
    ("HYDR",): "hydraulic_step_s",
    ("QUAL",): "quality_step_s",
    ("RULE",): "rule_step_s",
    ("REPO", "TIME"): "report_step_s",
    ("REPO", "STAR"): "report_start_s",
    ("STAR",): "start_clock_time_s",
}
_AFTER_TIME_0 = ("HYDR", "QUAL", "RULE", "REPO")
_PLAIN_CLOCK = re.compile(r"(\d{1,9})(?::(\d\d?))?(?::(\d\d?))?", re.ASCII)
_PER_HOUR = {"SEC": 3600.0, "MIN": 60.0, "HOU": 1.0}
_MAX_HOURS = 1e15  # so that the seconds fit a 64-bit integer


def read_times(section: Section) -> Times:
    """Return the entries of [TIMES]. As in EPANET, a hydraulic or pattern step of 0 is one that was not given."""
    given: dict[str, Any] = {}
    for row, words in enumerate(section.rows):
        openings = tuple([word[:4].upper() for word in words[:2]])
        if field := _BY_OPENINGS.get(openings) or _BY_OPENINGS.get(openings[:1]):
            if (time_s := _time_on_line(section, row, field)) is not None:
                given[field] = time_s
        elif openings[0] == "STAT":
            given["statistic"] = _statistic(section, row)
        elif openings[0] != "MINI":  # MINIMUM TRAVELTIME, of version 1
            section.note(row, "there is no such time, so the line is skipped")
    times, default = Times(**given), Times()
    return times._replace(
        hydraulic_step_s=times.hydraulic_step_s or default.hydraulic_step_s,
        pattern_step_s=times.pattern_step_s or default.pattern_step_s,
        start_clock_time_s=times.start_clock_time_s % DAY_S,
    )


def _time_on_line(section: Section, row: int, field: str) -> int | None:
    """Return the seconds at the end of a line, however many words its name has, or None if it is skipped."""
    words, name_length = section.rows[row], len(TIME_NAMES[field].split())
    time_s = _time_s(words[-1], "")
    if time_s is None and len(words) > 1:
        time_s = _time_s(words[-2], words[-1])
    if time_s is None and keyword(words[0], _AFTER_TIME_0):
        section.note(row, "this time cannot be read, so the line is skipped")
        section.later_fault(row, name_length, f"cannot read the time {quoted(' '.join(words[name_length:]))}")
        return None
    if time_s is None:
        time_s = seconds(section, row, name_length)
    if time_s < 0:
        section.note(row, "a negative time is taken as 0")
    return max(time_s, 0)


def _statistic(section: Section, row: int) -> str:
    words = section.rows[row]
    if name := keyword(words[-1], [name.upper() for name in STATISTICS]):
        return name.lower()
    if not keyword(words[-1], ("NO",)):
        message = f"there is no statistic {quoted(words[-1])}; {suggestion(words[-1], STATISTICS)}"
        section.later_fault(row, len(words) - 1, message)
    return "none"


def seconds(section: Section, row: int, index: int, round_up_from: float = 0.5) -> int:
    """Return in seconds a time given as hours, as h:mm:ss, or with a unit, AM or PM after it.

    A fraction of a second is dropped unless it is `round_up_from` or more.
    """
    text, unit = section.table.word(row, index), section.table.word(row, index + 1)
    time_s = _time_s(text, "" if unit and keyword(unit, ["DISABLED"]) else unit, round_up_from)
    if time_s is None or time_s < 0:
        section.fault(row, index, f"cannot read the time {quoted(f'{text} {unit}'.strip())}")
        return 0
    return time_s


def _time_s(text: str, unit_word: str, round_up_from: float = 0.5) -> int | None:
    # The usual form takes a short cut, as a file may hold thousands of timed controls.
    if not unit_word and (clock := _PLAIN_CLOCK.fullmatch(text)):
        whole, minutes, secs = clock.groups("0")
        return 3600 * int(whole) + 60 * int(minutes) + int(secs)
    hours = parse_hours(text, unit_word)
    return None if hours is None else math.floor(3600 * hours + 1 - round_up_from)


def parse_hours(text: str, unit_word: str = "") -> float | None:
    """Return in hours a number or h:mm:ss, given any unit, AM or PM after it. Return None if it is no time.

    As in EPANET, an empty part between colons is passed over, and a fourth part is ignored.

    >>> parse_hours("1:30", "pm"), parse_hours("90", "minutes"), parse_hours("noon")
    (13.5, 1.5, None)
    """
    unit = keyword(unit_word, ("AM", "PM", "DAY", *_PER_HOUR))
    try:
        parts = [number(part) for part in text.split(":") if part]
    except ValueError:
        return None
    if not 1 <= len(parts) <= 4 or (unit_word and not unit):
        return None
    whole, minutes, secs = [*parts, 0.0, 0.0][:3]
    hours = whole + minutes / 60 + secs / 3600
    if unit in ("AM", "PM"):
        if not 0 <= hours < 13:
            return None
        hours = hours % 12 + (12 if unit == "PM" else 0)
    elif unit and len(parts) == 1:
        hours = hours * 24 if unit == "DAY" else hours / _PER_HOUR[unit]
    return hours if abs(hours) < _MAX_HOURS else None


def clock_text(time_s: int) -> str:
    """Return a time as h:mm, or as h:mm:ss if it has seconds.

    >>> clock_text(86400), clock_text(3725)
    ('24:00', '1:02:05')
    """
    text = f"{time_s // 3600}:{time_s // 60 % 60:02}"
    return f"{text}:{time_s % 60:02}" if time_s % 60 else text


def truncated_time_text(time_s: int) -> str:
    """Return a text that gives this second in a rule or a control, where EPANET drops any fraction of one.

    It does so even if round-off is the cause, so that 8:10 means 8:09:59.

    >>> [truncated_time_text(8 * 3600 + seconds) for seconds in (0, 599, 600)]
    ['8:00', '8:10', '8:10:01']
    """
    for text in sorted((clock_text(time_s), clock_text(time_s + 1)), key=len):
        if int((parse_hours(text) or 0.0) * 3600.0) == time_s:
            return text
    return f"{(time_s + 0.5) / 3600:.6f}"
