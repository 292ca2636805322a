"""EPANET's rule-based controls, in SI, as flat arrays that a compiled loop can walk."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hytran.support.arrays import Bools, Floats, Ints

NO_ELEMENT = -1


class Variable(IntEnum):
    """What a premise tests, and the unit of its `value`."""

    TIME = 0  # whole seconds from the start of the run
    CLOCK_TIME = 1  # whole seconds from midnight
    SYSTEM_DEMAND = 2  # m3/s
    DEMAND = 3  # of a node, in m3/s; for a tank or reservoir, its net inflow
    HEAD = 4  # of a node, in m
    LEVEL = 5  # a node's head less its elevation, in m
    PRESSURE = 6  # the same; only the unit in a file differs
    FILL_TIME = 7  # of a tank, in s; the premise fails unless the tank is filling
    DRAIN_TIME = 8  # likewise
    FLOW = 9  # of a link, unsigned, in m3/s
    SETTING = 10  # of a link, as in `Links.setting`
    STATUS = 11  # of a link: a `Status`. Only EQUAL and NOT_EQUAL can hold


SYSTEM_VARIABLES = (Variable.TIME, Variable.CLOCK_TIME, Variable.SYSTEM_DEMAND)
LINK_VARIABLES = (Variable.FLOW, Variable.SETTING, Variable.STATUS)


class Relation(IntEnum):
    """How a premise compares its variable with its value."""

    EQUAL = 0
    NOT_EQUAL = 1
    BELOW = 2
    AT_MOST = 3
    ABOVE = 4
    AT_LEAST = 5


class Status(IntEnum):
    """The status that a premise tests or an action gives. An action of ACTIVE changes nothing."""

    NONE = 0  # the action gives a setting
    OPEN = 1
    CLOSED = 2
    ACTIVE = 3


class Premise(NamedTuple):
    """One condition. OR binds tighter than AND, so A AND B OR C means A AND (B OR C)."""

    is_or: bool
    variable: Variable
    element: int  # a node, a link or NO_ELEMENT, according to the variable
    relation: Relation
    value: float
    tolerance: float  # in the unit of the value


class Action(NamedTuple):
    """Gives a link a status, or else a setting if that differs from its own by more than `tolerance`."""

    link: int
    status: Status
    setting: float  # as in `Links.setting`; NaN with a status
    tolerance: float


class Rule(NamedTuple):
    """One rule, as readers and writers handle it. `line` is where it starts in its file."""

    id: str
    premises: Sequence[Premise]
    then_actions: Sequence[Action]
    else_actions: Sequence[Action] = ()
    priority: float = 0.0
    enabled: bool = True
    line: int = 0


@dataclass(frozen=True, eq=False)
class Premises:
    """The premises of all the rules, end to end. The fields are those of `Premise`."""

    is_or: Bools
    variable: Ints
    element: Ints
    relation: Ints
    value: Floats
    tolerance: Floats


@dataclass(frozen=True, eq=False)
class Actions:
    """The actions of all the rules, end to end. The fields are those of `Action`."""

    link: Ints
    status: Ints
    setting: Floats
    tolerance: Floats


@dataclass(frozen=True, eq=False)
class Rules:
    """The rules in the order of their file. Iterating gives each as a `Rule`.

    Rule `r` has the premises from `premise_bounds[r]` up to `premise_bounds[r + 1]`. Its THEN actions run from
    `action_bounds[2 * r]` up to `action_bounds[2 * r + 1]`, and its ELSE actions from there to the next bound.
    """

    ids: tuple[str, ...]
    priority: Floats
    enabled: Bools
    lines: Ints
    premise_bounds: Ints
    premises: Premises
    action_bounds: Ints
    actions: Actions

    @classmethod
    def of(cls, rules: Sequence[Rule] = ()) -> "Rules":
        """Return these rules as arrays."""
        clauses = [actions for rule in rules for actions in (rule.then_actions, rule.else_actions)]
        premises = [premise for rule in rules for premise in rule.premises]
        actions = [action for clause in clauses for action in clause]
        return cls(
            tuple(rule.id for rule in rules),
            np.array([rule.priority for rule in rules], np.float64),
            np.array([rule.enabled for rule in rules], bool),
            np.array([rule.line for rule in rules], np.intp),
            np.cumsum([0, *(len(rule.premises) for rule in rules)], dtype=np.intp),
            Premises(*_columns(premises, (bool, np.intp, np.intp, np.intp, np.float64, np.float64))),
            np.cumsum([0, *map(len, clauses)], dtype=np.intp),
            Actions(*_columns(actions, (np.intp, np.intp, np.float64, np.float64))),
        )

    def __len__(self) -> int:
        return len(self.ids)

    def __iter__(self) -> Iterator[Rule]:
        premises = [
            Premise(is_or, Variable(variable), element, Relation(relation), value, tolerance)
            for is_or, variable, element, relation, value, tolerance in _rows(self.premises)
        ]
        actions = [Action(link, Status(status), *rest) for link, status, *rest in _rows(self.actions)]
        clauses = [actions[start:end] for start, end in pairwise(self.action_bounds)]
        for at, (start, end) in enumerate(pairwise(self.premise_bounds)):
            yield Rule(
                self.ids[at],
                premises[start:end],
                clauses[2 * at],
                clauses[2 * at + 1],
                float(self.priority[at]),
                bool(self.enabled[at]),
                int(self.lines[at]),
            )

    def without_actions_on(self, links: Collection[int]) -> "Rules":
        """Return the rules less their actions on these links, and less any rule that then has no action."""
        kept = []
        for rule in self:
            then_actions, else_actions = (
                [action for action in actions if action.link not in links]
                for actions in (rule.then_actions, rule.else_actions)
            )
            if else_actions and not then_actions:
                # A file's rule needs a THEN, so one is kept that changes nothing.
                then_actions = [Action(rule.then_actions[0].link, Status.ACTIVE, np.nan, 0.0)]
            if then_actions:
                kept.append(rule._replace(then_actions=then_actions, else_actions=else_actions))
        return Rules.of(kept)


def _columns(rows: Sequence[tuple[Any, ...]], types: Sequence[type]) -> list[Any]:
    return [np.array([row[at] for row in rows], kind) for at, kind in enumerate(types)]


def _rows(table: Premises | Actions) -> Iterator[tuple[Any, ...]]:
    return zip(*(column.tolist() for column in vars(table).values()), strict=True)
