"""Settings: what the cards cannot hold, from a run file, the command line or Python."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from hytran.support.errors import DeckError, Problem, join_with_and, quoted, suggestion
from hytran.support.letter_case import companion_file
from hytran.support.text import PLAIN_PUNCTUATION, FilePath, Source, read_source
from hytran.support.tomlfile import line_of_key, lines_of_entries, parse_toml

RUN_FILE_ENDING = ".run.toml"

# As a setting's value, has its name and element checked and changes nothing.
ANY_VALUE = ...

Model = TypeVar("Model")
Converter = Callable[[Any], Any]

_TARGET = re.compile(r"\s*([A-Za-z_]\w*)\s*(?:\[(.+)\]\s*)?(\*?)\s*")
_ASSIGNMENT = re.compile(r"([^=\[]*(?:\[.*?\])?[\s*]*)=(.*)", re.DOTALL)
_TIME = re.compile(
    r"(.*?[0-9.]) *(s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?) *", re.IGNORECASE | re.ASCII
)
_TIME_UNITS_S = {"s": 1, "m": 60, "h": 3600, "d": 86400}
_MAX_TIME_S = 1e15
_FORMS = "write NAME=VALUE, NAME[ID]=VALUE or NAME*=FACTOR"


class Setting(NamedTuple):
    """`name[element] = value`, or `*= value` if it `scales`; `path` and `line` say where it was given."""

    name: str
    element: str | None
    scales: bool
    value: Any
    path: str
    line: int | None = None
    entry_lines: tuple[int, ...] = ()  # of the tables in a list

    @property
    def target(self) -> str:
        """The text to the left of the equals sign, such as D[12] or demand*."""
        target = self.name if self.element is None else f"{self.name}[{self.element}]"
        return f"{target}*" if self.scales else target

    def problem(self, message: str) -> Problem:
        """Return a fault in this setting, located where it was given."""
        return Problem(self.path, f"{self.target}: {message}", self.line)


Settings = Mapping[str, Any] | Iterable[str | Setting] | None


class Option(NamedTuple):
    """What a setting's name means to one kind of model.

    `field` is the attribute that it sets. For an array, `ids` is the attribute that names its elements,
    and `noun` says what they are. `convert` raises ValueError, saying what the value must be.
    """

    field: str
    convert: Converter
    ids: str | None = None
    noun: str = ""


def is_target(text: str) -> bool:
    """Return whether a text has the form NAME, NAME[ID] or either with a * after it."""
    return bool(_TARGET.fullmatch(text))


def parse_setting(target: str, value: Any, path: str, line: int | None = None) -> Setting:
    """Return the setting of a target such as D[12]. Raises DeckError if that has no valid form."""
    match = _TARGET.fullmatch(str(target))
    if not match:
        raise DeckError.at(path, f"{quoted(target)} is not the name of a setting; {_FORMS}", line)
    return Setting(match[1], match[2] and match[2].strip(), bool(match[3]), value, path, line)


def parse_assignment(text: str, path: str) -> Setting:
    """Return the setting of a text such as D[12]=10. Raises DeckError if that has no valid form."""
    match = _ASSIGNMENT.fullmatch(text)
    if not match:
        raise DeckError.at(path, f"{quoted(text)} has no value; {_FORMS}")
    return parse_setting(match[1], match[2].strip(), path)


def as_settings(given: Settings, path: str = "settings") -> tuple[Setting, ...]:
    """Return the settings of a mapping such as {"D[12]": 10}, or of texts such as "D[12]=10"."""
    if isinstance(given, Mapping):
        return tuple(item for key, value in given.items() for item in _from_entry(key, value, path, None))
    items = [given] if isinstance(given, str) else given or ()
    return tuple(item if isinstance(item, Setting) else parse_assignment(item, path) for item in items)


def run_file_of(deck_path: FilePath) -> Path:
    """Return the deck's run file, in whatever letter case it has. It may not exist."""
    path = Path(deck_path)
    return companion_file(path.parent, path.stem, RUN_FILE_ENDING, path.suffix)


def read_run_file(path: FilePath) -> tuple[Setting, ...]:
    """Return the settings in a run file. Raises DeckError if it cannot be read."""
    source = read_source(path)
    return settings_in(source, parse_toml(source))


def settings_in(source: Source, entries: Mapping[str, Any]) -> tuple[Setting, ...]:
    """Return entries of a TOML file as settings, each with its line."""
    return tuple(
        setting._replace(entry_lines=lines_of_entries(source, key) if isinstance(value, list) else ())
        for key, value in entries.items()
        for setting in _from_entry(key, value, source.path, line_of_key(source, key))
    )


def _from_entry(key: str, value: Any, path: str, line: int | None, depth: int = 0) -> Iterable[Setting]:
    """Return an entry's settings. A table sets elements: D = {12 = 10} is D[12] = 10, and {5.2 = 1} is [5.2]."""
    setting = parse_setting(key, value, path, line)
    if not isinstance(value, Mapping) or depth > 1:
        return [setting]
    prefix, star = f"{setting.element}." if setting.element else "", "*" if setting.scales else ""
    return [
        item
        for element, inner in value.items()
        for item in _from_entry(f"{setting.name}[{prefix}{element}]{star}", inner, path, line, depth + 1)
    ]


