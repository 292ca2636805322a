"""Reading an EPANET file's [RULES]."""

from itertools import pairwise

from hytran.formats.epanet.rule_clauses import ClauseError, ClauseReader
from hytran.formats.epanet.sections import Section
from hytran.formats.epanet.words import keyword
from hytran.model.rules import Action, Premise, Rule, Rules
from hytran.support.errors import quoted, suggestion

# The parts of a rule in which each keyword may stand.
_MAY_FOLLOW = {
    "IF": ("RULE",),
    "AND": ("IF", "THEN", "ELSE"),
    "OR": ("IF",),
    "THEN": ("IF",),
    "ELSE": ("THEN",),
    "PRIO": ("THEN", "ELSE"),
    "DISABLED": ("THEN", "ELSE", "PRIO"),
}
_ORDER = "a rule runs RULE id, IF, any AND or OR, THEN, any AND, then perhaps ELSE and PRIORITY"


def read_rules(section: Section, clauses: ClauseReader) -> Rules:
    """Return the rules in SI, and report their faults."""
    starts = [row for row, words in enumerate(section.rows) if keyword(words[0], ("RULE",))]
    if len(section) and starts[:1] != [0]:
        section.fault(0, 0, "expected RULE and an id")
    rules = [_rule(section, range(*rows), clauses) for rows in pairwise([*starts, len(section)])]
    return Rules.of([rule for rule in rules if rule])


def _rule(section: Section, rows: range, clauses: ClauseReader) -> Rule | None:
    """Return the rule on these rows, or None if it is faulty or has no action."""
    heading = section.rows[rows[0]]
    if len(heading) < 2:
        section.fault(rows[0], 1, "the id is missing")
    premises: list[Premise] = []
    actions: dict[str, list[Action]] = {"THEN": [], "ELSE": []}
    part, priority, enabled = "RULE", 0.0, True
    for row in rows[1:]:
        first, *words = section.rows[row]
        opening = keyword(first, _MAY_FOLLOW)
        if part not in _MAY_FOLLOW.get(opening, ()):
            section.fault(row, 0, f"this line is out of place; {_ORDER}" if opening else _unknown(first))
            return None
        if opening not in ("AND", "OR", "DISABLED"):
            part = opening
        try:
            if opening == "DISABLED":
                enabled = False
            elif part == "PRIO":
                priority = section.number(row, 1, "the priority")
            elif part == "IF":
                premises.append(clauses.premise(words, is_or=opening == "OR"))
            else:
                actions[part].append(clauses.action(words))
        except ClauseError as error:
            section.fault(row, error.index + 1, str(error))
        while clauses.notes:
            section.note(row, clauses.notes.pop())
    if part in ("RULE", "IF"):
        section.note(rows[0], "this rule has no THEN, so it does nothing")
        return None
    name, line = " ".join(heading[1:]), section.lines[rows[0]]
    return Rule(name, premises, actions["THEN"], actions["ELSE"], priority, enabled, line)


def _unknown(word: str) -> str:
    known = ("RULE", "IF", "AND", "OR", "THEN", "ELSE", "PRIORITY", "DISABLED")
    return f"no line of a rule opens with {quoted(word)}; {suggestion(word, known)}"
