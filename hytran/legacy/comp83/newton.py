"""The default solver: Newton's method on the flows and the squares of the junction pressures.

In those variables a section's law is nearly the quadratic one of a water pipe, choked or not.
"""

import math

import numpy as np

from hytran.legacy.comp83.layout import ENDS, joined_by
from hytran.legacy.comp83.sections import Flows, Piping, SectionFlow
from hytran.support.arrays import Floats
from hytran.support.errors import NoSolutionError

_MAX_ITERATIONS = 200
_MAX_STATUS_ROUNDS = 40
_TOLERANCE = 1e-11
_ROUND_OFF = 2e-13
_MAX_SLOPE = 1e9  # keeps the matrix regular beside a vacuum or a choked end


def solve_by_newton(piping: Piping, tank_psf: dict[str, float], earlier: Flows | None) -> Flows:
    """Return the steady flows. Tanks' branches are held at zero or released until none flows backwards."""
    passable = [link for link in piping.links if not piping.is_blocked(link)]
    branches = {int(tank) for tank in tank_psf} & set(passable)
    held = frozenset(earlier.held & branches if earlier else ())
    seen, iterations = set(), 0
    for _ in range(_MAX_STATUS_ROUNDS):
        flows = _solve_open_links(piping, tank_psf, [link for link in passable if link not in held], earlier)
        iterations += flows.iterations
        falls = {link: flows.pressure_psf[ENDS[link][0]] - flows.pressure_psf[ENDS[link][1]] for link in held}
        noise = _ROUND_OFF * max(tank_psf.values())
        least = -1e-9 * max(map(abs, flows.flow_lbm_s.values()))
        backwards = sorted(
            (link for link in branches if flows.flow_lbm_s[link] < least), key=flows.flow_lbm_s.__getitem__
        )
        changes = [link for link, fall in falls.items() if not fall <= noise] + backwards
        if not changes:
            forward = {link: max(flow, 0.0) for link, flow in flows.flow_lbm_s.items()}
            return flows._replace(flow_lbm_s=forward, held=held, iterations=iterations)
        seen.add(held)
        together = held.symmetric_difference(changes)
        held = together if together not in seen and together != branches else held ^ {changes[0]}
        earlier = flows
    raise NoSolutionError(f"{piping.name_of(changes[0])} keeps starting and stopping")


def _solve_open_links(
    piping: Piping, tank_psf: dict[str, float], open_links: list[int], earlier: Flows | None
) -> Flows:
    flowing, at_rest = _flowing_links(tank_psf, open_links)
    pressures = at_rest | tank_psf
    flows = dict.fromkeys(piping.links, 0.0)
    sections: dict[int, SectionFlow] = {}
    iterations = 0
    if flowing:
        system = _System(piping, tank_psf, flowing)
        try:
            unknowns, iterations = system.converge(system.start(earlier))
        except NoSolutionError:
            if earlier is None:
                raise
            unknowns, iterations = system.converge(system.start(None))
        flows |= zip(flowing, (unknowns[: len(flowing)] * system.flow_unit).tolist(), strict=True)
        pressures |= zip(
            system.junctions, (np.sqrt(unknowns[len(flowing) :]) * system.unit_psf).tolist(), strict=True
        )
        sections = system.sections
    for link in flows.keys() - sections.keys():
        outlet_psf = pressures[ENDS[link][1]]
        sections[link] = SectionFlow(outlet_psf, 1.0, 0.0, outlet_psf, 0.0, False)
    return Flows(flows, pressures, sections, frozenset(), iterations)


def _flowing_links(tank_psf: dict[str, float], open_links: list[int]) -> tuple[list[int], dict[str, float]]:
    """Return the links among tanks of unequal pressure, and the pressures of the junctions among equal ones."""
    groups = joined_by(open_links)
    levels = {
        node: [tank_psf[other] for other in group if other in tank_psf] for node, group in groups.items()
    }
    at_rest = {
        node: max(level, default=math.nan)
        for node, level in levels.items()
        if not level or max(level) - min(level) <= _ROUND_OFF * max(level)
    }
    return [link for link in open_links if ENDS[link][0] not in at_rest], at_rest


