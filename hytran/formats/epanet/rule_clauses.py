"""The premises and actions of rules, in EPANET's words, which network files use too."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

from hytran.formats.epanet.times import parse_hours
from hytran.formats.epanet.words import keyword
from hytran.model.network import Device, Network, Unit
from hytran.model.network_settings import setting_unit
from hytran.model.rules import NO_ELEMENT, Action, Premise, Relation, Status, Variable
from hytran.model.settings import number
from hytran.physics.units import FOOT_M
from hytran.support.errors import quoted, suggestion

_TOLERANCE = 0.001
# An action's tolerance is in EPANET's internal feet and cubic feet per second.
_INTERNAL_UNITS = {Device.PRV: FOOT_M, Device.PSV: FOOT_M, Device.PBV: FOOT_M, Device.FCV: FOOT_M**3}
_OBJECTS = {
    **dict.fromkeys(["NODE", "JUNC", "RESER", "TANK"], "node"),
    **dict.fromkeys(["LINK", "PIPE", "PUMP", "VALVE"], "link"),
    "SYSTEM": "system",
}
VARIABLES = {
    "system": {"DEMAND": Variable.SYSTEM_DEMAND, "TIME": Variable.TIME, "CLOCKTIME": Variable.CLOCK_TIME},
    "node": {
        "DEMAND": Variable.DEMAND,
        "HEAD": Variable.HEAD,
        "GRADE": Variable.HEAD,
        "LEVEL": Variable.LEVEL,
        "PRESSURE": Variable.PRESSURE,
        "FILLTIME": Variable.FILL_TIME,
        "DRAINTIME": Variable.DRAIN_TIME,
    },
    "link": {"FLOW": Variable.FLOW, "STATUS": Variable.STATUS, "SETTING": Variable.SETTING},
}
# Words are matched by their openings, so each symbol comes before any that it opens with.
RELATIONS = {
    "=": Relation.EQUAL,
    "<>": Relation.NOT_EQUAL,
    "<=": Relation.AT_MOST,
    ">=": Relation.AT_LEAST,
    "<": Relation.BELOW,
    ">": Relation.ABOVE,
    "IS": Relation.EQUAL,
    "NOT": Relation.NOT_EQUAL,
    "BELOW": Relation.BELOW,
    "ABOVE": Relation.ABOVE,
}
_STATUSES = ("OPEN", "CLOSED", "ACTIVE")


class ClauseError(ValueError):
    """A clause that cannot be read. `index` is that of the word at fault."""

    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


def premise_unit(network: Network, variable: Variable, element: int) -> Unit:
    """Return the unit in which a file with the network's units gives a premise's value."""
    units = network.units
    match variable:
        case Variable.SYSTEM_DEMAND | Variable.DEMAND | Variable.FLOW:
            return units.flow
        case Variable.HEAD | Variable.LEVEL:
            return units.length
        case Variable.PRESSURE:
            return units.pressure
        case Variable.SETTING:
            return setting_unit(int(network.links.device[element]), units)
    return Unit("h", 3600.0)


class ClauseReader:
    """Reads clauses, less their opening IF, AND, OR, THEN or ELSE. Guesses are added to `notes`."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.notes: list[str] = []

    @cached_property
    def node_index(self) -> Mapping[str, int]:
        """The position of each node's id."""
        return {name: at for at, name in enumerate(self._network.nodes.ids)}

    @cached_property
    def link_index(self) -> Mapping[str, int]:
        """The position of each link's id."""
        return {name: at for at, name in enumerate(self._network.links.ids)}

    def premise(self, words: Sequence[str], is_or: bool) -> Premise:
        """Return in SI a premise such as TANK 1 LEVEL ABOVE 20. Raises ClauseError."""
        if len(words) not in (4, 5):
            raise ClauseError(0, "expected a premise such as TANK 1 LEVEL ABOVE 20, or SYSTEM TIME >= 6")
        variable, element = self._subject(words)
        at = 2 if element == NO_ELEMENT else 3
        relation = RELATIONS[_chosen(words, at, list(RELATIONS), "relation")]
        if at + 1 == len(words):
            raise ClauseError(at, "the value is missing")
        if variable in (Variable.TIME, Variable.CLOCK_TIME):
            return Premise(is_or, variable, element, relation, _whole_seconds(words), 0.0)
        status = keyword(words[-1], _STATUSES)
        if variable == Variable.STATUS or (status and variable in (Variable.FLOW, Variable.SETTING)):
            return self._status_premise(words, is_or, element, relation)
        if at + 2 < len(words):
            self.notes.append(
                f"{quoted(words[at + 1])} is ignored, as EPANET takes the last word for the value"
            )
        unit = premise_unit(self._network, variable, element)
        in_seconds = variable in (Variable.FILL_TIME, Variable.DRAIN_TIME)
        tolerance = _TOLERANCE if in_seconds else _TOLERANCE * unit.size
        return Premise(is_or, variable, element, relation, unit.to_si(_last_number(words)), tolerance)

    def action(self, words: Sequence[str]) -> Action:
        """Return in SI an action such as PUMP 9 STATUS IS OPEN. As in EPANET, only the id and last word count."""
        if len(words) != 5:
            raise ClauseError(0, "expected an action such as PUMP 9 STATUS IS OPEN, or VALVE 3 SETTING IS 40")
        link, links = _position(words, self.link_index, "link"), self._network.links
        device = Device(links.device[link])
        if device == Device.NONE and links.check_valve[link]:
            raise ClauseError(1, "a check valve cannot be set or controlled")
        if status := keyword(words[-1], _STATUSES):
            if status == "ACTIVE":
                self.notes.append(
                    "ACTIVE changes nothing, as in EPANET; give the valve a SETTING to make it act"
                )
            return Action(link, Status[status], math.nan, 0.0)
        if (value := _last_number(words)) < 0 or device == Device.GPV:
            raise ClauseError(4, f"this link cannot have a setting of {value:g}")
        if device == Device.NONE:
            return Action(link, Status.OPEN if value else Status.CLOSED, math.nan, 0.0)
        setting = setting_unit(device, self._network.units).to_si(value)
        return Action(link, Status.NONE, setting, _TOLERANCE * _INTERNAL_UNITS.get(device, 1.0))

    def _subject(self, words: Sequence[str]) -> tuple[Variable, int]:
        if not (noun := _OBJECTS.get(keyword(words[0], _OBJECTS))):
            known = ("NODE", "JUNCTION", "RESERVOIR", "TANK", "LINK", "PIPE", "PUMP", "VALVE", "SYSTEM")
            raise ClauseError(0, f"there is no object {quoted(words[0])}; {suggestion(words[0], known)}")
        variables = VARIABLES[noun]
        variable = variables[
            _chosen(words, 1 if noun == "system" else 2, list(variables), f"{noun} variable")
        ]
        if noun == "system":
            return variable, NO_ELEMENT
        element = _position(words, self.node_index if noun == "node" else self.link_index, noun)
        needs_tank = variable in (Variable.FILL_TIME, Variable.DRAIN_TIME)
        if needs_tank and math.isnan(self._network.nodes.fixed[element]):
            raise ClauseError(2, "a junction has no time to fill or drain")
        return variable, element

    def _status_premise(self, words: Sequence[str], is_or: bool, link: int, relation: Relation) -> Premise:
        if not (status := keyword(words[-1], _STATUSES)):
            _last_number(words)
            status, relation = "OPEN", Relation.BELOW
        if relation not in (Relation.EQUAL, Relation.NOT_EQUAL):
            self.notes.append("this never holds, as in EPANET: a status IS or is NOT OPEN, CLOSED or ACTIVE")
        return Premise(is_or, Variable.STATUS, link, relation, Status[status], 0.0)


def _chosen(words: Sequence[str], index: int, choices: Sequence[str], noun: str) -> str:
    if choice := keyword(words[index], choices):
        return choice
    raise ClauseError(
        index, f"there is no {noun} {quoted(words[index])}; {suggestion(words[index], choices)}"
    )


def _position(words: Sequence[str], index: Mapping[str, int], noun: str) -> int:
    if words[1] not in index:
        raise ClauseError(1, f"there is no {noun} {quoted(words[1])}")
    return index[words[1]]


def _last_number(words: Sequence[str]) -> float:
    try:
        return number(words[-1])
    except ValueError:
        raise ClauseError(len(words) - 1, f"cannot read the value {quoted(words[-1])}") from None


def _whole_seconds(words: Sequence[str]) -> int:
    """Return a premise's time. EPANET drops any fraction of a second, even round-off, which can decide a rule."""
    hours = parse_hours(words[3], "".join(words[4:]))
    if hours is None or hours < 0:
        raise ClauseError(3, f"cannot read the time {quoted(' '.join(words[3:]))}")
    return int(hours * 3600.0)
