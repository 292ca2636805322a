"""The text report of a rigid-column transient."""

from collections.abc import Iterator

from hytran.model.result import Result
from hytran.model.surge import USE_WATER_HAMMER
from hytran.reports.sections import heading
from hytran.reports.transient import extremes_table, histories_and_final_state
from hytran.support.errors import printable


def report(result: Result) -> Iterator[str]:
    """Yield the report's lines. A run that could not start has only a heading."""
    yield from heading(result, "steps")
    if result.extreme_times is None:
        return
    yield from _warnings(result)
    yield from histories_and_final_state(result)
    yield from extremes_table(result, result.extreme_times)
    yield from _warnings(result)


def _warnings(result: Result) -> Iterator[str]:
    """Yield the notes on where the method does not hold, so that the figures are not read without them."""
    if notes := [note for note in result.notes if note.endswith(USE_WATER_HAMMER)]:
        yield "\n" + "".join(f"Warning: {printable(note)}\n" for note in notes)
