"""Names for the numbers of a loop listing."""

import re
from collections.abc import Sequence

from hytran.legacy.loop.columns import ECHO_COLUMNS, JUNCTION_COLUMNS, LINE_COLUMNS
from hytran.support.labels import Label, Labeller

_MESSAGES = {
    "NO OF JUNCTIONS": ("NO OF JUNCTIONS", "NO OF LINES"),
    "PRV SET POINT": ("junction number", "set point", "false demand"),
    "LINE": ("line number", "NEW DIAMETER", "OLD UNIT HEAD LOSS"),
    "PRESSURE CHANGE": ("line number",),
}


class Labels(Labeller):
    """Identifies the quantity and element of each number in a loop listing."""

    marks = ("NO OF JUNCTIONS", "NUMBER OF ITERATIONS=", "LOSS/1000", "HGL")

    def __init__(self) -> None:
        self._headings: list[str] = []

    def see(self, line: str) -> None:
        """Track the headings of the current table."""
        opening = line.split(None, 2)[:2]
        if opening == ["JUNCTION", "ADDRESS"]:
            self._headings = [column.heading for column in JUNCTION_COLUMNS]
        elif opening == ["LINE", "FROM"]:
            self._headings = [column.heading for column in (LINE_COLUMNS if "FLOW" in line else ECHO_COLUMNS)]
        elif opening and opening[0].isalpha():
            self._headings = []

    def label(self, line: str, numbers: Sequence[str], index: int) -> Label:
        """Return the label of `numbers[index]`, one of the numbers on the line."""
        if not self._headings:
            for opening, names in _MESSAGES.items():
                if line.lstrip().startswith(opening) and len(numbers) == len(names):
                    owner = names[0].removesuffix(" number")
                    has_owner = owner != names[0] and index > 0
                    return Label(names[index], f"{owner} {numbers[0]}" if has_owner else "")
            return Label(re.split(r"\s*=", line.strip())[0] if "=" in line else "title")
        noun = self._headings[0].lower()
        if noun == "junction" and index:
            # An address may hold numbers, so the figures are counted from the right.
            from_right = len(numbers) - index
            return Label(
                self._headings[-from_right] if from_right <= 3 else "ADDRESS", f"junction {numbers[0]}"
            )
        return Label(
            self._headings[min(index, len(self._headings) - 1)], f"{noun} {numbers[0]}" if index else ""
        )
