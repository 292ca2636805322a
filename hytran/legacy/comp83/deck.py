"""A COMP file, with the settings that the original asked for or had compiled in."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from hytran.support.arrays import Floats, Ints

CONSTANT_PRESSURE, CONSTANT_VOLUME, VARIABLE_VOLUME = 1, 2, 3
DEVICE_MARK = -99.0


@dataclass(frozen=True, eq=False)
class Deck:
    """Only the tanks and sections that are present. Pipes and devices have ids such as "5.2".

    An array of laws holds numbers and `TimeFunction`s, and None for one that is not yet given.
    """

    path: str
    title: str
    temperature_degr: float
    gamma: float
    gas_constant_ft_degr: float

    tank_ids: tuple[str, ...]
    tank_types: Ints
    pressure_psi: Floats
    volume_ft3: Floats

    sections: dict[int, tuple[str, ...]]  # the ids of each one's lengths, in the order of flow
    pipe_ids: tuple[str, ...]
    length_ft: Floats
    diameter_ft: Floats

    device_ids: tuple[str, ...]
    device_area_ft2: NDArray[Any]
    discharge_coefficient: NDArray[Any]
    variable_tank_ids: tuple[str, ...]
    volume_rate_ft3_s: NDArray[Any]

    step_s: float | None = None
    duration_s: float | None = None
    print_every: int = 1
    first_guess_lbm_s: float | None = None
    method: str = "newton"
    integrator: str = "euler"
    ratio_constant_per_psi: float = 0.00005
    roughness_ft: float = 0.00015
