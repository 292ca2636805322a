"""The verdict on a printout as one self-contained web page, to be filed with the analysis."""

import platform
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape

import numpy as np

from hytran.batch.verify.figures import Figure
from hytran.batch.verify.scanned import shown_lines
from hytran.batch.verify.text import comparison_of, place_of, sections, summary_lines
from hytran.batch.verify.verdict import Verification
from hytran.support.errors import printable

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; margin: 2rem; color: #1c2430; background: #fff; }
h1 { font-size: 1.5rem; margin: 0 0 .6rem; } h2 { font-size: 1.05rem; margin: 1.4rem 0 .3rem; }
.verdict { padding: .6rem 1rem; border-left: .4rem solid #b3261e; background: #fdecea; }
.verdict.reproduced { border-color: #14692e; background: #e7f4ea; }
.verdict.illegible { border-color: #8a5a00; background: #fff4d6; }
.verdict p { margin: .15rem 0; } .verdict p:first-child { font-weight: 600; font-size: 1.1rem; }
table { border-collapse: collapse; margin-top: 1rem; }
th, td { text-align: left; vertical-align: top; padding: .1rem 1.2rem .1rem 0; }
code { overflow-wrap: anywhere; }
pre { font: 12px/1.5 ui-monospace, monospace; white-space: pre; overflow-x: auto; margin: 0; }
.printout { border: 1px solid #d0d5dd; padding: .4rem 0; }
.printout b { display: inline-block; width: 7ch; padding-right: 1ch; margin-right: 1ch; text-align: right;
  font-weight: 400; color: #667085; background: #f2f4f7; user-select: none; }
.printout b:target { background: #1c2430; color: #fff; } .printout b { scroll-margin-top: 40vh; }
.agree { background: #dff2e3; }
.differ { background: #b3261e; color: #fff; font-weight: 700; }
.one-character { background: #ffc400; color: #1c2430; font-weight: 700; outline: 1px solid #b3261e; }
.unreadable { background: #e4e7ec; text-decoration: underline dotted; }
.input { background: #e3ecfb; }
.printout span:hover { outline: 2px solid #1c2430; cursor: help; }
.key span { padding: 0 .4rem; white-space: nowrap; }
@page { size: landscape; }
@media print { body { margin: 0; print-color-adjust: exact; } pre { font-size: 7.5pt; overflow: visible; } }
"""
_KEY = {
    "agree": "agrees",
    "differ": "differs",
    "one-character": "differs by one character",
    "unreadable": "unreadable",
    "input": "taken as the deck",
}


def html_page(verification: Verification) -> Iterator[str]:
    """Yield the page: the verdict and what it depends on, the report, and the printout with its figures marked."""
    name = _text(verification._source.path)
    yield '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
    yield f"<title>{name}: {verification.verdict}</title>\n<style>{_STYLE}</style></head><body>\n"
    yield f'<h1>Verification of {name}</h1>\n<div class="verdict {verification.verdict}">\n'
    yield from (f"<p>{_text(line)}</p>\n" for line in summary_lines(verification))
    yield "</div>\n<table>\n"
    yield from (f"<tr><th>{heading}<td>{cell}</tr>\n" for heading, cell in _record(verification))
    yield "</table>\n"
    for title, lines in sections(verification, every_difference=False):
        linked = (
            re.sub(r"\bline (\d+),", r'<a href="#line\1">line \1</a>,', _text(line), count=1)
            for line in lines
        )
        yield f"<h2>{_text(title)}</h2>\n<pre>" + "\n".join(linked) + "</pre>\n"
    if verification.notes:
        yield (
            "<h2>Notes</h2>\n<ul>" + "".join(f"<li>{_text(note)}" for note in verification.notes) + "</ul>\n"
        )
    key = " ".join(f'<span class="{css_class}">{meaning}</span>' for css_class, meaning in _KEY.items())
    yield f'<h2>The printout</h2>\n<p class="key">{key} Point at a figure to see ours.</p>\n<pre class="printout">'
    on_line: dict[int | None, list[Figure]] = defaultdict(list)
    for figure in verification._findings.figures:
        on_line[figure.line].append(figure)
    for number, line in enumerate(shown_lines(verification._source), 1):
        yield f'<b id="line{number}">{number}</b>{_marked(line, on_line[number])}\n'
    yield "</pre>\n</body></html>\n"


def _record(verification: Verification) -> Iterator[tuple[str, str]]:
    """Yield the headings and HTML of all that is needed to repeat the verification."""
    from hytran import __version__

    for file in verification._files:
        yield file.role.capitalize(), f"{_text(file.path)}<br><code>SHA-256 {file.sha256}</code>"
    yield "Settings used", "<br>".join(map(_text, verification._findings.settings)) or "none"
    yield "Versions", f"hytran {__version__}, Python {platform.python_version()}, numpy {np.__version__}"


def _marked(line: str, figures: Sequence[Figure]) -> str:
    parts, column = [], 0
    for token, figure in sorted(
        ((f.reading.token, f) for f in figures if f.reading), key=lambda pair: pair[0]
    ):
        if token.start >= column:
            css_class = "one-character" if figure.one_character else figure.status
            hint = _text(f"{place_of(figure)}: {comparison_of(figure)}")
            parts += [_text(line[column : token.start]), f'<span class="{css_class}" title="{hint}">']
            parts.append(f"{_text(line[token.start : token.end])}</span>")
            column = token.end
    return "".join(parts) + _text(line[column:])


def _text(text: str) -> str:
    return escape(printable(text))
