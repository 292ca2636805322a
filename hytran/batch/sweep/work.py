"""Running cases and making their rows. This is the part that goes to other processes and machines."""

import math
import threading
import time
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from hytran.api.case import Case, prepare
from hytran.batch.sweep.runners import ReportError, Runner, is_blank
from hytran.batch.sweep.table import SweepCase
from hytran.model.selection import Figure
from hytran.model.settings import Setting
from hytran.reports.data import csv_cell
from hytran.support.errors import DeckError, MissingSettingsError, printable

INVALID = "invalid"
MAX_NOTES = 10  # different ones, for a whole sweep

_CHOOSE_QUANTITIES = ("analysis", "quality")  # the settings that decide which quantities a result has


class Row(NamedTuple):
    """`cells` is the case's line of CSV after its number. `misuse` is a fault that every case may share."""

    number: int
    ok: bool
    cells: str
    notes: tuple[str, ...] = ()
    misuse: DeckError | None = None


class Batch(NamedTuple):
    """The rows of some cases, and the time that they took."""

    rows: list[Row]
    seconds: float


class Work(threading.local):
    """Runs cases of a deck. `targets` are the varied settings, and `figures` the values to report.

    A runner may solve in place, so each process and each of a cluster's threads prepares its own.
    """

    def __init__(self, case: Case, targets: tuple[Setting, ...], figures: tuple[Figure, ...]) -> None:
        self.case, self.targets, self.figures = case, targets, figures
        self._runner: Runner | None = None
        self._notes_given: set[str] = set()

    def __reduce__(self) -> tuple[Any, ...]:
        return Work, (self.case, self.targets, self.figures)

    def __call__(self, cases: Iterable[SweepCase], limit_s: float = math.inf) -> Batch:
        """Run the cases and return their rows. No more are taken once `limit_s` has passed."""
        runner = self._runner = self._runner or self._prepared_runner()
        start_s, rows = time.perf_counter(), []
        with np.errstate(all="ignore"):
            for variant in cases:
                rows.append(self._row(runner, variant))
                if time.perf_counter() - start_s > limit_s:
                    break
        return Batch(rows, time.perf_counter() - start_s)

    def check_names(self) -> None:
        """Refuse what no case could get right: an unknown setting or element, or a bad fixed setting."""
        try:
            prepare(self.case, [target for target in self.targets if target.name.lower() != "events"])
        except MissingSettingsError:
            pass
        except DeckError as error:
            if problems := [problem for problem in error.problems if problem.path != self.case.path]:
                raise DeckError(problems) from None

    def _prepared_runner(self) -> Runner:
        plain = Runner(self.case, self.targets, self.figures)
        try:
            base = prepare(self.case)
            if base.analysis is None or base.analysis.solver_module != "hytran.solvers.steady.analysis":
                return plain
            from hytran.batch.sweep.steady import steady_runner

            return steady_runner(plain, base)
        except (DeckError, MemoryError):
            return plain  # the cases' own settings may mend the base case

    def _row(self, runner: Runner, variant: SweepCase) -> Row:
        if variant.fault:
            return self._failed(variant, INVALID, variant.fault)
        try:
            verdict, values = runner.run(variant.values, len(self._notes_given) < MAX_NOTES)
        except DeckError as error:
            row = self._failed(variant, INVALID, "; ".join(problem.message for problem in error.problems[:5]))
            is_shared = isinstance(error, MissingSettingsError) and not any(map(is_blank, variant.values))
            return row._replace(misuse=error if is_shared else None)
        except ReportError as error:
            row = self._failed(variant, INVALID, str(error))
            is_shared = not any(target.name.lower() in _CHOOSE_QUANTITIES for target in self.targets)
            return row._replace(misuse=DeckError.at("--report", str(error)) if is_shared else None)
        except MemoryError:
            return self._failed(variant, "failed", "there is not enough memory for this case")
        if not verdict.ok:
            return self._failed(variant, verdict.status, verdict.message)
        if len(self._notes_given) < MAX_NOTES:
            self._notes_given.update(verdict.notes)
        cells = ["" if math.isnan(value) else repr(value) for value in values]
        return Row(variant.number, True, _line(variant, verdict.status, cells, ""), verdict.notes)

    def _failed(self, variant: SweepCase, status: str, message: str) -> Row:
        cell = csv_cell(printable(message))
        return Row(variant.number, False, _line(variant, status, [""] * len(self.figures), cell))


def _line(variant: SweepCase, status: str, figure_cells: list[str], message_cell: str) -> str:
    return ",".join([*map(_cell, variant.values), status, *figure_cells, message_cell])


def _cell(value: object) -> str:
    text = str(value)
    return text if text.replace(".", "").isdecimal() else csv_cell(printable(text))
