"""Recognising a network file."""

import re

from hytran.support.text import Source

_NAME = "(nodes|pipes|pumps|fans|valves|orifices)"
_LIST = re.compile(rf"""^[ \t]*("?{_NAME}"?[ \t]*=[ \t]*\[|\[\[ *{_NAME} *\]\])""", re.MULTILINE)
_ASSIGNMENT = re.compile(r"^[ \t]*[a-z_]+[ \t]*=[ \t]*[\"'\[{]", re.MULTILINE)


def likeness(source: Source) -> float:
    """Return 1 if the text has a list of nodes or links, 0.6 if it is other TOML, and otherwise 0."""
    if _LIST.search(source.text):
        return 1.0
    return 0.6 if _ASSIGNMENT.search(source.text) else 0.0
