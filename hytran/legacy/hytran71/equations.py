"""The matrix equations for one time step. Equation numbers are those of Catanzaro (1971).

| here              | 1971  | here             | 1971   |
|-------------------|-------|------------------|--------|
| connection        | A     | flow_lb_s        | EMO    |
| rate * step       | GAMMA | new_flow_lb_s    | EM     |
| fall_ft           | ZB    | friction_ft      | FF     |
| pressure_head_ft  | P     | pump_head_ft     | -H     |
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hytran.legacy.hytran71.deck import Deck, pump_table
from hytran.numerics.linear import NormalSystem, SparseMatrix
from hytran.numerics.tables import interpolate
from hytran.physics.friction import moody_all_regimes, moody_factor
from hytran.support.arrays import Floats

PI_1971 = 3.1416

# Keeps Re above zero. The loss has the flow itself as a factor, so zero flow still has zero loss.
# Here and below, a number that every step uses is held as an array, which numpy takes faster.
LEAST_FLOW_LB_S = np.array(1e-30)
_MAX_DENSE_ENTRIES = 10_000


class Step(NamedTuple):
    """The state at the start of a step, and the flows at its end."""

    step_s: float
    flow_lb_s: Floats
    friction_ft: Floats
    pressure_head_ft: Floats
    new_flow_lb_s: Floats


class Equations:
    """A deck's rigid-column equations in feet, pounds and seconds, with their matrix factored once."""

    def __init__(self, deck: Deck, corrected: bool) -> None:
        self.deck = deck
        self.diameter_ft = deck.diameter_in / 12.0
        self.area_ft2 = PI_1971 * self.diameter_ft**2 / 4.0
        self.demand_lb_s = deck.demand_gpm * deck.lb_s_per_gpm
        self.starting_flow_lb_s = deck.starting_flow_gpm * deck.lb_s_per_gpm
        self.connection = _connection(deck, corrected)
        self._falls = _fastest_product(self.connection)
        self.fall_ft = self.connection.times(deck.elevation_ft)
        # Acceleration (lb/s²) per foot of unbalanced head. It omits the step, so one factoring serves any step.
        self.rate = self.area_ft2 * deck.gravity_ft_s2 * deck.density_lb_ft3 / deck.length_ft
        self._punched_step = np.array(deck.step_s), self.rate * deck.step_s
        self.pump_tables = {
            branch: pump_table(deck.pump_flows_gpm[pump] * deck.lb_s_per_gpm, deck.pump_heads_ft[pump])
            for branch, pump in deck.pumps().items()
        }
        self.reynolds_per_flow = self.diameter_ft / (self.area_ft2 * deck.viscosity_lb_ft_s)
        self.relative_roughness = deck.roughness_ft / self.diameter_ft
        self._darcy_per_ft = 1.0 / (
            2.0 * deck.gravity_ft_s2 * self.diameter_ft * (deck.density_lb_ft3 * self.area_ft2) ** 2
        )
        per_ft = self._darcy_per_ft if deck.friction == "moody" else self._hazen_williams_per_ft()
        self.resistance = per_ft * deck.equivalent_length_ft
        self._reverse_resistance = None
        if not np.isnan(deck.reverse_length_ft).all():
            reverse = per_ft * deck.reverse_length_ft
            self._reverse_resistance = np.where(np.isnan(reverse), self.resistance, reverse)
        self._system = NormalSystem(self.connection)
        self._system.factor(self.rate, reused=True)

    def _hazen_williams_per_ft(self) -> Floats:
        """Return r in h/L = r m^1.85, for a mass flow m in lb/s.

        From h/L = 3.02 (V/C)^1.85 / D^1.165 (eq. 4a), in feet and seconds, for water in turbulent flow.
        """
        flow_per_velocity = self.deck.density_lb_ft3 * self.area_ft2
        return 3.02 / ((self.deck.hazen_williams_c * flow_per_velocity) ** 1.85 * self.diameter_ft**1.165)

    def reynolds(self, flow_lb_s: Floats) -> Floats:
        """Return each branch's Reynolds number, |m| D / (a μ), with the area a taken from π = 3.1416."""
        return self.reynolds_per_flow * np.abs(flow_lb_s)

    def loss_per_flow(self, flow_lb_s: Floats) -> Floats:
        """Return each branch's friction loss (ft) divided by its flow (lb/s) (eqs. 4 and 4a)."""
        size: Floats = np.maximum(np.abs(flow_lb_s), LEAST_FLOW_LB_S)
        resistance: Floats = self.resistance
        if self._reverse_resistance is not None:
            resistance = np.where(flow_lb_s < 0, self._reverse_resistance, resistance)
        if self.deck.friction != "moody":
            return resistance * size**0.85
        return resistance * size * self._moody_factor(self.reynolds_per_flow * size)

    def _moody_factor(self, reynolds: Floats) -> Floats:
        if self.deck.laminar:
            return moody_all_regimes(reynolds, self.relative_roughness)[0]
        return moody_factor(reynolds, self.relative_roughness)

    def friction_factor(self, flow_lb_s: Floats) -> Floats:
        """Return each branch's Darcy friction factor, or 0 where nothing flows.

        With Hazen-Williams friction, this is the factor that gives the same loss.
        """
        size = np.maximum(np.abs(flow_lb_s), LEAST_FLOW_LB_S)
        if self.deck.friction == "moody":
            factor = self._moody_factor(self.reynolds_per_flow * size)
        else:
            factor = self._hazen_williams_per_ft() / self._darcy_per_ft * size**-0.15
        return np.where(flow_lb_s == 0, 0.0, factor)

    def pump_head_ft(self, flow_lb_s: Floats) -> Floats:
        """Return each branch's pump head (ft), interpolated linearly in its table, or 0 if it has no pump."""
        heads = np.zeros(len(flow_lb_s))
        for branch, table in self.pump_tables.items():
            heads[branch] = interpolate(*table, flow_lb_s[branch])[0]
        return heads

    def shortest_time_constant_s(self, flow_lb_s: Floats) -> float:
        """Return the shortest time constant (s) of any branch: pi D³ rho L / (4 f L' m) (eq. 14).

        L' is the equivalent length. The slope of a pump's curve is added to that of the friction loss.
        """
        slope = 2.0 * self.loss_per_flow(flow_lb_s)
        for branch, table in self.pump_tables.items():
            slope[branch] += abs(interpolate(*table, flow_lb_s[branch])[1])
        fastest = float((self.rate * slope).max())
        return 1.0 / fastest if fastest > 0 else math.inf

    def demand_head_ft(self, step_s: float) -> Floats:
        """Return the demands' term in the pressure head (ft) of each node (RM in eq. 8)."""
        return self._system.solve(self.demand_lb_s) / step_s

    def advance(self, flow_lb_s: Floats, step_s: float) -> Step:
        """Return one explicit Euler step from the given flows.

        Eq. 8 gives the pressure heads that satisfy continuity, and eq. 6 then gives the new flows.
        """
        friction_ft = self.loss_per_flow(flow_lb_s) * flow_lb_s
        resisting_ft = friction_ft - self.fall_ft
        for branch, (flows, heads) in self.pump_tables.items():
            resisting_ft[branch] -= interpolate(flows, heads, flow_lb_s.item(branch))[0]
        step, gamma = self._punched_step if step_s == self.deck.step_s else (step_s, self.rate * step_s)
        imbalance = self.connection.transposed_times(gamma * resisting_ft - flow_lb_s) - self.demand_lb_s
        pressure_head_ft = self._system.solve(imbalance) / step
        new_flow_lb_s = flow_lb_s - gamma * (resisting_ft - self._falls(pressure_head_ft))
        return Step(step_s, flow_lb_s, friction_ft, pressure_head_ft, new_flow_lb_s)


