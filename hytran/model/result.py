"""The result of a run, in one shape for every kind of deck."""

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from hytran.support.arrays import Floats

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
        return self.status in SUCCESSES


# Text that is printed as it is computed, a whole number of lines at a time.
Listing = Generator[str, None, Verdict]


def drain(listing: Listing, write: Callable[[str], object]) -> Verdict:
    while True:
        try:
            text = next(listing)
        except StopIteration as end:
            verdict: Verdict = end.value
            return verdict
        write(text)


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
    _printer: Callable[[bool], Listing] | None = field(default=None, kw_only=True)

    @property
    def ok(self) -> bool:
        """Whether the status is "converged" or "finished"."""
        return Verdict(self.status, self.iterations).ok

    def listing(self, corrected: bool = False) -> str:
        """The text that `hytran DECK` prints for the same run."""
        if self._printer is None:
            raise ValueError("only a result from Case.run has a listing")
        parts: list[str] = []
        drain(self._printer(corrected), parts.append)
        return "".join(parts)

    def __repr__(self) -> str:
        sizes = f"{len(self.nodes['id'])} nodes, {len(self.links['id'])} links, {len(self.time)} times"
        return f"<Result of {self.kind}: {self.status}, {sizes}>"


def verdict_of(result: Result) -> Verdict:
    return Verdict(result.status, result.iterations, result.notes, result.message)


def quantities(table: Mapping[str, Any]) -> dict[str, Floats]:
    """The arrays of a result's nodes or links, without the labels."""
    return {name: values for name, values in table.items() if name not in LABEL_KEYS}
