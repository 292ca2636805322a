"""Running the cases of a steady analysis from its base solution, with no full result for any."""

import math
from collections.abc import Callable, Sequence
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
from hytran.solvers.steady.prepared import InPlaceSolver, PreparedNetwork
from hytran.support.arrays import Floats

# A sweep that varies how the equations are solved is a study of single runs.
_SOLVER_SETTINGS = ("method", "incompressible", "tolerance", "max_iterations")
# The settings that can be applied in place, and the array that each changes.
_ARRAY_OF: dict[str, Callable[[Network], Floats]] = {
    "demand": lambda network: network.nodes.demand,
    "diameter": lambda network: network.links.diameter_m,
    "roughness": lambda network: network.links.coefficient,
}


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
        if isinstance(base.deck, Network) and _can_edit_in_place(plain.targets, base.plan):
            solver = runner.prepared.in_place_solver()
            return _InPlaceRunner(runner, solver) if solver else runner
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


class _InPlaceRunner(Runner):
    """Changes the arrays of one prepared system. A case that is in any way unusual goes to `general`."""

    def __init__(self, general: _SteadyRunner, solver: InPlaceSolver) -> None:
        super().__init__(general.case, general.targets, general.figures)
        self._general, self._solver = general, solver
        self._reporter = _Reporter(solver.network, general.places)
        names = dict.fromkeys(target.name.lower() for target in self.targets)
        self._with_new_pipes = list(names) != ["demand"]
        arrays = {name: _ARRAY_OF[name](solver.network) for name in names}
        self._resets = [(array, array.copy()) for array in arrays.values()]
        # What a value of 1, in the file's unit, comes to at time 0.
        units = {name: _ARRAY_OF[name](prepare(self.case, [f"{name}=1"]).plan) for name in names}
        self._edits = [
            _Edit(t, arrays[t.name.lower()], units[t.name.lower()], _elements_of(t, solver.network))
            for t in self.targets
        ]
        typical = prepare(self.case, self.settings_for([1] * len(self.targets)))
        self._verdict = Verdict("converged", 0, typical.notes + typical.network_notes)

    def run(self, values: Sequence[Any], with_notes: bool) -> Outcome:
        for array, base in self._resets:
            array[:] = base
        if not (all(map(_Edit.apply, self._edits, values)) and self._solver.solve(self._with_new_pipes)):
            return self._general.run(values, with_notes)
        verdict = self._verdict
        if with_notes and (notes := self._solver.notes()):
            verdict = verdict._replace(notes=verdict.notes + notes)
        return Outcome(verdict, self._reporter.values_in(self._solver.snapshot))


class _Edit(NamedTuple):
    """What a target does to some elements of an array, in which a value of 1 gives `unit`."""

    target: Setting
    array: Floats
    unit: Floats
    elements: int | slice

    def apply(self, value: object) -> bool:
        """Make the edit, and return True. Return False if this value must be applied as a single run does."""
        if is_blank(value):
            return True
        target, array, unit, elements = self
        scales, given = operation_of(target, value)
        try:
            size = number(given)
        except ValueError:
            return False
        # A size must be positive, and a zero may lose the shares of a junction's demand categories.
        if size <= 0 and (target.name.lower() != "demand" or scales or target.element is None):
            return False
        array[elements] = size * (array if scales else unit)[elements]
        return True


def _elements_of(target: Setting, network: Network) -> int | slice:
    if target.element is None:
        return slice(None)
    ids = network.nodes.ids if target.name.lower() == "demand" else network.links.ids
    return find_id(ids, target.element, "element")


def _can_edit_in_place(targets: Sequence[Setting], network: Network) -> bool:
    """Return whether each target is one that an `_Edit` applies as a single run would."""
    if not all(target.name.lower() in _ARRAY_OF for target in targets):
        return False
    later_demands = [target for target in targets if target.name.lower() == "demand"][1:]
    of_one_element = (target for target in targets if target.element is not None)
    return not (
        network.nodes.demand[network.nodes.is_fixed].any()
        or any(target.element is None and not target.scales for target in later_demands)
        or any(np.isnan(_ARRAY_OF[t.name.lower()](network)[_elements_of(t, network)]) for t in of_one_element)
    )
