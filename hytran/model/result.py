"""The result of a run, in one shape for every kind of deck."""

from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from hytran.support.arrays import Floats

if TYPE_CHECKING:
    from hytran.model.envelopes import Envelopes
    from hytran.model.network import Drawing
    from hytran.model.period_summary import PeriodSummary
    from hytran.model.surge import SurgeDetails

Status = Literal["converged", "finished", "iteration_limit", "failed"]

SUCCESSES = ("converged", "finished")
LABEL_KEYS = ("id", "from", "to")


class Verdict(NamedTuple):
    """How a run ended. `message` says why, where there is no solution."""

    status: Status
    iterations: int
    notes: tuple[str, ...] = ()
    message: str = ""

    @property
    def ok(self) -> bool:
        """Return whether the run has a solution."""
        return self.status in SUCCESSES


# Text that is printed as it is computed, a whole number of lines at a time.
Listing = Generator[str, None, Verdict]


def drain(listing: Listing, write: Callable[[str], object]) -> Verdict:
    """Write out the whole of a listing, and return its verdict."""
    while True:
        try:
            text = next(listing)
        except StopIteration as end:
            verdict: Verdict = end.value
            return verdict
        write(text)


class Layout(NamedTuple):
    """What a map needs. The types are by id, and leave out plain junctions and pipes."""

    node_types: Mapping[str, str]  # "reservoir" or "tank"
    link_types: Mapping[str, str]  # "pump" or "valve"
    drawing: "Drawing | None" = None
    elevations: Floats | None = (
        None  # of the nodes, in the unit of the result's `head`; a tank's is its floor
    )


class ResultEvent(NamedTuple):
    """Something that happened to a node or a link during a run."""

    time_s: float
    table: Literal["nodes", "links"]
    element: str
    description: str


class Diagnostics(NamedTuple):
    """How a modern analysis got its result."""

    method: str = ""  # the heading of the report
    convergence: Sequence[tuple[float, float]] = ()  # each iteration's continuity and pressure-drop errors
    worst_residuals: str = ""


class ExtremeTimes(NamedTuple):
    """When each node first had its highest and its lowest pressure, in s."""

    highest_s: Floats
    lowest_s: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The data of a run, free of any defect of the original program.

    `nodes` and `links` map "id" (and for links "from" and "to") to lists of strings, and each quantity
    to an array indexed [time][element], with NaN where a value does not exist.
    """

    kind: str
    title: str
    status: Status
    iterations: int
    notes: tuple[str, ...]
    message: str
    units: Mapping[str, str]
    time: Floats
    nodes: Mapping[str, Any]
    links: Mapping[str, Any]
    analysis: str | None = field(default=None, kw_only=True)  # None for a card deck's own program
    events: tuple[ResultEvent, ...] = field(default=(), kw_only=True)
    energy: Mapping[str, Any] | None = field(default=None, kw_only=True)  # plain data, as in the JSON
    quality: Mapping[str, Any] | None = field(default=None, kw_only=True)  # likewise
    envelopes: "Envelopes | None" = field(default=None, kw_only=True)
    period: "PeriodSummary | None" = field(default=None, kw_only=True)
    diagnostics: Diagnostics = field(default_factory=Diagnostics, kw_only=True)
    extreme_times: ExtremeTimes | None = field(default=None, kw_only=True)
    surge: "SurgeDetails | None" = field(default=None, kw_only=True)
    _layout: Callable[[], Layout] | None = field(default=None, kw_only=True)
    _printer: "Callable[[Result, bool], Listing] | None" = field(default=None, kw_only=True)

    @property
    def ok(self) -> bool:
        """Return whether the status is "converged" or "finished"."""
        return Verdict(self.status, self.iterations).ok

    def listing(self, corrected: bool = False) -> str:
        """Return the text that `hytran DECK` prints for the same run."""
        if self._printer is None:
            raise ValueError("only a result from Case.run has a listing")
        parts: list[str] = []
        drain(self._printer(self, corrected), parts.append)
        return "".join(parts)

    def frame(self, quantity: str, table: str | None = None) -> Any:
        """Return a quantity as a pandas DataFrame, with a row for each time (s) and a column for each id.

        `table` is "nodes" or "links". It is needed only for the links' values of a quantity that both have.
        """
        from hytran.model.result_views import frame_of

        return frame_of(self, quantity, table)

    def _repr_html_(self) -> str:
        from hytran.model.result_views import notebook_html

        return notebook_html(self)

    def __repr__(self) -> str:
        sizes = f"{len(self.nodes['id'])} nodes, {len(self.links['id'])} links, {len(self.time)} times"
        return f"<Result of {self.kind}: {self.status}, {sizes}>"


def layout_of(result: Result) -> Layout:
    """Return the types and coordinates of the result's elements. Coordinates are read only now."""
    return result._layout() if result._layout else Layout({}, {})


def verdict_of(result: Result) -> Verdict:
    """Return how the result's run ended."""
    return Verdict(result.status, result.iterations, result.notes, result.message)


def quantities(table: Mapping[str, Any]) -> dict[str, Floats]:
    """Return the arrays of a result's nodes or links, without the labels."""
    return {name: values for name, values in table.items() if name not in LABEL_KEYS}
