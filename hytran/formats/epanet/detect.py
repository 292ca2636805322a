"""Recognising an EPANET file."""

import re

from hytran.support.text import Source

_SECTION = r"(?im)^[ \t\xa0]*\[({})\]"
_OWN_SECTION = re.compile(
    _SECTION.format("TITLE|JUNCTIONS|RESERVOIRS|TANKS|PIPES|PUMPS|VALVES|OPTIONS|CURVES|COORDINATES")
)
_ALSO_IN_NETWORK_FILES = re.compile(_SECTION.format("TIMES|PATTERNS"))


def likeness(source: Source) -> float:
    """Return 1 if the text has a heading that only EPANET uses, 0.55 for one that TOML may have, and else 0."""
    if _OWN_SECTION.search(source.text):
        return 1.0
    return 0.55 if _ALSO_IN_NETWORK_FILES.search(source.text) else 0.0
