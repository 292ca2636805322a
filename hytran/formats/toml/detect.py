"""Recognising a network file."""

import re

from hytran.support.text import Source

_NAME = "(nodes|pipes|pumps|fans|valves)"
_LIST = re.compile(rf"""^[ \t]*("?{_NAME}"?[ \t]*=[ \t]*\[|\[\[ *{_NAME} *\]\])""", re.MULTILINE)
_ASSIGNMENT = re.compile(r"^[ \t]*[a-z_]+[ \t]*=[ \t]*[\"'\[{]", re.MULTILINE)


def likeness(source: Source) -> float:
    return 1.0 if _LIST.search(source.text) else 0.6 * bool(_ASSIGNMENT.search(source.text))
