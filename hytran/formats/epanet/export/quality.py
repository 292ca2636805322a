"""Writing an EPANET file's water quality."""

from hytran.formats.epanet.export.document import Document
from hytran.formats.epanet.export.ids import UniqueIds
from hytran.formats.epanet.quality import MIN_RELATIVE_DIFFUSIVITY, MIXING_MODELS, SOURCE_TYPES
from hytran.formats.epanet.words import keyword
from hytran.model.controls import DAY_S
from hytran.model.quality import (
    CHLORINE_DIFFUSIVITY_M2_S,
    MixingModel,
    Quality,
    Reactions,
    source_strength_unit,
    wall_coefficient_unit,
)

_SOURCE_WORDS = {source_type: word for word, source_type in SOURCE_TYPES.items()}
_MIXING_WORDS = {model: word for word, model in MIXING_MODELS.items()}


def add_quality(document: Document, quality: Quality) -> None:
    """Add the options and the four sections of water quality."""
    _add_options(document, quality)
    ids = document.node_ids.assigned  # "" for a junction that is left out
    for node, value in quality.initial.items():
        if ids[node]:
            document.add("QUALITY", ids[node], value)
    for node, (source_type, strength, pattern) in quality.sources.items():
        if ids[node]:
            words = _SOURCE_WORDS[source_type], strength / source_strength_unit(source_type)
            document.add("SOURCES", ids[node], *words, document.pattern_id(pattern))
    for node, (model, fraction) in quality.mixing.items():
        has_fraction = model == MixingModel.TWO_COMPARTMENT
        document.add("MIXING", ids[node], _MIXING_WORDS[model], fraction if has_fraction else "")
    if quality.reactions != Reactions():
        _add_reactions(document, quality.reactions)


def _add_options(document: Document, quality: Quality) -> None:
    if quality.parameter == "trace":
        document.add("OPTIONS", "QUALITY", "TRACE", document.watched_id(quality.trace_node))
    elif quality.parameter == "chemical":
        name, unit = UniqueIds([quality.chemical_name, quality.concentration_unit]).assigned
        # EPANET would take a name such as Agent for its keyword AGE.
        is_keyword = keyword(name, ("NONE", "AGE", "TRACE"))
        document.add("OPTIONS", "QUALITY", Quality.chemical_name if is_keyword else name, unit)
    else:
        document.add("OPTIONS", "QUALITY", quality.parameter.upper())
    diffusivity = quality.diffusivity_m2_s / CHLORINE_DIFFUSIVITY_M2_S
    if diffusivity <= MIN_RELATIVE_DIFFUSIVITY:
        diffusivity = quality.diffusivity_m2_s / document.units.length.size**2
    document.add("OPTIONS", "DIFFUSIVITY", diffusivity)
    document.add("OPTIONS", "TOLERANCE", quality.tolerance)


def _add_reactions(document: Document, reactions: Reactions) -> None:
    wall_unit = wall_coefficient_unit(reactions.wall_order, document.units.length.size)
    for name, value in {
        "ORDER BULK": reactions.bulk_order,
        "ORDER TANK": reactions.tank_order,
        "ORDER WALL": reactions.wall_order,
        "GLOBAL BULK": reactions.bulk * DAY_S,
        "GLOBAL WALL": reactions.wall / wall_unit,
        "LIMITING POTENTIAL": reactions.limiting_concentration,
        "ROUGHNESS CORRELATION": reactions.roughness_correlation / wall_unit,
    }.items():
        document.add("REACTIONS", name, value)
    for name, ids, coefficients, unit in (
        ("BULK", document.link_ids.assigned, reactions.pipe_bulk, 1 / DAY_S),
        ("WALL", document.link_ids.assigned, reactions.pipe_wall, wall_unit),
        ("TANK", document.node_ids.assigned, reactions.tank_bulk, 1 / DAY_S),
    ):
        for element, coefficient in coefficients.items():
            document.add("REACTIONS", name, ids[element], coefficient / unit)
