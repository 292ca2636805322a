"""What the writers of all formats share: their input, their output, their notes and their errors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hytran.model.head_loss import HeadLossModel
from hytran.model.naming import link_names
from hytran.model.network import Device, Network
from hytran.physics.pipe import area_m2
from hytran.support.arrays import Bools, Floats
from hytran.support.errors import DeckError, Problem, join_with_and

_MIN_FITTED_VELOCITY_M_S = 1e-3
_TYPICAL_VELOCITY_M_S = 1.0


@dataclass(frozen=True)
class SolvedNetwork:
    """A network with its steady flows (m3/s) and heads, at which a writer fits whatever its format lacks.

    If `fitted` is true, every pipe's friction is fitted. Otherwise a pipe keeps its coefficient where the
    format has a similar friction law.
    """

    network: Network
    flow: Floats
    head_m: Floats
    fitted: bool

    def diameter_m(self) -> Floats:
        """Return each link's diameter (m). A link that has none gets one that carries its flow at about 1 m/s."""
        given = self.network.links.diameter_m
        estimated = np.sqrt(4 / np.pi * np.abs(self.flow) / _TYPICAL_VELOCITY_M_S).round(2).clip(0.05, None)
        return np.where(np.isnan(given), estimated, given)

    def fitting_flow(self) -> Floats:
        """Return the flow (m3/s) at which to fit each link: its own, or that at 1 m/s if it is almost at rest."""
        area = area_m2(self.diameter_m())
        negligible = np.minimum(area * _MIN_FITTED_VELOCITY_M_S, 1e-6 * np.abs(self.flow).max() + 1e-15)
        return np.where(np.abs(self.flow) < negligible, area * _TYPICAL_VELOCITY_M_S, self.flow)

    @cached_property
    def losses_m(self) -> Floats:
        """The magnitude (m) of each link's friction and minor losses together, at its fitting flow."""
        return losses_m(self.network, self.fitting_flow(), with_minor=True)


class ExportedFile(NamedTuple):
    """A written file, with the id that each node and link of the source has in it, or "" if it was left out.

    Adding `datum_m` to a head in the new file gives the head in the source.
    """

    text: str
    notes: Sequence[str]
    node_names: Sequence[str]
    link_names: Sequence[str]
    datum_m: float = 0.0


def losses_m(network: Network, flow: Floats, with_minor: bool = False) -> Floats:
    """Return the magnitude (m) of each link's friction loss at `flow` (m3/s), with its minor loss if asked."""
    return np.abs(HeadLossModel(network).pipe_losses_m(flow, with_minor))


def link_notes(network: Network, *remarks: tuple[Bools, str]) -> list[str]:
    """Return a note such as "links 3 and 4: REMARK" for each pair of mask and remark whose mask selects any link."""
    return [f"{link_names(network, chosen)}: {remark}" for chosen, remark in remarks if chosen.any()]


def conversion_error(network: Network, target: str, *reasons: str) -> DeckError:
    """Return the error that says why a network cannot be written in the format `target`."""
    return DeckError(Problem(network.path, f"cannot be written as {target}: {reason}") for reason in reasons)


def refuse(network: Network, target: str, reasons: Sequence[str]) -> None:
    """Raise a `conversion_error` if there are any reasons."""
    if reasons:
        raise conversion_error(network, target, *reasons)


def unsupported_by_cards(network: Network, unsupported: Sequence[Device]) -> Iterator[str]:
    """Yield each reason why a network cannot go on cards, given the devices that the card format lacks."""
    links = network.links
    if network.nodes.emitter.any() or links.leak_area_m2.any() or links.leak_expansion_m2_m.any():
        yield "it has emitters or leaks"
    if network.pressure_driven:
        yield "its demands are pressure-driven"
    for device in unsupported:
        active = (
            (links.device == device) & ~links.closed & (~np.isnan(links.setting) | (device == Device.GPV))
        )
        yield from link_notes(network, (active, f"there is no card for a {device.name}"))


def numeric_ids(ids: Sequence[str], largest: int, first: int = 1) -> list[str]:
    """Return ids from `first` to `largest`. An id that is such a number is kept; the rest get the lowest free."""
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
    """Return a list with one note of the ids that changed, or an empty list if none did."""
    changes = [
        f"{before} is {after}" for before, after in zip(old, new, strict=True) if before != after != ""
    ]
    return [f"{noun} are renumbered: {join_with_and(changes, most=len(changes))}"] if changes else []
