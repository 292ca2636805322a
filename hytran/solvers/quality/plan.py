"""All that the transport needs of a network, checked and laid out in arrays."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hytran.model.network import Device, Network, Tank
from hytran.model.patterns import Patterns, Times
from hytran.model.quality import MassBalance, MixingModel, Quality, QualitySummary, TankMixing
from hytran.model.quality_setting import chosen_quality, is_quality_requested
from hytran.model.settings import Setting
from hytran.model.wall_coefficients import wall_coefficients
from hytran.physics.pipe import pipe_area
from hytran.support.arrays import Floats, Ints
from hytran.support.errors import DeckError, format_ids

JUNCTION, RESERVOIR = -1, -2  # in `QualityPlan.tank_at`


class PipeContents(NamedTuple):
    """One entry for each link. The volume is 0 for a pump, a valve or a pipe with a check valve."""

    volume_m3: Floats
    length_m: Floats
    diameter_m: Floats
    bulk_coefficient: Floats
    wall_coefficient: Floats


class TankContents(NamedTuple):
    """One entry for each tank."""

    model: Ints
    initial_volume_m3: Floats
    max_volume_m3: Floats
    inlet_volume_m3: Floats  # of a full inlet zone
    initial_quality: Floats
    bulk_coefficient: Floats


class QualityPlan(NamedTuple):
    """A water-quality analysis that is ready to run."""

    quality: Quality
    name: str
    times: Times  # adjusted
    patterns: Patterns
    starts: Ints
    ends: Ints
    tank_at: Ints  # each node's place among the tanks, or JUNCTION or RESERVOIR
    initial_quality: Floats
    pipes: PipeContents
    tanks: TankContents
    kinematic_viscosity_m2_s: float
    notes: tuple[str, ...]

    @property
    def reacts(self) -> bool:
        """Whether the water changes as it stands."""
        if self.quality.parameter != "chemical":
            return self.quality.parameter == "age"
        pipes, tanks = self.pipes, self.tanks
        coefficients = (pipes.bulk_coefficient, pipes.wall_coefficient, tanks.bulk_coefficient)
        return self.quality.reactions.bulk != 0 or any(values.any() for values in coefficients)

    @property
    def has_negative_source(self) -> bool:
        """Whether a source can take a concentration below zero."""
        return any(
            (source.strength * self.patterns.multipliers_of(source.pattern) < 0).any()
            for source in self.quality.sources.values()
        )

    def summary(self, mass_balance: MassBalance) -> QualitySummary:
        """Return what a result says of this analysis."""
        unit = self.quality.unit
        mass_unit = unit[:-2] if unit.lower().endswith("/l") else f"{unit} L"
        return QualitySummary(self.quality.parameter, self.name, mass_unit, mass_balance)


def plan_quality(network: Network, settings: Sequence[Setting]) -> QualityPlan | None:
    """Return the analysis that the last `quality` setting names, or else the file's. None stands for none.

    The network must have its `operation`. Raises DeckError for a bad setting, or a fault in the file's quality.
    """
    assert network.operation is not None
    if not is_quality_requested(network, settings):
        return None
    quality = chosen_quality(network, settings)
    nodes, links = network.nodes, network.links
    tank_at = np.where(nodes.is_fixed, RESERVOIR, JUNCTION).astype(np.intp)
    tank_at[list(nodes.tanks)] = np.arange(len(nodes.tanks))
    initial = _filled(len(nodes.ids), 0.0, {} if quality.parameter == "trace" else quality.initial)
    if quality.parameter == "trace":
        initial[quality.trace_node] = 100.0
    return QualityPlan(
        quality=quality,
        name=_name(network, quality),
        times=network.operation.times.adjusted(),
        patterns=network.operation.patterns,
        starts=np.array(links.starts, dtype=np.intp),
        ends=np.array(links.ends, dtype=np.intp),
        tank_at=tank_at,
        initial_quality=initial,
        pipes=_pipe_contents(network, quality),
        tanks=_tank_contents(network, quality),
        kinematic_viscosity_m2_s=network.fluid.viscosity_pa_s / network.fluid.density_kg_m3,
        notes=(*quality.notes, *_notes(network, quality)),
    )


def _name(network: Network, quality: Quality) -> str:
    if quality.parameter == "trace":
        return f"Water from node {network.nodes.ids[quality.trace_node]}"
    return "Water age" if quality.parameter == "age" else quality.chemical_name


def _filled(size: int, default: float, own: Mapping[int, float]) -> Floats:
    values = np.full(size, float(default))
    values[list(own)] = list(own.values())
    return values


def _pipe_contents(network: Network, quality: Quality) -> PipeContents:
    links, reactions = network.links, quality.reactions
    length_m, diameter_m = np.array(links.length_m, dtype=float), np.nan_to_num(links.diameter_m)
    is_pipe = (length_m > 0) & (diameter_m > 0)
    holds_water = is_pipe & ~(links.check_valve & (links.device == Device.NONE))
    return PipeContents(
        np.where(holds_water, pipe_area(diameter_m) * length_m, 0.0),
        length_m,
        diameter_m,
        np.where(is_pipe, _filled(len(length_m), reactions.bulk, reactions.pipe_bulk), 0.0),
        np.where(is_pipe, wall_coefficients(network, reactions), 0.0),
    )


def _tank_contents(network: Network, quality: Quality) -> TankContents:
    nodes, reactions = network.nodes, quality.reactions
    mixing = [quality.mixing.get(node, TankMixing()) for node in nodes.tanks]
    level_m = nodes.fixed - nodes.elevation_m
    max_volume_m3 = np.array([_water_held_m3(tank, tank.max_level_m) for tank in nodes.tanks.values()])
    model = np.array([each.model for each in mixing], dtype=np.intp)
    unbounded = np.isinf(max_volume_m3) & (model == MixingModel.TWO_COMPARTMENT)
    if names := [nodes.ids[node] for node, wrong in zip(nodes.tanks, unbounded, strict=True) if wrong]:
        raise DeckError.at(
            network.path, f"{format_ids('tank', names)}: two compartments need a maximum level"
        )
    return TankContents(
        model,
        np.array([_water_held_m3(tank, level_m[node]) for node, tank in nodes.tanks.items()]),
        max_volume_m3,
        max_volume_m3 * [each.inlet_fraction for each in mixing],
        np.array([quality.initial.get(node, 0.0) for node in nodes.tanks], dtype=float),
        np.array([reactions.tank_bulk.get(node, reactions.bulk) for node in nodes.tanks], dtype=float),
    )


def _water_held_m3(tank: Tank, level_m: float) -> float:
    """Return all the water that can mix at a level, with what lies below the minimum level."""
    if np.isinf(level_m):
        return np.inf
    if tank.volumes:
        return max(tank.volumes.at(level_m)[0], 0.0)
    area_m2 = float(pipe_area(tank.diameter_m))
    return max(
        (tank.min_volume_m3 or area_m2 * tank.min_level_m) + area_m2 * (level_m - tank.min_level_m), 0.0
    )


def _notes(network: Network, quality: Quality) -> Iterator[str]:
    nodes = network.nodes
    with_initial = [node for node, value in quality.initial.items() if value]
    if quality.parameter == "trace" and (tanks := [nodes.ids[n] for n in with_initial if n in nodes.tanks]):
        yield f"{format_ids('tank', tanks)}: the initial quality is taken as a percentage traced, as in EPANET"
    if quality.parameter == "chemical" and not with_initial and not quality.sources:
        yield "the chemical has no source and no initial concentration"
    unsized = (network.links.device == Device.NONE) & ~(network.links.length_m * network.links.diameter_m > 0)
    if names := [network.links.ids[link] for link in np.flatnonzero(unsized).tolist()]:
        yield f"{format_ids('pipe', names)}: with no length or diameter, the water passes through at once"
