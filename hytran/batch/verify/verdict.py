"""The verdict on a printout, with the figures that it rests on."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

from hytran.batch.verify.figures import Count, Figure, Quantity
from hytran.support.text import Source

_STATUSES = ("agree", "differ", "unreadable", "missing")
_JSON_VERSION = 1


class InputFile(NamedTuple):
    """A file that the verdict depends on. `sha256` is the digest of its bytes."""

    role: str
    path: str
    sha256: str


class Findings(NamedTuple):
    """What came of judging one or more runs. `lost` names the values without which one could not be rerun.

    `final_read` of the `final_total` final results were read. `is_legible` needs half of each run's.
    """

    figures: Sequence[Figure] = ()
    counts: Sequence[Count] = ()
    notes: Sequence[str] = ()
    settings: Sequence[str] = ()
    lost: Sequence[str] = ()
    is_legible: bool = False
    final_read: int = 0
    final_total: int = 0


@dataclass(frozen=True, eq=False, repr=False)
class Verification:
    """The verdict on a printout. Its public attributes are the keys of `to_dict()`, and `ok`."""

    kind: str
    _source: Source
    _files: Sequence[InputFile]
    _findings: Findings

    @property
    def verdict(self) -> Literal["reproduced", "different", "illegible"]:
        """The verdict. It is "reproduced" if no figure differs and half of the final results were read."""
        if self.figures["differ"]:
            return "different"
        return "reproduced" if self._findings.is_legible else "illegible"

    @property
    def ok(self) -> bool:
        """Whether the printout is reproduced."""
        return self.verdict == "reproduced"

    @cached_property
    def figures(self) -> dict[str, int]:
        """How many figures agree, differ, are unreadable and are missing."""
        return tally(self._findings.figures)

    @property
    def differences(self) -> list[dict[str, Any]]:
        """Each figure that differs: those of the echo, and then the results in the printout's order."""
        return list(map(_described, differing(self._findings.figures)))

    @property
    def missing_values(self) -> list[str]:
        """The deck's values and settings that are lost, and without which the printout cannot be rerun."""
        return list(self._findings.lost)

    @property
    def notes(self) -> list[str]:
        """Remarks on how the printout was read and judged."""
        return list(self._findings.notes)

    def to_dict(self) -> dict[str, Any]:
        """Return the verdict as `--format json` prints it."""
        from hytran import __version__

        figures = self._findings.figures
        return {
            "version": _JSON_VERSION,
            "verdict": self.verdict,
            "kind": self.kind,
            "figures": self.figures,
            "final_results": {"read": self._findings.final_read, "of": self._findings.final_total},
            "mended_characters": mended_characters(figures),
            "differences": self.differences,
            "unreadable": [_described(figure) for figure in figures if figure.status == "unreadable"],
            "worst": list(map(_described, worst_of_each_quantity(figures))),
            "counts": [count._asdict() for count in self._findings.counts],
            "missing_values": self.missing_values,
            "notes": self.notes,
            "settings": list(self._findings.settings),
            "files": [file._asdict() for file in self._files],
            "hytran": __version__,
        }

    def report(self, every_difference: bool = False) -> str:
        """Return the text that the command prints."""
        from hytran.batch.verify.text import report_lines

        return "".join(line + "\n" for line in report_lines(self, every_difference))

    def html(self) -> str:
        """Return one self-contained page: the verdict, and the printout with each figure marked."""
        from hytran.batch.verify.page import html_page

        return "".join(html_page(self))

    def __repr__(self) -> str:
        return f"<Verification of {self._source.path}: {self.verdict}>"


def tally(figures: Sequence[Figure]) -> dict[str, int]:
    """Return how many of the figures agree, differ, are unreadable and are missing."""
    counts: Counter[str] = Counter(figure.status for figure in figures)
    return {status: counts[status] for status in _STATUSES}


def final_results(figures: Sequence[Figure]) -> tuple[int, int]:
    """Return how many of the final results were read, and how many there are."""
    final = [figure for figure in figures if figure.is_final and figure.key.quantity.role == "result"]
    read = {(figure.key, figure.time_s) for figure in final if figure.status in ("agree", "differ")}
    return len(read), len({(figure.key, figure.time_s) for figure in final})


def mended_characters(figures: Sequence[Figure]) -> int:
    """Return how many letters were read as digits, and marks as points."""
    return sum(figure.reading.mended for figure in figures if figure.reading)


def differing(figures: Sequence[Figure]) -> list[Figure]:
    """Return the figures that differ, with those that echo the deck first."""
    different = (figure for figure in figures if figure.status == "differ")
    return sorted(different, key=lambda figure: (figure.key.quantity.role != "input", figure.line))


def allowance_of(figure: Figure) -> float:
    """Return how far a printed figure may be from ours, in its own unit and with its rounding included."""
    rounding = figure.reading.last_place / 2 if figure.reading else 0.0
    return figure.expected.allowed + rounding if figure.expected else 0.0


def share_of_allowance(figure: Figure) -> float:
    """Return a figure's deviation divided by its allowance; above 1 differs."""
    if figure.deviation is None:
        return 0.0
    if (allowed := allowance_of(figure)) > 0 and math.isfinite(figure.deviation):
        return figure.deviation / allowed
    return math.inf if figure.deviation else 0.0


def worst_of_each_quantity(figures: Sequence[Figure]) -> list[Figure]:
    """Return, for each quantity of the results, the figure that is furthest from ours for its allowance."""
    worst: dict[Quantity, tuple[float, Figure]] = {}
    for figure in figures:
        quantity = figure.key.quantity
        if quantity.role == "result" and figure.status in ("agree", "differ") and figure.expected:
            share = share_of_allowance(figure)
            if quantity not in worst or share > worst[quantity][0]:
                worst[quantity] = share, figure
    return [figure for _, figure in worst.values()]


def _described(figure: Figure) -> dict[str, Any]:
    quantity, reading, expected = figure.key.quantity, figure.reading, figure.expected
    return {
        "line": figure.line,
        "quantity": quantity.name,
        "label": quantity.label,
        "element": figure.key.element or None,
        "element_type": quantity.element_type or None,
        "time": figure.time_s,
        "printed": _finite(reading.value) if reading and figure.status != "unreadable" else None,
        "computed": _finite(expected.value) if expected else None,
        "allowed": _finite(allowance_of(figure)) if expected else None,
        "text": reading.token.text if reading else None,
        "is_input": quantity.role == "input",
        "one_character": figure.one_character,
    }


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
