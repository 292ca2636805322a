"""Names for the numbers of a network's report."""

import re
from collections.abc import Sequence

from hytran.labels import Label, Labeller

_GAP = re.compile(r"\s{2,}")
_FIGURE = re.compile(r"-?\d+\.\d+(e[-+]\d+)?")


class Labels(Labeller):
    marks = ("Steady state by", "Transient by", "\nStatus: ", "\nNodes")

    def __init__(self) -> None:
        self._headings: list[str] = []

    def see(self, line: str) -> None:
        if line.startswith(("node  ", "link  ", "iteration  ", "time (s)  ")):
            self._headings = [re.sub(r" \(.*", "", heading) for heading in _GAP.split(line)]

    def label(self, line: str, numbers: Sequence[str], index: int) -> Label:
        cells = _GAP.split(line.strip())
        if len(cells) != len(self._headings):
            return Label(line.split(":")[0])
        # Ids may hold numbers, so the figures are counted from the right.
        figures = [
            heading for heading, cell in zip(self._headings, cells, strict=True) if _FIGURE.fullmatch(cell)
        ]
        from_right = len(numbers) - index
        return Label(
            figures[-from_right] if from_right <= len(figures) else "id", f"{self._headings[0]} {cells[0]}"
        )
