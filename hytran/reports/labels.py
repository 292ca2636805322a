"""Names for the numbers of a network's report."""

import re
from collections.abc import Sequence

from hytran.support.labels import Label, Labeller

_GAP = re.compile(r"\s{2,}")
_FIGURE = re.compile(r"-?\d+\.\d+(e[-+]\d+)?")


class Labels(Labeller):
    """Names a report's figures by the headings of their tables."""

    marks = ("Steady state by", "Transient by", "\nStatus: ", "\nNodes")

    def __init__(self) -> None:
        self._headings: list[str] = []
        self._history_of = ""

    def see(self, line: str) -> None:
        """Remember the headings of the table that the line opens, if it opens one."""
        if line.startswith(("Flows (", "Pressures (", "Temperatures (")):
            self._history_of = line.partition("s (")[0].lower()
        if line.startswith(("node  ", "link  ", "vessel  ", "iteration  ", "time (s)  ")):
            self._headings = [re.sub(r" \(.*", "", heading) for heading in _GAP.split(line)]

    def label(self, line: str, numbers: Sequence[str], index: int) -> Label:
        """Return the quantity, element and time of the line's number at `index`."""
        cells = _GAP.split(line.strip())
        if len(cells) != len(self._headings):
            return Label(line.split(":")[0])
        # Ids may hold numbers, so the figures are counted from the right.
        figures = [
            heading for heading, cell in zip(self._headings, cells, strict=True) if _FIGURE.fullmatch(cell)
        ]
        from_right = len(numbers) - index
        if self._headings[0] == "time" and _FIGURE.fullmatch(cells[0]) and from_right < len(figures):
            return Label(self._history_of, figures[-from_right], float(cells[0]))
        return Label(
            figures[-from_right] if from_right <= len(figures) else "id", f"{self._headings[0]} {cells[0]}"
        )
