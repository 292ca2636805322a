"""The outcomes of a regression as one self-contained web page."""

from collections.abc import Iterator, Sequence
from html import escape

from hytran.batch.diff.compare import Row
from hytran.batch.diff.lines import restore_control
from hytran.batch.diff.numbers import split_line
from hytran.batch.regress.runner import Outcome
from hytran.batch.regress.summary import totals
from hytran.support.errors import printable

_CONTEXT_ROWS = 4
_ROWS_SHOWN_IF_SAME = 300
_MAX_ROWS = 3000

_HEAD = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>hytran regression</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { font: 15px/1.4 system-ui, sans-serif; margin: 2rem; color: #1c2430; }
table { border-collapse: collapse; }
th { text-align: left; border-bottom: 1px solid #9aa3af; }
.cases td, .cases th { padding: .15rem 1.5rem .15rem 0; }
.good { color: #14692e; } .bad { color: #b3261e; font-weight: 600; }
details { margin: .6rem 0; } summary { cursor: pointer; }
pre { margin: .4rem 0 .4rem 1rem; overflow-x: auto; }
.scroll { overflow-x: auto; border: 1px solid #d0d5dd; }
.sides { font: 11px/1.35 ui-monospace, monospace; white-space: pre; width: 100%; }
.sides td, .sides th { padding: 0 .4rem; }
.sides td:nth-child(odd) { color: #667085; background: #f2f4f7; text-align: right; width: 1%; }
.sides td:nth-child(even) { width: 49%; }
.sides .differs td:nth-child(even) { background: #fdecea; }
.sides .gap td { text-align: left; font-style: italic; }
mark { background: #ffc400; }
</style></head><body>
<h1>hytran regression</h1>
"""


def html_page(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """Yield the HTML of the page, with the failures first."""
    *by_origin, total = totals(outcomes)
    yield _HEAD
    yield f'<p class="{_css_class(all(outcome.ok for outcome in outcomes))}">{total}</p>\n'
    yield f"<p>Passed, by origin: {'; '.join(by_origin)}.</p>\n"
    yield '<table class="cases"><tr><th>Status<th>Reference<th>Origin<th>Worst deviation</tr>\n'
    failures_first = list(enumerate(sorted(outcomes, key=lambda outcome: outcome.ok)))
    for index, outcome in failures_first:
        yield (
            f'<tr><td class="{_css_class(outcome.ok)}">{outcome.status}'
            f'<td><a href="#case{index}">{_text(outcome.name)}</a>'
            f"<td>{outcome.origin}<td>{_text(outcome.margin())}</tr>\n"
        )
    yield "</table>\n<h2>Side by side</h2>\n"
    for index, outcome in failures_first:
        yield "<details>" if outcome.ok else "<details open>"
        yield f'<summary><span class="{_css_class(outcome.ok)}">{outcome.status}</span> {_text(outcome.name)}</summary>'
        yield f'<div id="case{index}">\n'
        if remarks := [*outcome.messages, *outcome.note_lines()]:
            yield "<pre>" + "\n".join(map(_text, remarks)) + "</pre>\n"
        if outcome.rows:
            yield '<div class="scroll"><table class="sides"><tr><th><th>Reference<th><th>This run</tr>\n'
            yield from _side_by_side(outcome.rows)
            yield "</table></div>\n"
        yield "</div></details>\n"
    yield "</body></html>\n"


def _side_by_side(rows: Sequence[Row]) -> Iterator[str]:
    """Yield table rows for the lines around each difference, or for the first lines if there is none."""
    faults = [at for at, row in enumerate(rows) if row.differs]
    near = {at + step for at in faults[:_MAX_ROWS] for step in range(-_CONTEXT_ROWS, _CONTEXT_ROWS + 1)}
    kept = sorted(at for at in near or range(_ROWS_SHOWN_IF_SAME) if 0 <= at < len(rows))[:_MAX_ROWS]
    for previous, at in zip([-1, *kept], [*kept, len(rows)], strict=True):
        if at - previous > 1:
            yield f'<tr class="gap"><td colspan="4">{at - previous - 1} lines not shown</tr>\n'
        if at < len(rows):
            row = rows[at]
            yield '<tr class="differs">' if row.differs else "<tr>"
            yield f"<td>{row.expected_line or ''}<td>{_marked(row.expected, row.marked)}"
            yield f"<td>{row.actual_line or ''}<td>{_marked(row.actual, row.marked_in_actual or row.marked)}</tr>\n"


def _marked(line: str, marked: tuple[int, ...]) -> str:
    parts = [_text(restore_control(part)) for part in split_line(line)]
    return "".join(f"<mark>{part}</mark>" if at in marked else part for at, part in enumerate(parts))


def _text(text: str) -> str:
    return escape(printable(text))


def _css_class(ok: bool) -> str:
    return "good" if ok else "bad"
