"""A listing's lines, made ready to compare."""

from collections.abc import Sequence
from typing import NamedTuple

from hytran.batch.diff.numbers import is_integer, split_line
from hytran.support.text import PLAIN_PUNCTUATION, Source

_CONTROLS = frozenset(["", " ", "0", "1", "+", "-"])
_MOVES = frozenset("01")
_STRAY_SHARE = 0.02

# Stands for the control character in a line, where it would otherwise read as a digit.
_CONTROL_MARKS = {"1": "\f", "0": "\v"}
_MARKS = "".join(_CONTROL_MARKS.values())
_SHOWN_AS = {ord(mark): control for control, mark in _CONTROL_MARKS.items()}


class Lines(NamedTuple):
    """The lines that are compared, and each one's number in its file."""

    texts: list[str]
    numbers: Sequence[int]


def prepared(expected: Source, actual: Source, ignore_space: bool) -> tuple[Lines, Lines]:
    """If only one side has carriage control, its spacing between lines is taken on trust."""
    raw = [_trimmed(source) for source in (expected, actual)]
    controlled = [_has_carriage_control(lines) for lines in raw]
    loose = ignore_space or (controlled[0] != controlled[1] and all(raw))
    sides = []
    for lines, has_control in zip(raw, controlled, strict=True):
        if has_control:
            lines = [_CONTROL_MARKS[line[0]] + line[1:] if line[:1] in _MOVES else line for line in lines]
        if not loose:
            sides.append(Lines(lines, range(1, len(lines) + 1)))
            continue
        tidy = [" ".join(line.split()) if ignore_space else line.strip() for line in lines]
        sides.append(Lines([line for line in tidy if line], [at for at, line in enumerate(tidy, 1) if line]))
    return sides[0], sides[1]


def without_control(line: str) -> str:
    return line.lstrip(_MARKS)


def shown(line: str) -> str:
    return line.translate(_SHOWN_AS)


def outline(line: str) -> str:
    """What stays the same when only a line's reals and spacing change."""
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
    """Column 1 holds only controls, and one of them is evidently no part of a number."""
    firsts = [line[:1] for line in lines]
    strays = sum(first not in _CONTROLS for first in firsts)
    if strays > _STRAY_SHARE * len(lines) or "\f" in firsts:
        return False
    return any(line[:1] in _MOVES and _is_control(line) for line in lines)


def _is_control(line: str) -> bool:
    rest = line[1:]
    return not rest or rest[0] in " -" or rest[0].isalpha() or (line[0] == "0" and rest[0].isdigit())
