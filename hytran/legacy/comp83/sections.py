"""Flow through the pipe sections, each computed from its downstream end, where choking needs no special case.

Pressures here are stagnation pressures in lbf/ft2.
"""

import copy
import math
from typing import NamedTuple

from hytran.legacy.comp83.deck import Deck
from hytran.legacy.comp83.layout import ENDS, links_in_use
from hytran.model.time_functions import depends_on_state, value_at
from hytran.physics.compressible import SutherlandGas
from hytran.physics.fanno import FannoPipe
from hytran.physics.orifice import PipeTapOrifice
from hytran.support.errors import NoSolutionError

GRAVITY_FT_S2 = 32.2  # the value with which the published Mach numbers round correctly

_MIN_FLOW_LBM_S = 1e-30
_DIFFERENCE_STEP = 1e-7  # of the flow
_FIRST_TRIAL_COEFFICIENT = 0.6


class SectionFlow(NamedTuple):
    """The inlet pressure that a given flow and outlet pressure need, and the state at the section's end."""

    inlet_psf: float
    by_outlet: float  # d ln(P_in) / d ln(P_out)
    by_flow: float  # d ln(P_in) / d ln(m)
    end_psf: float  # just inside the outlet
    end_mach: float
    choked: bool


class Device(NamedTuple):
    """A throttling device, with the nearest pipe before it."""

    id: str
    before: FannoPipe
    orifice: PipeTapOrifice


class DeviceState(NamedTuple):
    """The flow at a device: the pressures on each side, and the Reynolds number of the pipe before it."""

    inlet_static_psf: float
    outlet_static_psf: float
    inlet_psf: float
    outlet_psf: float
    reynolds: float


class Flows(NamedTuple):
    """The steady flow for one set of tank pressures. A junction that devices seal off has NaN."""

    flow_lbm_s: dict[int, float]
    pressure_psf: dict[str, float]
    sections: dict[int, SectionFlow]
    held: frozenset[int]  # at zero, since they would flow backwards
    iterations: int


