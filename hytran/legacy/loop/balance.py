"""Balancing the loops: Newton corrections to all loop flows together."""

from typing import NamedTuple

import numpy as np

from hytran.legacy.loop.deck import FLOW_POWER, Deck, friction_loss
from hytran.legacy.loop.placeholders import loop_closing_lines
from hytran.legacy.loop.topology import loop_topology
from hytran.numerics.graph import net_inflow
from hytran.numerics.search import damped_step_fraction
from hytran.support.arrays import Bools, Floats, largest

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


class _Losses(NamedTuple):
    """The lines' losses at some flows, less any booster's gain, and the slopes of the devices' curves."""

    flow: Floats
    loss: Floats
    curve_slope: Floats | None  # None if the deck has no curves


class Loops:
    """The loop equations of the network while some devices are `closed` and some PRVs `active`.

    The outlet junction of an active PRV is `held`: it counts as a fixed head, and so adds a pseudo-loop.
    The lines marked as `placeholders` are kept out of the other lines' loops. Values are in the deck's
    units.
    """

    def __init__(self, deck: Deck, closed: Bools, active: Bools, placeholders: Bools | None = None) -> None:
        self.deck = deck
        self.placeholders = np.zeros(len(deck.line_ids), dtype=bool) if placeholders is None else placeholders
        self._placeholder_lines = self.placeholders.nonzero()[0]
        self.valve_lines = deck.device_lines[active]
        self.fixed = deck.is_source.copy()
        self.fixed[deck.ends[self.valve_lines]] = True
        self.open_lines = open_lines_of(deck, closed)
        closing = loop_closing_lines(deck, self.fixed, self.open_lines, self.placeholders)
        self.topology = loop_topology(
            deck.starts, deck.ends, self.fixed, self.open_lines, closing, self.valve_lines
        )
        self.held = self.topology.held
        self._system = self.topology.system.copy()

    def starting_flows(self, earlier: Floats) -> Floats:
        """Return line flows that meet the demands and keep the loop flows of `earlier`."""
        kept = np.where(self.open_lines & ~self.placeholders, earlier, 0.0)
        return self.topology.basis.balanced_flows(self.deck.drawn, kept)

    def surplus(self, flow: Floats) -> Floats:
        """Return each junction's net inflow minus its demand."""
        deck = self.deck
        return net_inflow(len(deck.junction_ids), deck.starts, deck.ends, flow) - deck.drawn

    def heads(self, balance: Balance, resistance: Floats, set_point: Floats) -> Floats:
        """Return each junction's head, by subtracting losses along the spanning tree from the fixed heads."""
        losses = self._losses(balance.flow, resistance).loss + balance.valve_loss
        return self.topology.basis.carried_heads(self._fixed_heads(set_point), losses)

    def balance(
        self, flow: Floats, resistance: Floats, set_point: Floats, given_loss: Floats | None = None
    ) -> Balance:
        """Return the flows after Newton corrections, which stop once each is under the flow tolerance.

        The active PRVs take `given_loss`, or else the losses that satisfy continuity at their outlets.
        """
        deck, loops = self.deck, self.topology.matrix
        fixed_heads = np.where(self.fixed, self._fixed_heads(set_point) - deck.source_head[0], 0.0)
        fixed_drop = fixed_heads[deck.starts] - fixed_heads[deck.ends]
        valve_loss = np.zeros(len(flow)) if given_loss is None else given_loss
        driving = fixed_drop - valve_loss
        regulating = given_loss is None and self.held.size > 0
        slope_factor, least_flow = FLOW_POWER * resistance, self._least_flows(resistance)
        losses = self._losses(flow, resistance)
        for iteration in range(1, deck.iteration_limit + 1):
            slopes = self._slopes(losses, slope_factor, least_flow)
            self._system.factor(slopes)
            loop_step = self._system.solve(loops.transposed_times(driving - losses.loss))
            if regulating:
                loop_step, valve_loss = self._regulated(loop_step, losses.flow, valve_loss)
                driving = fixed_drop - valve_loss
            step = loops.times(loop_step)
            if self._has_converged(step, slopes):
                return Balance(losses.flow + step, valve_loss, iteration, True, step)
            losses = self._after_damped_step(losses, step, resistance, driving)
        return Balance(losses.flow, valve_loss, deck.iteration_limit + 1, False, step)

    def _fixed_heads(self, set_point: Floats) -> Floats:
        heads = self.deck.fixed_heads.copy()
        heads[self.held] = set_point[self.held]
        return heads

    def _losses(self, flow: Floats, resistance: Floats) -> _Losses:
        deck, loss = self.deck, friction_loss(resistance, flow)
        if not deck.has_curves:
            return _Losses(flow, loss, None)
        gain, slope = deck.device_gain(flow[deck.device_lines])
        loss[deck.device_lines] -= gain
        return _Losses(flow, loss, slope)

    def _least_flows(self, resistance: Floats) -> Floats:
        """Return the smallest flow at which each line's gradient is taken, which keeps that above zero."""
        least_flow, thin = np.full(len(resistance), self.deck.flow_tolerance), self._placeholder_lines
        if thin.size:
            least_flow[thin] = (_LEAST_PLACEHOLDER_LOSS / resistance[thin]) ** (1 / FLOW_POWER)
        return least_flow

    def _slopes(self, losses: _Losses, slope_factor: Floats, least_flow: Floats) -> Floats:
        """Return each line's head-loss gradient dh/dQ, kept positive so that the matrix can be factored."""
        slopes = slope_factor * np.maximum(np.abs(losses.flow), least_flow) ** (FLOW_POWER - 1)
        if losses.curve_slope is not None:
            # A rising pump curve must not make the matrix indefinite.
            friction = slopes[self.deck.device_lines]
            slopes[self.deck.device_lines] = np.maximum(friction - losses.curve_slope, friction / 10)
        # Round-off in the matrix would lose a slope far below the largest that shares its loops.
        ordinary = slopes[~self.placeholders] if self._placeholder_lines.size else slopes
        raised: Floats = np.maximum(slopes, _LEAST_SLOPE_RATIO * largest(ordinary))
        return raised

    def _has_converged(self, step: Floats, slopes: Floats) -> bool:
        thin = self._placeholder_lines
        if not largest(np.abs(step)) < self.deck.flow_tolerance:
            return False
        return not thin.size or largest(np.abs(step[thin] * slopes[thin])) < _PLACEHOLDER_LOSS_TOLERANCE

    def _regulated(self, loop_step: Floats, flow: Floats, valve_loss: Floats) -> tuple[Floats, Floats]:
        """Return the loop corrections and PRV losses that satisfy continuity at the held junctions."""
        inflows, response = self.topology.inflows, self._system.solve_each(self.topology.valves)
        surplus = self.surplus(flow)[self.held] + inflows @ loop_step
        extra = np.zeros(len(self.fixed))
        extra[self.held] = np.linalg.solve(inflows @ response.T, surplus)
        valve_loss = valve_loss.copy()
        valve_loss[self.valve_lines] += extra[self.deck.ends[self.valve_lines]]
        return loop_step - extra[self.held] @ response, valve_loss

    def _after_damped_step(
        self, start: _Losses, step: Floats, resistance: Floats, driving: Floats
    ) -> _Losses:
        """Return the flows and losses after the Newton step, which is shortened if it overshoots badly."""
        tried = {0.0: start}

        def slope_at(fraction: float) -> float:
            if fraction not in tried:
                tried[fraction] = self._losses(
                    start.flow + (step if fraction == 1 else fraction * step), resistance
                )
            return float(step.dot(tried[fraction].loss - driving))

        return tried[damped_step_fraction(slope_at, self._longest_fraction(step, start.flow))]

    def _longest_fraction(self, step: Floats, flow: Floats) -> float:
        """Return the fraction of the step at which a booster first reaches its curve's minimum, or else 1."""
        fraction = 1.0
        for line, turning_flow in self.deck.turning_flows.items():
            room = turning_flow - flow.item(line)
            if self.deck.flow_tolerance < room < step.item(line):
                fraction = min(fraction, room / step.item(line))
        return fraction


def open_lines_of(deck: Deck, closed_devices: Bools) -> Bools:
    """Return, for each line, whether it is open while these devices are closed."""
    lines = np.ones(len(deck.line_ids), dtype=bool)
    lines[deck.device_lines[closed_devices]] = False
    return lines
