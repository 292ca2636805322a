"""A case from Python data."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hytran.api.case import Case
from hytran.api.loading import case_from
from hytran.formats.toml.mapping import lines_of_mapping
from hytran.support.errors import DeckError, Problem
from hytran.support.text import Source

_PATH = "<dict>"


def from_dict(mapping: Mapping[str, Any]) -> Case:
    """Return the case of a network that is given in the shape of a network file.

    Numpy numbers, arrays and tuples may stand for numbers and lists, and a key whose value is None is left
    out. The case holds a copy. Raises DeckError, naming each faulty entry as `pipes[3]`, counted from 0.
    """
    if not isinstance(mapping, Mapping):
        raise DeckError.at(_PATH, f"a network must be a dict, not {type(mapping).__name__}")
    try:
        rows = list(lines_of_mapping(mapping))
    except ValueError as error:
        raise DeckError.at(_PATH, str(error)) from None
    if not rows:
        raise DeckError.at(_PATH, 'the dict is empty; a network needs "nodes" and "pipes"')
    places, lines = zip(*rows, strict=True)
    try:
        case = case_from(Source(_PATH, "\n".join(lines) + "\n"), "network")
    except DeckError as error:
        raise DeckError(_placed(problem, places) for problem in error.problems) from None
    # Settings are checked when the case runs, and their faults must not cite lines either.
    return replace(case, _settings=tuple(s._replace(line=None, entry_lines=()) for s in case._settings))


def _placed(problem: Problem, places: tuple[str, ...]) -> Problem:
    """The user never sees the text, so a line's number becomes the entry that the line was written from."""
    place = places[problem.line - 1] if problem.line and problem.line <= len(places) else ""
    return Problem(f"{_PATH}: {place}" if place.endswith("]") else problem.path, problem.message)
