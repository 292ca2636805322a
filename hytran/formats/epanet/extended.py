"""Reading the parts of an EPANET file that matter only after time 0."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hytran.formats.epanet.context import Context
from hytran.formats.epanet.energy import read_energy
from hytran.formats.epanet.quality import defer_quality
from hytran.formats.epanet.rule_clauses import ClauseReader
from hytran.formats.epanet.rules import read_rules
from hytran.formats.epanet.sections import Section
from hytran.model.network import Device, Network
from hytran.model.operation import ExtendedInputs


def read_extended(first_reading: Context, network: Network, pattern_ids: Sequence[str]) -> ExtendedInputs:
    """Return the rules and energy prices of a file, given its network as read.

    Raises DeckError for their faults, together with those that the first reading put off.
    """
    file = first_reading.file.reopened()
    context = replace(first_reading, file=file)
    file.problems += first_reading.file.later_problems
    links = network.links
    pump_index = {links.ids[link]: link for link in np.flatnonzero(links.device == Device.PUMP).tolist()}
    pattern_index = {name: at for at, name in enumerate(pattern_ids)}
    clauses = ClauseReader(network)
    rules = read_rules(file["RULES"], clauses)
    energy = read_energy(context, pump_index, pattern_index)
    file.check()
    names = _category_names(file["DEMANDS"], clauses.node_index) if len(file["DEMANDS"]) else {}
    quality = defer_quality(file, network, pattern_ids)
    file.close()
    return ExtendedInputs(rules, energy, tuple(file.notes), names, quality)


def _category_names(section: Section, node_index: Mapping[str, int]) -> dict[tuple[int, int], str]:
    """Return the comments of [DEMANDS], which name the categories, by node and place among its lines."""
    names, counts = {}, Counter[str]()
    for row, name in enumerate(section.column(0)):
        if name in node_index and (comment := section.comment(row)):
            names[node_index[name], counts[name]] = comment
        counts[name] += 1
    return names
