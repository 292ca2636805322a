"""A column of a case table: the setting and unit in its heading, and what a percentage in it means."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from hytran.api.case import Case
from hytran.batch.sweep.units import PERCENT, RATIO, unit_of
from hytran.model.settings import ANY_VALUE, Setting, is_target, parse_setting
from hytran.support.errors import DeckError, quoted
from hytran.support.spreadsheet import NumberStyle
from hytran.support.unit_names import same_unit

_NAME_HEADING = re.compile(r"(case|scenario)([ _](name|id|no\.?|number))?|name|label", re.IGNORECASE)
_REMARK_HEADING = re.compile(r"(note|remark|comment|description)s?", re.IGNORECASE)
# A bracket straight after the name holds an id, so a unit's bracket must follow an id or a star.
_WITH_UNIT = (
    re.compile(r"([^(]+?|[^\[]+\[[^\]]+\][\s*]*)\((.+)\)", re.DOTALL),
    re.compile(r"([^\[]+(?:\[[^\]]+\][\s*]*|\*\s*))\[([^\]]+)\]"),
)
_NO_UNIT = ("-", "1", "x", "\xd7", "factor", "ratio", "dimensionless")
_PERCENTAGE = re.compile(r"([+-]?) ?(\d+\.?\d*(?:e[+-]?\d+)?|\.\d+) ?%")
_LEAST_CLEAR_PERCENTAGE = 50


class Multiple(NamedTuple):
    """A value given as a multiple of the deck's own."""

    factor: float

    def __str__(self) -> str:
        return f"{100 * self.factor:.13g}%"


class Column(NamedTuple):
    """How the cells of one column are read.

    `unit` is the setting's unit in the deck. `has_changes` is true if some percentage in it has a sign.
    """

    target: Setting
    unit: str = ""
    in_percent: bool = False
    has_changes: bool = False

    def with_cells(self, cells: Iterable[Any]) -> "Column":
        """Return the column, with `has_changes` set from its cells."""
        texts = (str(cell) for cell in cells)
        signed = (text for text in texts if text.startswith(("+", "-")))
        return self._replace(has_changes=any(self.in_percent or text.endswith("%") for text in signed))

    def value_of(self, cell: Any, style: NumberStyle | None = None) -> Any:
        """Return the setting's value, or a Multiple. Raises ValueError if the cell may mean two things."""
        if not isinstance(cell, str) and not self.in_percent:
            return cell
        text = str(cell)
        if not text or not (self.in_percent or text.endswith("%")):
            return style.plain_number(text) if style else text
        figure = text.removesuffix("%").rstrip()
        match = _PERCENTAGE.fullmatch(f"{style.plain_number(figure) if style else figure}%")
        return self._from_percentage(match[1], float(match[2])) if match else text

    def _from_percentage(self, sign: str, percent: float) -> str | Multiple:
        if sign:
            percent = 100 + percent if sign == "+" else 100 - percent
        elif self.unit == PERCENT:
            return f"{percent:.13g}"
        elif self.has_changes and percent < _LEAST_CLEAR_PERCENTAGE:
            # A spreadsheet drops the plus from +20%.
            raise ValueError(
                f"{percent:g}% stands among signed changes, so it may be a rise or a share; "
                f"write {100 + percent:g}% or {percent - 100:g}%"
            )
        if self.target.scales or (self.unit == RATIO and not sign):
            return f"{percent / 100:.13g}"
        return Multiple(percent / 100)


def names_cases(heading: str) -> bool:
    """Return whether a column with this heading holds the cases' names."""
    return bool(_NAME_HEADING.fullmatch(heading))


def holds_setting(heading: str) -> bool:
    """Return whether a column with this heading is neither nameless, nor of names, nor of remarks."""
    return bool(heading) and not names_cases(heading) and not _REMARK_HEADING.fullmatch(heading)


def is_header(cells: list[str]) -> bool:
    """Return whether every cell could be a heading."""
    return all(is_target(_split_unit(cell)[0]) for cell in cells if holds_setting(cell))


def column_headed(heading: str, case: Case | None, path: str, line: int | None = None) -> Column:
    """Return the column for a heading such as `diameter[1] (in)`. A unit that is not the deck's is refused."""
    name, written = _split_unit(heading)
    target = parse_setting(name, ANY_VALUE, path, line)
    unit = unit_of(case, target) if case else ""
    if written.lower() in (PERCENT, "percent"):
        return Column(target, unit, in_percent=True)
    if not written or case is None:
        return Column(target, unit)
    if unit in ("", RATIO):
        if written.lower() not in _NO_UNIT:
            fault = (
                "this is a plain factor" if unit else "this deck has no one unit for a setting of that name"
            )
            raise DeckError([target.problem(f"the heading says {quoted(written)}, but {fault}")])
    elif not same_unit(written, unit):
        message = (
            f"the heading says {quoted(written)}, but the deck's unit is {unit}; give the values in {unit}"
        )
        raise DeckError([target.problem(message)])
    return Column(target, unit)


def _split_unit(heading: str) -> tuple[str, str]:
    for pattern in _WITH_UNIT:
        if match := pattern.fullmatch(heading):
            return match[1], match[2].strip()
    return heading, ""
