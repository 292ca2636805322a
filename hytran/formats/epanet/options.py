"""Reading an EPANET file's [OPTIONS], whose keywords EPANET knows by their openings."""

from typing import NamedTuple

from hytran.formats.epanet.constants import FLOW_UNITS, PRESSURE_UNITS
from hytran.formats.epanet.sections import Section
from hytran.formats.epanet.words import is_number, keyword
from hytran.support.errors import quoted, suggestion

_CHOICES = {
    "UNITS": (*FLOW_UNITS, "SI"),
    "PRESSURE": tuple(PRESSURE_UNITS),
    "HEADLOSS": ("H-W", "D-W", "C-M"),
    "DEMAND MODEL": ("DDA", "PDA"),
    "BACKFLOW ALLOWED": ("YES", "NO"),
}
_MAY_BE_ZERO = ("DEMAND MULTIPLIER", "MINIMUM PRESSURE", "REQUIRED PRESSURE")
# These steer EPANET's own iteration, its water quality or its files.
_IGNORED = (
    *("TRIALS", "ACCURACY", "HEADERROR", "FLOWCHANGE", "UNBALANCED", "CHECKFREQ", "MAXCHECK", "DAMPLIMIT"),
    *("RQTOL", "HTOL", "QTOL", "QUALITY", "DIFFUSIVITY", "TOLERANCE", "SEGMENTS", "MAP", "VERIFY"),
    "PRECISION",
)
_BY_OPENING = (
    {
        "UNIT": "UNITS",
        "PRES": "PRESSURE",
        "HEADL": "HEADLOSS",
        "DEMA": "DEMAND MULTIPLIER",
        "BACK": "BACKFLOW ALLOWED",
        "SPEC": "SPECIFIC GRAVITY",
        "VISC": "VISCOSITY",
        "EMIT": "EMITTER EXPONENT",
        "MINI": "MINIMUM PRESSURE",
        "REQ": "REQUIRED PRESSURE",
        "PATT": "PATTERN",
        "HYDR": "HYDRAULICS USE",
    }
    | {name[:4]: name for name in _IGNORED if name != "HEADERROR"}
    | {"HEADE": "HEADERROR"}
)


class Option(NamedTuple):
    """An option's full name, its keyword, id or number, and its row in the section."""

    name: str
    value: str | float
    row: int


def read_options(section: Section) -> list[Option]:
    """Return the options that bear on heads and flows, in the file's order."""
    options = []
    for row, words in enumerate(section.rows):
        name = _name_of(words)
        if name in _IGNORED or (name == "PATTERN" and len(words) == 1):
            continue
        if len(words) <= max(len(name.split()), 1):
            section.note(row, "this option has no value, and is skipped")
        elif not name:
            names = [*_BY_OPENING.values(), "DEMAND MODEL", "PRESSURE EXPONENT"]
            advice = suggestion(" ".join(words[:-1]).upper(), names)
            section.fault(row, 0, f"this option is not modelled; {advice}")
        elif (value := _value_of(section, row, name)) is not None:
            options.append(Option(name, value, row))
    return options


def _name_of(words: list[str]) -> str:
    first = words[0].upper()
    name = _BY_OPENING.get(first[:5]) or _BY_OPENING.get(first[:4]) or _BY_OPENING.get(first[:3], "")
    if name not in ("PRESSURE", "DEMAND MULTIPLIER"):
        return name
    second = "".join(words[1:2]).upper()
    if name == "PRESSURE" and second.startswith("EXP"):
        return "PRESSURE EXPONENT"
    names_model = second.startswith("MODEL") or (second.startswith("MODE") and not is_number(words[-1]))
    if name == "DEMAND MULTIPLIER" and names_model:
        return "DEMAND MODEL"
    return name


def _value_of(section: Section, row: int, name: str) -> str | float | None:
    words, at = section.rows[row], len(name.split())
    if name == "HYDRAULICS USE":
        if not keyword(words[1], ["SAVE"]):
            section.fault(row, 1, "HYDRAULICS USE takes the results from another file, which is not modelled")
        return None
    if at == 2 and not keyword(words[1], [name.split()[1][:3]]):
        section.note(row, f"read as {name}, since EPANET goes by the first word")
    if name == "PATTERN":
        return words[at]
    if name in _CHOICES:
        if choice := keyword(words[at], _CHOICES[name]):
            return choice
        word = words[at].upper()
        section.fault(row, at, f"cannot be {quoted(word)}; {suggestion(word, _CHOICES[name])}")
    elif (value := section.number(row, at, name)) > 0 or (value == 0 and name in _MAY_BE_ZERO):
        return value
    elif value <= 0:
        section.fault(row, at, f"{name} cannot be {value:g}")
    return None
