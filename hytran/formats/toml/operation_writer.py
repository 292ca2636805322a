"""Writing the keys that say how a network file is run over time."""

import math
from collections.abc import Sequence

from hytran.formats.epanet.clause_writer import ClauseWriter
from hytran.formats.epanet.times import TIME_NAMES, clock_text
from hytran.formats.toml.controls import clause_text
from hytran.formats.toml.elements import pairs_in_units
from hytran.formats.toml.entries import Entry
from hytran.formats.toml.quality_writer import add_quality
from hytran.model.controls import SimpleControl, Trigger
from hytran.model.energy import Energy
from hytran.model.network import Device, Network
from hytran.model.network_settings import setting_unit
from hytran.model.operation import Operation
from hytran.model.patterns import NO_PATTERN, Times
from hytran.model.rules import Rule


def add_operation(
    network: Network, operation: Operation, top: Entry, nodes: Sequence[Entry], links: Sequence[Entry]
) -> None:
    """Add an operation's keys to the top-level table and to the entry of each node and link."""
    inputs, patterns, demands = operation.extended(), operation.patterns, operation.demands
    pattern_ids = [name or None for name in patterns.ids]
    _add_demands(network, operation, pattern_ids, nodes)
    for entries, patterned in ((nodes, operation.heads), (links, operation.speeds)):
        for element, pattern in patterned.by_element().items():
            entries[element]["pattern"] = pattern_ids[pattern]
    for node, tank in network.nodes.tanks.items():
        nodes[node]["min_volume"] = tank.min_volume_m3 / network.units.length.size**3 or None
    clauses = ClauseWriter(network, network.nodes.ids.__getitem__, network.links.ids.__getitem__)
    top.update(
        demand_multiplier=demands.multiplier if demands.multiplier != 1 else None,
        times=_times(operation.times),
        patterns={
            name: patterns.multipliers_of(at).tolist()
            for at, name in enumerate(patterns.ids)
            if at != NO_PATTERN
        },
        controls=[_control(network, control) for control in operation.controls],
        rules=[_rule(rule, clauses) for rule in inputs.rules],
        energy=_energy(inputs.energy, pattern_ids),
    )
    for link, (price, pattern, curve) in inputs.energy.pumps.items():
        links[link].update(
            price_per_kwh=price or None,
            price_pattern=pattern_ids[pattern],
            efficiency_curve=curve and pairs_in_units(curve, network.units.flow.size, 0.01),
        )
    add_quality(network, inputs.quality.read(), pattern_ids, top, nodes, links)


def _add_demands(
    network: Network, operation: Operation, pattern_ids: Sequence[str | None], nodes: Sequence[Entry]
) -> None:
    flow_m3_s = network.units.flow.size
    for node, categories in operation.demands.by_node(operation.extended().category_names).items():
        tables = [
            {"demand": base_m3_s / flow_m3_s, "pattern": pattern_ids[pattern], "category": name or None}
            for base_m3_s, pattern, name in categories
        ]
        if len(tables) == 1 and not tables[0]["category"]:
            nodes[node]["pattern"] = tables[0]["pattern"]
        else:
            nodes[node].update(demand=None, demands=tables)


def _times(times: Times) -> Entry:
    times = times._replace(report_step_s=times.adjusted().report_step_s)
    given = {
        field.removesuffix("_s"): clock_text(time_s)
        for field in TIME_NAMES
        if (time_s := getattr(times, field)) or field == "duration_s"
    }
    return given | {"statistic": times.statistic if times.statistic != "none" else None}


def _control(network: Network, control: SimpleControl) -> Entry:
    units, device = network.units, int(network.links.device[control.link])
    entry: Entry = {"link": network.links.ids[control.link]}
    if control.closed or math.isnan(control.setting) or (device == Device.PUMP and control.setting == 1):
        entry["status"] = "closed" if control.closed else "open"
    else:
        entry["setting"] = setting_unit(device, units).from_si(control.setting)
    if control.trigger in (Trigger.TIME, Trigger.CLOCK_TIME):
        entry["time" if control.trigger == Trigger.TIME else "clock_time"] = clock_text(
            int(control.threshold)
        )
    else:
        unit = units.length if control.trigger == Trigger.LEVEL else units.pressure
        entry["node"] = network.nodes.ids[control.node]
        entry["above" if control.above else "below"] = unit.from_si(control.threshold)
    return entry | {"enabled": None if control.enabled else False}


def _rule(rule: Rule, clauses: ClauseWriter) -> Entry:
    return {
        "id": rule.id,
        "if": [
            clause_text(["OR", *clauses.premise(premise)] if premise.is_or else clauses.premise(premise))
            for premise in rule.premises
        ],
        "then": [clause_text(clauses.action(action)) for action in rule.then_actions],
        "else": [clause_text(clauses.action(action)) for action in rule.else_actions] or None,
        "priority": rule.priority or None,
        "enabled": None if rule.enabled else False,
    }


def _energy(energy: Energy, pattern_ids: Sequence[str | None]) -> Entry:
    return {
        "efficiency_percent": 100 * energy.efficiency if energy.efficiency != Energy.efficiency else None,
        "price_per_kwh": energy.price_per_kwh or None,
        "price_pattern": pattern_ids[energy.price_pattern],
        "demand_charge_per_kw": energy.demand_charge_per_kw or None,
    }