class _System:
    """The unknowns are the links' flows and then the junctions' squared pressures, both scaled to about 1."""

    def __init__(self, piping: Piping, tank_psf: dict[str, float], links: list[int]) -> None:
        self._piping, self._links = piping, links
        nodes = {node for link in links for node in ENDS[link]}
        self.junctions = sorted(nodes - tank_psf.keys())
        levels = [tank_psf[tank] for tank in nodes & tank_psf.keys()]
        self.unit_psf, self._lowest = max(levels), (min(levels) / max(levels)) ** 2
        self._tank_squares = {tank: (psf / self.unit_psf) ** 2 for tank, psf in tank_psf.items()}
        self._capacities = [piping.estimated_flow_lbm_s(link, max(levels), min(levels)) for link in links]
        self.flow_unit = min(self._capacities)
        self._place = {junction: len(links) + at for at, junction in enumerate(self.junctions)}
        self._incidence = np.zeros((len(links) + len(self.junctions),) * 2)
        for row, link in enumerate(links):
            for node, sign in zip(ENDS[link], (-1.0, 1.0), strict=True):
                if node in self._place:
                    self._incidence[row, self._place[node]] = self._incidence[self._place[node], row] = sign
        self.sections: dict[int, SectionFlow] = {}

    def start(self, earlier: Flows | None) -> Floats:
        """Return the earlier state if there is one, or else the flows of a linear network of like capacities."""
        count = len(self._links)
        if earlier and any(earlier.flow_lbm_s.values()):
            squares = [(earlier.pressure_psf[junction] / self.unit_psf) ** 2 for junction in self.junctions]
            guess = np.array([earlier.flow_lbm_s[link] / self.flow_unit for link in self._links] + squares)
            if np.isfinite(guess).all():
                return self._within_range(guess)
        matrix = self._incidence.copy()
        matrix[range(count), range(count)] = (1 - self._lowest) * self.flow_unit / np.array(self._capacities)
        drive = np.zeros(len(matrix))
        drive[:count] = [
            self._tank_squares.get(ENDS[k][0], 0.0) - self._tank_squares.get(ENDS[k][1], 0.0)
            for k in self._links
        ]
        return self._within_range(np.linalg.solve(matrix, drive).astype(np.float64))

    def converge(self, unknowns: Floats) -> tuple[Floats, int]:
        """Return the solution from this guess, and the number of iterations."""
        count = len(self._links)
        allowed = _TOLERANCE * (1 - self._lowest) + _ROUND_OFF
        best, stalled = math.inf, 0
        for iteration in range(_MAX_ITERATIONS):
            residual, matrix = self._linearised(unknowns)
            worst = float(np.abs(residual[:count]).max())
            if (
                worst <= allowed
                and np.abs(residual[count:]).max(initial=0.0) <= 1e-12 * np.abs(unknowns[:count]).max()
            ):
                return unknowns, iteration
            # Full steps can hop to and fro across the onset of choking; shorter ones cannot.
            best, stalled = (worst, max(stalled - 1, 0)) if worst < 0.9 * best else (best, stalled + 1)
            share = 1.0 if stalled < 4 or iteration % 3 == 0 else 0.4
            unknowns = self._within_range(unknowns - share * np.linalg.solve(matrix, residual))
        link = self._links[int(np.abs(residual[:count]).argmax())]
        raise NoSolutionError(f"the flow in {self._piping.name_of(link)} does not converge")

    def _within_range(self, unknowns: Floats) -> Floats:
        count = len(self._links)
        return np.concatenate([unknowns[:count], unknowns[count:].clip(self._lowest, 1.0)])

    def _linearised(self, unknowns: Floats) -> tuple[Floats, Floats]:
        """Return the residuals and the Jacobian.

        A link's residual is the squared pressure that it needs at its inlet, less the one that is there.
        """
        values: list[float] = unknowns.tolist()
        squares = self._tank_squares | {junction: values[at] for junction, at in self._place.items()}
        residual, matrix = self._incidence @ unknowns, self._incidence.copy()
        for row, link in enumerate(self._links):
            inlet, outlet = ENDS[link]
            size, below = max(abs(values[row]), 1e-14), max(squares[outlet], 1e-30)
            section_flow = self._piping.section_flow(
                link, size * self.flow_unit, math.sqrt(below) * self.unit_psf
            )
            needed = (section_flow.inlet_psf / self.unit_psf) ** 2
            by_outlet = min(needed * section_flow.by_outlet / below, _MAX_SLOPE)
            # A trial flow may be reversed. It meets the mirror image of the forward law.
            sign = 1.0 if values[row] >= 0 else -1.0
            residual[row] = below + sign * (needed - below) - squares[inlet]
            matrix[row, row] = 2 * needed * section_flow.by_flow / size
            if outlet in self._place:
                matrix[row, self._place[outlet]] = max(1 + sign * (by_outlet - 1), 1 / _MAX_SLOPE)
            self.sections[link] = section_flow
        return residual, matrix
