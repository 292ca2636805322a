"""The settings that a loop deck takes."""

from collections.abc import Sequence
from dataclasses import replace

from hytran.legacy.loop.deck import Deck
from hytran.model.analysis_settings import ANALYSIS_SETTINGS
from hytran.model.settings import (
    Option,
    Setting,
    apply_settings,
    count,
    not_negative,
    number,
    one_of,
    positive,
    switch,
)
from hytran.support.errors import DeckError, format_ids


def _pump_count(value: object) -> int:
    """Return the number of pumps in parallel. Zero means one, as on the card."""
    return 1 if number(value) == 0 else count(value)


_OPTIONS = {
    "tolerance": Option("flow_tolerance", positive),
    "demand_factor": Option("demand_factor", not_negative),
    "max_iterations": Option("iteration_limit", count),
    "echo": Option("echo", switch),
    "prv": Option("prv", one_of("walk", "hold")),
    "sizing": Option("sizing", switch),
    "least_loss": Option("least_unit_loss", not_negative),
    "greatest_loss": Option("greatest_unit_loss", not_negative),
    **{
        name: Option(name, not_negative)
        for name in ("small_step", "large_step", "dividing_diameter", "largest_diameter", "smallest_diameter")
    },
    "elevation": Option("ground_level", number, "junction_ids", "junction"),
    "demand": Option("demand", number, "junction_ids", "junction"),
    "set_point": Option("set_point", number, "junction_ids", "junction"),
    "length": Option("length", positive, "line_ids", "line"),
    "diameter": Option("diameter", positive, "line_ids", "line"),
    "C": Option("hazen_williams_c", positive, "line_ids", "line"),
    "equivalent_length": Option("equivalent_length", not_negative, "line_ids", "line"),
    "head": Option("source_head", number, "source_ids", "source"),
    "pumps": Option("pumps", _pump_count, "device_ids", "device on line"),
    **{name: Option(name, number, "device_ids", "device on line") for name in ("a0", "a1", "a2", "a3")},
}


def configure(deck: Deck, settings: Sequence[Setting]) -> Deck:
    """Return the deck with the settings applied in order. Raises DeckError for a bad one."""
    deck = apply_settings(deck, settings, _OPTIONS, ANALYSIS_SETTINGS)
    if deck.demand_factor == 0:
        note = "a demand factor of 0 means 1, as on the card; 'demand*=0' takes the demands away"
        deck = replace(deck, demand_factor=1.0, setting_notes=(note,))
    pumps = deck.pumps.tolist()
    if fractional := [line for line, number in zip(deck.device_ids, pumps, strict=True) if number % 1]:
        lines = format_ids("line", fractional)
        raise DeckError.at(deck.path, f"pumps: the number of pumps on {lines} must stay a whole number")
    if 0 in pumps:
        deck = replace(deck, pumps=deck.pumps.clip(min=1.0))
    if deck.sizing and deck.least_unit_loss > deck.greatest_unit_loss:
        raise DeckError.at(deck.path, "sizing is on, but the least loss per 1000 is above the greatest")
    if deck.sizing and not (deck.greatest_unit_loss or deck.largest_diameter):
        raise DeckError.at(
            deck.path, "sizing is on, but neither a greatest loss nor a largest diameter is given"
        )
    return deck
