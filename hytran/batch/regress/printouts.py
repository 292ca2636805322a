"""Judging a reference as `hytran verify` does, when its description has `compare = "verify"`."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from hytran.api.loading import settings_beside
from hytran.batch.diff.compare import Row
from hytran.batch.diff.numbers import split_line
from hytran.batch.diff.tally import Deviation, Tally
from hytran.batch.verify.figures import Figure
from hytran.batch.verify.interface import verify_source
from hytran.batch.verify.scanned import Token, shown_lines
from hytran.batch.verify.text import comparison_of, place_of, summary_lines
from hytran.batch.verify.verdict import Verification, allowance_of, differing, worst_of_each_quantity
from hytran.model.settings import Setting
from hytran.support.labels import Label
from hytran.support.text import Source, read_source


def compare_printout(
    printout: Source, deck: Path, settings: tuple[Setting, ...], tally: Tally, rows: list[Row] | None
) -> None:
    """Record the verdict on a printout in `tally`. If `rows` is given, append each of its lines."""
    verification = verify_source(printout, read_source(deck), settings_beside(deck) + settings)
    figures, counts = verification._findings.figures, verification.figures
    tally.lines += len(verification._source.lines())
    for figure in differing(figures):
        tally.differs("figures differ", f"line {figure.line}, {place_of(figure)}: {comparison_of(figure)}")
    if verification.verdict == "illegible":
        tally.differs("illegible", summary_lines(verification)[0])
    for figure in worst_of_each_quantity(figures):
        assert figure.reading and figure.expected
        label = Label(figure.key.quantity.label, figure.key.element, figure.time_s)
        texts = figure.reading.number, f"{figure.expected.value:.7g}"
        tally.worst[figure.key.quantity.name] = Deviation(
            figure.reading.token.line, label, *texts, figure.deviation or 0.0, allowance_of(figure)
        )
    if counts["unreadable"] or counts["missing"]:
        tally.notes.append(
            f"figures not judged: {counts['unreadable']} unreadable, {counts['missing']} missing"
        )
    if rows is not None:
        rows += _rows(verification)


def _rows(verification: Verification) -> Iterator[Row]:
    """Yield each line of the printout beside our values of its figures."""
    on_line: dict[int | None, list[Figure]] = defaultdict(list)
    for figure in verification._findings.figures:
        on_line[figure.line].append(figure)
    for number, line in enumerate(shown_lines(verification._source), 1):
        figures = on_line[number]
        ours = "  ".join(f"{figure.expected.value:.7g}" if figure.expected else "none" for figure in figures)
        wrong = [figure.reading.token for figure in figures if figure.status == "differ" and figure.reading]
        in_ours = tuple(2 * at + 1 for at, figure in enumerate(figures) if figure.status == "differ")
        yield Row(number, line, None, ours, bool(wrong), tuple(_numbers_within(line, wrong)), in_ours)


def _numbers_within(line: str, tokens: list[Token]) -> Iterator[int]:
    """Yield the indices, in `split_line`, of the parts of a line that start within one of the tokens."""
    column = 0
    for at, part in enumerate(split_line(line) if tokens else ()):
        if any(token.start <= column < token.end for token in tokens):
            yield at
        column += len(part)
