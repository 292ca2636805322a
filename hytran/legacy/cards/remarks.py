"""Notes on values that Fortran reads differently from how they look, with one note for each rule."""

from collections.abc import Container

from hytran.support.errors import format_ids, join_with_and

UNREAD_TEXT = "text outside a card's fields is not read"


class Remarks:
    """Records the lines of one file on which each input rule applied."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._by_rule: dict[str, list[tuple[int, str]]] = {}

    def add(self, rule: str, line: int, example: str = "") -> None:
        """Record that `rule` applied to a line of the file."""
        self._by_rule.setdefault(rule, []).append((line, example))

    def notes(self, preferred_lines: Container[int | None] = ()) -> tuple[str, ...]:
        """Return a note for each rule. A rule that was used on `preferred_lines` cites only those."""
        notes = []
        for rule, uses in self._by_rule.items():
            cited = [use for use in uses if use[0] in preferred_lines] or uses
            lines, examples = zip(*cited, strict=True)
            detail = join_with_and(examples, most=4) if examples[0] else format_ids("line", lines)
            if rule == UNREAD_TEXT:
                detail = f"{format_ids('line', list(dict.fromkeys(lines)))} ({detail})"
            notes.append(f"{self._path}:{lines[0]}: {rule}: {detail}")
        return tuple(notes)
