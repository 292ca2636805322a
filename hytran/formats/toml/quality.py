"""Reading a network file's water quality. As in EPANET, its rate coefficients are per day."""

from collections.abc import Iterator, Mapping

from hytran.formats.toml import keys
from hytran.formats.toml.entries import Checker, Entries, Entry
from hytran.model.controls import DAY_S, NO_NODE
from hytran.model.network import Network
from hytran.model.patterns import NO_PATTERN
from hytran.model.quality import (
    Quality,
    QualitySource,
    Reactions,
    TankMixing,
    source_strength_unit,
    wall_coefficient_unit,
)
from hytran.model.quality_setting import parse_parameter
from hytran.support.errors import quoted


def read_quality(
    network: Network,
    checker: Checker,
    top: Entry,
    nodes: Entries,
    links: Entries,
    pattern_index: Mapping[str, int],
) -> Quality:
    """Return the file's water quality, and report its faults. `top` is checked, and so are its own tables."""
    given = top["water_quality"]
    try:
        parameter, trace_node = parse_parameter(top.get("quality", "none"), network.nodes.ids)
    except ValueError as error:
        checker.fault(f"quality: {error}", key="quality")
        parameter, trace_node = "none", NO_NODE
    return Quality(
        parameter,
        trace_node,
        given.get("chemical", Quality.chemical_name),
        given.get("unit", Quality.concentration_unit),
        given.get("tolerance", Quality.tolerance),
        given.get("diffusivity_m2_s", Quality.diffusivity_m2_s),
        initial=nodes.values("initial_quality"),
        sources=dict(_sources(nodes, pattern_index)),
        mixing=dict(_mixing(nodes)),
        reactions=_reactions(given, nodes, links, network.units.length.size),
    )


def _sources(nodes: Entries, pattern_index: Mapping[str, int]) -> Iterator[tuple[int, QualitySource]]:
    for node, source in nodes.values("source").items():
        if "pattern" in source and source["pattern"] not in pattern_index:
            nodes.fault(node, "source", f"there is no pattern {quoted(source['pattern'])}")
        source_type = keys.SOURCE_TYPES[source["type"]]
        strength = source["strength"] * source_strength_unit(source_type)
        yield node, QualitySource(source_type, strength, pattern_index.get(source.get("pattern"), NO_PATTERN))


def _mixing(nodes: Entries) -> Iterator[tuple[int, TankMixing]]:
    for node, entry in nodes.with_any(("mixing", "mixing_fraction")).items():
        name = entry.get("mixing", "mixed")
        if "mixing_fraction" in entry and name != "two-compartment":
            nodes.fault(node, "mixing_fraction", 'a mixing_fraction goes with mixing = "two-compartment"')
        yield node, TankMixing(keys.MIXING_MODELS[name], entry.get("mixing_fraction", 1.0))


def _reactions(given: Entry, nodes: Entries, links: Entries, length_unit_m: float) -> Reactions:
    wall_order = given.get("wall_order", Reactions.wall_order)
    wall_unit = wall_coefficient_unit(wall_order, length_unit_m)
    return Reactions(
        bulk_order=given.get("bulk_order", Reactions.bulk_order),
        tank_order=given.get("tank_order", Reactions.tank_order),
        wall_order=wall_order,
        bulk=given.get("bulk_coefficient", 0.0) / DAY_S,
        wall=given.get("wall_coefficient", 0.0) * wall_unit,
        limiting_concentration=given.get("limiting_concentration", 0.0),
        roughness_correlation=given.get("roughness_correlation", 0.0) * wall_unit,
        pipe_bulk={link: value / DAY_S for link, value in links.values("bulk_coefficient").items()},
        pipe_wall={link: value * wall_unit for link, value in links.values("wall_coefficient").items()},
        tank_bulk={node: value / DAY_S for node, value in nodes.values("bulk_coefficient").items()},
    )
