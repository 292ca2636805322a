"""Punching a HYTRAN deck again from the printout's echo of its cards."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from hytran.batch.verify.figures import Key, RecoveredDeck
from hytran.batch.verify.hytran71.layout import INPUTS
from hytran.batch.verify.hytran71.reader import Printout
from hytran.legacy.cards.printer import punched_real
from hytran.legacy.hytran71.deck import (
    BRANCH_ARRAYS,
    NODE_ARRAYS,
    PUMP_BRANCHES,
    PUMP_TABLE_POINTS,
    PUMP_TABLES,
    SCALAR_CARDS,
    SIZE_CARD,
    Deck,
    Variable,
)
from hytran.legacy.hytran71.options import configure
from hytran.legacy.hytran71.reader import FIELD_WIDTH, FIELDS_PER_CARD
from hytran.model.analysis_settings import ANALYSIS_SETTINGS
from hytran.model.settings import Setting
from hytran.support.errors import format_ids

_IMPLIED_DECIMALS = 3
_SIZES = dict(zip(("node", "branch", "pump"), SIZE_CARD, strict=True))
_SCALARS = [variable for card in SCALAR_CARDS for variable in card]
_ARRAYS = (*BRANCH_ARRAYS, *NODE_ARRAYS, PUMP_BRANCHES, *PUMP_TABLES)
_MOST_LOST_ELEMENTS = 1000


def recover(printout: Printout, path: str, settings: Sequence[Setting]) -> RecoveredDeck:
    """Return the deck that the printout echoes, with any card values that the settings give."""
    echo: dict[Key, float] = {}
    for passage in printout.passages:
        for key, reading in passage.entries[passage.headless if passage.after_gap else 0 :]:
            if key.quantity.role == "input" and reading.sure_value is not None:
                echo.setdefault(key, reading.sure_value)
    if not echo:
        return RecoveredDeck("hytran", "", [variable.name for variable in (*_SCALARS, *_ARRAYS)])

    notes = []
    sizes = {noun: _size(printout, echo, noun) for noun in _SIZES}
    shown = {"EIRUN": 0.0, "FLAG1": float(printout.debugging_figures > 0)}
    for name, value in (shown | {_SIZES[noun].name: size for noun, size in sizes.items()}).items():
        key = Key(INPUTS[name])
        if key not in echo or (name not in shown and int(echo[key]) != value):
            echo[key] = value
            notes.append(f"{name} cannot be read, and is taken as {value:g} from the rest of the printout")

    of_cards = [setting for setting in settings if setting.name.lower() not in ANALYSIS_SETTINGS]
    deck = configure(_deck_of(echo, sizes, path), of_cards)
    if lost := list(_lost_values(deck)):
        return RecoveredDeck("hytran", "", lost)
    return RecoveredDeck("hytran", "".join(_cards(deck)), notes=notes)


def element_ids(deck: Deck, variable: Variable) -> Sequence[str]:
    """Return the id of each of a variable's values. A pump table's are "pump.point", and a scalar's is ""."""
    points = [f"{pump}.{point + 1}" for pump in deck.pump_ids for point in range(PUMP_TABLE_POINTS)]
    ids: dict[str, Sequence[str]] = {
        "": [""],
        "branch": deck.branch_ids,
        "node": deck.node_ids,
        "pump": deck.pump_ids,
        "pump.point": points,
    }
    return ids[INPUTS[variable.name].element_type]


def card_values(deck: Deck) -> Iterator[tuple[Key, float]]:
    """Yield each value that the deck's cards hold, in their order and units."""
    for variable in (*_SCALARS, *_ARRAYS):
        values = np.ravel(getattr(deck, variable.field)).tolist()
        for element, value in zip(element_ids(deck, variable), values, strict=True):
            yield Key(INPUTS[variable.name], element), value


