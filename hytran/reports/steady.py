"""The text report of a steady state."""

from collections.abc import Iterator

from hytran.model.result import Result
from hytran.reports.sections import final_tables, heading
from hytran.support.errors import printable
from hytran.support.tables import table


def report(result: Result) -> Iterator[str]:
    """Yield the report's lines. A run that found no heads at all has only a heading."""
    diagnostics = result.diagnostics
    yield from heading(result, "iterations")
    if not diagnostics.worst_residuals:
        return
    yield from final_tables(result)
    errors = diagnostics.convergence
    yield from table(
        "Iterations",
        [
            ("iteration", [str(number) for number in range(1, len(errors) + 1)]),
            ("continuity", [f"{continuity:.2e}" for continuity, _ in errors]),
            ("pressure drop", [f"{pressure_drop:.2e}" for _, pressure_drop in errors]),
        ],
    )
    yield f"\nWorst residuals: {printable(diagnostics.worst_residuals)}\n"
