"""The general network, in SI. A gas's flows are mass flows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from hytran.model.curves import Curve, PiecewiseLinear
from hytran.model.operation import Operation
from hytran.model.settings import Setting
from hytran.physics.pipe import HazenWilliams, Manning
from hytran.physics.units import STANDARD_GRAVITY_M_S2
from hytran.support.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from hytran.model.gas import GasEquipment

Value = TypeVar("Value", float, Floats)


class Device(IntEnum):
    """What a link holds besides any pipe, and what its `setting` then is. NaN fixes a valve wide open."""

    NONE = 0
    PUMP = 1  # relative speed
    PRV = 2  # pressure head kept at its end, m
    PSV = 3  # pressure head kept at its start, m
    FCV = 4  # greatest flow
    TCV = 5  # loss coefficient
    PBV = 6  # head loss, m
    GPV = 7  # no setting: its curve gives the loss
    PCV = 8  # percent open


class FrictionLaw(IntEnum):
    """A pipe's friction law, and what its `coefficient` then is."""

    NONE = 0
    DARCY = 1  # f
    ROUGHNESS = 2  # m, laminar through turbulent
    MOODY = 3  # roughness in m, in HYTRAN's formula
    HAZEN_WILLIAMS = 4  # C
    MANNING = 5  # n
    POWER = 6  # r in h = r Q^exponent


class FixedBy(IntEnum):
    """How a file gives a fixed node's head. All but the first make it move with the node's elevation."""

    HEAD = 0
    PRESSURE = 1
    LEVEL = 2  # an EPANET tank
    ELEVATION = 3  # an EPANET reservoir, whose one number is both


class Unit(NamedTuple):
    """A unit of the deck's. A difference, such as a pressure drop, converts by `size` alone."""

    name: str
    size: float  # in SI
    zero: float = 0.0  # what a reading of 0 is in SI: an atmosphere, for a gas in psig

    def to_si(self, reading: Value) -> Value:
        """Return a reading in this unit as the model holds it."""
        return reading * self.size + self.zero

    def from_si(self, value: Value) -> Value:
        """Return a value of the model's as a reading in this unit."""
        return (value - self.zero) / self.size


class Units(NamedTuple):
    """The deck's own units. A liquid's pressure unit is sized in metres of head."""

    length: Unit
    diameter: Unit
    flow: Unit
    pressure: Unit


class Conventions(NamedTuple):
    """What a network keeps of the program that its file was written for. The defaults are a network file's."""

    head_tolerance_m: float = 1e-5  # a difference of head too small to change a link's status
    closes_idle_check_valves: bool = False  # as EPANET's first trials do
    relative_pressures: bool = False  # pressures are above that of the one fixed node, not the atmosphere's
    roughness_in_thousandths: bool = False  # of the unit of length, and not in the unit of diameter
    leaks_by_length: bool = False  # a pipe's leaks are given for each unit of its length
    allows_negative_settings: bool = False  # of PBVs and PCVs
    device_head_key: str = ""  # if given, a transient's `head_loss` is friction, and this holds the rest
    extra_link_quantities: tuple[str, ...] = ()  # that such a result also has


EPANET_HEAD_TOLERANCE_M = 0.0005 * 0.3048
EPANET_CONVENTIONS = Conventions(
    EPANET_HEAD_TOLERANCE_M,
    closes_idle_check_valves=True,
    roughness_in_thousandths=True,
    leaks_by_length=True,
    allows_negative_settings=True,
)


class Fluid(NamedTuple):
    """A liquid, or a gas if it has a gas constant. A gas's density follows from its pressure and temperature."""

    density_kg_m3: float = 1000.0
    viscosity_pa_s: float = 0.001
    gas_constant_j_kg_k: float | None = None
    gamma: float = 1.4


class Tank(NamedTuple):
    """Levels are above the node's elevation. `volumes` gives m3 against level, if it is no cylinder."""

    diameter_m: float
    min_level_m: float = 0.0
    max_level_m: float = np.inf
    overflows: bool = False
    volumes: PiecewiseLinear | None = None
    min_volume_m3: float = 0.0  # a cylinder's at its minimum level; if 0, its area times that level


class PressureDriven(NamedTuple):
    """A demand is met in the share ((p - minimum)/(required - minimum))^exponent, between 0 and 1."""

    least_head_m: float
    required_head_m: float
    exponent: float = 0.5


class Control(NamedTuple):
    """Sets a link when a junction's head is above or below a level, which only the solver can tell."""

    link: int
    closed: bool
    setting: float
    node: int
    above: bool
    head_m: float


class Drawing(NamedTuple):
    """Where the nodes are (NaN if not given), the bends of the links, and the nodes' addresses."""

    positions: Floats
    bends: Mapping[int, list[tuple[float, float]]]
    addresses: Mapping[int, str]


