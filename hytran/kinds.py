"""The table of the kinds of deck, and telling them apart by content."""

from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from hytran.errors import DeckError, listed, suggestion
from hytran.labels import Labeller
from hytran.text import Source

if TYPE_CHECKING:
    from hytran.program import Program

_LEAST_LIKENESS = 0.5
_OPENING_CHARACTERS = 200_000


class Kind(NamedTuple):
    """`package.detect.likeness` scores a file from 0 to 1, `package.program.PROGRAM` runs it, and
    `labels.Labels` names the numbers of its listing.
    """

    name: str
    package: str
    labels: str
    description: str

    def program(self) -> "Program[Any]":
        program: Program[Any] = import_module(f"{self.package}.program").PROGRAM
        return program

    def likeness(self, source: Source) -> float:
        score: float = import_module(f"{self.package}.detect").likeness(source)
        return score


KINDS = (
    Kind(
        "epanet",
        "hytran.network.epanet",
        "hytran.network.labels",
        "an EPANET file (sections such as [PIPES])",
    ),
    Kind(
        "network",
        "hytran.network.toml",
        "hytran.network.labels",
        "a network file (TOML with nodes and pipes)",
    ),
    Kind(
        "comp",
        "hytran.programs.comp83",
        "hytran.programs.comp83.labels",
        "a COMP file (title, temperature, six lines on the tanks and pipes)",
    ),
    Kind(
        "loop",
        "hytran.programs.loop",
        "hytran.programs.loop.labels",
        "a loop deck (title, parameters, junctions, a blank, lines)",
    ),
    Kind(
        "hytran",
        "hytran.programs.hytran71",
        "hytran.programs.hytran71.labels",
        "a HYTRAN deck (opens with five cards of numbers)",
    ),
)


def kind_named(name: str) -> Kind:
    for kind in KINDS:
        if kind.name == name:
            return kind
    raise DeckError.at("kind", f'there is no kind "{name}"; {suggestion(name, [k.name for k in KINDS])}')


def detect_kind(source: Source) -> Kind:
    opening = Source(source.path, source.text[:_OPENING_CHARACTERS])
    scores: dict[Kind, float] = {}
    for kind in KINDS:
        scores[kind] = kind.likeness(opening)
        if scores[kind] >= 1:
            return kind
    best = max(KINDS, key=scores.__getitem__)
    if scores[best] >= _LEAST_LIKENESS:
        return best
    if any(character < "\t" for character in opening.text[:1000]):
        raise DeckError.at(source.path, "this is a binary file, not a deck")
    kinds = listed([kind.description for kind in KINDS])
    raise DeckError.at(
        source.path, f"this is none of the known kinds: {kinds}. Give --kind to see what fails for one", 1
    )


def read_as_kind(source: Source, name: str | None) -> tuple[Kind, Any, tuple[str, ...]]:
    """Return the file's kind, its deck and the notes on reading it. With no `name`, the kind is detected."""
    kind = detect_kind(source) if name is None else kind_named(name)
    return kind, *kind.program().read(source)


def labeller_for(listing: str) -> Labeller:
    opening = listing[:_OPENING_CHARACTERS]
    labellers: list[Labeller] = [
        Labeller(),
        *(import_module(kind.labels).Labels() for kind in KINDS),
    ]
    return max(labellers, key=lambda labeller: sum(mark in opening for mark in labeller.marks))