def apply_settings(
    model: Model, settings: Sequence[Setting], options: Mapping[str, Option], others: Sequence[str] = ()
) -> Model:
    """Return a copy of a frozen dataclass with the settings applied in order. Raises DeckError for all bad ones.

    `others` are names that are applied elsewhere, and may be suggested for a misspelt one.
    """
    if not settings:
        return model
    by_lower = {name.lower(): option for name, option in options.items()}
    changes: dict[str, Any] = {}
    problems = []
    for setting in settings:
        option = by_lower.get(setting.name.lower())
        if option is None:
            problems.append(
                setting.problem(f"no such setting; {suggestion(setting.name, [*options, *others])}")
            )
            continue
        current = changes[option.field] if option.field in changes else getattr(model, option.field)
        try:
            if option.ids is None:
                changes[option.field] = _new_scalar(current, setting, option)
            else:
                changes[option.field] = _new_elements(current, setting, option, getattr(model, option.ids))
        except ValueError as error:
            problems.append(setting.problem(str(error)))
    if problems:
        raise DeckError(problems)
    return replace(model, **changes)  # type: ignore[type-var]


def _new_scalar(current: Any, setting: Setting, option: Option) -> Any:
    if setting.element is not None:
        raise ValueError(f"this is one value for the whole run; write {setting.name}=VALUE")
    return _new_value(current, setting, option)


def _new_value(current: Any, setting: Setting, option: Option) -> Any:
    if setting.value is ANY_VALUE:
        return current
    if not setting.scales:
        return option.convert(setting.value)
    if isinstance(current, bool) or not isinstance(current, int | float) or math.isnan(current):
        raise ValueError("there is no number here to multiply")
    return option.convert(float(current) * number(setting.value))


def _new_elements(current: Any, setting: Setting, option: Option, ids: Sequence[str]) -> Any:
    values = current.copy()
    if setting.element is not None:
        index = find_id(ids, setting.element, option.noun)
        values[index] = _new_value(values[index], setting, option)
    elif not len(ids):
        raise ValueError(f"this model has no {option.noun}")
    elif setting.value is ANY_VALUE:
        return current
    elif not setting.scales:
        values.fill(option.convert(setting.value))
    elif values.dtype == object:
        for index, value in enumerate(current):
            values[index] = _new_value(value, setting, option)
    else:
        # NaN marks an element that has no such value. The ranges are intervals, so the extremes decide.
        present = values[values == values].tolist()
        for extreme in (min(present), max(present)) if present else (math.nan,):
            _new_value(extreme, setting, option)
        values = values * number(setting.value)
    return values


def find_id(ids: Sequence[str], element: str, noun: str) -> int:
    """Return the position of an id, typed in any letter case that leaves no doubt. Raises ValueError."""
    if element in ids:
        return ids.index(element)
    matches = [index for index, name in enumerate(ids) if name.lower() == element.lower()]
    if len(matches) != 1:
        others = f"; there are {join_with_and(ids)}" if ids else ""
        raise ValueError(f"there is no {noun} {quoted(element)}{others}")
    return matches[0]


def number(value: Any) -> float:
    """Return a finite number, given one or its text. Like every converter, it raises ValueError if it cannot."""
    if type(value) is float and math.isfinite(value):
        return value
    try:
        if isinstance(value, bool) or (isinstance(value, str) and "_" in value):
            raise TypeError
        result = float(
            value.translate(PLAIN_PUNCTUATION) if isinstance(value, str) and not value.isascii() else value
        )
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"must be a number, not {quoted(value)}") from None
    if not math.isfinite(result):
        raise ValueError(f"must be a finite number, not {quoted(value)}")
    return result


def positive(value: Any) -> float:
    """Return a number that is greater than zero."""
    if (result := number(value)) <= 0:
        raise ValueError(f"must be greater than zero, not {result:g}")
    return result


def not_negative(value: Any) -> float:
    """Return a number that is zero or more."""
    if (result := number(value)) < 0:
        raise ValueError(f"must be zero or more, not {result:g}")
    return result


def seconds(value: Any) -> float:
    """Return a time in seconds, given a number of them, or a text with a unit. Raises ValueError.

    >>> seconds(90), seconds("15min"), seconds("1.5 h"), seconds("2d")
    (90.0, 900.0, 5400.0, 172800.0)
    """
    match = _TIME.fullmatch(value) if isinstance(value, str) else None
    try:
        return number(number(match[1]) * _TIME_UNITS_S[match[2][0].lower()] if match else value)
    except ValueError:
        raise ValueError(
            f'must be in seconds, or a time such as "15min" or "24h", not {quoted(value)}'
        ) from None


def whole_seconds(value: Any) -> int:
    """Return a time that `seconds` takes, if it is whole and not negative. Raises ValueError."""
    time_s = not_negative(seconds(value))
    if abs(time_s - round(time_s)) > 1e-6 or time_s > _MAX_TIME_S:
        raise ValueError(f"must be a whole number of seconds, up to {_MAX_TIME_S:g}, not {time_s:g}")
    return round(time_s)


def between(minimum: float, maximum: float) -> Converter:
    """Return the converter of a number from `minimum` to `maximum`, both included."""

    def convert(value: Any) -> float:
        if not minimum <= (result := number(value)) <= maximum:
            raise ValueError(f"must be from {minimum:g} to {maximum:g}, not {result:g}")
        return result

    return convert


def count(value: Any) -> int:
    """Return a whole number of 1 or more."""
    if (result := number(value)) < 1 or result != int(result):
        raise ValueError(f"must be a whole number of 1 or more, not {result:g}")
    return int(result)


def switch(value: Any) -> bool:
    """Return true or false, given that, yes or no, on or off, or 1 or 0."""
    word = str(value).lower()
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise ValueError(f"must be true or false, not {quoted(value)}")
    return word in ("true", "yes", "on", "1")


def one_of(*choices: str) -> Callable[[Any], str]:
    """Return the converter of one of some words, in any letter case and with _ or - between its parts."""

    def convert(value: Any) -> str:
        word = str(value).lower().replace("_", "-")
        if word not in choices:
            raise ValueError(f"cannot be {quoted(value)}; {suggestion(word, choices)}")
        return word

    return convert