@dataclass(frozen=True, eq=False)
class Nodes:
    """The nodes, with one item for each in every array. A demand is an outflow, in m3/s or for a gas in kg/s."""

    ids: tuple[str, ...]
    elevation_m: Floats
    demand: Floats
    fixed: Floats  # a liquid's head in m or a gas's pressure in Pa; NaN where it is free
    emitter: Floats  # flow at 1 m of pressure head
    tanks: Mapping[int, Tank] = field(default_factory=dict)
    fixed_by: Ints | None = None  # None if every fixed node is given by its head

    @property
    def is_fixed(self) -> Bools:
        """Whether each node's head or pressure is given, and not solved for."""
        return ~np.isnan(self.fixed)

    def fixed_by_each(self) -> Ints:
        """Return each node's `FixedBy`."""
        return np.full(len(self.ids), FixedBy.HEAD.value) if self.fixed_by is None else self.fixed_by

    def tanks_out_of_range(self) -> list[int]:
        """Return the tanks whose level is below their minimum or above their maximum, beyond round-off."""
        level_m = self.fixed - self.elevation_m
        return [
            node
            for node, tank in self.tanks.items()
            if not tank.min_level_m - 1e-9 <= level_m[node] <= tank.max_level_m + 1e-9
        ]


@dataclass(frozen=True, eq=False)
class Links:
    """The links, with one item for each in every array. A link is a pipe, a device, or both in series."""

    ids: tuple[str, ...]
    starts: Ints
    ends: Ints
    length_m: Floats  # actual, for inertia
    added_length_m: Floats  # for fittings
    reverse_added_length_m: Floats  # NaN if the same
    diameter_m: Floats  # NaN for a pump with no pipe
    law: Ints
    coefficient: Floats
    exponent: Floats
    minor_loss: Floats
    temperature_k: Floats
    leak_area_m2: Floats
    leak_expansion_m2_m: Floats
    check_valve: Bools
    closed: Bools
    free_when_stopped: Bools
    device: Ints
    setting: Floats
    curves: Mapping[int, Curve] = field(default_factory=dict)


_LINK_DEFAULTS = {
    **dict.fromkeys(["length_m", "added_length_m", "minor_loss", "leak_area_m2", "leak_expansion_m2_m"], 0.0),
    **dict.fromkeys(
        ["reverse_added_length_m", "diameter_m", "coefficient", "temperature_k", "setting"], np.nan
    ),
    **dict.fromkeys(["check_valve", "closed", "free_when_stopped"], False),
    **dict.fromkeys(["law", "device"], 0),
    "exponent": 2.0,
}


def links_with_defaults(ids: tuple[str, ...], **given: Any) -> Links:
    """Return links with the given fields. The rest say that a link is open and has no pipe, device or loss."""
    defaults: dict[str, Any] = {
        name: np.full(len(ids), value) for name, value in _LINK_DEFAULTS.items() if name not in given
    }
    return Links(ids, **defaults, **given)


@dataclass(frozen=True, eq=False)
class Network:
    """With an `operation`, the nodes and links hold base values, and a solver needs `at_time_zero` first."""

    path: str
    kind: str
    title: str
    units: Units
    nodes: Nodes
    links: Links
    fluid: Fluid = field(default_factory=Fluid)
    conventions: Conventions = field(default_factory=Conventions)
    gravity_m_s2: float = STANDARD_GRAVITY_M_S2
    hazen_williams: HazenWilliams = field(default_factory=HazenWilliams)
    manning: Manning = field(default_factory=Manning)
    turbulent_friction: str = "colebrook"
    moody_laminar: bool = False
    minor_loss_scale: float = 1.0
    emitter_exponent: float = 0.5
    emitter_backflow: bool = True
    pressure_driven: PressureDriven | None = None
    operation: Operation | None = None
    controls: tuple[Control, ...] = ()  # those that are still to act, once the operation is applied
    method: str = "pressure-correction"
    incompressible: bool = False
    tolerance: float | None = 1e-6  # of Greyvenstein and Laurie's two measures; None tests heads and flows
    max_iterations: int = 300
    starting_flow: Floats | None = None  # a HYTRAN deck's punched flows
    settings: tuple[Setting, ...] = ()  # a transient's, if a network file holds them itself
    water_hammer_settings: tuple[Setting, ...] = ()  # a network file's wave speeds, walls and protection
    gas_equipment: "GasEquipment | None" = None  # given only with gas_flow = "adiabatic"
    setting_notes: tuple[str, ...] = ()  # on settings that may not do what was meant
    drawing: Callable[[], Drawing] | None = None  # read only when it is wanted

    def drawn(self) -> Drawing:
        """Return the drawing, which has no positions if the file gives none."""
        return self.drawing() if self.drawing else Drawing(np.full((len(self.nodes.ids), 2), np.nan), {}, {})

    @property
    def is_gas(self) -> bool:
        """Whether the fluid is a gas."""
        return self.fluid.gas_constant_j_kg_k is not None