def _size(printout: Printout, echo: dict[Key, float], noun: str) -> int:
    """Return the number of nodes, branches or pumps: the count punched, unless the arrays belie it."""
    lengths: dict[str, int] = {}
    for passage in printout.passages:
        for key, _ in passage.entries[passage.headless if passage.after_gap else 0 :]:
            if key.quantity.element_type == noun:
                lengths[key.quantity.name] = max(lengths.get(key.quantity.name, 0), int(key.element))
    found = sorted(lengths.values())
    usual = found[len(found) // 2] if found else 0
    punched = echo.get(Key(INPUTS[_SIZES[noun].name]), -1.0)
    is_belied = found.count(usual) > 2 and int(punched) not in found
    size = usual if is_belied or not 0 <= punched <= usual + _MOST_LOST_ELEMENTS else int(punched)
    entries = sum(len(passage.entries) for passage in printout.passages)
    return min(size if noun == "pump" else max(size, 1), entries + _MOST_LOST_ELEMENTS)


def _deck_of(echo: dict[Key, float], sizes: dict[str, int], path: str) -> Deck:
    """Return the deck, with NaN for each value that is lost."""
    ids = {noun: tuple(str(number + 1) for number in range(size)) for noun, size in sizes.items()}

    def value(variable: Variable, element: str = "") -> float:
        return echo.get(Key(INPUTS[variable.name], element), math.nan)

    values: dict[str, Any] = {variable.field: value(variable) for variable in _SCALARS}
    for variable in (*BRANCH_ARRAYS, *NODE_ARRAYS, PUMP_BRANCHES):
        elements = ids[INPUTS[variable.name].element_type]
        values[variable.field] = np.array([value(variable, element) for element in elements])
    for variable in PUMP_TABLES:
        points = [
            value(variable, f"{pump}.{at + 1}") for pump in ids["pump"] for at in range(PUMP_TABLE_POINTS)
        ]
        values[variable.field] = np.reshape(points, (sizes["pump"], PUMP_TABLE_POINTS))
    return Deck(
        path=path,
        branch_ids=ids["branch"],
        node_ids=ids["node"],
        pump_ids=ids["pump"],
        reverse_length_ft=np.full(sizes["branch"], np.nan),
        hazen_williams_c=np.full(sizes["branch"], np.nan),
        **values,
    )


def _lost_values(deck: Deck) -> Iterator[str]:
    """Yield the name of each value that is NaN, such as "D[3]", or "D" alone if all its values are."""
    for variable in (*_SCALARS, *_ARRAYS):
        ids, values = element_ids(deck, variable), np.ravel(getattr(deck, variable.field))
        lost = [ids[at] for at in np.flatnonzero(np.isnan(values)).tolist()]
        if lost and len(lost) == len(ids):
            yield variable.name
        elif len(lost) > FIELDS_PER_CARD:
            yield f"{variable.name} of {format_ids(INPUTS[variable.name].element_type, lost)}"
        else:
            yield from (f"{variable.name}[{element}]" for element in lost)


def _cards(deck: Deck) -> Iterator[str]:
    groups = [[getattr(deck, variable.field) for variable in card] for card in SCALAR_CARDS]
    groups += [getattr(deck, variable.field).tolist() for variable in (*BRANCH_ARRAYS, *NODE_ARRAYS)]
    groups.append(deck.pump_branch.tolist() or [0.0])
    groups += [table for variable in PUMP_TABLES for table in getattr(deck, variable.field).tolist()]
    for group in groups:
        for at in range(0, len(group), FIELDS_PER_CARD):
            yield "".join(map(_field, group[at : at + FIELDS_PER_CARD])) + "\n"


def _field(value: float) -> str:
    """Return a value as an E10.3 field. Seven digits with an exponent may fit only without the E or the point.

    >>> _field(62.4), _field(1.234567e-5), _field(-1.234567e-5)
    ('      62.4', '1.234567-5', '-1234567-8')
    """
    plain = punched_real(float(value), FIELD_WIDTH)
    if float(plain) == value:
        return plain
    sign, digits, exponent = Decimal(repr(float(value))).normalize().as_tuple()
    minus, figures = "-" if sign else "", "".join(map(str, digits))
    compact = (
        f"{minus}{figures[0]}.{figures[1:]}{int(exponent) + len(figures) - 1:+d}",
        f"{minus}{figures}{int(exponent) + _IMPLIED_DECIMALS:+d}",
    )
    return next((text.rjust(FIELD_WIDTH) for text in compact if len(text) <= FIELD_WIDTH), plain)
