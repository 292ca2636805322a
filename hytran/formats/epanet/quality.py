"""Reading an EPANET file's water quality: three options, [QUALITY], [SOURCES], [MIXING] and [REACTIONS]."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial

from hytran.formats.epanet.id_ranges import ids_in_range
from hytran.formats.epanet.patterns import pattern_named
from hytran.formats.epanet.sections import File, Section
from hytran.formats.epanet.words import is_number, keyword
from hytran.model.controls import DAY_S
from hytran.model.network import Device, Network
from hytran.model.patterns import NO_PATTERN
from hytran.model.quality import (
    CHLORINE_DIFFUSIVITY_M2_S,
    DeferredQuality,
    MixingModel,
    Quality,
    QualitySource,
    Reactions,
    SourceType,
    TankMixing,
    source_strength_unit,
    wall_coefficient_unit,
)
from hytran.support.errors import quoted, suggestion

SOURCE_TYPES = {
    "CONCEN": SourceType.CONCENTRATION,
    "MASS": SourceType.MASS,
    "SETPOINT": SourceType.SETPOINT,
    "FLOWPACED": SourceType.FLOW_PACED,
}
MIXING_MODELS = {
    "MIXED": MixingModel.MIXED,
    "2COMP": MixingModel.TWO_COMPARTMENT,
    "FIFO": MixingModel.FIFO,
    "LIFO": MixingModel.LIFO,
}
# EPANET takes a smaller DIFFUSIVITY to be in ft2/s or m2/s, and not relative to chlorine's.
MIN_RELATIVE_DIFFUSIVITY = 1e-4

_NETWORK_REACTION_FIELDS = {
    ("ORDER", "BULK"): "bulk_order",
    ("ORDER", "TANK"): "tank_order",
    ("ORDER", "WALL"): "wall_order",
    ("GLOB", "BULK"): "bulk",
    ("GLOB", "WALL"): "wall",
    ("LIMIT", ""): "limiting_concentration",
    ("ROUG", ""): "roughness_correlation",
}
_REACTION_LINES = (
    *("ORDER BULK", "ORDER WALL", "ORDER TANK", "GLOBAL BULK", "GLOBAL WALL"),
    *("BULK", "WALL", "TANK", "LIMITING POTENTIAL", "ROUGHNESS CORRELATION"),
)


def defer_quality(file: File, network: Network, pattern_ids: Sequence[str]) -> DeferredQuality:
    """Return whether the file asks for water quality, and the means to read it."""
    choices = [file["OPTIONS"].rows[row][1] for row in _option_rows(file["OPTIONS"], "QUAL")]
    is_requested = bool(choices) and not keyword(choices[-1], ["NONE"])
    return DeferredQuality(is_requested, partial(read_quality, file, network, pattern_ids))


def read_quality(closed_file: File, network: Network, pattern_ids: Sequence[str]) -> Quality:
    """Return the file's water quality, given its network. Raises DeckError, with lines, for its faults."""
    file = closed_file.reopened()
    reader = _Reader(network, pattern_ids)
    quality = replace(
        reader.options(file["OPTIONS"]),
        initial=reader.initial(file["QUALITY"]),
        sources=dict(reader.sources(file["SOURCES"])),
        mixing=dict(reader.mixing(file["MIXING"])),
        reactions=reader.reactions(file["REACTIONS"]),
    )
    file.check()
    return replace(quality, notes=tuple(file.notes))


def _option_rows(section: Section, opening: str) -> list[int]:
    return [row for row, words in enumerate(section.rows) if len(words) > 1 and keyword(words[0], [opening])]


def _rows_of_at_least(section: Section, word_count: int) -> Iterator[tuple[int, list[str]]]:
    for row, words in enumerate(section.rows):
        if len(words) >= word_count:
            yield row, words
        else:
            section.note(row, "this line has no value, and is skipped, as in EPANET")


def _not_negative(section: Section, row: int, index: int, what: str) -> float:
    if (value := section.number(row, index, what)) < 0:
        section.fault(row, index, f"{what} cannot be negative")
    return value


def _range_on(section: Section, row: int, index: int, ids: Sequence[str]) -> list[int]:
    """Return the elements from the id at `index` to the one after it."""
    first, last = section.rows[row][index : index + 2]
    if not (chosen := ids_in_range(ids, first, last)):
        section.note(row, f"no id lies in the range from {quoted(first)} to {quoted(last)}")
    return chosen


