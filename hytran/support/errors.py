"""Bad input, located in the file that holds it."""

from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

_MOST_SHOWN = 100
_WIDEST_LINE = 120


class Problem(NamedTuple):
    """One fault. `span` holds the 0-based start and end of the part of `card` to mark."""

    path: str
    message: str
    line: int | None = None
    card: str | None = None
    span: tuple[int, int] | None = None

    def __str__(self) -> str:
        place = self.path if self.line is None else f"{self.path}:{self.line}"
        lines = [f"{place}: {self.message}" if place else self.message]
        if self.card and self.card.strip():
            lines.append("    " + printable(self.card[:_WIDEST_LINE]).rstrip())
            if self.span and self.span[0] < _WIDEST_LINE:
                start, end = self.span
                lines.append("    " + " " * start + "^" * max(min(end, _WIDEST_LINE) - start, 1))
        return "\n".join(lines)


class DeckError(ValueError):
    """A deck, setting or other input that cannot be used. `problems` lists every fault found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    @classmethod
    def at(cls, path: str, message: str, line: int | None = None) -> "DeckError":
        """Return an error of one problem, in the file at `path`."""
        return cls([Problem(path, message, line)])

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:_MOST_SHOWN]]
        if len(self.problems) > _MOST_SHOWN:
            lines.append(f"and {len(self.problems) - _MOST_SHOWN} more faults")
        return "\n".join(lines)


class MissingSettingsError(DeckError):
    """A valid deck that cannot run without more settings. `questions` asks for those that can be typed in."""

    questions: Mapping[str, str] = MappingProxyType({})


class NoSolutionError(Exception):
    """A solver found no solution of valid input. The message gives the reason."""


def printable(text: str) -> str:
    """Return the text with each control character made a blank, so that it cannot steer a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def quoted(value: object) -> str:
    """Return a user's text in quotes, shortened for a message."""
    text = printable(str(value))
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a clause that offers the nearest known name, or lists them all if none is near."""
    from difflib import get_close_matches

    by_lower = {candidate.lower(): candidate for candidate in known}
    nearest = get_close_matches(name[:80].lower(), by_lower, n=1, cutoff=0.5)
    if nearest:
        return f'did you mean "{by_lower[nearest[0]]}"?'
    return f"the choices are {join_with_and(list(by_lower.values()), most=40)}"


def join_with_and(items: Sequence[object], most: int = 8) -> str:
    """Return the items as in a sentence: "1, 2 and 3", or "1, 2 and 40 more"."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def format_ids(noun: str, items: Sequence[object]) -> str:
    """Return the items after their noun: "node 3", or "nodes 3 and 4"."""
    return f"{_plural(noun, len(items))} {join_with_and(items)}"


def format_counts(**counts: int) -> str:
    """Return the counts before their nouns: "1 pump, 3 branches"."""
    return ", ".join(f"{count} {_plural(noun, count)}" for noun, count in counts.items())


def _plural(noun: str, count: int) -> str:
    return noun if count == 1 else noun + ("es" if noun.endswith("ch") else "s")
