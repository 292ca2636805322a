"""The quantity at the nodes whose differences drive the flows."""

from hytran.model.network import Network
from hytran.numerics import scalar

_MIN_SPREAD_PA = 1000.0


class PotentialScale:
    """Converts between a node's level, which is a liquid's head (m) or a gas's pressure (Pa), and its potential.

    Potentials are relative to the highest fixed level, the `datum`, to limit round-off. A gas's is p^2/2:
    the density terms of Greyvenstein and Laurie (1994) make their equations those of a correction to it,
    with a symmetric matrix. Their incompressible variant drops the terms, and corrects p itself.
    """

    def __init__(self, network: Network) -> None:
        levels = network.nodes.fixed[network.nodes.is_fixed]
        self.datum = float(levels.max()) if len(levels) else 0.0
        self.is_squared = network.is_gas and not network.incompressible
        self.spread = -self.potential_of(float(levels.min(initial=self.datum)))
        if network.is_gas:
            per_pa = self.datum if self.is_squared else 1.0
            self.tolerance = 1e-10 * self.datum * per_pa
        else:
            per_pa = 1 / (network.fluid.density_kg_m3 * network.gravity_m_s2)
            self.tolerance = network.conventions.head_tolerance_m  # too small to change a link's status
        self.typical_fall = max(self.spread, _MIN_SPREAD_PA * per_pa)

    def potential_of(self, level: float) -> float:
        """Return the potential of a head or a pressure."""
        if self.is_squared:
            return (level - self.datum) * (level + self.datum) / 2
        return level - self.datum

    def level_of(self, potential: float) -> float:
        """Return the head or the pressure. A gas's is zero where the flow asks for more than there is."""
        if self.is_squared:
            return scalar.sqrt(max(2 * potential + self.datum * self.datum, 0.0))
        return potential + self.datum
