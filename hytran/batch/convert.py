"""Converting a liquid deck to another format, and measuring how well the answer is kept."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hytran.api.case import prepare
from hytran.api.job import Job, computing
from hytran.api.kinds import kind_named
from hytran.api.loading import case_from
from hytran.model.analysis_settings import ANALYSIS_SETTINGS
from hytran.model.conversion import ExportedFile, SolvedNetwork, refuse
from hytran.model.result import Result
from hytran.model.settings import Setting, number
from hytran.physics.units import LENGTHS_M, VOLUME_FLOWS_M3_S
from hytran.solvers.steady.solution import solve_steady
from hytran.support.errors import DeckError
from hytran.support.text import Source

HEAD_TOLERANCE_M = 0.015
FLOW_TOLERANCE = 0.001  # of the largest flow

_UNFIT = 20  # tolerances
_NEW_FILE = "the converted deck"


class Difference(NamedTuple):
    head_m: float
    flow: float  # of the largest

    @property
    def tolerances(self) -> float:
        return max(self.head_m / HEAD_TOLERANCE_M, self.flow / FLOW_TOLERANCE)


def convert(job: Job, target: str, run_file: Sequence[Setting] = ()) -> tuple[str, list[str]]:
    """Return the new file, and notes on all that was changed or approximated.

    `run_file` holds those settings of the job that the new file will pick up again when it is run.
    """
    duty, written, notes = _converted(job, target)
    if run_file:
        with computing(job.deck.path):
            written = _for_run_file(duty, written, target, run_file)
        notes.append(f"the new file shares {run_file[0].path}, and is written to give this answer with it")
    return written.text, notes


def _for_run_file(
    duty: SolvedNetwork, written: ExportedFile, target: str, run_file: Sequence[Setting]
) -> ExportedFile:
    """The file with the run file's factors divided out, once it is seen to give the same answer under them."""
    steady = [setting for setting in run_file if setting.name.lower() not in ANALYSIS_SETTINGS]
    try:
        case = case_from(Source(_NEW_FILE, written.text), target)
        prepare(case, run_file)
        inverses = [
            setting._replace(value=1 / factor)
            for setting in reversed(steady)
            if setting.scales and (factor := number(setting.value)) not in (0, 1)
        ]
        divided = written
        if inverses:
            divided = written._replace(text=_converted(prepare(case, inverses), target)[1].text)
        result, rerun = case.run(), case_from(Source(_NEW_FILE, divided.text), target).run(steady)
        if result.ok == rerun.ok and (
            not result.ok
            or _difference_in(rerun, duty, divided).tolerances
            <= _difference_in(result, duty, written).tolerances + 1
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


def _converted(job: Job, target: str) -> tuple[SolvedNetwork, ExportedFile, list[str]]:
    with computing(job.deck.path):
        network, notes = job.network(f"converted to {target}")
        solution = solve_steady(network)
        solved = solution.verdict.ok
        duty = SolvedNetwork(
            solution.network,
            np.nan_to_num(solution.snapshot.flow) * solved,
            solution.snapshot.level,
            fitted=False,
        )
        write = kind_named(target).file_format().write
        if write is None:
            raise DeckError.at(network.path, f"a {target} deck cannot be written")
        written = write(duty)
        remarks = [*job.notes, *notes]
        if network.kind == "epanet":
            remarks.append(
                "the model is written as it stands at time 0, without its patterns, controls and water quality"
            )
        if not solved:
            _read_back(duty, written, target)
            return (
                duty,
                written,
                [
                    *remarks,
                    *written.notes,
                    f"the result is not checked: {solution.verdict.message}",
                ],
            )

        difference = _difference(duty, written, target)
        if difference.tolerances > 0.8:
            refitted = write(replace(duty, fitted=True))
            if (closer := _difference(duty, refitted, target)).tolerances < difference.tolerances / 2:
                remarks.append(f"with the friction coefficients unchanged, {_told(duty, difference)}")
                written, difference = refitted, closer
    told = _told(duty, difference)
    refuse(network, target, [f"as written, {told}"] * (not difference.head_m <= _UNFIT * HEAD_TOLERANCE_M))
    return duty, written, [*remarks, *written.notes, f"solved again as written, {told}"]


def _read_back(duty: SolvedNetwork, written: ExportedFile, target: str) -> Result:
    try:
        return case_from(Source(_NEW_FILE, written.text), target).run()
    except DeckError as error:
        refuse(duty.network, target, [problem.message for problem in error.problems[:3]])
        raise


def _difference(duty: SolvedNetwork, written: ExportedFile, target: str) -> Difference:
    """How far the written file's own solver lands from the source's steady state."""
    result = _read_back(duty, written, target)
    refuse(duty.network, target, [result.message] * (not result.ok))
    return _difference_in(result, duty, written)


def _difference_in(result: Result, duty: SolvedNetwork, written: ExportedFile) -> Difference:
    heads = dict(
        zip(
            result.nodes["id"],
            result.nodes["head"][-1] * LENGTHS_M[result.units["head"]] + written.datum_m,
            strict=True,
        )
    )
    flows = dict(
        zip(
            result.links["id"],
            result.links["flow"][-1]
            * VOLUME_FLOWS_M3_S.get(result.units["flow"], duty.network.units.flow.size),
            strict=True,
        )
    )
    head_errors = np.array([heads[name] if name else np.nan for name in written.node_names]) - duty.head_m
    flow_errors = np.array([flows.get(name, 0.0) for name in written.link_names]) - duty.flow
    return Difference(
        float(np.nanmax(np.abs(head_errors))),
        float(np.abs(flow_errors).max() / max(np.abs(duty.flow).max(), 1e-6)),
    )


def _told(duty: SolvedNetwork, difference: Difference) -> str:
    length = duty.network.units.length
    return (
        f"heads differ by up to {difference.head_m / length.size:.2g} {length.name} "
        f"and flows by {100 * difference.flow:.2g} % of the largest"
    )
