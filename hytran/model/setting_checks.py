"""Checking a network once its settings are applied: the values to refuse, and those that need a note."""

from collections.abc import Iterator, Sequence

import numpy as np

from hytran.model.network import Device, FrictionLaw, Network
from hytran.support.arrays import Bools
from hytran.support.errors import format_ids


def faults_in(network: Network) -> Iterator[str]:
    """Yield what the network's file would be refused for, had it these values."""
    nodes, links, length = network.nodes, network.links, network.units.length
    if network.is_gas and network.method == "newton":
        yield 'method "newton" is for liquids; a gas needs "pressure-correction"'
    if network.is_gas and (nodes.fixed <= 0).any():
        yield "a gas's absolute pressures must be greater than zero"
    for node in nodes.tanks_out_of_range():
        tank, floor_m = nodes.tanks[node], nodes.elevation_m[node]
        head, empty, full = (
            f"{head_m / length.size:g} {length.name}"
            for head_m in (nodes.fixed[node], floor_m + tank.min_level_m, floor_m + tank.max_level_m)
        )
        limit = f"below {empty}, where it is empty"
        if nodes.fixed[node] > floor_m + tank.max_level_m:
            limit = f"above {full}, where it is full"
        yield f"node {nodes.ids[node]}: a head of {head} is outside the tank's levels: it is {limit}"
    for wrong, fault in _link_faults(network):
        if wrong.any():
            yield f"{_named('link', links.ids, wrong)}: {fault}"


def _link_faults(network: Network) -> Iterator[tuple[Bools, str]]:
    """Yield each fault that links may have, after the links that have it."""
    links = network.links
    if (not_positive := links.coefficient <= 0).any():
        yield (
            not_positive & (links.law == FrictionLaw.HAZEN_WILLIAMS),
            "a Hazen-Williams C must be greater than zero",
        )
        yield not_positive & (links.law == FrictionLaw.MANNING), "a Manning n must be greater than zero"
    if (negative := links.setting < 0).any():
        unsigned = [Device.PUMP, Device.FCV, Device.TCV]
        if not network.conventions.allows_negative_settings:
            unsigned += [Device.PCV, Device.PBV]
        yield negative & np.isin(links.device, unsigned), "the setting cannot be negative"
    shortest_m = links.length_m + np.fmin(links.added_length_m, links.reverse_added_length_m)
    yield shortest_m < -1e-9, "the equivalent length is added to the length, and would make it negative"
    yield (links.minor_loss > 0) & np.isnan(links.diameter_m), "a minor loss needs a diameter"


def has_negative_setting(network: Network) -> bool:
    """Return whether any link has a negative setting, or any control gives one."""
    operation = network.operation
    return bool((network.links.setting < 0).any() or (operation and (operation.controls.setting < 0).any()))


def notes_on_settings(network: Network, at_start: Network, given: dict[str, Bools]) -> Iterator[str]:
    """Yield a note for each value that was set, but is not the one that holds at time 0.

    `given` says, by the name of a setting, which nodes or links it was given for.
    """
    nodes, links, start = network.nodes, network.links, at_start.links
    for name, differs, remark in (
        (
            "demand",
            ~np.isclose(nodes.demand, at_start.nodes.demand, 1e-9, 0),
            "patterns and the multiplier scale",
        ),
        ("head", nodes.fixed != at_start.nodes.fixed, "its pattern scales"),
    ):
        if name in given and (chosen := given[name] & differs).any():
            yield f"{_named('node', nodes.ids, chosen)}: the setting gives the base {name}, which {remark}"
    has_status, has_setting = (given.get(name, np.False_) for name in ("closed", "setting"))
    replaced = (has_status & (start.closed != links.closed)) | (
        has_setting & (start.setting != links.setting)
    )
    stopped = (start.device == Device.PUMP) & (start.setting == 0)
    for chosen, remark in (
        (replaced, "a pattern or a control overrides the setting at time 0, unless controlled[ID]=false"),
        (
            has_setting & ~replaced & start.closed & (start.device != Device.PUMP),
            "a new setting does not open a closed valve; closed[ID]=false does",
        ),
        (
            has_status & ~has_setting & ~replaced & ~start.closed & stopped,
            "the pump is open, but its speed is 0; speed[ID]=1 starts it",
        ),
    ):
        if chosen.any():
            yield f"{_named('link', links.ids, chosen)}: {remark}"


def _named(noun: str, ids: Sequence[str], chosen: Bools) -> str:
    return format_ids(noun, [ids[at] for at in np.flatnonzero(chosen).tolist()])
