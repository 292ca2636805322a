"""Removing the solver's diagnostics from a modern report before it is compared.

Iteration counts, step counts and residuals say how an answer was reached, so a better solver changes
them. Users keep reports of every release as snapshots: these patterns may grow, but must not narrow.
"""

import re

_METHOD_LINE = re.compile(r".*: *\d+ +nodes?, *\d+ +links?\b.*")
_STATUS_LINE = re.compile(r"( *Status: *[a-z ]+)(?:, *after +\d+[a-z ]+)?(.*)")
_ITERATION_ROW = re.compile(r" *\d+( +(?:[-+.\de]+|[-+]?inf|nan))+")


def without_diagnostics(lines: list[str]) -> dict[int, str] | None:
    """Return the lines to compare, keyed by line number from 1, or None if there is no modern report.

    A modern report is recognised by its heading: a line that names the method, then the status line.
    The status line loses its count. The Iterations table, the residuals line and any warnings are dropped,
    with the blank lines before them.
    """
    statuses = {at: line for at, line in enumerate(lines) if "Status:" in line and _ends_heading(lines, at)}
    if not statuses:
        return None
    dropped: set[int] = set()
    for at in range(min(statuses), len(lines)):
        if end := _end_of_diagnostic(lines, at, follows_diagnostic=at - 1 in dropped):
            start = at
            while not lines[start - 1]:
                start -= 1
            dropped.update(range(start, end))
    return {
        at + 1: _STATUS_LINE.sub(r"\1\2", line) if at in statuses else line
        for at, line in enumerate(lines)
        if at not in dropped
    }


def _ends_heading(lines: list[str], at: int) -> bool:
    """Return whether the line at this index is a status line that follows a method line."""
    previous = next((lines[before] for before in range(at - 1, -1, -1) if lines[before]), "")
    return bool(_STATUS_LINE.fullmatch(lines[at]) and _METHOD_LINE.fullmatch(previous))


def _end_of_diagnostic(lines: list[str], at: int, follows_diagnostic: bool) -> int | None:
    """Return the index after the diagnostic that starts at this line, or None if none starts here."""
    line = lines[at].lstrip()
    # A row of results may start with the same words, as an id, but never follows a blank line.
    if line.startswith(("Worst residuals:", "Warning: ")) and (follows_diagnostic or not lines[at - 1]):
        return at + 1
    if line != "Iterations" or at + 1 == len(lines) or lines[at + 1].split()[:1] != ["iteration"]:
        return None
    end = at + 2
    while end < len(lines) and _ITERATION_ROW.fullmatch(lines[end]):
        end += 1
    return end
