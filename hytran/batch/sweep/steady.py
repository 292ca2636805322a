"""Running the cases of a steady analysis from its base solution, with no full result for any."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hytran.api.case import prepare
from hytran.api.job import Job, computing
from hytran.batch.sweep.runners import Outcome, Runner, is_blank, operation_of
from hytran.model.analysis_settings import ANALYSIS_SETTINGS
from hytran.model.network import Network
from hytran.model.result import Verdict
from hytran.model.selection import Figure
from hytran.model.settings import Setting, find_id, number
from hytran.solvers.hydraulics.quantities import quantities_of
from hytran.solvers.hydraulics.snapshot import Snapshot
from hytran.solvers.steady.prepared import DemandSolver, PreparedNetwork
from hytran.support.arrays import Floats

# A sweep that varies how the equations are solved is a study of single runs.
_SOLVER_SETTINGS = ("method", "incompressible", "tolerance", "max_iterations")


def steady_runner(plain: Runner, base: Job) -> Runner:
    """Return the quickest runner for a sweep whose base case is this steady job. That may be `plain`."""
    if any(target.name.lower() in (*_SOLVER_SETTINGS, *ANALYSIS_SETTINGS) for target in plain.targets):
        return plain
    try:
        places = [_Place.of(figure, base.plan) for figure in plain.figures]
    except (KeyError, ValueError):
        return plain  # which reports `iterations` and `time`, and says what is wrong with any other name
    with computing(plain.case.path):
        runner = _SteadyRunner(plain, PreparedNetwork(base.plan), places)
        if isinstance(base.deck, Network) and _varies_demands_only(plain.targets, base.plan):
            solver = runner.prepared.demand_solver()
            return _DemandRunner(runner, solver) if solver else runner
    return runner


class _Place(NamedTuple):
    """Where a figure's values lie: in the nodes' quantities (0) or the links' (1), and at which elements."""

    figure: Figure
    table: int
    elements: slice

    @classmethod
    def of(cls, figure: Figure, network: Network) -> "_Place":
        name, element = figure.selection
        of_nodes, of_links = quantities_of(network)
        if name not in of_nodes | of_links:
            raise KeyError(name)
        table = 0 if name in of_nodes else 1
        if element is None:
            return cls(figure, table, slice(None))
        at = find_id((network.nodes.ids, network.links.ids)[table], element, "element")
        return cls(figure, table, slice(at, at + 1))


class _Reporter:
    """Takes the figures from the snapshots of one network."""

    def __init__(self, network: Network, places: Sequence[_Place]) -> None:
        tables = quantities_of(network)
        self._sources = [
            (figure, tables[table][figure.selection.quantity].values_in, elements)
            for figure, table, elements in places
        ]

    def values_in(self, snapshot: Snapshot) -> list[float]:
        return [_value_of(figure, quantity(snapshot)[at]) for figure, quantity, at in self._sources]


def _value_of(figure: Figure, values: Floats) -> float:
    """Return what `Figure.value_in` gives for a steady state with these values."""
    if figure.absolute:
        values = np.abs(values)
    if len(values) == 1:
        return values.item() + 0.0
    return float((np.fmin if figure.extreme == "min" else np.fmax).reduce(values)) + 0.0


class _SteadyRunner(Runner):
    """Applies a case's settings as a single run does, and solves from the base solution."""

    def __init__(self, plain: Runner, prepared: PreparedNetwork, places: Sequence[_Place]) -> None:
        super().__init__(plain.case, plain.targets, plain.figures)
        self.prepared, self.places = prepared, places

    def run(self, values: Sequence[Any], with_notes: bool) -> Outcome:
        job = prepare(self.case, self.settings_for(values))
        with computing(self.case.path):
            solution = self.prepared.solve(job.plan)
            reported = _Reporter(solution.network, self.places).values_in(solution.snapshot)
        if any(map(math.isinf, reported)):
            return super().run(values, with_notes)
        notes = job.notes + job.network_notes + solution.verdict.notes
        return Outcome(solution.verdict._replace(notes=notes), reported)


class _DemandRunner(Runner):
    """Changes the demands of one prepared system. A case that is in any way unusual goes to `general`."""

    def __init__(self, general: _SteadyRunner, solver: DemandSolver) -> None:
        super().__init__(general.case, general.targets, general.figures)
        network = general.prepared.network
        self._general, self._solver = general, solver
        self._reporter = _Reporter(network, general.places)
        self._base_m3_s = network.nodes.demand
        # What a base demand of 1, in the file's unit, comes to at time 0.
        self._unit_m3_s = prepare(self.case, ["demand=1"]).plan.nodes.demand
        self._nodes = [
            slice(None) if target.element is None else find_id(network.nodes.ids, target.element, "node")
            for target in self.targets
        ]
        typical = prepare(self.case, self.settings_for([1] * len(self.targets)))
        self._verdict = Verdict("converged", 0, typical.notes + typical.network_notes)

    def run(self, values: Sequence[Any], with_notes: bool) -> Outcome:
        demand_m3_s = self._demands(values)
        if demand_m3_s is None or not self._solver.solve(demand_m3_s):
            return self._general.run(values, with_notes)
        verdict = self._verdict
        if with_notes and (notes := self._solver.notes()):
            verdict = verdict._replace(notes=verdict.notes + notes)
        return Outcome(verdict, self._reporter.values_in(self._solver.snapshot))

    def _demands(self, values: Sequence[Any]) -> Floats | None:
        """Return each node's demand at time 0, or None if the settings must be applied in full."""
        demand_m3_s = self._base_m3_s.copy()
        for target, nodes, value in zip(self.targets, self._nodes, values, strict=True):
            if is_blank(value):
                continue
            scales, given = operation_of(target, value)
            try:
                size = number(given)
            except ValueError:
                return None
            if size == 0 and (scales or target.element is None):
                return None  # which loses the shares of a junction's categories, for any setting that follows
            if scales:
                demand_m3_s[nodes] *= size
            else:
                demand_m3_s[nodes] = size * self._unit_m3_s[nodes]
        return demand_m3_s


def _varies_demands_only(targets: Sequence[Setting], network: Network) -> bool:
    """Return whether only junctions' demands vary, and no target overwrites what an earlier one gave."""
    nodes = network.nodes
    return (
        all(target.name.lower() == "demand" for target in targets)
        and all(target.scales or target.element is not None for target in targets[1:])
        and not nodes.demand[nodes.is_fixed].any()
    )
