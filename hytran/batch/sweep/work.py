"""Running cases. This is the part that goes to other processes and machines."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hytran.api.case import Case, prepare
from hytran.batch.sweep.columns import Multiple
from hytran.batch.sweep.table import SweepCase
from hytran.model.selection import Figure
from hytran.model.settings import Setting
from hytran.reports.data import csv_cell
from hytran.support.errors import DeckError, MissingSettingsError, printable

INVALID = "invalid"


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


@dataclass(frozen=True)
class Work:
    """Runs cases of a deck. `targets` are the varied settings, and `figures` the values to report."""

    case: Case
    targets: tuple[Setting, ...]
    figures: tuple[Figure, ...]

    def __call__(self, cases: Sequence[SweepCase]) -> Batch:
        """Run the cases and return their rows."""
        start_s = time.perf_counter()
        return Batch([self._row(variant) for variant in cases], time.perf_counter() - start_s)

    def check_names(self) -> None:
        """Refuse what no case could get right: an unknown setting or element, or a bad fixed setting."""
        try:
            prepare(self.case, [target for target in self.targets if target.name.lower() != "events"])
        except MissingSettingsError:
            pass
        except DeckError as error:
            if problems := [problem for problem in error.problems if problem.path != self.case.path]:
                raise DeckError(problems) from None

    def _row(self, variant: SweepCase) -> Row:
        if variant.fault:
            return self._failed(variant, INVALID, variant.fault)
        settings = [
            _setting(target, value)
            for target, value in zip(self.targets, variant.values, strict=True)
            if not (isinstance(value, str) and not value)
        ]
        try:
            result = prepare(self.case, settings).result_for_figures()
        except DeckError as error:
            row = self._failed(variant, INVALID, "; ".join(problem.message for problem in error.problems[:5]))
            shared = isinstance(error, MissingSettingsError) and len(settings) == len(self.targets)
            return row._replace(misuse=error if shared else None)
        except MemoryError:
            return self._failed(variant, "failed", "there is not enough memory for this case")
        values = []
        for figure in self.figures:
            try:
                values.append(figure.value_in(result))
            except ValueError as error:
                message = f"{figure.text}: {error}"
                return self._failed(variant, INVALID, message)._replace(
                    misuse=DeckError.at("--report", message)
                )
        if not result.ok:
            return self._failed(variant, result.status, result.message)
        cells = ["" if math.isnan(value) else repr(value) for value in values]
        return Row(variant.number, True, _line(variant, result.status, cells, ""), result.notes)

    def _failed(self, variant: SweepCase, status: str, message: str) -> Row:
        return Row(variant.number, False, _line(variant, status, [""] * len(self.figures), message))


def _setting(target: Setting, value: object) -> Setting:
    if isinstance(value, Multiple):
        return Setting(target.name, target.element, True, value.factor, "")
    return Setting(target.name, target.element, target.scales, value, "")


def _line(variant: SweepCase, status: str, figures: list[str], message: str) -> str:
    varied = [csv_cell(printable(str(value))) for value in variant.values]
    return ",".join([*varied, status, *figures, csv_cell(printable(message))])
