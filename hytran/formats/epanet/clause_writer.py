"""Writing the premises and actions of rules in EPANET's words, which network files use too."""

from collections.abc import Callable

from hytran.formats.epanet.rule_clauses import RELATIONS, VARIABLES, premise_unit
from hytran.formats.epanet.times import truncated_time_text
from hytran.model.network import Device, Network
from hytran.model.network_settings import setting_unit
from hytran.model.rules import LINK_VARIABLES, SYSTEM_VARIABLES, Action, Premise, Relation, Status, Variable

# Where several words mean the same, the first is written.
_VARIABLE_WORDS = {
    variable: word for words in VARIABLES.values() for word, variable in reversed(words.items())
}
_SYMBOLS = {relation: word for word, relation in reversed(RELATIONS.items())}
_STATUS_RELATIONS = {Relation.EQUAL: "IS", Relation.NOT_EQUAL: "NOT"}


class ClauseWriter:
    """Writes clauses in a network's units, less their opening IF, AND, OR, THEN or ELSE.

    `node_id` and `link_id` give each element's id in the new file.
    """

    def __init__(
        self, network: Network, node_id: Callable[[int], str], link_id: Callable[[int], str]
    ) -> None:
        self._network, self._node_id, self._link_id = network, node_id, link_id

    def premise(self, premise: Premise) -> list[str]:
        """Return the words of a premise, such as TANK 1 LEVEL > 20."""
        _, variable, element, relation, value, _ = premise
        if variable in SYSTEM_VARIABLES:
            subject = ["SYSTEM"]
        else:
            subject = self._link(element) if variable in LINK_VARIABLES else self._node(element)
        comparison = _SYMBOLS[relation]
        if variable == Variable.STATUS:
            comparison, text = _STATUS_RELATIONS.get(relation, comparison), Status(int(value)).name
        elif variable in (Variable.TIME, Variable.CLOCK_TIME):
            text = truncated_time_text(int(value))
        else:
            text = f"{premise_unit(self._network, variable, element).from_si(value):z.12g}"
        return [*subject, _VARIABLE_WORDS[variable], comparison, text]

    def action(self, action: Action) -> list[str]:
        """Return the words of an action, such as PUMP 9 STATUS IS OPEN."""
        if action.status != Status.NONE:
            return [*self._link(action.link), "STATUS", "IS", action.status.name]
        unit = setting_unit(int(self._network.links.device[action.link]), self._network.units)
        return [*self._link(action.link), "SETTING", "IS", f"{unit.from_si(action.setting):z.12g}"]

    def _node(self, node: int) -> list[str]:
        return ["TANK" if node in self._network.nodes.tanks else "NODE", self._node_id(node)]

    def _link(self, link: int) -> list[str]:
        device = Device(self._network.links.device[link])
        return [{Device.NONE: "PIPE", Device.PUMP: "PUMP"}.get(device, "VALVE"), self._link_id(link)]
