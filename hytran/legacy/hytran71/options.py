"""The settings that a HYTRAN deck takes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from hytran.legacy.hytran71.deck import (
    BRANCH_ARRAYS,
    NODE_ARRAYS,
    PUMP_BRANCHES,
    SCALAR_CARDS,
    SIZE_CARD,
    Deck,
    layout_faults,
)
from hytran.model.analysis_settings import ANALYSIS_SETTINGS
from hytran.model.settings import (
    ANY_VALUE,
    Option,
    Setting,
    apply_settings,
    not_negative,
    one_of,
    positive,
    switch,
)
from hytran.support.errors import DeckError, Problem, format_ids

_OPTIONS = {
    **{v.name: Option(v.field, v.check) for card in SCALAR_CARDS if card is not SIZE_CARD for v in card},
    **{v.name: Option(v.field, v.check, "branch_ids", "branch") for v in BRANCH_ARRAYS},
    **{v.name: Option(v.field, v.check, "node_ids", "node") for v in NODE_ARRAYS},
    "PB": Option(PUMP_BRANCHES.field, PUMP_BRANCHES.check, "pump_ids", "pump"),
    "XLP_REVERSE": Option("reverse_length_ft", not_negative, "branch_ids", "branch"),
    "C": Option("hazen_williams_c", positive, "branch_ids", "branch"),
    "friction": Option("friction", one_of("moody", "hazen-williams")),
    "laminar": Option("laminar", switch),
    "stability_check": Option("stability_check", switch),
}
_OPTIONS |= {"diameter": _OPTIONS["D"], "length": _OPTIONS["XL"], "demand": _OPTIONS["XM"]}


def configure(deck: Deck, settings: Sequence[Setting]) -> Deck:
    """Return the deck with the settings applied in order. Raises DeckError for a bad one."""
    names = {setting.name.lower() for setting in settings}
    punched_duration_s = deck.step_limit * deck.step_s
    start = None
    for name, group in groupby(settings, key=lambda setting: setting.name.lower()):
        if name != "start_from":
            deck = _with_settings(deck, name, list(group))
        elif (setting := list(group)[-1]).value is not ANY_VALUE:
            from hytran.legacy.hytran71.start import read_final_flows

            start = read_final_flows(setting, deck)
            deck = replace(deck, starting_flow_gpm=start.flow_gpm)
    if deck.automatic_step and "count" not in names:
        # The manual defines COUNT as the duration over DELTAT, so keep the duration when the step varies.
        deck = replace(deck, least_duration_s=punched_duration_s)
    faults = list(_friction_faults(deck, names))
    if names & {"conp", "conn", "pb"}:
        faults += [f"{name}[{index + 1}]: {fault}" for name, index, fault in layout_faults(deck)]
    if faults:
        raise DeckError(Problem(deck.path, fault) for fault in faults)
    if start:
        start.check_end_nodes(deck)
    return replace(deck, setting_notes=tuple(_fraction_notes(deck, names))) if names else deck


def _fraction_notes(deck: Deck, names: set[str]) -> Iterator[str]:
    """Yield a note for each count or element number that a setting gave a fraction."""
    for name in ("COUNT", "CONP", "CONN", "PB"):
        if name.lower() in names:
            values = np.atleast_1d(getattr(deck, _OPTIONS[name].field))
            if fractional := values[values % 1 > 0].tolist():
                value = fractional[0]
                yield f"counts and element numbers lose their fractions: {name}, {value:g}, is {int(value)}"


def _with_settings(deck: Deck, name: str, settings: list[Setting]) -> Deck:
    if name == "deltat":
        steps = [setting for setting in settings if str(setting.value).lower() != "auto"]
        automatic = not steps or steps[-1] is not settings[-1]
        return replace(apply_settings(deck, steps, _OPTIONS), automatic_step=automatic)
    changed = apply_settings(deck, settings, _OPTIONS, ("start_from", *ANALYSIS_SETTINGS))
    if name != "length":
        return changed
    # A pipe's fittings stay when its length changes. An XLP below XL keeps its proportion.
    fittings_ft = deck.equivalent_length_ft - deck.length_ft
    scale = np.where(fittings_ft < 0, changed.length_ft / deck.length_ft, 1.0)
    return replace(changed, equivalent_length_ft=changed.length_ft + fittings_ft * scale)


def _friction_faults(deck: Deck, names: set[str]) -> list[str]:
    if deck.friction == "moody":
        if "c" in names and "friction" not in names:
            return ["C has no effect on Moody's formula; add --set friction=hazen-williams"]
        return []
    missing = np.flatnonzero(np.isnan(deck.hazen_williams_c)) + 1
    if missing.size:
        return [
            f"Hazen-Williams needs a coefficient for {format_ids('branch', missing.tolist())}; add --set C=100"
        ]
    return ["laminar applies to Moody's formula, not to Hazen-Williams"] if deck.laminar else []
