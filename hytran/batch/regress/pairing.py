"""Finding the decks and references in two folders, and which belong together."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from hytran.model.settings import RUN_FILE_ENDING, run_file_of
from hytran.support.errors import DeckError
from hytran.support.letter_case import companion_file

DECK_ENDINGS = (".dat", ".inp", ".toml")
LISTING, TABLE = ".lst", ".csv"
DETAILS_ENDING = ".toml"

_DETAILS_ENDINGS = (LISTING + DETAILS_ENDING, TABLE + DETAILS_ENDING)


class Pair(NamedTuple):
    """A deck and one of its references.

    The reference may not exist yet; the deck is None if it is missing.
    """

    name: str
    deck: Path | None
    reference: Path


def details_file_of(reference: Path) -> Path:
    """Return the file that describes a reference, in whatever letter case it has. It may not exist."""
    if not reference.exists():
        # While --update fills a folder, listing it for each new reference would take quadratic time.
        upper = reference.with_name(reference.name + DETAILS_ENDING.upper())
        return upper if upper.exists() else reference.with_name(reference.name + DETAILS_ENDING)
    return companion_file(reference.parent, reference.name, DETAILS_ENDING)


def pairs_in(decks: Path, golden: Path) -> list[Pair]:
    """Return the pairs in two folders, sorted by reference.

    The deck x/y.dat has the references x/y.lst, x/y.csv, x/y.NAME.lst and x/y.NAME.csv.
    """
    if not decks.is_dir():
        raise DeckError.at(str(decks), "there is no such folder of decks")
    found = [path for path in _files(decks) if _is_deck(path.name.lower())]
    stem_counts = Counter(path.with_suffix("") for path in found)
    # Decks that differ only in their endings keep those in their references' names.
    by_stem = {
        path if stem_counts[path.with_suffix("")] > 1 else path.with_suffix(""): path for path in found
    }
    in_golden = _files(golden)
    references = {path for path in in_golden if path.name.lower().endswith((LISTING, TABLE))}
    present = {_lower_case(path) for path in references}
    described = (path.with_suffix("") for path in in_golden if path.name.lower().endswith(_DETAILS_ENDINGS))
    references |= {path for path in described if _lower_case(path) not in present}
    spellings = Counter(map(_lower_case, by_stem))
    in_any_case = {
        _lower_case(stem): deck for stem, deck in by_stem.items() if spellings[_lower_case(stem)] == 1
    }
    owners = {
        reference: _deck_of(reference, by_stem) or _deck_of(_lower_case(reference), in_any_case)
        for reference in references
    }
    decks_with_references = set(owners.values())
    owners |= {
        stem.with_name(stem.name + LISTING): deck
        for stem, deck in by_stem.items()
        if deck not in decks_with_references
    }
    return [
        Pair(name.as_posix(), deck and decks / deck, golden / name)
        for name, deck in sorted(owners.items(), key=lambda item: item[0])
    ]


def _files(folder: Path) -> list[Path]:
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return [path for path in paths if not any(part.startswith(".") for part in path.parts)]


def _lower_case(path: Path) -> Path:
    return Path(str(path).lower())


def _is_deck(name: str) -> bool:
    return name.endswith(DECK_ENDINGS) and not name.endswith((RUN_FILE_ENDING, *_DETAILS_ENDINGS))


def _deck_of(reference: Path, by_stem: dict[Path, Path]) -> Path | None:
    stem = reference
    while stem.suffix:
        stem = stem.with_suffix("")
        if stem in by_stem:
            return by_stem[stem]
    return None


def files_read(pairs: list[Pair]) -> Iterator[Path]:
    """Yield every path that a regression of these pairs may read."""
    for _, deck, reference in pairs:
        yield from (reference, details_file_of(reference), *((deck, run_file_of(deck)) if deck else ()))
