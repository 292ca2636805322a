"""Names for the numbers of a HYTRAN listing."""

import re
from collections.abc import Sequence

from hytran.support.labels import Label, Labeller

_TIME = re.compile(r"TIME=\s*([\d.]+)E([ +-]\d\d)")
_MATRICES = ("AT", "A", "PROD(J1)", "R", "R INVERSE", "RR")
_OF_NODES = ("RM", "RRR")


class Labels(Labeller):
    """Identifies the quantity, element and time of each number in a HYTRAN listing."""

    marks = ("HYTRAN PROGRAM", "OUTPUT VARIABLES AT TIME", "EM(J),", "FF(J),")

    def __init__(self) -> None:
        self._time: float | None = None
        self._heading = ""
        self._row = 0

    def see(self, line: str) -> None:
        """Track the current heading, matrix row and time."""
        text = line.strip()
        if not text[:1].isalpha():
            self._row += text.startswith("1 ")
            return
        self._heading, self._row = text, 0
        if match := _TIME.search(text):
            self._time = float(f"{match[1]}e{match[2].replace(' ', '+')}")
        elif text.startswith("FINAL"):
            self._time = None

    def label(self, line: str, numbers: Sequence[str], index: int) -> Label:
        """Return the label of `numbers[index]`, one of the numbers on the line."""
        heading = self._heading
        if "TIME=" in heading or line.strip() == heading:
            return Label("TIME" if "TIME=" in heading else "heading")
        names = heading.split()
        if len(numbers) == len(names) and heading not in ("RELATIVE ERROR", "R INVERSE"):
            return Label(names[index])
        if index % 2 == 0:
            return Label(f"an index under {heading}", time=self._time)
        name, position = heading.removesuffix("=").replace("FF(J),FT", "FF(J)"), numbers[index - 1]
        if heading in _MATRICES:
            return Label(name, f"row {self._row}, column {position}")
        noun = "node" if "(I)" in name or name in _OF_NODES else "branch"
        noun = "point" if "(M,N)" in name else "pump" if "(N)" in name else noun
        return Label(name, f"{noun} {position}", self._time)
