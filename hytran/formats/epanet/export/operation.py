"""Writing an EPANET file's times, patterns, controls, rules and energy prices."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from hytran.formats.epanet.clause_writer import ClauseWriter
from hytran.formats.epanet.export.document import Document
from hytran.formats.epanet.export.ids import UniqueIds
from hytran.formats.epanet.export.nodes import elevation_drop_m
from hytran.formats.epanet.times import TIME_NAMES, clock_text, parse_hours
from hytran.model.controls import SimpleControl, Trigger
from hytran.model.energy import Energy
from hytran.model.network import Device
from hytran.model.network_settings import setting_size
from hytran.model.operation import Operation
from hytran.model.patterns import NO_PATTERN, Patterns, Times
from hytran.model.rules import Premise, Rule, Rules, Variable

_MULTIPLIERS_PER_LINE = 6
_DEFAULT_PATTERN_ID = "1"


def add_operation(document: Document, operation: Operation) -> None:
    """Add all that the nodes' and links' own lines do not say of an extended period."""
    inputs = operation.extended()
    _add_times(document, operation.times)
    _add_patterns(document, operation.patterns)
    if _DEFAULT_PATTERN_ID in document.pattern_ids.assigned and NO_PATTERN in operation.demands.patterns:
        # EPANET would give that pattern to every demand that names none.
        constant = document.pattern_ids.new("constant")
        document.add("PATTERNS", constant, 1)
        document.add("OPTIONS", "PATTERN", constant)
    if operation.demands.multiplier != 1:
        document.add("OPTIONS", "DEMAND MULTIPLIER", operation.demands.multiplier)
    document.add("OPTIONS", "UNBALANCED", "CONTINUE 10")
    for control in operation.controls:
        _add_control(document, control)
    _add_rules(document, inputs.rules)
    _add_energy(document, inputs.energy)


def _add_times(document: Document, times: Times) -> None:
    times = times._replace(report_step_s=times.adjusted().report_step_s)
    for field, name in TIME_NAMES.items():
        if (time_s := getattr(times, field)) or field == "duration_s":
            document.add("TIMES", name, clock_text(time_s))
    if times.statistic != "none":
        document.add("TIMES", "STATISTIC", times.statistic.upper().replace("AVERAGE", "AVERAGED"))


def _add_patterns(document: Document, patterns: Patterns) -> None:
    for pattern in range(NO_PATTERN + 1, len(patterns.ids)):
        name, multipliers = document.pattern_id(pattern), patterns.multipliers_of(pattern).tolist()
        for first in range(0, len(multipliers), _MULTIPLIERS_PER_LINE):
            document.add("PATTERNS", name, *multipliers[first : first + _MULTIPLIERS_PER_LINE])


def _add_control(document: Document, control: SimpleControl) -> None:
    units, device = document.units, int(document.network.links.device[control.link])
    action: str | float = control.setting / setting_size(device, units)
    if control.closed:
        action = "CLOSED"
    elif math.isnan(control.setting) or (device == Device.PUMP and control.setting == 1):
        action = "OPEN"
    words = ["LINK", document.controlled_id(control.link), action]
    if control.trigger in (Trigger.TIME, Trigger.CLOCK_TIME):
        timer = "TIME" if control.trigger == Trigger.TIME else "CLOCKTIME"
        words += ["AT", timer, _control_time_text(int(control.threshold))]
    else:
        unit = units.length if control.trigger == Trigger.LEVEL else units.pressure
        threshold = (control.threshold + elevation_drop_m(document.network, control.node)) / unit.size
        words += [
            "IF NODE",
            document.watched_id(control.node),
            "ABOVE" if control.above else "BELOW",
            threshold,
        ]
    document.add_sentence("CONTROLS", *words, *([] if control.enabled else ["DISABLED"]))


def _control_time_text(time_s: int) -> str:
    """Return h:mm:ss, or decimal hours if round-off would make EPANET act a second early between minutes."""
    text = clock_text(time_s)
    if time_s % 60 and int((parse_hours(text) or 0.0) * 3600.0) != time_s:
        return f"{(time_s + 0.5) / 3600:.6f}"
    return text


def _add_rules(document: Document, rules: Rules) -> None:
    network = replace(document.network, units=document.units)
    clauses = ClauseWriter(network, document.watched_id, document.controlled_id)
    for rule, name in zip(rules, UniqueIds(rules.ids).assigned, strict=True):
        premises = [_from_new_elevation(document, premise) for premise in rule.premises]
        for words in _rule_lines(rule._replace(id=name, premises=premises), clauses):
            document.add_sentence("RULES", *words)


def _from_new_elevation(document: Document, premise: Premise) -> Premise:
    if premise.variable not in (Variable.LEVEL, Variable.PRESSURE):
        return premise
    return premise._replace(value=premise.value + elevation_drop_m(document.network, premise.element))


def _rule_lines(rule: Rule, clauses: ClauseWriter) -> Iterable[list[str | float]]:
    yield ["RULE", rule.id]
    for at, premise in enumerate(rule.premises):
        joining = "OR" if premise.is_or else "AND"
        yield [joining if at else "IF", *clauses.premise(premise)]
    for opening, actions in (("THEN", rule.then_actions), ("ELSE", rule.else_actions)):
        for at, action in enumerate(actions):
            yield ["AND" if at else opening, *clauses.action(action)]
    if rule.priority:
        yield ["PRIORITY", rule.priority]
    if not rule.enabled:
        yield ["DISABLED"]
    yield []


def _add_energy(document: Document, energy: Energy) -> None:
    def add(subject: str, values: Mapping[str, str | float]) -> None:
        for name, value in values.items():
            if value:
                document.add("ENERGY", f"{subject} {name}", value)

    pattern_id, flow_m3_s = document.pattern_id, document.units.flow.size
    add("GLOBAL", {"EFFICIENCY": 100 * energy.efficiency})
    add("GLOBAL", {"PRICE": energy.price_per_kwh, "PATTERN": pattern_id(energy.price_pattern)})
    add("DEMAND", {"CHARGE": energy.demand_charge_per_kw})
    for link, (price, pattern, curve) in energy.pumps.items():
        name = document.controlled_id(link)
        curve_id = curve and document.add_curve(
            f"{name}_efficiency", zip(*curve, strict=True), flow_m3_s, 0.01
        )
        add(f"PUMP {name}", {"PRICE": price, "PATTERN": pattern_id(pattern), "EFFICIENCY": curve_id or ""})
