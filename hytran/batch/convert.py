"""Converting a liquid deck to another format, and measuring how well the answer is kept."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hytran.api.case import Case, prepare, with_settings
from hytran.api.job import Job, computing
from hytran.api.kinds import kind_named
from hytran.api.loading import case_from
from hytran.batch.convert_period import split_period_settings, with_period
from hytran.model.analysis_settings import ANALYSIS_SETTINGS
from hytran.model.conversion import ExportedFile, SolvedNetwork, conversion_error
from hytran.model.network import Network
from hytran.model.result import Result
from hytran.model.settings import Setting, number
from hytran.model.time_zero import at_time_zero
from hytran.physics.units import LENGTHS_M, VOLUME_FLOWS_M3_S
from hytran.solvers.steady.solution import solve_steady
from hytran.support.errors import DeckError
from hytran.support.text import Source

HEAD_TOLERANCE_M = 0.015
FLOW_TOLERANCE = 0.001  # of the largest flow
MAX_HEAD_ERROR_M = 20 * HEAD_TOLERANCE_M  # beyond this, nothing is written
FORMATS_WITH_PERIODS = ("epanet", "network")

_REFIT_ABOVE = 0.8  # of the tolerances
_NEW_FILE = "the converted deck"


class Difference(NamedTuple):
    """The worst differences of a new file's steady state from its source's."""

    head_m: float
    flow: float  # as a share of the largest

    @property
    def tolerances(self) -> float:
        """The larger of the two, each divided by its tolerance."""
        return max(self.head_m / HEAD_TOLERANCE_M, self.flow / FLOW_TOLERANCE)


class _Conversion(NamedTuple):
    solved: SolvedNetwork
    written: ExportedFile
    notes: list[str]


def convert(
    case: Case, target: str, run_file: Sequence[Setting] = (), extended: bool = False
) -> tuple[str, list[str]]:
    """Return the new file, and notes on all that was changed or approximated.

    `run_file` holds those settings of the case that the new file will pick up again when it is run. `extended`
    asks for the extended period, which otherwise only a network file carries.
    """
    if case.kind == "comp" and target == "network":
        from hytran.batch.convert_comp import convert_comp

        return convert_comp(case, run_file)
    solved, written, notes = _converted(case, target, extended)
    if run_file:
        with computing(case.path):
            written = _for_run_file(solved, written, target, run_file)
        notes.append(f"the new file shares {run_file[0].path}, and is written to give this answer with it")
    return written.text, notes


def _converted(case: Case, target: str, extended: bool) -> _Conversion:
    case, period_settings = split_period_settings(case, extended)
    job = prepare(case)
    with computing(case.path):
        network, notes = _network_to_write(job, target, period_settings)
        write = kind_named(target).file_format().write
        if write is None:
            raise DeckError.at(network.path, f"a {target} deck cannot be written")
        solution = solve_steady(at_time_zero(network))
        is_solved = solution.verdict.ok
        flow = np.nan_to_num(solution.snapshot.flow) if is_solved else np.zeros(len(network.links.ids))
        # At time 0 alone, links are written as the controls on pressures have left them.
        to_write = network if network.operation else solution.network
        solved = SolvedNetwork(to_write, flow, solution.snapshot.level, fitted=False)
        if is_solved:
            return _checked(solved, write, target, notes)
        written = write(solved)
        _read_back(solved, written, target)
    notes += [*written.notes, f"the result is not checked: {solution.verdict.message}"]
    return _Conversion(solved, written, notes)


def _network_to_write(
    job: Job, target: str, period_settings: Sequence[Setting] | None
) -> tuple[Network, list[str]]:
    """Return the network with its operation if that is to be carried, or else at time 0, and notes."""
    network, network_notes = job.network(f"converted to {target}")
    notes = [*job.notes, *network_notes]
    if network.water_hammer_settings and target != "network":
        notes.append("the wave speeds, pipe walls and surge protection are left out")
    if network.operation:
        notes = [note for note in notes if note not in network.operation.time_zero_notes()]
    has_own_period = network.kind == "network" and network.operation is not None
    if target in FORMATS_WITH_PERIODS and (period_settings is not None or has_own_period):
        network, period_notes = with_period(network, period_settings or ())
        return network, [*notes, *period_notes]
    if network.operation or period_settings is not None:
        note = "the model is written as it stands at time 0, without its patterns, controls and water quality"
        notes.append(f"{note}; --extended carries them" if target in FORMATS_WITH_PERIODS else note)
    return at_time_zero(network), notes


def _checked(
    solved: SolvedNetwork, write: Callable[[SolvedNetwork], ExportedFile], target: str, notes: list[str]
) -> _Conversion:
    """Return the network as written, with its friction fitted if that is much closer. Refuse a poor copy."""
    written = write(solved)
    difference = _difference(solved, written, target)
    if difference.tolerances > _REFIT_ABOVE:
        refitted = write(replace(solved, fitted=True))
        if (closer := _difference(solved, refitted, target)).tolerances < difference.tolerances / 2:
            notes = [*notes, f"with the friction coefficients unchanged, {_described(solved, difference)}"]
            written, difference = refitted, closer
    described = _described(solved, difference)
    if not difference.head_m <= MAX_HEAD_ERROR_M:
        raise conversion_error(solved.network, target, f"as written, {described}")
    when = " at time 0" if solved.network.operation else ""
    return _Conversion(
        solved, written, [*notes, *written.notes, f"solved again as written{when}, {described}"]
    )


def _for_run_file(
    solved: SolvedNetwork, written: ExportedFile, target: str, run_file: Sequence[Setting]
) -> ExportedFile:
    """Return the file with the run file's factors divided out, once it gives the same answer under them."""
    steady = [setting for setting in run_file if setting.name.lower() not in ANALYSIS_SETTINGS]
    extended = solved.network.operation is not None
    try:
        case = case_from(Source(_NEW_FILE, written.text), target)
        prepare(case, steady if extended else run_file)
        inverses = [
            setting._replace(value=1 / factor)
            for setting in reversed(steady)
            if setting.scales and (factor := number(setting.value)) not in (0, 1)
        ]
        divided = written
        if inverses:
            divided = written._replace(
                text=_converted(with_settings(case, inverses), target, extended).written.text
            )
        result, rerun = case.run(), case_from(Source(_NEW_FILE, divided.text), target).run(steady)
        if result.ok == rerun.ok and (
            not result.ok
            or _difference_in(rerun, solved, divided).tolerances
            <= _difference_in(result, solved, written).tolerances + 1
        ):
            return divided
        reason = "its settings would change the answer"
    except DeckError as error:
        reason = error.problems[0].message
    raise DeckError.at(
        run_file[0].path,
        f"the new file would pick up this run file too, and cannot be written to suit it ({reason}); "
        "give -o another name or folder",
    )


