"""The ways to run a sweep's cases: each as a run of its own, or from a prepared steady state."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from hytran.api.case import Case, prepare
from hytran.batch.sweep.columns import Multiple
from hytran.model.result import Verdict, verdict_of
from hytran.model.selection import Figure
from hytran.model.settings import Setting


class ReportError(Exception):
    """A `--report` names a quantity or an element that a case's result lacks."""


class Outcome(NamedTuple):
    """How a case ended, and the value of each of its figures."""

    verdict: Verdict
    values: list[float]


class Runner:
    """Runs each case from the start. `targets` are the varied settings, and `figures` the values to report."""

    def __init__(self, case: Case, targets: Sequence[Setting], figures: Sequence[Figure]) -> None:
        self.case, self.targets, self.figures = case, targets, figures

    def run(self, values: Sequence[Any], with_notes: bool) -> Outcome:
        """Return the outcome with one value for each target. Raises DeckError or ReportError.

        Unless `with_notes`, the verdict may lack its notes.
        """
        result = prepare(self.case, self.settings_for(values)).result_for_figures()
        reported = []
        for figure in self.figures:
            try:
                reported.append(figure.value_in(result))
            except ValueError as error:
                raise ReportError(f"{figure.text}: {error}") from None
        return Outcome(verdict_of(result), reported)

    def settings_for(self, values: Sequence[Any]) -> list[Setting]:
        """Return a case's settings. A blank value gives none."""
        return [
            Setting(target.name, target.element, *operation_of(target, value), "")
            for target, value in zip(self.targets, values, strict=True)
            if not is_blank(value)
        ]


def is_blank(value: object) -> bool:
    """Return whether a case leaves the deck's own value."""
    return isinstance(value, str) and not value


def operation_of(target: Setting, value: object) -> tuple[bool, object]:
    """Return whether a case's value multiplies the deck's own, and the factor or the new value."""
    return (True, value.factor) if isinstance(value, Multiple) else (target.scales, value)
