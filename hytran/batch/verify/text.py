"""The verdict on a printout, in plain words."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from hytran.batch.verify.figures import Figure
from hytran.batch.verify.programs import PROGRAMS
from hytran.batch.verify.verdict import (
    Verification,
    allowance_of,
    differing,
    mended_characters,
    worst_of_each_quantity,
)
from hytran.support.errors import format_counts, join_with_and, printable

MOST_SHOWN = 100
_MOST_UNREADABLE_SHOWN = 20
_MOST_NAMES = 60
_ONE_CHARACTER = "one character from ours"


def report_lines(verification: Verification, every_difference: bool) -> Iterator[str]:
    """Yield the report: the verdict, then what differs, what could not be judged, and the worst figures."""
    yield from summary_lines(verification)
    for title, lines in sections(verification, every_difference):
        yield from ("", f"{title}:", *("  " + printable(line) for line in lines))
    if verification.notes:
        yield from ("", *(f"note: {printable(note)}" for note in verification.notes))


def summary_lines(verification: Verification) -> list[str]:
    """Return the verdict with its reason, and the counts of figures."""
    figures, counts = verification._findings.figures, verification.figures
    paths = {file.role: file.path for file in verification._files}
    deck = paths.get("deck", "the deck in its echo")
    lines = [
        f"{verification.verdict}: {_reason(verification)}",
        f"{paths['printout']} is a printout of {PROGRAMS[verification.kind].name}"
        + (f", judged against {deck}" if figures else ""),
    ]
    if figures:
        lines.append(
            f"figures: {counts['agree']} agree, {counts['differ']} differ, {counts['unreadable']} unreadable, "
            f"{counts['missing']} missing"
        )
    if mended := mended_characters(figures):
        lines.append(
            f"mended: {format_counts(character=mended)}, such as O for 0, where a digit or point must stand"
        )
    return list(map(printable, [*lines, *_first_differences(differing(figures))]))


def _first_differences(different: Sequence[Figure]) -> Iterator[str]:
    """Yield where the echo and the results first differ, and whether the scan is the likely cause."""
    for part, is_input in (("from the deck", True), ("in the results", False)):
        if first := next(
            (item for item in different if (item.key.quantity.role == "input") == is_input), None
        ):
            yield f"first difference {part}: line {first.line}, {place_of(first)}"
    # Among the many differences of another deck, a few are one character from ours by chance.
    near = sum(figure.one_character for figure in different)
    is_same_deck = all(figure.one_character for figure in different if figure.key.quantity.role == "input")
    if is_same_deck and 2 * near > len(different):
        share = "it is" if len(different) == 1 else f"{near} of the {len(different)} are"
        yield f"{share} {_ONE_CHARACTER}, so the scan may be at fault: check the paper"


def sections(verification: Verification, every_difference: bool) -> Iterator[tuple[str, list[str]]]:
    """Yield the title and lines of each part of the report that has any."""
    findings = verification._findings
    different = differing(findings.figures)
    of_echo = [figure for figure in different if figure.key.quantity.role == "input"]
    unreadable = [figure for figure in findings.figures if figure.status == "unreadable"]
    most = (math.inf, math.inf) if every_difference else (MOST_SHOWN, _MOST_UNREADABLE_SHOWN)
    parts = {
        "The deck differs from the printout's echo": _listed(of_echo, most[0]),
        "Results that differ": _listed(different[len(of_echo) :], most[0]),
        "Unreadable": _listed(unreadable, most[1]),
        "Missing": _missing(findings.figures),
        "Worst of each quantity": _worst_table(worst_of_each_quantity(findings.figures)),
        "Counts, which are reported and not judged": [
            f"{count.name}: printed {count.printed}; ours {count.computed}" for count in findings.counts
        ],
    }
    return ((title, lines) for title, lines in parts.items() if lines)


def place_of(figure: Figure) -> str:
    """Return a figure's quantity, element and time, as in "flow EM(J),GPM of branch 3 at time 10 s"."""
    quantity, element = figure.key
    name = quantity.name.replace("_", " ")
    words = quantity.label if name.upper() in quantity.label else f"{name} {quantity.label}"
    if element:
        words += f" of {quantity.element_type} {element}"
    return (
        words if figure.time_s is None or quantity.name == "time" else f"{words} at time {figure.time_s:g} s"
    )


