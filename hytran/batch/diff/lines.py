"""Preparing the lines of a listing for comparison."""

from collections.abc import Sequence
from typing import NamedTuple

from hytran.batch.diff.diagnostics import without_diagnostics
from hytran.batch.diff.numbers import is_integer, split_line
from hytran.batch.records import with_line_ends
from hytran.support.text import PLAIN_PUNCTUATION, Source

_CONTROLS = frozenset(["", " ", "0", "1", "+", "-"])
_DIGIT_CONTROLS = frozenset("01")
_MAX_NON_CONTROL_FRACTION = 0.02

# These replace the carriage controls 0 and 1, which would otherwise be read as digits.
_CONTROL_MARKS = {"1": "\f", "0": "\v"}
_MARKS = "".join(_CONTROL_MARKS.values())
_SHOWN_AS = {ord(mark): control for control, mark in _CONTROL_MARKS.items()}


class Lines(NamedTuple):
    """The lines that are compared, and each one's number in its file."""

    texts: list[str]
    numbers: Sequence[int]


def lines_to_compare(
    expected: Source, actual: Source, ignore_space: bool, ignore_lines: tuple[str, ...] = ()
) -> tuple[Lines, Lines]:
    """Return the lines of both listings in comparable form, without a modern report's diagnostics.

    Lines that start with one of `ignore_lines` are left out. If only one listing has carriage control, or has
    page headers to leave out, their layouts differ, so blank lines and indentation are dropped from both.
    """
    (ours, our_layout), (theirs, their_layout) = (
        _read_lines(item, ignore_lines) for item in (expected, actual)
    )
    if ignore_space or (our_layout != their_layout and ours.texts and theirs.texts):
        return _without_layout(ours, ignore_space), _without_layout(theirs, ignore_space)
    return ours, theirs


def _read_lines(source: Source, ignore_lines: tuple[str, ...]) -> tuple[Lines, tuple[bool, int]]:
    """Return a listing's lines, with whether it has carriage control and how many lines were ignored."""
    texts = _trimmed(with_line_ends(source))
    numbers: Sequence[int] = range(1, len(texts) + 1)
    if (report := without_diagnostics(texts)) is not None:
        texts, numbers = list(report.values()), list(report)
    count = len(texts)
    if ignore_lines:
        kept = [at for at, text in enumerate(texts) if not _starts_with(text, ignore_lines)]
        texts, numbers = [texts[at] for at in kept], [numbers[at] for at in kept]
    has_control = report is None and _has_carriage_control(texts)
    if has_control:
        texts = [
            _CONTROL_MARKS[line[0]] + line[1:] if line[:1] in _DIGIT_CONTROLS else line for line in texts
        ]
    return Lines(texts, numbers), (has_control, count - len(texts))


def _starts_with(line: str, prefixes: tuple[str, ...]) -> bool:
    """Return whether a line starts with a prefix, as it stands or after its carriage control and indentation."""
    after_control = line[1:] if line[:1] in _CONTROLS else line
    return any(text.startswith(prefixes) for text in (line, line.lstrip(), after_control.lstrip()))


def _without_layout(lines: Lines, collapse_blanks: bool) -> Lines:
    """Return the lines that are not blank, without their indentation."""
    texts = [" ".join(line.split()) if collapse_blanks else line.strip() for line in lines.texts]
    numbers = [number for number, text in zip(lines.numbers, texts, strict=True) if text]
    return Lines([text for text in texts if text], numbers)


def without_control(line: str) -> str:
    """Return a prepared line without its carriage control."""
    return line.lstrip(_MARKS)


def restore_control(line: str) -> str:
    """Return a prepared line with its carriage control as the file has it."""
    return line.translate(_SHOWN_AS)


def line_pattern(line: str) -> str:
    """Return the line without its blanks, and with each real number replaced by a placeholder."""
    parts = split_line(line)
    parts[1::2] = [f"{number}|" if is_integer(number) else "#" for number in parts[1::2]]
    return "".join("".join(parts).split())


def _trimmed(source: Source) -> list[str]:
    text = source.text if source.text.isascii() else source.text.translate(PLAIN_PUNCTUATION)
    lines = [line.rstrip(" \t") for line in text.split("\n")]
    if "\t" in text:
        lines = [line.expandtabs(8) for line in lines]
    while lines and not lines[-1].strip():
        lines.pop()
    return lines


def _has_carriage_control(lines: list[str]) -> bool:
    """Return whether column 1 holds carriage controls, at least one of which cannot be part of a number."""
    firsts = [line[:1] for line in lines]
    others = sum(first not in _CONTROLS for first in firsts)
    if others > _MAX_NON_CONTROL_FRACTION * len(lines) or "\f" in firsts:
        return False
    return any(line[:1] in _DIGIT_CONTROLS and _is_control(line) for line in lines)


def _is_control(line: str) -> bool:
    rest = line[1:]
    return not rest or rest[0] in " -" or rest[0].isalpha() or (line[0] == "0" and rest[0].isdigit())
