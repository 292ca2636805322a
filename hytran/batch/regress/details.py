"""The optional file beside a reference: its origin, its tolerances, and the settings of its run."""

from pathlib import Path
from typing import Any, NamedTuple

from hytran.batch.diff.compare import Rules
from hytran.batch.diff.numbers import Tolerance
from hytran.batch.regress.pairing import TABLE, details_file_of
from hytran.model.settings import Converter, Setting, as_settings, not_negative, one_of, switch
from hytran.support.errors import DeckError, quoted, suggestion
from hytran.support.text import read_source
from hytran.support.tomlfile import line_of_key, parse_toml

SNAPSHOT = "snapshot"
UNSTATED = "unstated"
ORIGINS = ("published", "restored program", "EPANET", "closed form", SNAPSHOT)

_KEYS = ("origin", "source", "settings", "tolerances", "ignore_space", "ignore_lines", "corrected", "compare")
_KEYS_OF_DIFF = ("tolerances", "ignore_space", "ignore_lines", "corrected")
_EVERY_QUANTITY = "default"


class Details(NamedTuple):
    """What a reference's details file says, or the defaults if there is none."""

    origin: str = UNSTATED
    settings: tuple[Setting, ...] = ()
    rules: Rules = Rules()
    corrected: bool = False
    compare: str = "diff"


def read_details(reference: Path) -> Details:
    """Return the details of a reference. Raise `DeckError` if its details file is faulty."""
    if not details_file_of(reference).is_file():
        return Details()
    source = read_source(details_file_of(reference))
    entries = parse_toml(source)

    def entry(key: str, convert: Converter, default: object) -> Any:
        try:
            return convert(entries[key]) if key in entries else default
        except ValueError as error:
            raise DeckError.at(source.path, f"{key}: {error}", line_of_key(source, key)) from None

    for key in entries:
        if key not in _KEYS:
            raise DeckError.at(
                source.path, f"unknown key {quoted(key)}; {suggestion(key, _KEYS)}", line_of_key(source, key)
            )
    tolerances = entry(
        "tolerances", lambda table: {name: _tolerance(item) for name, item in _table(table).items()}, {}
    )
    rules = Rules(
        tolerances.pop(_EVERY_QUANTITY, Tolerance()),
        tolerances,
        entry("ignore_space", switch, False),
        entry("ignore_lines", _line_prefixes, ()),
    )
    settings = as_settings(entry("settings", _table, {}), source.path)
    compare = entry("compare", one_of("diff", "verify"), "diff")
    if compare == "verify":
        if reference.suffix.lower() == TABLE:
            message = 'compare = "verify" is for a printout, and this reference is a table'
            raise DeckError.at(source.path, message, line_of_key(source, "compare"))
        if unused := [key for key in _KEYS_OF_DIFF if entries.get(key)]:
            message = f'{unused[0]}: this has no effect with compare = "verify"; remove it'
            raise DeckError.at(source.path, message, line_of_key(source, unused[0]))
    origin = entry("origin", _origin, UNSTATED)
    return Details(origin, settings, rules, entry("corrected", switch, False), compare)


def _origin(value: Any) -> str:
    for origin in ORIGINS:
        if origin.lower() == str(value).lower():
            return origin
    raise ValueError(f"cannot be {quoted(value)}; {suggestion(str(value), ORIGINS)}")


def _table(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"expected a table, not {quoted(value)}")
    return value


def _tolerance(value: Any) -> Tolerance:
    for key in _table(value):
        if key not in Tolerance._fields:
            raise ValueError(f"unknown key {quoted(key)}; {suggestion(key, Tolerance._fields)}")
    return Tolerance(**{key: not_negative(size) for key, size in value.items()})


def _line_prefixes(value: Any) -> tuple[str, ...]:
    if not isinstance(value, list) or not all(isinstance(item, str) and item for item in value):
        raise ValueError('expected a list of the texts that the lines start with, such as ["RUN DATE"]')
    return tuple(value)