class _Reader:
    """Reads each section against the network's ids."""

    def __init__(self, network: Network, pattern_ids: Sequence[str]) -> None:
        self._network = network
        self._pattern_index = {name: at for at, name in enumerate(pattern_ids)} | {"*": NO_PATTERN}

    @cached_property
    def _node_index(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self._network.nodes.ids)}

    @cached_property
    def _link_index(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self._network.links.ids)}

    def options(self, section: Section) -> Quality:
        quality = Quality()
        for row in _option_rows(section, "QUAL")[-1:]:
            quality = self._parameter(section, row)
        for row in _option_rows(section, "TOLE"):
            quality = replace(quality, tolerance=_not_negative(section, row, 1, "the tolerance"))
        for row in _option_rows(section, "DIFF"):
            value = _not_negative(section, row, 1, "the diffusivity")
            is_relative = value > MIN_RELATIVE_DIFFUSIVITY
            unit_m2_s = CHLORINE_DIFFUSIVITY_M2_S if is_relative else self._network.units.length.size**2
            quality = replace(quality, diffusivity_m2_s=value * unit_m2_s)
        return quality

    def initial(self, section: Section) -> dict[int, float]:
        initial: dict[int, float] = {}
        for row, words in _rows_of_at_least(section, 2):
            if len(words) > 2:
                value = _not_negative(section, row, 2, "the quality")
                initial |= dict.fromkeys(_range_on(section, row, 0, self._network.nodes.ids), value)
            elif (node := self._node(section, row, 0)) is not None:
                initial[node] = _not_negative(section, row, 1, "the quality")
        return initial

    def sources(self, section: Section) -> Iterator[tuple[int, QualitySource]]:
        for row, words in enumerate(section.rows):
            second = "".join(words[1:2])
            name = keyword(second, SOURCE_TYPES)
            if second and not name and not is_number(second):
                advice = suggestion(second.upper(), SOURCE_TYPES)
                section.fault(row, 1, f"there is no source type {quoted(second)}; {advice}")
                continue
            # EPANET 1 named no type.
            source_type, at = (SOURCE_TYPES[name], 2) if name else (SourceType.CONCENTRATION, 1)
            strength = section.number(row, at, "the strength") * source_strength_unit(source_type)
            pattern = pattern_named(section, row, at + 1, self._pattern_index)
            if (node := self._node(section, row, 0)) is not None:
                yield node, QualitySource(source_type, strength, pattern)

    def mixing(self, section: Section) -> Iterator[tuple[int, TankMixing]]:
        for row, words in _rows_of_at_least(section, 2):
            if (node := self._node(section, row, 0)) is None:
                continue
            if node not in self._network.nodes.tanks:
                section.note(row, "only a tank has a mixing model, so this line is ignored, as in EPANET")
            elif not (name := keyword(words[1], MIXING_MODELS)):
                advice = suggestion(words[1].upper(), MIXING_MODELS)
                section.fault(row, 1, f"there is no mixing model {quoted(words[1])}; {advice}")
            elif name == "2COMP" and len(words) == 3:
                if not 0 <= (fraction := section.number(row, 2, "the fraction")) <= 1 and is_number(words[2]):
                    section.fault(row, 2, "the inlet zone's fraction must be from 0 to 1")
                yield node, TankMixing(MIXING_MODELS[name], fraction or 1.0)
            else:
                if name == "2COMP" and len(words) > 3:
                    section.note(row, "a fraction with more words after it is taken as 1, as in EPANET")
                yield node, TankMixing(MIXING_MODELS[name])

    def reactions(self, section: Section) -> Reactions:
        given: dict[str, float] = {}
        own: dict[str, dict[int, float]] = {"BULK": {}, "WALL": {}, "TANK": {}}
        for row, words in _rows_of_at_least(section, 3):
            first, second = keyword(words[0], ("ORDER", "GLOB", "LIMIT", "ROUG")), keyword(words[1], own)
            value = section.number(row, len(words) - 1, "the value")
            if name := _NETWORK_REACTION_FIELDS.get((first, second if first in ("ORDER", "GLOB") else "")):
                if name == "wall_order" and value not in (0, 1):
                    section.fault(row, len(words) - 1, "a wall reaction's order must be 0 or 1")
                given[name] = value
            elif name := keyword(words[0], own):
                own[name] |= dict.fromkeys(self._reacting(section, row, name == "TANK"), value)
            else:
                advice = suggestion(" ".join(words[:2] if first else words[:1]).upper(), _REACTION_LINES)
                section.fault(row, 1 if first else 0, f"there is no such reaction line; {advice}")
        wall_order = 0 if given.get("wall_order") == 0 else 1
        wall_unit = wall_coefficient_unit(wall_order, self._network.units.length.size)
        return Reactions(
            bulk_order=given.get("bulk_order", 1.0),
            tank_order=given.get("tank_order", 1.0),
            wall_order=wall_order,
            bulk=given.get("bulk", 0.0) / DAY_S,
            wall=given.get("wall", 0.0) * wall_unit,
            limiting_concentration=given.get("limiting_concentration", 0.0),
            roughness_correlation=given.get("roughness_correlation", 0.0) * wall_unit,
            pipe_bulk=_scaled(own["BULK"], 1 / DAY_S),
            pipe_wall=_scaled(own["WALL"], wall_unit),
            tank_bulk=_scaled(own["TANK"], 1 / DAY_S),
        )

    def _parameter(self, section: Section, row: int) -> Quality:
        _, name, *rest = section.rows[row]
        match keyword(name, ("NONE", "AGE", "TRACE", "CHEM")):
            case "NONE":
                return Quality()
            case "AGE":
                return Quality("age")
            case "TRACE":
                return Quality("trace", self._node(section, row, 2) or 0)
        unit = rest[0] if rest else Quality.concentration_unit
        return Quality("chemical", chemical_name=name, concentration_unit=unit)

    def _node(self, section: Section, row: int, index: int) -> int | None:
        name = section.word(row, index)
        if name not in self._node_index:
            section.fault(row, index, f"there is no node {quoted(name)}" if name else "a node is missing")
        return self._node_index.get(name)

    def _reacting(self, section: Section, row: int, of_tanks: bool) -> list[int]:
        """Return the tanks or pipes that a line of [REACTIONS] names."""
        nodes, links, words = self._network.nodes, self._network.links, section.rows[row]
        if len(words) > 3:
            named = _range_on(section, row, 1, nodes.ids if of_tanks else links.ids)
        else:
            index = self._node_index if of_tanks else self._link_index
            named = [index[words[1]]] if words[1] in index else []
        chosen = [at for at in named if (at in nodes.tanks if of_tanks else links.device[at] == Device.NONE)]
        if len(words) == 3 and not chosen:
            noun = "tank" if of_tanks else "pipe"
            section.note(row, f"there is no {noun} {quoted(words[1])}, so this line is ignored, as in EPANET")
        return chosen


def _scaled(values: Mapping[int, float], factor: float) -> dict[int, float]:
    return {element: value * factor for element, value in values.items()}
