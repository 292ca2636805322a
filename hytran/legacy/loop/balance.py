"""Balancing the loops: Newton corrections to all loop flows together."""

from typing import NamedTuple

import numpy as np

from hytran.legacy.loop.deck import FLOW_POWER, Deck, friction_loss
from hytran.legacy.loop.placeholders import loop_closing_lines, with_own_loops
from hytran.numerics.cubic import cubic_local_minimum
from hytran.numerics.graph import net_inflow
from hytran.numerics.linear import NormalSystem
from hytran.numerics.loops import LoopBasis
from hytran.numerics.search import damping
from hytran.support.arrays import Bools, Floats, Ints

_LEAST_PLACEHOLDER_LOSS = 1e-3  # ft or m: a placeholder line's gradient is taken at no smaller a loss
_PLACEHOLDER_LOSS_TOLERANCE = 1e-4  # ft or m: the last correction must change its loss by less
_LEAST_SLOPE_RATIO = 1e-13


class Balance(NamedTuple):
    """The result of Newton's method on the loop flows, in the deck's units of flow and head."""

    flow: Floats
    valve_loss: Floats  # for each line
    iterations: int  # one more than the limit if it was reached
    converged: bool
    correction: Floats  # the last one, for each line


class Loops:
    """The loop equations of the network while some devices are `closed` and some PRVs `active`.

    The outlet junction of an active PRV is `held`: it counts as a fixed head, and so adds a pseudo-loop.
    The lines marked as `placeholders` are kept out of the other lines' loops. Values are in the deck's
    units.
    """

    def __init__(self, deck: Deck, closed: Bools, active: Bools, placeholders: Bools | None = None) -> None:
        self.deck = deck
        self.placeholders = np.zeros(len(deck.line_ids), dtype=bool) if placeholders is None else placeholders
        self.valve_lines = deck.device_lines[active]
        self.held: Ints = np.array(sorted(set(deck.ends[self.valve_lines].tolist())), dtype=np.intp)
        self.fixed = deck.is_source.copy()
        self.fixed[self.held] = True
        self.open_lines = np.ones(len(deck.line_ids), dtype=bool)
        self.open_lines[deck.device_lines[closed]] = False
        closing = loop_closing_lines(deck, self.fixed, self.open_lines, self.placeholders)
        self.basis = LoopBasis(self.fixed, deck.starts, deck.ends, self.open_lines & ~closing)
        self._matrix = with_own_loops(self.basis, closing, len(self.fixed))
        self._system = NormalSystem(self._matrix)
        # For each held junction, as loop vectors: its valves, and its net inflow.
        project = self._matrix.transposed_times
        is_valve = np.zeros(len(deck.line_ids))
        is_valve[self.valve_lines] = 1.0
        self._valves = np.array([project(is_valve * (deck.ends == held)) for held in self.held])
        self._inflows = np.array(
            [project(1.0 * (deck.ends == held) - (deck.starts == held)) for held in self.held]
        )
        self._turning_flow = turning_flows(deck)

    def starting_flows(self, earlier: Floats) -> Floats:
        """Return line flows that meet the demands and keep the loop flows of `earlier`."""
        kept = np.where(self.open_lines & ~self.placeholders, earlier, 0.0)
        return self.basis.balanced_flows(self.deck.drawn, kept)

    def surplus(self, flow: Floats) -> Floats:
        """Return each junction's net inflow minus its demand."""
        deck = self.deck
        return net_inflow(len(deck.junction_ids), deck.starts, deck.ends, flow) - deck.drawn

    def losses(self, flow: Floats, resistance: Floats) -> Floats:
        """Return each line's friction loss minus any booster's head gain."""
        loss = friction_loss(resistance, flow)
        if self.deck.device_ids:
            loss[self.deck.device_lines] -= self.deck.device_gain(flow[self.deck.device_lines])[0]
        return loss

    def heads(self, balance: Balance, resistance: Floats, set_point: Floats) -> Floats:
        """Return each junction's head, by subtracting losses along the spanning tree from the fixed heads."""
        losses = self.losses(balance.flow, resistance) + balance.valve_loss
        return self.basis.carried_heads(self._fixed_heads(set_point), losses)

    def balance(
        self, flow: Floats, resistance: Floats, set_point: Floats, given_loss: Floats | None = None
    ) -> Balance:
        """Return the flows after Newton corrections, which stop once each is under the flow tolerance.

        The active PRVs take `given_loss`, or else the losses that satisfy continuity at their outlets.
        """
        deck, loops = self.deck, self._matrix
        fixed_heads = np.where(self.fixed, self._fixed_heads(set_point) - deck.source_head[0], 0.0)
        driving = fixed_heads[deck.starts] - fixed_heads[deck.ends]
        valve_loss = np.zeros(len(flow)) if given_loss is None else given_loss
        regulating = given_loss is None and self.held.size > 0
        for iteration in range(1, deck.iteration_limit + 1):
            slopes = self._slopes(flow, resistance)
            self._system.factor(slopes)
            loop_step = self._system.solve(
                loops.transposed_times(driving - valve_loss - self.losses(flow, resistance))
            )
            if regulating:
                loop_step, valve_loss = self._regulated(loop_step, flow, valve_loss)
            step = loops.times(loop_step)
            loss_steps = np.abs(step[self.placeholders] * slopes[self.placeholders])
            if (np.abs(step) < deck.flow_tolerance).all() and (
                loss_steps < _PLACEHOLDER_LOSS_TOLERANCE
            ).all():
                return Balance(flow + step, valve_loss, iteration, True, step)
            flow = flow + self._step_fraction(step, flow, resistance, driving - valve_loss) * step
        return Balance(flow, valve_loss, deck.iteration_limit + 1, False, step)

    def _fixed_heads(self, set_point: Floats) -> Floats:
        heads = self.deck.fixed_heads.copy()
        heads[self.held] = set_point[self.held]
        return heads

    def _slopes(self, flow: Floats, resistance: Floats) -> Floats:
        """Return each line's head-loss gradient dh/dQ, kept positive so that the matrix can be factored."""
        deck = self.deck
        least_flow = np.full(len(flow), deck.flow_tolerance)
        thin = self.placeholders
        least_flow[thin] = (_LEAST_PLACEHOLDER_LOSS / resistance[thin]) ** (1 / FLOW_POWER)
        slopes = FLOW_POWER * resistance * np.maximum(np.abs(flow), least_flow) ** (FLOW_POWER - 1)
        if deck.device_ids:
            # A rising pump curve must not make the matrix indefinite.
            friction = slopes[deck.device_lines]
            slopes[deck.device_lines] = np.maximum(
                friction - deck.device_gain(flow[deck.device_lines])[1], friction / 10
            )
        # Round-off in the matrix would lose a slope far below the largest that shares its loops.
        raised: Floats = np.maximum(slopes, _LEAST_SLOPE_RATIO * float(slopes[~thin].max(initial=0.0)))
        return raised

    def _regulated(self, loop_step: Floats, flow: Floats, valve_loss: Floats) -> tuple[Floats, Floats]:
        """Return the loop corrections and PRV losses that satisfy continuity at the held junctions."""
        response = self._system.solve_each(self._valves)
        surplus = self.surplus(flow)[self.held] + self._inflows @ loop_step
        extra = np.zeros(len(self.fixed))
        extra[self.held] = np.linalg.solve(self._inflows @ response.T, surplus)
        valve_loss = valve_loss.copy()
        valve_loss[self.valve_lines] += extra[self.deck.ends[self.valve_lines]]
        return loop_step - extra[self.held] @ response, valve_loss

    def _step_fraction(self, step: Floats, flow: Floats, resistance: Floats, driving: Floats) -> float:
        """Return the fraction of the Newton step to take, which stops at any booster curve's minimum."""
        lines = self.deck.device_lines
        room = self._turning_flow - flow[lines]
        crossing = (room > self.deck.flow_tolerance) & (step[lines] > room)
        longest = float((room[crossing] / step[lines][crossing]).min(initial=1.0))
        return damping(
            lambda fraction: float(step @ (self.losses(flow + fraction * step, resistance) - driving)),
            longest,
        )


def turning_flows(deck: Deck) -> Floats:
    """Return the line flow at each device curve's local minimum, or infinity if it has none.

    The cubic rises again beyond that flow, so a Newton step that passes it would diverge.
    """
    per_pump = map(cubic_local_minimum, deck.a1.tolist(), deck.a2.tolist(), deck.a3.tolist())
    return np.fromiter(per_pump, np.float64) * deck.pumps
