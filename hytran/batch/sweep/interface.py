"""`hytran.sweep`."""

import csv
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from hytran.api.case import Case, input_files_of, with_settings
from hytran.api.loading import load
from hytran.batch.sweep import CLUSTER_WAIT_S
from hytran.batch.sweep.cases import Vary, cases_of
from hytran.batch.sweep.run import opened_sweep
from hytran.batch.sweep.table import open_table
from hytran.model.result import SUCCESSES
from hytran.model.settings import Settings, run_file_of
from hytran.support.errors import DeckError
from hytran.support.files import atomic_write
from hytran.support.text import FilePath


def sweep(
    deck: FilePath | Case,
    vary: Vary = (),
    cases: FilePath | Iterable[Mapping[str, Any]] | None = None,
    report: Sequence[str] = (),
    *,
    settings: Settings = None,
    output: FilePath | None = None,
    jobs: int = 1,
    cluster: Any = None,
    resume: bool = False,
    sheet: str | None = None,
    cluster_wait: float = CLUSTER_WAIT_S,
) -> list[dict[str, Any]]:
    """Run a deck over many cases, as `hytran sweep` does, and return a row for each, ready for `pandas.DataFrame`.

    `vary` maps a setting to its values, or is strings such as "demand*=0.8:1.2:5". `cases` is a CSV file, a
    workbook (with `sheet`, if several hold cases), a data frame, or a mapping for each case. `cluster` is the
    address of a dask scheduler, which may be without workers for `cluster_wait` seconds. "case" is a case's
    name as text, or else its number. A case that fails has None for each report, and says why in "message".
    """
    if jobs < 1:
        raise DeckError.at("jobs", "must be 1 or more")
    case = with_settings(deck if isinstance(deck, Case) else load(deck), settings)
    inputs: list[FilePath] = [case.path, run_file_of(case.path), *input_files_of(case)]
    if isinstance(cases, str | os.PathLike):
        inputs.append(cases)
        variants = cases_of(vary, open_table(cases, sheet), case)
    elif sheet is not None:
        raise DeckError.at("sheet", "needs a workbook for `cases`")
    else:
        variants = cases_of(vary, cases, case)
    reports = [report] if isinstance(report, str) else list(report)
    with opened_sweep(case, variants, reports, output, resume, inputs) as running:
        for note in running.journal.notes:
            warnings.warn(note, stacklevel=2)
        running.run(jobs, cluster, cluster_wait)
        if output is not None:
            with atomic_write(output) as stream:
                stream.writelines(running.lines())
        # A name that is both varied and reported is told apart as pandas would.
        headings = running.headings
        keys = [f"{name}.1" if name in headings[:at] else name for at, name in enumerate(headings)]
        _, *rows = csv.reader(running.lines())
    labels = (label or number for number, label in enumerate(variants.labels(), 1))
    return [
        dict(zip(keys, [label, *map(_typed, cells[1:-1]), cells[-1].removeprefix("'")], strict=True))
        for label, cells in zip(labels, rows, strict=True)
    ]


def _typed(cell: str) -> int | float | str | None:
    if cell not in SUCCESSES and "_" not in cell:
        for kind in (float,) if "." in cell else (int, float):
            try:
                return kind(cell)
            except ValueError:
                continue
    return cell.removeprefix("'") or None
