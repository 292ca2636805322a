"""The table of the kinds of deck, and telling them apart by content."""

from collections.abc import Iterator
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from hytran.legacy.cards.faults import CardError
from hytran.support.errors import DeckError, Problem, join_with_and, suggestion
from hytran.support.labels import Labeller
from hytran.support.text import Source

if TYPE_CHECKING:
    from hytran.model.file_format import FileFormat

_LEAST_LIKENESS = 0.5
_OPENING_CHARACTERS = 200_000


class Kind(NamedTuple):
    """One kind of file.

    `package.detect.likeness` scores a file from 0 to 1, `package.file_format.FORMAT` reads it, and
    `labels.Labels` names the numbers of its listing.
    """

    name: str
    package: str
    labels: str
    description: str

    @property
    def has_cards(self) -> bool:
        """Return whether this is a legacy program's deck, which has no keyword to be known by."""
        return self.package.startswith("hytran.legacy.")

    def file_format(self) -> "FileFormat[Any]":
        """Return the functions that read and write this kind, importing them on first use."""
        file_format: FileFormat[Any] = import_module(f"{self.package}.file_format").FORMAT
        return file_format

    def likeness(self, source: Source) -> float:
        """Return how much the text looks like this kind, from 0 to 1."""
        score: float = import_module(f"{self.package}.detect").likeness(source)
        return score


KINDS = (
    Kind(
        "epanet",
        "hytran.formats.epanet",
        "hytran.reports.labels",
        "an EPANET file (sections such as [PIPES])",
    ),
    Kind(
        "network",
        "hytran.formats.toml",
        "hytran.reports.labels",
        "a network file (TOML with nodes and pipes)",
    ),
    Kind(
        "comp",
        "hytran.legacy.comp83",
        "hytran.legacy.comp83.labels",
        "a COMP file (title, temperature, six lines on the tanks and pipes)",
    ),
    Kind(
        "loop",
        "hytran.legacy.loop",
        "hytran.legacy.loop.labels",
        "a loop deck (title, parameters, junctions, a blank, lines)",
    ),
    Kind(
        "hytran",
        "hytran.legacy.hytran71",
        "hytran.legacy.hytran71.labels",
        "a HYTRAN deck (opens with five cards of numbers)",
    ),
)


def kind_named(name: str) -> Kind:
    """Return the kind with this name. Raises DeckError if there is none."""
    for kind in KINDS:
        if kind.name == name:
            return kind
    raise DeckError.at("kind", f'there is no kind "{name}"; {suggestion(name, [k.name for k in KINDS])}')


def read_as_kind(source: Source, name: str | None) -> tuple[Kind, Any, tuple[str, ...]]:
    """Return the file's kind, its deck and the notes on reading it.

    With no `name`, the kind is the one whose reader gets through the file. The likeliest is tried first.
    """
    if name is not None:
        kind = kind_named(name)
        return kind, *kind.file_format().read(source)
    failures: list[tuple[float, Kind, DeckError]] = []
    for kind, likeness in _kinds_to_try(source):
        try:
            return kind, *kind.file_format().read(source)
        except DeckError as error:
            if likeness >= 1 and not kind.has_cards:
                raise
            valid_fraction = error.valid_fraction if isinstance(error, CardError) else 0.0
            if max(likeness, valid_fraction) >= _LEAST_LIKENESS:
                failures.append((likeness + valid_fraction, kind, error))
    if not failures:
        raise _unknown_kind(source)
    _, kind, nearest = max(failures, key=lambda failure: failure[0])
    guess = f'note: the file was taken for {kind.description}, "{kind.name}"; if it is not one, give --kind'
    raise DeckError([*nearest.problems, Problem("", guess)])


def _kinds_to_try(source: Source) -> Iterator[tuple[Kind, float]]:
    """Yield kinds with their likenesses, best first. Those after a perfect match are scored only if it fails."""
    opening = Source(source.path, source.text[:_OPENING_CHARACTERS])
    doubtful = []
    for kind in KINDS:
        likeness = kind.likeness(opening)
        if likeness >= 1:
            yield kind, likeness
        elif likeness >= _LEAST_LIKENESS or (kind.has_cards and len(source.text) <= _OPENING_CHARACTERS):
            doubtful.append((kind, likeness))
    yield from sorted(doubtful, key=lambda scored: -scored[1])


def _unknown_kind(source: Source) -> DeckError:
    if any(character < "\t" for character in source.text[:1000]):
        return DeckError.at(source.path, "this is a binary file, not a deck")
    kinds = join_with_and([kind.description for kind in KINDS])
    return DeckError.at(
        source.path,
        f"this is none of the known kinds: {kinds}. Give --kind to see what fails for one. "
        "For an old printout, use hytran verify",
        1,
    )


def labeller_for(listing: str) -> Labeller:
    """Return the labeller whose marks the listing shows most."""
    opening = listing[:_OPENING_CHARACTERS]
    labellers: list[Labeller] = [
        Labeller(),
        *(import_module(kind.labels).Labels() for kind in KINDS),
    ]
    return max(labellers, key=lambda labeller: sum(mark in opening for mark in labeller.marks))
