"""Names for the numbers of a COMP listing."""

import re
from collections.abc import Sequence

from hytran.support.labels import Label, Labeller

_TIME = re.compile(r"\s*TIME\s*=\s*(\d+\.\d*)")


class Labels(Labeller):
    """Names each figure by its quantity, its tank or section, and its time."""

    marks = ("STAGNATION PRESSURE", "INPUT DATA LISTING")

    def __init__(self) -> None:
        self._time: float | None = None

    def see(self, line: str) -> None:
        """Note the time, if this line gives it."""
        if match := _TIME.match(line):
            self._time = float(match[1])

    def label(self, line: str, numbers: Sequence[str], index: int) -> Label:
        """Return the label of the line's number at `index`."""
        if "MACH" in line:
            names, element = (
                {1: "MACH", 2: "FLOW RATE", 3: "STAGNATION PRESSURE"},
                f"pipe section {numbers[0]}",
            )
        elif "VOLUME" in line:
            pressure = "INITIAL STAGNATION PRESSURE" if self._time is None else "TANK STAGNATION PRESSURE"
            names, element = {1: pressure, 3: "VOLUME"}, f"tank {numbers[0]}"
        elif "DIAMETER" in line and len(numbers) > 1:
            names, element = {2: "LENGTH", 3: "DIAMETER"}, f"section {numbers[0]}, pipe {numbers[1]}"
        else:
            return Label(re.split(r"\s*[=#\d]", line.strip())[0] or "title")
        return (
            Label(names[index], element, self._time)
            if index in names
            else Label("a number", element, self._time)
        )
