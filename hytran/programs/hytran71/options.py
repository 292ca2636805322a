"""The settings that a HYTRAN deck takes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from hytran.errors import DeckError, Problem, named
from hytran.programs.hytran71.deck import (
    BRANCH_ARRAYS,
    NODE_ARRAYS,
    PUMP_BRANCHES,
    SCALAR_CARDS,
    SIZE_CARD,
    Deck,
    layout_faults,
)
from hytran.settings import (
    TRANSIENT_SETTINGS,
    Option,
    Setting,
    apply_settings,
    not_negative,
    one_of,
    positive,
    switch,
)

_OPTIONS = {
    **{v.name: Option(v.field, v.check) for card in SCALAR_CARDS if card is not SIZE_CARD for v in card},
    **{v.name: Option(v.field, v.check, "branch_ids", "branch") for v in BRANCH_ARRAYS},
    **{v.name: Option(v.field, v.check, "node_ids", "node") for v in NODE_ARRAYS},
    "PB": Option(PUMP_BRANCHES.field, PUMP_BRANCHES.check, "pump_ids", "pump"),
    "XLP_REVERSE": Option("reverse_length_ft", not_negative, "branch_ids", "branch"),
    "C": Option("hazen_williams_c", positive, "branch_ids", "branch"),
    "friction": Option("friction", one_of("moody", "hazen-williams")),
    "laminar": Option("laminar", switch),
}
_OPTIONS |= {"diameter": _OPTIONS["D"], "length": _OPTIONS["XL"], "demand": _OPTIONS["XM"]}


def configure(deck: Deck, settings: Sequence[Setting]) -> Deck:
    names = {setting.name.lower() for setting in settings}
    punched_duration_s = deck.step_limit * deck.step_s
    for name, group in groupby(settings, key=lambda setting: setting.name.lower()):
        deck = _with_settings(deck, name, list(group))
    if deck.automatic_step and "count" not in names:
        # The manual makes COUNT the longest time over DELTAT, and it is the time that should hold.
        deck = replace(deck, least_duration_s=punched_duration_s)
    faults = list(_friction_faults(deck, names))
    if names & {"conp", "conn", "pb"}:
        faults += [f"{name}[{index + 1}]: {fault}" for name, index, fault in layout_faults(deck)]
    if faults:
        raise DeckError(Problem(deck.path, fault) for fault in faults)
    return deck


def _with_settings(deck: Deck, name: str, settings: list[Setting]) -> Deck:
    if name == "deltat":
        steps = [setting for setting in settings if str(setting.value).lower() != "auto"]
        automatic = not steps or steps[-1] is not settings[-1]
        return replace(apply_settings(deck, steps, _OPTIONS), automatic_step=automatic)
    changed = apply_settings(deck, settings, _OPTIONS, TRANSIENT_SETTINGS)
    if name != "length":
        return changed
    # A pipe's fittings stay when its length changes. An XLP below XL keeps its proportion.
    fittings_ft = deck.equivalent_length_ft - deck.length_ft
    scale = np.where(fittings_ft < 0, changed.length_ft / deck.length_ft, 1.0)
    return replace(changed, equivalent_length_ft=changed.length_ft + fittings_ft * scale)


def _friction_faults(deck: Deck, names: set[str]) -> list[str]:
    if deck.friction == "moody":
        unused = "c" in names and "friction" not in names
        return ["C has no effect on Moody's formula; add --set friction=hazen-williams"] * unused
    missing = np.flatnonzero(np.isnan(deck.hazen_williams_c)) + 1
    if missing.size:
        return [
            f"Hazen-Williams needs a coefficient for {named('branch', missing.tolist())}; add --set C=100"
        ]
    return ["laminar applies to Moody's formula, not to Hazen-Williams"] * deck.laminar
