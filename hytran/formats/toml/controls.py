"""Reading a network file's simple controls and rules."""

import math
import re
from collections.abc import Iterator, Sequence

from hytran.formats.epanet.rule_clauses import ClauseError, ClauseReader
from hytran.formats.toml import keys
from hytran.formats.toml.entries import Checker, Entry
from hytran.model.controls import DAY_S, NO_NODE, SimpleControls, Trigger
from hytran.model.network import Device, Network
from hytran.model.network_settings import setting_unit
from hytran.model.rules import Action, Premise, Rule, Rules
from hytran.support.errors import join_with_and, quoted

# An id that holds blanks stands in double quotes, within which a double quote is written twice.
_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
_TRIGGER_KEYS = ("time", "clock_time", "above", "below")
_SIGNED_SETTINGS = (Device.PRV, Device.PSV)


def read_controls(
    network: Network, checker: Checker, tables: Sequence[Entry], clauses: ClauseReader
) -> SimpleControls:
    """Return the sound controls in SI, and report the faults of the rest."""
    controls = []
    for index, (given, line) in enumerate(
        zip(tables, checker.lines_of("controls", len(tables)), strict=True)
    ):
        entry = checker.converted(given, keys.CONTROL, "controls", index)
        if len(entry) < len(given):
            continue
        faults = list(_control_faults(network, entry, clauses))
        for key, fault in faults:
            checker.fault(f"control {index + 1}: {fault}", "controls", index, key)
        if not faults:
            link = clauses.link_index[entry["link"]]
            action, condition = _action(network, link, entry), _condition(network, entry, clauses)
            controls.append((link, *action, *condition, entry.get("enabled", True), line))
    return SimpleControls.of(controls)


def _control_faults(network: Network, entry: Entry, clauses: ClauseReader) -> Iterator[tuple[str, str]]:
    """Yield each key at fault, with what is wrong."""
    if ("status" in entry) == ("setting" in entry):
        yield "", "it needs either a status or a setting"
    if sum(key in entry for key in _TRIGGER_KEYS) != 1:
        yield "", f"it needs exactly one of {join_with_and(_TRIGGER_KEYS)}"
    elif ("node" in entry) != ("above" in entry or "below" in entry):
        yield "", "above and below need a node, and a time needs none"
    if "node" in entry and entry["node"] not in clauses.node_index:
        yield "node", f"there is no node {quoted(entry['node'])}"
    if "link" not in entry:
        yield "", "it has no link"
    elif (link := clauses.link_index.get(entry["link"])) is None:
        yield "link", f"there is no link {quoted(entry['link'])}"
    elif (device := network.links.device[link]) == Device.NONE and network.links.check_valve[link]:
        yield "link", "a check valve cannot be set or controlled"
    elif "setting" in entry and device in (Device.NONE, Device.GPV):
        yield "setting", "this link has no setting; give it a status"
    elif entry.get("setting", 0) < 0 and device not in _SIGNED_SETTINGS:
        yield "setting", "the setting cannot be negative"


def _action(network: Network, link: int, entry: Entry) -> tuple[bool, float]:
    """Return whether the link is then closed, and its setting in SI."""
    device = int(network.links.device[link])
    if "setting" in entry:
        setting = setting_unit(device, network.units).to_si(entry["setting"])
        return device == Device.PUMP and setting == 0, setting
    is_open = entry["status"] == "open"
    return not is_open, float(is_open) if device == Device.PUMP else math.nan


def _condition(network: Network, entry: Entry, clauses: ClauseReader) -> tuple[Trigger, int, bool, float]:
    """Return the trigger, its node, whether it acts above its threshold, and that threshold in SI."""
    if "time" in entry:
        return Trigger.TIME, NO_NODE, False, entry["time"]
    if "clock_time" in entry:
        return Trigger.CLOCK_TIME, NO_NODE, False, entry["clock_time"] % DAY_S
    node, above = clauses.node_index[entry["node"]], "above" in entry
    reading = entry["above" if above else "below"]
    if math.isnan(network.nodes.fixed[node]):
        return Trigger.PRESSURE, node, above, network.units.pressure.to_si(reading)
    return Trigger.LEVEL, node, above, network.units.length.to_si(reading)


def read_rules(
    checker: Checker, tables: Sequence[Entry], clauses: ClauseReader
) -> tuple[Rules, tuple[str, ...]]:
    """Return the rules in SI, with notes on how they were read, and report their faults."""
    rules, notes = [], []
    for index, (given, line) in enumerate(zip(tables, checker.lines_of("rules", len(tables)), strict=True)):
        entry = checker.converted(given, keys.RULE, "rules", index)
        name = entry.get("id", str(index + 1))
        if missing := [key for key in ("if", "then") if given.get(key, []) == []]:
            checker.fault(f"rule {name}: it has no {join_with_and(missing)}", "rules", index)
        premises: list[Premise] = []
        actions: dict[str, list[Action]] = {"then": [], "else": []}
        for key in ("if", *actions):
            for place, text in enumerate(entry.get(key, [])):
                try:
                    words, is_or = _words(text, allows_or=key == "if" and place > 0)
                    if key == "if":
                        premises.append(clauses.premise(words, is_or))
                    else:
                        actions[key].append(clauses.action(words))
                except ClauseError as error:
                    checker.fault(f"rule {name}: {quoted(text)}: {error}", "rules", index, key, text)
        while clauses.notes:
            notes.append(f"line {line}: rule {name}: {clauses.notes.pop(0)}")
        priority, enabled = entry.get("priority", 0.0), entry.get("enabled", True)
        rules.append(Rule(name, premises, actions["then"], actions["else"], priority, enabled, line))
    return Rules.of(rules), tuple(notes)


def _words(clause: str, allows_or: bool) -> tuple[list[str], bool]:
    """Return a clause's words less any opening AND or OR, and whether that was OR."""
    words = [bare or in_quotes.replace('""', '"') for in_quotes, bare in _WORD.findall(clause)]
    opening = "".join(words[:1]).upper()
    if opening == "OR" and not allows_or:
        raise ClauseError(0, "OR may only follow another premise")
    return words[1:] if opening in ("AND", "OR") else words, opening == "OR"


def clause_text(words: Sequence[str]) -> str:
    """Return a clause's words as one text, with quotes round any that needs them."""
    return " ".join(
        '"' + word.replace('"', '""') + '"' if re.search(r'[\s"]', word) else word for word in words
    )
