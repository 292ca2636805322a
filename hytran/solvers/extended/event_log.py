"""What happens during an extended period, in order and in words."""

import math
from collections.abc import Sequence

import numpy as np

from hytran.model.network import Device
from hytran.model.network_settings import setting_unit
from hytran.model.result import ResultEvent
from hytran.solvers.extended.link_settings import LinkSettings
from hytran.solvers.extended.plan import ExtendedPlan
from hytran.solvers.extended.supply import Supply
from hytran.support.limits import MAX_EVENTS

BY_PATTERN = -1  # as the cause of a link's change

_MAX_NODES_AT_ONCE = 5


class EventLog:
    """Keeps the first `MAX_EVENTS` events, and counts the rest in `omitted`.

    `first_cut_off` and `first_undecided` hold the time and the reason of the first such trouble, or None.
    """

    def __init__(self, plan: ExtendedPlan, links: LinkSettings, supply: Supply) -> None:
        self._plan, self._network, self._links, self._supply = plan, plan.network, links, supply
        self.events: list[ResultEvent] = []
        self.omitted = 0
        self.first_cut_off: tuple[int, str] | None = None
        self.first_undecided: tuple[int, list[int]] | None = None
        self.chatter_causes: dict[int, set[int]] = {}
        self.ever_cut_off = np.zeros(len(plan.network.nodes.ids), dtype=bool)
        self._was_cut_off, self._cut_off_count = self.ever_cut_off.copy(), 0
        self._explanation = ""
        self._last_set_s: dict[int, int] = {}

    def links_changed(self, time_s: int, links: Sequence[int]) -> None:
        """Record what patterns, controls and rules have just done to these links."""
        for link in links:
            cause, self._last_set_s[link] = self._links.cause[link], time_s
            if self._links.chatter_start_s[link] >= 0:
                self.chatter_causes.setdefault(link, set()).add(cause)
            description = f"{self._change_of(link)}, by {self.cause_name(cause)}"
            self._add(ResultEvent(time_s, "links", self._network.links.ids[link], description))

    def pumps_switched(self, time_s: int, pumps: Sequence[tuple[int, bool]]) -> None:
        """Record the pumps that have started or stopped, each with whether it runs, unless they were told to."""
        for link, is_running in pumps:
            if self._last_set_s.get(link) != time_s or not (is_running or self._links.closed[link]):
                description = "delivers again" if is_running else "stops, as it cannot deliver"
                self._add(ResultEvent(time_s, "links", self._network.links.ids[link], description))

    def tanks_at_limits(self, time_s: int, reached: Sequence[tuple[int, str]]) -> None:
        """Record the tanks that have just filled or emptied."""
        for node, description in reached:
            self._add(ResultEvent(time_s, "nodes", self._network.nodes.ids[node], description))

    def controls_undecided(self, time_s: int, links: list[int]) -> None:
        """Record that the controls on these links keep undoing each other at one moment."""
        self.first_undecided = self.first_undecided or (time_s, links)

    def explain_cut_off(self, message: str) -> None:
        """Keep the reason why some demand cannot be met, in case the controls do not mend it."""
        self._explanation = message or self._explanation

    def supply_solved(self, time_s: int) -> None:
        """Record the junctions that have just been cut off or supplied again."""
        explanation, self._explanation = self._explanation, ""
        if not (self._cut_off_count or self._supply.cut_off_count):
            return
        is_cut_off = np.array(self._supply.is_cut_off, dtype=bool)
        self.first_cut_off = self.first_cut_off or (time_s, explanation)
        self._add_for_nodes(time_s, np.flatnonzero(is_cut_off & ~self._was_cut_off).tolist(), "is cut off")
        self._add_for_nodes(
            time_s, np.flatnonzero(self._was_cut_off & ~is_cut_off).tolist(), "is no longer cut off"
        )
        self.ever_cut_off |= is_cut_off
        self._was_cut_off, self._cut_off_count = is_cut_off, self._supply.cut_off_count

    def cause_name(self, cause: int) -> str:
        """Return "its pattern", "the control on line 12" or "rule 3"."""
        lines = self._plan.operation.controls.lines
        if cause == BY_PATTERN:
            return "its pattern"
        if cause >= len(lines):
            return f"rule {self._plan.inputs.rules.ids[cause - len(lines)]}"
        return f"the control on line {lines[cause]}" if lines[cause] else f"control {cause + 1}"

    def _change_of(self, link: int) -> str:
        device, setting = self._links.device[link], self._links.setting[link]
        if self._links.closed[link]:
            return "closes"
        if device == Device.PUMP:
            return "opens" if setting == 1 else f"runs at speed {setting:.4g}"
        if math.isnan(setting):
            return "opens"
        return f"is set to {setting_unit(device, self._network.units).from_si(setting):.6g}"

    def _add_for_nodes(self, time_s: int, nodes: list[int], description: str) -> None:
        if len(nodes) > _MAX_NODES_AT_ONCE:
            nodes, description = nodes[:1], f"{description}, with {len(nodes) - 1} other junctions"
        for node in nodes:
            self._add(ResultEvent(time_s, "nodes", self._network.nodes.ids[node], description))

    def _add(self, event: ResultEvent) -> None:
        if len(self.events) < MAX_EVENTS:
            self.events.append(event)
        else:
            self.omitted += 1
