"""Recognising an EPANET file."""

import re

from hytran.support.text import Source

_SECTION = re.compile(
    r"^[ \t\xa0]*\[(TITLE|JUNCTIONS|RESERVOIRS|TANKS|PIPES|PUMPS|VALVES|OPTIONS|TIMES|PATTERNS|CURVES|COORDINATES)\]",
    re.MULTILINE | re.IGNORECASE,
)


def likeness(source: Source) -> float:
    return float(bool(_SECTION.search(source.text)))