class Piping:
    """A deck's links. One with no parts is a lossless joint. `evaluations` counts the lengths computed."""

    def __init__(self, deck: Deck) -> None:
        self.deck = deck
        self.evaluations = 0
        self._gas = SutherlandGas(deck.gamma, deck.gas_constant_ft_degr, deck.temperature_degr, GRAVITY_FT_S2)
        self._openings: dict[str, tuple[float, float]] = {}  # each device's Cd A, and its bore ratio
        pipes = {
            name: FannoPipe(length, diameter, deck.roughness_ft)
            for name, length, diameter in zip(
                deck.pipe_ids, deck.length_ft.tolist(), deck.diameter_ft.tolist(), strict=True
            )
        }
        self.links = {
            link: _parts(deck.sections.get(link, ()), pipes)
            for link in links_in_use(deck.tank_ids, deck.sections)
        }
        self.devices = {
            part.id: part for parts in self.links.values() for part in parts if isinstance(part, Device)
        }
        self.area_ft2 = {name: device.before.area / 2 for name, device in self.devices.items()}
        self.coefficient = dict.fromkeys(self.devices, _FIRST_TRIAL_COEFFICIENT)
        self._time_laws = [
            (name, None if depends_on_state(area) else area, None if depends_on_state(cd) else cd)
            for name, area, cd in zip(
                deck.device_ids, deck.device_area_ft2, deck.discharge_coefficient, strict=True
            )
        ]

    def set_time(self, time_s: float) -> None:
        """Apply the laws of time alone. An area or coefficient that depends on the flow keeps its value."""
        for name, area_law, coefficient_law in self._time_laws:
            area_ft2 = self.area_ft2[name] if area_law is None else value_at(area_law, time_s)
            coefficient = (
                self.coefficient[name] if coefficient_law is None else value_at(coefficient_law, time_s)
            )
            self.set_opening(name, area_ft2, coefficient, time_s)

    def set_opening(self, name: str, area_ft2: float, coefficient: float, time_s: float) -> None:
        """Give a device its area and discharge coefficient, or raise NoSolutionError if it cannot have them."""
        pipe_area_ft2 = self.devices[name].before.area
        if not (0 <= area_ft2 <= pipe_area_ft2 * 1.001 and 0 <= coefficient < math.inf):
            raise NoSolutionError(
                f"at time {time_s:g} s device {name} has an area of {area_ft2:g} ft2 and a coefficient of "
                f"{coefficient:g}; neither may be negative, and the pipe before it has {pipe_area_ft2:.4g} ft2"
            )
        self.area_ft2[name], self.coefficient[name] = area_ft2, coefficient
        self._openings[name] = coefficient * area_ft2, math.sqrt(area_ft2 / pipe_area_ft2)

    def snapshot(self) -> "Piping":
        """Return a copy that keeps the present openings while this one moves on."""
        other = copy.copy(self)
        other._openings = dict(self._openings)
        return other

    def name_of(self, link: int) -> str:
        """Return the link's name for a message. A joint is placed by the nearest section that the file has."""
        if link in self.deck.sections:
            return f"section {link}"
        reached = set(ENDS[link])
        while not (near := [other for other in self.deck.sections if reached & set(ENDS[other])]):
            reached |= {node for other in self.links if reached & set(ENDS[other]) for node in ENDS[other]}
        return f"the junction at section {near[0]}"

    def state_at(self, name: str, flows: Flows) -> DeviceState:
        """Return the conditions at a device in a solved network."""
        device = self.devices[name]
        link = next(link for link, parts in self.links.items() if device in parts)
        parts, flow_lbm_s = self.links[link], flows.flow_lbm_s[link]
        place = parts.index(device)
        inlet_psf, outlet_psf = (flows.pressure_psf[node] for node in ENDS[link])
        if flow_lbm_s <= _MIN_FLOW_LBM_S:
            # Gas that is sealed between two shut devices has no known pressure; it takes the other side's.
            inlet_psf = outlet_psf if math.isnan(inlet_psf) else inlet_psf
            outlet_psf = inlet_psf if math.isnan(outlet_psf) else outlet_psf
            shut_before, shut_after = (
                any(map(self._is_shut, side)) for side in (parts[:place], parts[place + 1 :])
            )
            if shut_after and not shut_before:
                outlet_psf = inlet_psf
            elif shut_before and not shut_after:
                inlet_psf = outlet_psf
            return DeviceState(inlet_psf, outlet_psf, inlet_psf, outlet_psf, 0.0)
        outlet_psf = self._through(parts[place + 1 :], flow_lbm_s, outlet_psf).inlet_psf
        orifice = self._orifice_of(device)
        outlet_psf = orifice.discharge_pressure(self._gas, flow_lbm_s, outlet_psf)
        inlet_psf = outlet_psf + orifice.loss(self._gas, flow_lbm_s, outlet_psf)
        mach = self._gas.mach(flow_lbm_s, inlet_psf, device.before.area)
        reynolds = device.before.reynolds(self._gas, flow_lbm_s, mach)
        return DeviceState(orifice.inlet_static, orifice.outlet_static, inlet_psf, outlet_psf, reynolds)

    def is_blocked(self, link: int) -> bool:
        """Return whether a device in the link is shut."""
        return any(map(self._is_shut, self.links[link]))

    def estimated_flow_lbm_s(self, link: int, inlet_psf: float, outlet_psf: float) -> float:
        """Return a guess at the link's flow, good to a factor of a few. It is infinite for a joint."""
        resistance = sum(
            2 / self._openings[part.id][0] ** 2
            if isinstance(part, Device)
            else (1 + 0.02 * part.length / part.diameter) / part.area**2
            for part in self.links[link]
        )
        drive = abs(inlet_psf**2 - outlet_psf**2) * GRAVITY_FT_S2 / self._gas.specific_energy
        return math.sqrt(drive / resistance) if resistance else math.inf

    def section_flow(self, link: int, flow_lbm_s: float, outlet_psf: float) -> SectionFlow:
        """Return the inlet pressure that the link needs for this flow and outlet pressure."""
        parts = self.links[link]
        self.evaluations += len(parts)
        return self._through(parts, max(flow_lbm_s, _MIN_FLOW_LBM_S), outlet_psf)

    def _through(self, parts: list[FannoPipe | Device], flow_lbm_s: float, outlet_psf: float) -> SectionFlow:
        """Return the flow through parts in series, of which the last is a pipe."""
        pressure_psf, by_outlet, by_flow, choked = outlet_psf, 1.0, 0.0, False
        end_psf, end_mach = outlet_psf, 0.0
        for part in reversed(parts):
            if isinstance(part, Device):
                pressure_psf, part_by_flow, part_choked = self._through_device(part, flow_lbm_s, pressure_psf)
                # Scaling flow and pressure together scales the answer, so the two slopes add up to 1.
                part_by_outlet = 1 - part_by_flow
            else:
                pressure_psf, part_by_outlet, part_by_flow, exit_psf, exit_mach = part.inlet_for_flow(
                    self._gas, flow_lbm_s, pressure_psf
                )
                part_choked = exit_mach == 1.0
                if part is parts[-1]:
                    end_psf, end_mach = exit_psf, exit_mach
            by_outlet, by_flow = part_by_outlet * by_outlet, part_by_flow + part_by_outlet * by_flow
            choked = choked or part_choked
        return SectionFlow(pressure_psf, by_outlet, by_flow, end_psf, end_mach, choked)

    def _through_device(
        self, device: Device, flow_lbm_s: float, outlet_psf: float
    ) -> tuple[float, float, bool]:
        """Return the inlet pressure, d ln(P_in) / d ln(m), and whether the device is choked."""
        orifice = self._orifice_of(device)
        outlet_psf = orifice.discharge_pressure(self._gas, flow_lbm_s, outlet_psf)
        smaller_loss_psf = orifice.loss(self._gas, flow_lbm_s * (1 - _DIFFERENCE_STEP), outlet_psf)
        loss_psf = orifice.loss(self._gas, flow_lbm_s, outlet_psf)
        by_flow = (loss_psf - smaller_loss_psf) / (_DIFFERENCE_STEP * (outlet_psf + loss_psf))
        return outlet_psf + loss_psf, by_flow, orifice.choked

    def _orifice_of(self, device: Device) -> PipeTapOrifice:
        """Return the device's orifice at this piping's opening. Snapshots share the orifices."""
        device.orifice.effective_area, device.orifice.bore_ratio = self._openings[device.id]
        return device.orifice

    def _is_shut(self, part: FannoPipe | Device) -> bool:
        return isinstance(part, Device) and self._openings[part.id][0] < 1e-12 * part.before.area


def _parts(ids: tuple[str, ...], pipes: dict[str, FannoPipe]) -> list[FannoPipe | Device]:
    parts: list[FannoPipe | Device] = []
    for place, name in enumerate(ids):
        if name in pipes:
            parts.append(pipes[name])
        else:
            before, after = (
                next(pipes[other] for other in side if other in pipes)
                for side in (ids[place::-1], ids[place:])
            )
            parts.append(Device(name, before, PipeTapOrifice(before.area, after.area)))
    return parts
