"""The efficiency of pumps and the price of their energy, as in EPANET's [ENERGY]."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from hytran.model.curves import PiecewiseLinear
from hytran.model.patterns import NO_PATTERN


class PumpEnergy(NamedTuple):
    """What one pump has of its own. A price of 0, NO_PATTERN and None each leave the network's in force.

    The curve gives efficiency, as a fraction, against flow (m3/s) at full speed. It may have a single point, and
    is level beyond its ends.
    """

    price_per_kwh: float = 0.0
    price_pattern: int = NO_PATTERN
    efficiency_curve: PiecewiseLinear | None = None


@dataclass(frozen=True)
class Energy:
    """The figures that hold for every pump, and by link, those of the pumps that have their own."""

    efficiency: float = 0.75
    price_per_kwh: float = 0.0
    price_pattern: int = NO_PATTERN
    demand_charge_per_kw: float = 0.0  # on the peak power of all the pumps together
    pumps: Mapping[int, PumpEnergy] = field(default_factory=dict)

    def of_pump(self, link: int) -> PumpEnergy:
        """Return the price and pattern that apply to a pump, with its curve if it has one."""
        price, pattern, curve = self.pumps.get(link, PumpEnergy())
        return PumpEnergy(
            price or self.price_per_kwh, self.price_pattern if pattern == NO_PATTERN else pattern, curve
        )
