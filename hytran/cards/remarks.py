"""Notes on cards that mean something other than they look, grouped into a line for each rule."""

from collections.abc import Container

from hytran.errors import listed, named


class Remarks:
    def __init__(self, path: str) -> None:
        self._path = path
        self._by_rule: dict[str, list[tuple[int, str]]] = {}

    def add(self, rule: str, line: int, example: str = "") -> None:
        self._by_rule.setdefault(rule, []).append((line, example))

    def notes(self, only_lines: Container[int | None] | None = None) -> tuple[str, ...]:
        notes = []
        for rule, uses in self._by_rule.items():
            uses = [use for use in uses if only_lines is None or use[0] in only_lines]
            if not uses:
                continue
            lines, examples = zip(*uses, strict=True)
            detail = listed(examples, most=4) if examples[0] else named("line", lines)
            notes.append(f"{self._path}:{lines[0]}: {rule}: {detail}")
        return tuple(notes)
