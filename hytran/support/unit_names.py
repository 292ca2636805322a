"""Telling whether two spellings name one unit."""

import re
import unicodedata

_SPELLINGS = {
    "in": ("inch", "inches", "ins", '"', "\u2032\u2032"),
    "ft": ("foot", "feet", "'"),
    "m": ("metre", "metres", "meter", "meters"),
    "mm": ("millimetre", "millimetres", "millimeter", "millimeters"),
    "s": ("sec", "secs", "second", "seconds"),
    "gpm": ("usgpm", "gal/min", "usgal/min"),
    "igpm": ("impgpm", "ukgpm", "impgal/min"),
    "l/s": ("lps", "l/sec"),
    "l/min": ("lpm",),
    "ml/d": ("mld", "ml/day"),
    "m3/s": ("cms",),
    "m3/h": ("cmh", "m3/hr"),
    "m3/d": ("cmd", "m3/day"),
    "ft3/s": ("cfs",),
    "ft/s": ("fps", "ft/sec"),
    "ft2": ("sqft",),
    "ft3": ("cuft",),
    "lb/s": ("lbm/s",),
    "lb/ft3": ("lbm/ft3",),
    "r": ("degr", "rankine"),
    "millifeet": ("mft", "0001ft"),
}
_USUAL = {spelling: usual for usual, spellings in _SPELLINGS.items() for spelling in spellings}
_PRESSURES = ("psi", "bar", "mbar", "kpa", "mpa")


def same_unit(written: str, unit: str) -> bool:
    """Return whether `written` names `unit`, in any letter case and any common spelling.

    "psi" fits "psia" and "psig". A unit with neither letter is taken for a gauge pressure.
    """
    written, unit = _usual(written), _usual(unit)
    if written in _PRESSURES:
        return unit in (written, written + "a", written + "g")
    return written == unit or (unit in _PRESSURES and written == unit + "g")


def _usual(unit: str) -> str:
    bare = re.sub(r"[\s^.()*\xb0\xb7]", "", unicodedata.normalize("NFKC", unit).lower())
    bare = re.sub("abs(olute)?$", "a", bare).replace("gauge", "g")
    return _USUAL.get(bare, bare)