def comparison_of(figure: Figure) -> str:
    """Return what was printed and what is computed, with their difference if they differ."""
    reading, expected = figure.reading, figure.expected
    printed = f"printed {reading.token.text}" if reading else "not printed"
    if expected is None:
        return f"{printed}, which the rerun does not have"
    whose = "the deck has" if figure.key.quantity.role == "input" else "ours"
    words = f"{printed}, {whose} {expected.value:.7g}"
    if figure.status == "differ" and figure.deviation is not None and 0 < abs(expected.value) < math.inf:
        percent = 100 * figure.deviation / abs(expected.value)
        words += f" ({_two_digits(percent)} %)"
    return f"{words}; {_ONE_CHARACTER}" if figure.one_character else words


def _two_digits(value: float) -> str:
    """Return two significant digits, or a whole number in place of an exponent such as 1.2e+02."""
    return f"{value:.0f}" if 10 <= value < 1e6 else f"{value:.2g}"


def _reason(verification: Verification) -> str:
    findings, counts = verification._findings, verification.figures
    read, total = findings.final_read, findings.final_total
    if findings.lost:
        remedy = (
            "give the deck"
            if verification.kind == "loop"
            else "give what is missing with --set, or give the deck"
        )
        return f"it cannot be rerun without {join_with_and(findings.lost, _MOST_NAMES)}; {remedy}"
    if counts["differ"]:
        verb = "differs" if counts["differ"] == 1 else "differ"
        return f"{format_counts(figure=counts['differ'])} {verb} by more than the old program's precision explains"
    if not findings.is_legible:
        return f"no figure differs, but only {read} of the {total} final results were read, and each run needs half"
    return f"no figure differs, and {read} of the {total} final results were read"


def _listed(figures: Sequence[Figure], most: float) -> list[str]:
    shown = figures[: int(min(most, len(figures)))]
    lines = [f"line {figure.line}, {place_of(figure)}: {comparison_of(figure)}" for figure in shown]
    if len(figures) > len(shown):
        lines.append(f"and {len(figures) - len(shown)} more; --all shows every one")
    return lines


def _missing(figures: Sequence[Figure]) -> list[str]:
    """Return a line for each part of the printout that lacks figures."""
    counts = Counter(
        (figure.key.quantity.role == "input", figure.time_s)
        for figure in figures
        if figure.status == "missing"
    )
    lines = []
    for (is_input, time_s), count in list(counts.items())[:_MOST_UNREADABLE_SHOWN]:
        part = (
            "the echo of the deck"
            if is_input
            else "the results"
            if time_s is None
            else f"the results at time {time_s:g} s"
        )
        lines.append(f"{format_counts(figure=count)} of {part}")
    if len(counts) > len(lines):
        lines.append(f"and figures at {len(counts) - len(lines)} more times")
    return lines


def _worst_table(worst: Sequence[Figure]) -> list[str]:
    rows = [["quantity", "off by", "allowed", "where"]]
    for figure in worst:
        quantity, element = figure.key
        time = "" if figure.time_s is None else f", time {figure.time_s:g} s"
        rows.append(
            [
                quantity.label,
                _two_digits(figure.deviation or 0.0),
                _two_digits(allowance_of(figure)),
                f"line {figure.line}, {quantity.element_type} {element}{time}",
            ]
        )
    widths = [max(len(row[at]) for row in rows) for at in range(3)]
    lines = [
        f"{name:<{widths[0]}}  {off:>{widths[1]}}  {allowed:>{widths[2]}}  {where}"
        for name, off, allowed, where in rows
    ]
    return lines if worst else []
