"""What a water-quality analysis is given, and its mass balance.

A concentration is in the file's own unit: a mass per litre, hours of age, or percent. All else is in SI.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import partial
from typing import Any, Literal, NamedTuple

from hytran.model.controls import DAY_S, NO_NODE
from hytran.model.patterns import NO_PATTERN
from hytran.physics.units import FOOT_M

Parameter = Literal["none", "age", "chemical", "trace"]

CHLORINE_DIFFUSIVITY_M2_S = 1.3e-8 * FOOT_M**2  # EPANET's figure, in water at 20 C
LITRES_PER_M3 = 1000.0
MINUTE_S = 60


class SourceType(IntEnum):
    """How a source adds the chemical, and what its `strength` then is."""

    CONCENTRATION = 0  # of a junction's external inflow, or of a reservoir
    MASS = 1  # mass per second
    SETPOINT = 2  # the least concentration that leaves the node
    FLOW_PACED = 3  # a concentration that is added to what leaves the node


class QualitySource(NamedTuple):
    """A source of the chemical at a node. Its pattern multiplies its strength."""

    type: SourceType
    strength: float
    pattern: int = NO_PATTERN


class MixingModel(IntEnum):
    """How water mixes in a tank."""

    MIXED = 0
    TWO_COMPARTMENT = 1
    FIFO = 2
    LIFO = 3


class TankMixing(NamedTuple):
    """A tank's mixing model. With two compartments, the inlet zone is a fraction of the maximum volume."""

    model: MixingModel = MixingModel.MIXED
    inlet_fraction: float = 1.0


@dataclass(frozen=True)
class Reactions:
    """The chemical's rate coefficients, which are negative for decay.

    A bulk coefficient is in concentration^(1 - order) per second. A wall coefficient is in m/s for order 1, and
    in mass per m2 per second for order 0. A pipe or tank that is not listed takes `bulk` and `wall`, but a
    `roughness_correlation` other than 0 takes the place of `wall`.
    """

    bulk_order: float = 1.0
    tank_order: float = 1.0
    wall_order: int = 1
    bulk: float = 0.0
    wall: float = 0.0
    limiting_concentration: float = 0.0
    roughness_correlation: float = 0.0  # in the unit of a wall coefficient
    pipe_bulk: Mapping[int, float] = field(default_factory=dict)
    pipe_wall: Mapping[int, float] = field(default_factory=dict)
    tank_bulk: Mapping[int, float] = field(default_factory=dict)


def wall_coefficient_unit(wall_order: int, length_unit_m: float) -> float:
    """Return the size in SI of a file's wall coefficient: a length a day, or a mass per area a day.

    >>> round(wall_coefficient_unit(1, 0.3048) * 86400, 4), round(wall_coefficient_unit(0, 0.3048) * 86400, 2)
    (0.3048, 10.76)
    """
    return (length_unit_m if wall_order == 1 else length_unit_m**-2) / DAY_S


def source_strength_unit(source_type: SourceType) -> float:
    """Return the size in the model of a file's source strength, which for a mass source is per minute."""
    return 1 / MINUTE_S if source_type == SourceType.MASS else 1.0


@dataclass(frozen=True)
class Quality:
    """All that a file says of water quality, with notes on how it was read. The mappings are by node."""

    parameter: Parameter = "none"
    trace_node: int = NO_NODE
    chemical_name: str = "Chemical"
    concentration_unit: str = "mg/L"
    tolerance: float = 0.01  # water that differs by less joins the segment before it
    diffusivity_m2_s: float = CHLORINE_DIFFUSIVITY_M2_S  # 0 if mass transfer does not limit wall reactions
    initial: Mapping[int, float] = field(default_factory=dict)
    sources: Mapping[int, QualitySource] = field(default_factory=dict)
    mixing: Mapping[int, TankMixing] = field(default_factory=dict)
    reactions: Reactions = field(default_factory=Reactions)
    notes: tuple[str, ...] = ()

    @property
    def unit(self) -> str:
        """The unit of the parameter's values."""
        return {"age": "h", "trace": "%"}.get(self.parameter, self.concentration_unit)


class DeferredQuality(NamedTuple):
    """Whether a file asks for water quality, and a function that reads it and raises DeckError for a fault."""

    is_requested: bool = False
    read: Callable[[], Quality] = Quality

    @classmethod
    def of(cls, quality: Quality) -> "DeferredQuality":
        """Return a holder of water quality that has been read already."""
        return cls(quality.parameter != "none", partial(replace, quality))


class MassBalance(NamedTuple):
    """Where the constituent has come from and gone to, in concentration times litres.

    A mass that has reacted is positive for decay. Age counts as growth.
    """

    initial: float
    inflow: float
    outflow: float
    reacted_in_bulk: float
    reacted_at_walls: float
    reacted_in_tanks: float
    final: float
    lost_in_merging: float  # FIFO and LIFO tanks join like water without averaging it, as EPANET's do

    @property
    def reacted(self) -> float:
        """The net mass that has decayed."""
        return self.reacted_in_bulk + self.reacted_at_walls + self.reacted_in_tanks

    @property
    def supplied(self) -> float:
        """The initial mass, the inflow and any net growth."""
        return self.initial + self.inflow + max(-self.reacted, 0.0)

    @property
    def ratio(self) -> float:
        """(outflow + final + net decay + lost in merging) / (initial + inflow + net growth).

        It is EPANET's mass ratio, but for the mass lost in merging, which EPANET leaves unexplained.
        """
        found = self.outflow + self.final + max(self.reacted, 0.0) + self.lost_in_merging
        return found / self.supplied if self.supplied else 1.0


class QualitySummary(NamedTuple):
    """What a result says of its water quality, besides the values at the nodes and links."""

    parameter: Parameter
    name: str  # "Water age", "Trace of node 9" or the chemical's
    mass_unit: str
    mass_balance: MassBalance

    def as_data(self) -> dict[str, Any]:
        """Return the summary as the plain data of `Result.quality`."""
        balance = self.mass_balance._asdict() | {"ratio": self.mass_balance.ratio}
        return self._asdict() | {"mass_balance": balance}