def corrupting_branches(deck: Deck) -> list[int]:
    """Return the 0-based branches whose entry for node 0 the 1971 program stored in the wrong row.

    These are all branches that touch node 0, except the first branch of the deck.
    """
    return [branch for branch in np.flatnonzero((deck.starts == 0) | (deck.ends == 0)).tolist() if branch]


def _fastest_product(connection: SparseMatrix) -> Callable[[Floats], Floats]:
    """Return a function for A x. A small dense product is faster, and rounds alike if a row has two terms."""
    if math.prod(connection.shape) <= _MAX_DENSE_ENTRIES and np.bincount(connection.rows).max() <= 2:
        return connection.dense().dot
    return connection.times


def _connection(deck: Deck, corrected: bool) -> SparseMatrix:
    node_count = len(deck.node_ids)
    matrix = SparseMatrix.incidence(node_count, deck.starts - 1, deck.ends - 1)
    corrupting = np.array([] if corrected else corrupting_branches(deck), dtype=np.intp)
    if not corrupting.size:
        return matrix
    # The 1971 code stored node 0 one place before the branch's row: in the last column of the row above.
    kept = ~(np.isin(matrix.rows, corrupting - 1) & (matrix.columns == node_count - 1))
    return SparseMatrix(
        matrix.shape,
        np.concatenate([matrix.rows[kept], corrupting - 1]),
        np.concatenate([matrix.columns[kept], np.full(len(corrupting), node_count - 1)]),
        np.concatenate([matrix.values[kept], np.where(deck.starts[corrupting] == 0, 1.0, -1.0)]),
    )