def _read_back(solved: SolvedNetwork, written: ExportedFile, target: str) -> Result:
    """Return the new file's steady state. Raises DeckError if any part of the file cannot be read."""
    try:
        job = prepare(case_from(Source(_NEW_FILE, written.text), target))
        if solved.network.operation:
            job.deck.operation.extended().quality.read()
        return job.result()
    except DeckError as error:
        reasons = [problem.message for problem in error.problems[:3]]
        raise conversion_error(solved.network, target, *reasons) from None


def _difference(solved: SolvedNetwork, written: ExportedFile, target: str) -> Difference:
    """Return how far the new file, run by its own program, is from the source's steady state."""
    result = _read_back(solved, written, target)
    if not result.ok:
        raise conversion_error(solved.network, target, result.message)
    return _difference_in(result, solved, written)


def _difference_in(result: Result, solved: SolvedNetwork, written: ExportedFile) -> Difference:
    flow_unit_m3_s = VOLUME_FLOWS_M3_S.get(result.units["flow"], solved.network.units.flow.size)
    head_m = result.nodes["head"][-1] * LENGTHS_M[result.units["head"]] + written.datum_m
    heads = dict(zip(result.nodes["id"], head_m, strict=True))
    flows = dict(zip(result.links["id"], result.links["flow"][-1] * flow_unit_m3_s, strict=True))
    # A writer or a program may leave out a node that no link joins.
    head_errors = np.array([heads.get(name, np.nan) for name in written.node_names]) - solved.head_m
    flow_errors = np.array([flows.get(name, 0.0) for name in written.link_names]) - solved.flow
    return Difference(
        float(np.nanmax(np.abs(head_errors))),
        float(np.abs(flow_errors).max() / max(np.abs(solved.flow).max(), 1e-6)),
    )


def _described(solved: SolvedNetwork, difference: Difference) -> str:
    length = solved.network.units.length
    return (
        f"heads differ by up to {difference.head_m / length.size:.2g} {length.name} "
        f"and flows by {100 * difference.flow:.2g} % of the largest"
    )
