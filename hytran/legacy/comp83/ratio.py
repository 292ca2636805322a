"""The report's solver: a forward and a backward pass that meet at junction B, tuned by subroutine RATIO."""

import math
from collections.abc import Callable

from hytran.legacy.comp83.layout import ENDS
from hytran.legacy.comp83.sections import Flows, Piping, SectionFlow
from hytran.numerics.search import root_between
from hytran.physics.units import SQUARE_INCHES_PER_FT2
from hytran.support.errors import NoSolutionError

MATCH_PSI = 1.0

_MAX_EVALUATIONS = 400_000
_UPDATES_BEFORE_TRYING_ZERO = 30
_MAX_BRACKET_COLLAPSES = 4
_ADVICE = "try another first_guess or ratio_constant, or the default method"
# Where the flow divides: the section whose share is tuned, and the other.
_SPLITS = {"C": (6, 7), "E": (9, 10), "F": (11, 12), "G": (14, 13)}


def ratio_update(value: float, gap_psi: float, constant_per_psi: float) -> float:
    """Return the updated flow or share, y exp(constant x), for a pressure gap x in psi."""
    return value * math.exp(min(constant_per_psi * gap_psi, 50.0))


class RatioSolver:
    """Keeps its tuned flows and shares from one time step to the next, as the original did."""

    def __init__(self, piping: Piping) -> None:
        self._piping = piping
        self._tuned: dict[int, float] = {}
        self._flows: dict[int, float] = {}
        self._sections: dict[int, SectionFlow] = {}
        self._pressures: dict[str, float] = {}
        self._updates = self._budget = 0

    def solve(self, tank_psf: dict[str, float]) -> Flows:
        """Return flows that match the pressures at every junction within 1 psi."""
        piping = self._piping
        if any(map(piping.is_blocked, piping.links)):
            raise NoSolutionError("method=ratio cannot pass a shut device; use the default method")
        self._pressures, self._updates, self._budget = (
            dict(tank_psf),
            0,
            piping.evaluations + _MAX_EVALUATIONS,
        )
        guess = piping.deck.first_guess_lbm_s or 0.3 * min(
            piping.estimated_flow_lbm_s(link, max(tank_psf.values()), min(tank_psf.values()))
            for link in piping.links
        )

        def gap_at_common_point(flow: float) -> float:
            forward_psf = self._match_side_tank("A", self._forward(1, flow, tank_psf["1"]), 2, guess)
            total = self._flows[1] + self._flows.get(2, 0.0)
            forward_psf = self._forward(4, total, forward_psf)
            self._flows[4] = total
            forward_psf = self._match_side_tank("B", forward_psf, 3, guess)
            backward_psf = self._backward("B", total + self._flows.get(3, 0.0))
            self._pressures["B"] = (forward_psf + backward_psf) / 2
            return forward_psf - backward_psf

        self._tune(1, guess, math.inf, gap_at_common_point)
        held = frozenset(int(tank) for tank in tank_psf if self._flows[int(tank)] == 0)
        return Flows(dict(self._flows), self._pressures, dict(self._sections), held, self._updates)

    def _tune(self, link: int, guess: float, ceiling: float, gap_psf: Callable[[float], float]) -> None:
        """Update a flow or a share until its gap is within 1 psi.

        Two safeguards are ours: an update that overshoots is bisected, and a branch that would flow
        backwards is left at zero.
        """
        if self._tuned.get(link) == 0 and gap_psf(0.0) <= 0:
            return
        value, low, high = self._tuned.get(link) or guess, 0.0, ceiling
        updates = collapses = 0
        while abs(gap_psi := gap_psf(value) / SQUARE_INCHES_PER_FT2) > MATCH_PSI:
            low, high = (value, high) if gap_psi > 0 else (low, value)
            if high - low <= 1e-7 * value:
                # The inner matches are loose, so a bracket can close on nothing. Choking closes it for good.
                collapses += 1
                if collapses == _MAX_BRACKET_COLLAPSES or low == ceiling:
                    break
                low, high = (value, ceiling) if gap_psi > 0 else (0.0, value)
            updates += 1
            bound = ceiling if gap_psi > 0 else 0.0
            if updates == _UPDATES_BEFORE_TRYING_ZERO and bound < math.inf and gap_psf(bound) * gap_psi >= 0:
                value = bound
                break
            value = ratio_update(value, gap_psi, self._piping.deck.ratio_constant_per_psi)
            if not low < value < high:
                value = (low + high) / 2
            if self._piping.evaluations + self._updates + updates > self._budget:
                raise NoSolutionError(
                    f"RATIO leaves a gap of {gap_psi:.4g} psi at {self._piping.name_of(link)}; {_ADVICE}"
                )
        self._tuned[link] = value
        self._updates += updates

    def _inlet_psf(self, link: int, flow: float, outlet_psf: float) -> float:
        self._flows[link] = flow
        self._sections[link] = self._piping.section_flow(link, flow, outlet_psf)
        return self._sections[link].inlet_psf

    def _forward(self, link: int, flow: float, inlet_psf: float) -> float:
        """Return the outlet pressure. A flow above the choked one stands for a loss at the section's end."""
        outlet_psf = inlet_psf
        for _ in range(50):
            needed_psf = self._inlet_psf(link, flow, outlet_psf)
            if abs(needed_psf - inlet_psf) <= 1e-8 * inlet_psf:
                return outlet_psf
            square = 1 + ((inlet_psf / needed_psf) ** 2 - 1) / max(self._sections[link].by_outlet, 1e-9)
            if square <= 0 and self._sections[link].choked:
                break
            outlet_psf *= math.sqrt(max(square, 0.01))
        most = root_between(lambda trial: self._inlet_psf(link, trial, 0.0) - inlet_psf, 0.0, flow)
        choked_psf = self._inlet_psf(link, most, 0.0)
        onset_psf = root_between(
            lambda trial: self._inlet_psf(link, most, trial) - choked_psf * (1 + 1e-6), 0.0, inlet_psf
        )
        outlet_psf = onset_psf * (most / flow) ** 4
        self._inlet_psf(link, most, outlet_psf)
        return outlet_psf

    def _match_side_tank(self, junction: str, main_psf: float, side: int, guess: float) -> float:
        """Tune a side tank's flow to the pressure on the main line, and return the mean of the two."""
        self._pressures[junction] = main_psf

        def gap(flow: float) -> float:
            side_psf = self._forward(side, flow, self._pressures[ENDS[side][0]])
            self._pressures[junction] = (main_psf + side_psf) / 2 if flow else main_psf
            return side_psf - main_psf

        if side in self._piping.links:
            self._tune(side, guess, math.inf, gap)
        return self._pressures[junction]

    def _backward(self, node: str, flow: float) -> float:
        """Return the pressure that a node needs to send a flow on to the receiving tanks."""
        onward = [link for link in self._piping.links if ENDS[link][0] == node]
        if len(onward) == 1:
            self._pressures[node] = self._inlet_psf(onward[0], flow, self._backward(ENDS[onward[0]][1], flow))
        elif onward:
            tuned, other = _SPLITS[node]
            shared_psf = self._backward("D", flow) if node == "C" else None

            def gap(share: float) -> float:
                own_psf, other_psf = (
                    self._inlet_psf(
                        link, part, self._backward(ENDS[link][1], part) if shared_psf is None else shared_psf
                    )
                    for link, part in ((tuned, share * flow), (other, (1 - share) * flow))
                )
                self._pressures[node] = (
                    (own_psf + other_psf) / 2 if 0 < share < 1 else min(own_psf, other_psf)
                )
                return other_psf - own_psf

            self._tune(tuned, 0.5, 1.0, gap)
        return self._pressures[node]
