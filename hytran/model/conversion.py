"""What the writers of every format share: their input, their output, and fitting one law to another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hytran.model.head_loss import HeadLossModel
from hytran.model.network import Device, Network
from hytran.support.arrays import Bools, Floats
from hytran.support.errors import DeckError, Problem, format_ids, join_with_and

_SLOWEST_FITTED_M_S = 1e-3
_USUAL_SPEED_M_S = 1.0


@dataclass(frozen=True)
class SolvedNetwork:
    """A network with its steady state, at which whatever a target lacks is fitted.

    Unless `fitted`, a writer keeps the coefficients for which the target has a like law.
    """

    network: Network
    flow: Floats
    head_m: Floats
    fitted: bool

    def diameter_m(self) -> Floats:
        """Every link's, with a likely one for a link that has none."""
        given = self.network.links.diameter_m
        likely = np.sqrt(4 / np.pi * np.abs(self.flow) / _USUAL_SPEED_M_S).round(2).clip(0.05, None)
        return np.where(np.isnan(given), likely, given)

    def fitting_flow(self) -> Floats:
        """The flows, or a usual one in a link that is all but idle."""
        area_m2 = np.pi / 4 * self.diameter_m() ** 2
        idle = np.abs(self.flow) < np.minimum(
            area_m2 * _SLOWEST_FITTED_M_S, 1e-6 * np.abs(self.flow).max() + 1e-15
        )
        return np.where(idle, area_m2 * _USUAL_SPEED_M_S, self.flow)

    @cached_property
    def losses_m(self) -> Floats:
        """The size of each link's friction and minor losses at its fitting flow."""
        return losses_m(self.network, self.fitting_flow(), with_minor=True)


class ExportedFile(NamedTuple):
    """A file, and how to find the source's nodes and links in it. One that was left out has no name."""

    text: str
    notes: Sequence[str]
    node_names: Sequence[str]
    link_names: Sequence[str]
    datum_m: float = 0.0


def losses_m(network: Network, flow: Floats, with_minor: bool = False) -> Floats:
    laws, size = HeadLossModel(network), np.abs(flow)
    loss_m: Floats = (laws.friction(flow, size)[0] + with_minor * laws.minor * size) * size
    return loss_m


def links_named(network: Network, chosen: Bools) -> str:
    return format_ids("link", [network.links.ids[link] for link in np.flatnonzero(chosen)])


def link_notes(network: Network, *remarks: tuple[Bools, str]) -> list[str]:
    """Each remark that applies to any links, after their names."""
    return [f"{links_named(network, chosen)}: {remark}" for chosen, remark in remarks if chosen.any()]


def refuse(network: Network, target: str, reasons: Sequence[str]) -> None:
    if reasons:
        raise DeckError(
            Problem(network.path, f"cannot be written as {target}: {reason}") for reason in reasons
        )


def unsupported_by_cards(network: Network, lacking: Sequence[Device]) -> Iterator[str]:
    """What neither card format can say, and the devices that this one lacks."""
    links = network.links
    if network.nodes.emitter.any() or links.leak_area_m2.any() or links.leak_expansion_m2_m.any():
        yield "it has emitters or leaks"
    if network.pressure_driven:
        yield "its demands are pressure-driven"
    for device in lacking:
        working = (
            (links.device == device) & ~links.closed & (~np.isnan(links.setting) | (device == Device.GPV))
        )
        yield from link_notes(network, (working, f"there is no card for a {device.name}"))


def numeric_ids(ids: Sequence[str], largest: int, first: int = 1) -> list[str]:
    """Ids that are numbers in the range stay, and the others take the lowest that are free."""
    kept = {
        name
        for name in ids
        if name.isascii()
        and name.isdigit()
        and len(name) < 9
        and str(int(name)) == name
        and first <= int(name) <= largest
    }
    free = (name for number in range(first, largest + 1) if (name := str(number)) not in kept)
    return [name if name in kept else next(free) for name in ids]


def renaming_note(noun: str, old: Sequence[str], new: Sequence[str]) -> list[str]:
    changes = [
        f"{before} is {after}" for before, after in zip(old, new, strict=True) if before != after != ""
    ]
    return [f"{noun} are renumbered: {join_with_and(changes, most=len(changes))}"] * bool(changes)
