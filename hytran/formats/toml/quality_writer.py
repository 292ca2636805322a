"""Writing the keys of a network file's water quality."""

from collections.abc import Sequence

from hytran.formats.toml import keys
from hytran.formats.toml.entries import Entry
from hytran.model.controls import DAY_S
from hytran.model.network import Network
from hytran.model.quality import MixingModel, Quality, source_strength_unit, wall_coefficient_unit

_SOURCE_NAMES = {source_type: name for name, source_type in keys.SOURCE_TYPES.items()}
_MIXING_NAMES = {model: name for name, model in keys.MIXING_MODELS.items()}


def add_quality(
    network: Network,
    quality: Quality,
    pattern_ids: Sequence[str | None],
    top: Entry,
    nodes: Sequence[Entry],
    links: Sequence[Entry],
) -> None:
    """Add the keys of water quality to the top-level table and to the entry of each node and link."""
    reactions = quality.reactions
    wall_unit = wall_coefficient_unit(reactions.wall_order, network.units.length.size)
    if quality.parameter == "trace":
        top["quality"] = f"trace:{network.nodes.ids[quality.trace_node]}"
    elif quality.parameter != "none":
        top["quality"] = quality.parameter
    defaults = _table(Quality(), wall_unit)
    top["water_quality"] = {
        key: value for key, value in _table(quality, wall_unit).items() if value != defaults[key]
    }
    for entries, key, values, unit in (
        (nodes, "initial_quality", quality.initial, 1.0),
        (nodes, "bulk_coefficient", reactions.tank_bulk, 1 / DAY_S),
        (links, "bulk_coefficient", reactions.pipe_bulk, 1 / DAY_S),
        (links, "wall_coefficient", reactions.pipe_wall, wall_unit),
    ):
        for element, value in values.items():
            entries[element][key] = value / unit
    for node, (source_type, strength, pattern) in quality.sources.items():
        nodes[node]["source"] = {
            "type": _SOURCE_NAMES[source_type],
            "strength": strength / source_strength_unit(source_type),
            "pattern": pattern_ids[pattern],
        }
    for node, (model, fraction) in quality.mixing.items():
        nodes[node]["mixing"] = _MIXING_NAMES[model]
        nodes[node]["mixing_fraction"] = fraction if model == MixingModel.TWO_COMPARTMENT else None


def _table(quality: Quality, wall_unit: float) -> Entry:
    reactions = quality.reactions
    return {
        "chemical": quality.chemical_name,
        "unit": quality.concentration_unit,
        "tolerance": quality.tolerance,
        "diffusivity_m2_s": quality.diffusivity_m2_s,
        "bulk_order": reactions.bulk_order,
        "tank_order": reactions.tank_order,
        "wall_order": reactions.wall_order,
        "bulk_coefficient": reactions.bulk * DAY_S,
        "wall_coefficient": reactions.wall / wall_unit,
        "limiting_concentration": reactions.limiting_concentration,
        "roughness_correlation": reactions.roughness_correlation / wall_unit,
    }
