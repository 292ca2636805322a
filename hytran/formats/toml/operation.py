"""Reading how a network file is run over time: its times, patterns, demand categories and energy prices."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hytran.formats.epanet.rule_clauses import ClauseReader
from hytran.formats.toml import keys
from hytran.formats.toml.controls import read_controls, read_rules
from hytran.formats.toml.elements import piecewise_linear
from hytran.formats.toml.entries import Checker, Entries, Entry
from hytran.formats.toml.quality import read_quality
from hytran.model.controls import DAY_S
from hytran.model.energy import Energy, PumpEnergy
from hytran.model.network import Network
from hytran.model.operation import DeferredInputs, ExtendedInputs, Operation
from hytran.model.patterns import NO_PATTERN, Demands, Patterned, Patterns, Times
from hytran.model.quality import DeferredQuality
from hytran.support.errors import quoted


def with_operation(network: Network, checker: Checker, top: Entry, nodes: Entries, links: Entries) -> Network:
    """Return the network with the operation that its file gives. Raises DeckError for its faults.

    `top` is the checked top-level table, with its own tables checked too.
    """
    patterns = _patterns(checker, top.get("patterns", {}))
    checker.check()
    pattern_index = {name: at for at, name in enumerate(patterns.ids) if at != NO_PATTERN}
    of_nodes, of_pumps = (_patterns_named(entries, "pattern", pattern_index) for entries in (nodes, links))
    for link, pattern in of_pumps.items():
        if (patterns.multipliers_of(pattern) < 0).any():
            links.fault(link, "pattern", "this pattern gives a negative speed")
    demands, category_names = _demands(network, nodes, of_nodes, pattern_index)
    is_fixed, clauses = network.nodes.is_fixed, ClauseReader(network)
    controls = read_controls(network, checker, top.get("controls", []), clauses)
    rules, notes = read_rules(checker, top.get("rules", []), clauses)
    energy = _energy(network, checker, top["energy"], links, pattern_index)
    quality = read_quality(network, checker, top, nodes, links, pattern_index)
    checker.check()
    inputs = ExtendedInputs(rules, energy, notes, category_names, DeferredQuality.of(quality))
    operation = Operation(
        _times(top["times"]),
        patterns,
        replace(demands, multiplier=top.get("demand_multiplier", 1.0)),
        Patterned.of({node: pattern for node, pattern in of_nodes.items() if is_fixed[node]}),
        Patterned.of(of_pumps),
        controls,
        DeferredInputs.of(inputs),
        has_rules=len(rules) > 0,
    )
    base_demand = demands.base_totals(len(is_fixed))
    return replace(network, nodes=replace(network.nodes, demand=base_demand), operation=operation)


def _times(given: Entry) -> Times:
    times = Times(**{key if key == "statistic" else f"{key}_s": value for key, value in given.items()})
    return times._replace(start_clock_time_s=times.start_clock_time_s % DAY_S)


def _patterns(checker: Checker, given: Entry) -> Patterns:
    if "" in given:
        checker.fault("a pattern's id cannot be empty", key="patterns")
    by_id = {"": [1.0]} | checker.converted(given, dict.fromkeys(given, keys.PATTERN), "patterns")
    bounds = np.cumsum([0, *map(len, by_id.values())])
    return Patterns(tuple(map(str, by_id)), bounds, np.concatenate(list(by_id.values())))


def _patterns_named(entries: Entries, key: str, pattern_index: Mapping[str, int]) -> dict[int, int]:
    """Return the pattern of each entry that names one under this key, and report those that are unknown."""
    names = entries.values(key)
    for at, name in names.items():
        if name not in pattern_index:
            entries.fault(at, key, f"there is no pattern {quoted(name)}")
    return {at: pattern_index.get(name, NO_PATTERN) for at, name in names.items()}


def _demands(
    network: Network, nodes: Entries, of_nodes: Mapping[int, int], pattern_index: Mapping[str, int]
) -> tuple[Demands, dict[tuple[int, int], str]]:
    """Return the demand categories, and the names of those that have one."""
    listed, base_m3_s = nodes.values("demands"), network.nodes.demand.tolist()
    categories, names = [], {}
    for node in np.flatnonzero(~network.nodes.is_fixed).tolist():
        if not listed.get(node):
            categories.append((node, base_m3_s[node], of_nodes.get(node, NO_PATTERN)))
        for place, entry in enumerate(listed.get(node, [])):
            if "pattern" in entry and entry["pattern"] not in pattern_index:
                nodes.fault(node, "demands", f"there is no pattern {quoted(entry['pattern'])}")
            if "category" in entry:
                names[node, place] = entry["category"]
            pattern = pattern_index.get(entry.get("pattern", ""), NO_PATTERN)
            categories.append((node, entry["demand"] * network.units.flow.size, pattern))
    owners, base, patterns = np.reshape(categories, (-1, 3)).T
    return Demands(owners.astype(np.intp), base.copy(), patterns.astype(np.intp)), names


def _energy(
    network: Network, checker: Checker, given: Entry, links: Entries, pattern_index: Mapping[str, int]
) -> Energy:
    if "price_pattern" in given and given["price_pattern"] not in pattern_index:
        checker.fault(
            f"energy: there is no pattern {quoted(given['price_pattern'])}", "energy", key="price_pattern"
        )
    price_patterns = _patterns_named(links, "price_pattern", pattern_index)
    curves = {
        link: piecewise_linear(points, network.units.flow.size, 0.01)
        for link, points in links.values("efficiency_curve").items()
    }
    pumps = {
        link: PumpEnergy(
            pump.get("price_per_kwh", 0.0), price_patterns.get(link, NO_PATTERN), curves.get(link)
        )
        for link, pump in links.with_any(("price_per_kwh", "price_pattern", "efficiency_curve")).items()
    }
    return Energy(
        given.get("efficiency_percent", 100 * Energy.efficiency) / 100,
        given.get("price_per_kwh", 0.0),
        pattern_index.get(given.get("price_pattern", ""), NO_PATTERN),
        given.get("demand_charge_per_kw", 0.0),
        pumps,
    )
