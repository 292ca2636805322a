"""A sweep from start to end: handing out its cases, keeping their rows, and putting those in order."""

import hashlib
import os
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from hytran.api.case import Case, identity_of
from hytran.batch.pool import as_finished
from hytran.batch.sweep.cases import Cases
from hytran.batch.sweep.journal import PARTIAL_ENDING, Journal
from hytran.batch.sweep.table import SweepCase
from hytran.batch.sweep.work import MAX_NOTES, Batch, Work
from hytran.model.selection import parse_figure
from hytran.model.setting_files import files_named_by, names_a_file
from hytran.reports.data import csv_cell
from hytran.support.errors import DeckError, printable
from hytran.support.files import refuse_inputs
from hytran.support.limits import check_result_values
from hytran.support.text import FilePath

_BATCH_S = 0.05  # long enough to hide the cost of sending it, and short enough to lose
# Every digest starts as the first release's did, so that a later release can finish its sweeps.
_DIGEST_OPENING = "0.1.0"


@dataclass
class Sweep:
    """A sweep in progress: its cases, how to run them, and the rows so far."""

    work: Work
    cases: Cases
    headings: list[str]
    journal: Journal
    notes: dict[str, int] = field(default_factory=dict)  # the first few, each with a case that gave it
    _batch_size: int = 1

    def run(
        self, jobs: int, cluster: Any, cluster_wait_s: float, advance: Callable[[int], None] = lambda _: None
    ) -> None:
        """Run the cases that the journal lacks, telling `advance` how many finish each time."""
        journal = self.journal
        advance(journal.finished)
        if cluster is not None:
            from hytran.batch.cluster import as_finished_on

            batches = as_finished_on(cluster, self.work, self._batches(), cluster_wait_s)
        else:
            batches = as_finished(self.work, self._batches(), jobs) if jobs > 1 else self._run_here()
        with closing(batches):
            for batch in batches:
                self._keep(batch)
                advance(len(batch.rows))
                fitting = int(_BATCH_S * len(batch.rows) / max(batch.seconds, 1e-6))
                self._batch_size = max(min(fitting, 2 * self._batch_size), 1)

    def lines(self) -> Iterator[str]:
        """Yield the lines of the final CSV, with the cases in order."""
        yield ",".join(map(csv_cell, self.headings)) + "\n"
        for number, label in enumerate(self.cases.labels(), 1):
            yield f"{csv_cell(printable(label)) if label else number},{self.journal.cells_of(number)}"

    def _waiting(self) -> Iterator[SweepCase]:
        if not self.journal.finished:
            return iter(self.cases)
        return (variant for variant in self.cases if variant.number not in self.journal)

    def _run_here(self) -> Generator[Batch, None, None]:
        waiting = self._waiting()
        while (batch := self.work(islice(waiting, self._batch_size), _BATCH_S)).rows:
            yield batch

    def _batches(self) -> Iterator[list[SweepCase]]:
        waiting = self._waiting()
        while batch := list(islice(waiting, self._batch_size)):
            yield batch

    def _keep(self, batch: Batch) -> None:
        journal = self.journal
        for row in batch.rows:
            if row.misuse and journal.finished == journal.failed:
                journal.finished = journal.failed = 0  # there is nothing to resume
                raise row.misuse
            journal.add(row.number, row.cells, row.ok)
            for note in row.notes:
                if len(self.notes) < MAX_NOTES:
                    self.notes.setdefault(note, row.number)
        journal.flush()


@contextmanager
def opened_sweep(
    case: Case,
    cases: Cases,
    reports: Sequence[str],
    output: FilePath | None,
    resume: bool,
    inputs: Iterable[FilePath],
) -> Iterator[Sweep]:
    """Yield a sweep ready to run. `OUT.partial` is removed when the block succeeds, so write OUT inside it."""
    work = Work(case, cases.targets, tuple(parse_figure(text, "--report") for text in reports))
    work.check_names()
    headings = [
        "case",
        *(target.target for target in cases.targets),
        "status",
        *map(printable, reports),
        "message",
    ]
    check_result_values("sweep", cases.total * len(headings), "vary fewer values")
    partial = _partial_of(output, [*inputs, *_files_named_in(cases)])
    if resume and not partial:
        raise DeckError.at("--resume", "needs the output file of the sweep that is to go on; give -o FILE")
    fingerprint = _fingerprint(case, cases) if partial else ""
    journal = Journal(partial, fingerprint, [csv_cell(heading) for heading in headings], cases.total, resume)
    keep = True
    try:
        yield Sweep(work, cases, headings, journal)
        keep = False
    finally:
        journal.close(keep and journal.finished > 0)


def _files_named_in(cases: Cases) -> set[str]:
    """Return the files that the cases' own settings read, such as a column of `start_from`."""
    columns = [(at, target) for at, target in enumerate(cases.targets) if names_a_file(target)]
    return {
        path
        for at, target in columns
        for path in files_named_by(target._replace(value=variant.values[at]) for variant in cases)
    }


def _partial_of(output: FilePath | None, inputs: list[FilePath]) -> Path | None:
    if output is None:
        return None
    if Path(output).is_dir():
        raise DeckError.at(os.fspath(output), "cannot write the file: it is a folder")
    partial = Path(os.fspath(output) + PARTIAL_ENDING)
    for path in (output, partial):
        refuse_inputs(path, inputs)
    is_device = Path(output).exists() and not Path(output).is_file()
    return None if is_device else partial


def _fingerprint(case: Case, cases: Cases) -> str:
    digest = hashlib.sha256(f"{_DIGEST_OPENING}\n{identity_of(case)}".encode(errors="replace"))
    for variant in cases:
        digest.update(repr([str(value) for value in variant.values]).encode(errors="replace"))
    return digest.hexdigest()
