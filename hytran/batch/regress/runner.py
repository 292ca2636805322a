"""Running one deck against one reference."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from time import perf_counter
from typing import Literal, NamedTuple

from hytran.api.case import prepare
from hytran.api.loading import load
from hytran.batch.diff.compare import Row, compare
from hytran.batch.diff.tally import Deviation, Tally
from hytran.batch.pool import as_finished
from hytran.batch.regress.details import SNAPSHOT, UNSTATED, Details, read_details
from hytran.batch.regress.pairing import TABLE, Pair, details_file_of
from hytran.batch.regress.tables import compare_table
from hytran.model.result import Listing, Verdict, drain, verdict_of
from hytran.reports.data import csv_text
from hytran.support.errors import DeckError, printable
from hytran.support.files import atomic_write
from hytran.support.text import Source, read_source

_MAX_MESSAGES = 20
_MAX_BATCH_SIZE = 20
_LEGACY_KINDS = ("hytran", "loop", "comp")


class Outcome(NamedTuple):
    """The result of checking one reference."""

    name: str
    status: Literal["pass", "FAIL", "ERROR", "written"]
    origin: str
    messages: Sequence[str] = ()
    worst: Deviation | None = None
    rows: Sequence[Row] = ()
    seconds: float = 0.0
    notes: Sequence[str] = ()
    unsolved: bool = False  # --update met a run with no solution

    @property
    def ok(self) -> bool:
        """Return whether the reference passed or was written."""
        return self.status in ("pass", "written")

    def note_lines(self) -> list[str]:
        """Return the notes as they are shown."""
        return [f"note: {note}" for note in self.notes]

    def margin(self) -> str:
        """Return text that gives the worst deviation and the deviation allowed."""
        if self.worst and self.worst.size:
            return printable(
                f"{self.worst.label.quantity} {self.worst.size:.2g} of {self.worst.allowed:.2g} allowed"
            )
        return "identical" if self.status == "pass" else ""


def run_pairs(pairs: list[Pair], jobs: int, update: bool, keep_rows: bool) -> Iterator[Outcome]:
    """Run the pairs in `jobs` processes, and return their outcomes in the order in which they finish."""
    size = max(min(len(pairs) // (8 * jobs), _MAX_BATCH_SIZE), 1)
    batches = (pairs[at : at + size] for at in range(0, len(pairs), size))
    return chain.from_iterable(
        as_finished(partial(_run_batch, update, keep_rows), batches, min(jobs, len(pairs) or 1))
    )


def _run_batch(update: bool, keep_rows: bool, pairs: list[Pair]) -> list[Outcome]:
    outcomes = []
    for pair in pairs:
        start, details = perf_counter(), Details()
        try:
            details = read_details(pair.reference)
            outcome = _run_pair(pair, details, update, keep_rows)
        except (DeckError, OSError, MemoryError) as error:
            outcome = Outcome(pair.name, "ERROR", details.origin, str(error).splitlines()[:_MAX_MESSAGES])
        outcomes.append(outcome._replace(seconds=perf_counter() - start))
    return outcomes


def _run_pair(pair: Pair, details: Details, update: bool, keep_rows: bool) -> Outcome:
    if pair.deck is None:
        return Outcome(pair.name, "FAIL", details.origin, ["this reference has no deck"])
    if not pair.reference.exists():
        if update and (details.origin == SNAPSHOT or not details_file_of(pair.reference).exists()):
            return _write_snapshot(pair, pair.deck, details)
        advice = "; --update writes a snapshot" if details.origin in (SNAPSHOT, UNSTATED) else ""
        return Outcome(pair.name, "FAIL", details.origin, [f"{pair.deck} has no reference{advice}"])

    job = None if details.compare == "verify" else prepare(load(pair.deck), details.settings)
    tally, rows = Tally(_MAX_MESSAGES), list[Row]() if keep_rows else None
    reference = read_source(pair.reference)
    if job is None:
        from hytran.batch.regress.printouts import compare_printout

        compare_printout(reference, pair.deck, details.settings, tally, rows)
    elif pair.reference.suffix.lower() != TABLE:
        text, verdict = _text_and_verdict(job.listing(details.corrected))
        compare(reference, Source(str(pair.deck), text), details.rules, tally, rows)
        if tally.same and verdict.status == "failed":
            tally.notes.append(
                printable(f"the listing matches, but the run has no solution: {verdict.message}")
            )
    elif (result := job.result()).ok:
        compare_table(reference, result, details.rules, tally, rows)
    else:
        tally.differs("no solution", result.message)
    if update and details.origin == SNAPSHOT and not tally.same:
        return _write_snapshot(pair, pair.deck, details)
    worst = max(tally.worst.values(), key=lambda deviation: deviation.tolerance_ratio, default=None)
    messages = [] if tally.same else [*tally.messages, tally.verdict()]
    status: Literal["pass", "FAIL"] = "pass" if tally.same else "FAIL"
    return Outcome(pair.name, status, details.origin, messages, worst, rows or (), notes=tally.notes)


def _text_and_verdict(listing: Listing) -> tuple[str, Verdict]:
    parts: list[str] = []
    verdict = drain(listing, parts.append)
    return "".join(parts), verdict


def _write_snapshot(pair: Pair, deck: Path, details: Details) -> Outcome:
    """Write the run's output as the reference, and return the outcome.

    A run with no solution is not recorded. The exception is a legacy listing that ends at its iteration
    limit, because the original programs printed those.
    """
    case = load(deck)
    job, is_table = prepare(case, details.settings), pair.reference.suffix.lower() == TABLE
    if is_table:
        result = job.result()
        text, verdict = "".join(csv_text(result)), verdict_of(result)
    else:
        text, verdict = _text_and_verdict(job.listing(details.corrected))
    at_legacy_limit = verdict.status == "iteration_limit" and case.kind in _LEGACY_KINDS and not is_table
    if not (verdict.ok or at_legacy_limit):
        message = printable(f"not recorded, as the run has no solution: {verdict.message}")
        return Outcome(pair.name, "FAIL", details.origin, [message], unsolved=True)
    pair.reference.parent.mkdir(parents=True, exist_ok=True)
    # The origin is written first, so that an interrupted update leaves no unlabelled snapshot.
    if not details_file_of(pair.reference).exists():
        with atomic_write(details_file_of(pair.reference)) as stream:
            stream.write(f'origin = "{SNAPSHOT}"\n')
    with atomic_write(pair.reference, [deck]) as stream:
        stream.write(text)
    notes = ["recorded, though the listing ends at its iteration limit"] if at_legacy_limit else []
    return Outcome(pair.name, "written", SNAPSHOT, notes=notes, unsolved=at_legacy_limit)
