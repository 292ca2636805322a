"""Flow through the pipe sections, each worked from its downstream end, where choking needs no special case.

Pressures here are stagnation pressures in lbf/ft2.
"""

import copy
import math
from typing import NamedTuple

from hytran.legacy.comp83.deck import Deck, NoSolutionError
from hytran.legacy.comp83.layout import ENDS, links_in_use
from hytran.model.time_functions import depends_on_state, value_at
from hytran.numerics.search import root_between
from hytran.physics import compressible
from hytran.physics.friction import colebrook_all_regimes
from hytran.physics.orifice import critical_drop, orifice_factor

GRAVITY_FT_S2 = 32.2  # the value with which the published Mach numbers round correctly

_CREEPING_MACH = 1e-5
_LEAST_FLOW_LBM_S = 1e-30
_NUDGE = 1e-7
_FIRST_TRIAL_COEFFICIENT = 0.6


class Passage(NamedTuple):
    """What a flow needs at the inlet, and how the logarithm of that moves with those of outlet and flow."""

    inlet_psf: float
    by_outlet: float
    by_flow: float
    end_psf: float  # just inside the outlet
    end_mach: float
    choked: bool


class Pipe(NamedTuple):
    length_ft: float
    diameter_ft: float
    area_ft2: float


class Device(NamedTuple):
    id: str
    before: Pipe
    after: Pipe


class DeviceState(NamedTuple):
    """The flow at a device: the pressures on each side, and the Reynolds number of the pipe before it."""

    inlet_static_psf: float
    outlet_static_psf: float
    inlet_psf: float
    outlet_psf: float
    reynolds: float


class Piping:
    """A deck's links. One with no parts is a lossless joint. `evaluations` counts the lengths worked."""

    def __init__(self, deck: Deck) -> None:
        self.deck = deck
        self.evaluations = 0
        self._gamma = deck.gamma
        self._rt_ft = deck.gas_constant_ft_degr * deck.temperature_degr
        self._flow_scale = math.sqrt(deck.gamma * GRAVITY_FT_S2 / self._rt_ft)
        self._sonic = compressible.flow_function(1.0, deck.gamma)
        self._openings: dict[str, tuple[float, float]] = {}
        pipes = {
            name: Pipe(length, diameter, math.pi / 4 * diameter**2)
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
        self.area_ft2 = {name: device.before.area_ft2 / 2 for name, device in self.devices.items()}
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
        pipe_area_ft2 = self.devices[name].before.area_ft2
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

    def state_at(self, name: str, flows: "Flows") -> DeviceState:
        """Return the conditions at a device in a solved network."""
        device = self.devices[name]
        link = next(link for link, parts in self.links.items() if device in parts)
        parts, flow_lbm_s = self.links[link], flows.flow_lbm_s[link]
        place = parts.index(device)
        inlet_psf, outlet_psf = (flows.pressure_psf[node] for node in ENDS[link])
        if flow_lbm_s <= _LEAST_FLOW_LBM_S:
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
        for part in reversed(parts[place + 1 :]):
            if isinstance(part, Pipe):
                outlet_psf = self._through_pipe(part, flow_lbm_s, outlet_psf).inlet_psf
            else:
                outlet_psf = self._through_device(part, flow_lbm_s, outlet_psf).inlet_psf
        outlet_psf = max(outlet_psf, self._stagnation_psf(flow_lbm_s, 1.0, device.after.area_ft2))
        loss_psf, _, upstream_psf, downstream_psf = self._device_loss_psf(device, flow_lbm_s, outlet_psf)
        inlet_psf = outlet_psf + loss_psf
        mach = self._mach(flow_lbm_s, inlet_psf, device.before.area_ft2)
        reynolds = self._reynolds(device.before, flow_lbm_s, mach)
        return DeviceState(upstream_psf, downstream_psf, inlet_psf, outlet_psf, reynolds)

    def _is_shut(self, part: Pipe | Device) -> bool:
        return isinstance(part, Device) and self._openings[part.id][0] < 1e-12 * part.before.area_ft2

    def is_blocked(self, link: int) -> bool:
        return any(map(self._is_shut, self.links[link]))

    def rough_capacity_lbm_s(self, link: int, inlet_psf: float, outlet_psf: float) -> float:
        """A guess at the flow, good to a factor of a few. Infinite for a joint."""
        resistance = sum(
            (1 + 0.02 * part.length_ft / part.diameter_ft) / part.area_ft2**2
            if isinstance(part, Pipe)
            else 2 / self._openings[part.id][0] ** 2
            for part in self.links[link]
        )
        drive = abs(inlet_psf**2 - outlet_psf**2) * GRAVITY_FT_S2 / self._rt_ft
        return math.sqrt(drive / resistance) if resistance else math.inf

    def passage(self, link: int, flow_lbm_s: float, outlet_psf: float) -> Passage:
        flow_lbm_s = max(flow_lbm_s, _LEAST_FLOW_LBM_S)
        whole = None
        for part in reversed(self.links[link]):
            self.evaluations += 1
            below_psf = whole.inlet_psf if whole else outlet_psf
            if isinstance(part, Pipe):
                one = self._through_pipe(part, flow_lbm_s, below_psf)
            else:
                one = self._through_device(part, flow_lbm_s, below_psf)
            if whole:
                by_flow = one.by_flow + one.by_outlet * whole.by_flow
                one = Passage(
                    one.inlet_psf,
                    one.by_outlet * whole.by_outlet,
                    by_flow,
                    whole.end_psf,
                    whole.end_mach,
                    one.choked or whole.choked,
                )
            whole = one
        return whole or Passage(outlet_psf, 1.0, 0.0, outlet_psf, 0.0, False)

    def _mach(self, flow_lbm_s: float, stagnation_psf: float, area_ft2: float) -> float:
        capacity = stagnation_psf * area_ft2 * self._flow_scale
        if flow_lbm_s >= capacity * self._sonic:
            return 1.0
        return compressible.mach_of_flow_function(flow_lbm_s / capacity, self._gamma)

    def _stagnation_psf(self, flow_lbm_s: float, mach: float, area_ft2: float) -> float:
        return flow_lbm_s / (area_ft2 * self._flow_scale * compressible.flow_function(mach, self._gamma))

    def _reynolds(self, pipe: Pipe, flow_lbm_s: float, mach: float) -> float:
        temperature_degr = self.deck.temperature_degr / compressible.temperature_ratio(mach, self._gamma)
        return (
            flow_lbm_s
            * pipe.diameter_ft
            / (pipe.area_ft2 * compressible.air_viscosity_lbm_ft_s(temperature_degr))
        )

    def _friction(self, pipe: Pipe, flow_lbm_s: float, mach: float) -> tuple[float, float]:
        return colebrook_all_regimes(
            self._reynolds(pipe, flow_lbm_s, mach), self.deck.roughness_ft / pipe.diameter_ft
        )

    def _through_pipe(self, pipe: Pipe, flow_lbm_s: float, outlet_psf: float) -> Passage:
        """Fanno flow, with f averaged over the two ends. A sonic end loses its excess pressure."""
        gamma, slenderness = self._gamma, pipe.length_ft / pipe.diameter_ft
        end_mach = self._mach(flow_lbm_s, outlet_psf, pipe.area_ft2)
        end_factor, end_slope = self._friction(pipe, flow_lbm_s, end_mach)
        if end_mach < _CREEPING_MACH:
            # The limit of Fanno flow, P1^2 / P2^2 = 1 + gamma M2^2 f L/D, is free of its round-off.
            rise = gamma * end_mach**2 * slenderness * end_factor
            by_flow = rise / (1 + rise) * (1 + 0.5 * end_slope / end_factor)
            return Passage(
                outlet_psf * math.sqrt(1 + rise), 1 / (1 + rise), by_flow, outlet_psf, end_mach, False
            )

        beyond = compressible.fanno_length(end_mach, gamma)
        factor, slope = end_factor, end_slope
        for _ in range(30):
            mach = compressible.mach_of_fanno_length(beyond + slenderness * (factor + end_factor) / 2, gamma)
            earlier, (factor, slope) = factor, self._friction(pipe, flow_lbm_s, mach)
            if abs(factor - earlier) < 1e-13 * factor:
                break
        choked = end_mach == 1.0
        by_outlet = 0.0 if choked else (mach / end_mach) ** 2
        by_flow = 1 - by_outlet + gamma * mach**2 * slenderness * (slope + end_slope) / 4
        end_psf = self._stagnation_psf(flow_lbm_s, 1.0, pipe.area_ft2) if choked else outlet_psf
        return Passage(
            self._stagnation_psf(flow_lbm_s, mach, pipe.area_ft2),
            by_outlet,
            by_flow,
            end_psf,
            end_mach,
            choked,
        )

    def _through_device(self, device: Device, flow_lbm_s: float, outlet_psf: float) -> Passage:
        outlet_psf = max(outlet_psf, self._stagnation_psf(flow_lbm_s, 1.0, device.after.area_ft2))
        loss_psf, choked, _, _ = self._device_loss_psf(device, flow_lbm_s, outlet_psf)
        less_psf = self._device_loss_psf(device, flow_lbm_s * (1 - _NUDGE), outlet_psf)[0]
        by_flow = (loss_psf - less_psf) / (_NUDGE * (outlet_psf + loss_psf))
        # Scaling flow and pressure together scales the answer, so the two sensitivities add up to 1.
        return Passage(outlet_psf + loss_psf, 1 - by_flow, by_flow, outlet_psf, math.nan, choked)

    def _device_loss_psf(
        self, device: Device, flow_lbm_s: float, outlet_psf: float
    ) -> tuple[float, bool, float, float]:
        """Return the loss, whether the device is choked, and the static pressures before and after it.

        Eq. 5: the stagnation pressure falls by as much as the static one.
        Past the critical ratio the device discharges at that ratio (eq. 4), and the excess is lost.
        """
        gamma, (effective_area_ft2, bore_ratio) = self._gamma, self._openings[device.id]
        static_psf = outlet_psf / compressible.pressure_ratio(
            self._mach(flow_lbm_s, outlet_psf, device.after.area_ft2), gamma
        )
        needed = flow_lbm_s / (effective_area_ft2 * math.sqrt(2 * GRAVITY_FT_S2))

        def spare(root_of_fall: float) -> float:
            upstream_psf = static_psf + root_of_fall**2
            density = self._density(flow_lbm_s, upstream_psf, device.before)
            return (
                math.sqrt(density * upstream_psf)
                * orifice_factor(root_of_fall**2 / upstream_psf, bore_ratio, gamma)
                - needed
            )

        enough = needed * math.sqrt(self._rt_ft / static_psf)
        while spare(enough) < 0:
            enough *= 2
        fall_psf = root_between(spare, 0.0, enough) ** 2
        throat_psf = (static_psf + fall_psf) * (1 - critical_drop(gamma))
        if throat_psf <= static_psf:
            return fall_psf, False, static_psf + fall_psf, static_psf
        temperature_ratio = self._density(flow_lbm_s, throat_psf, device.after) * self._rt_ft / throat_psf
        dynamic_psf = throat_psf * (math.pow(temperature_ratio, gamma / (gamma - 1)) - 1)
        return static_psf + fall_psf + dynamic_psf - outlet_psf, True, static_psf + fall_psf, static_psf

    def _density(self, flow_lbm_s: float, static_psf: float, pipe: Pipe) -> float:
        """In lbm/ft3, from P = rho R T0 - (gamma - 1) (m/A)^2 / (2 gamma g rho)."""
        cooling = (self._gamma - 1) * (flow_lbm_s / pipe.area_ft2) ** 2 / (2 * self._gamma * GRAVITY_FT_S2)
        return (static_psf + math.sqrt(static_psf**2 + 4 * self._rt_ft * cooling)) / (2 * self._rt_ft)


def _parts(ids: tuple[str, ...], pipes: dict[str, Pipe]) -> list[Pipe | Device]:
    def nearest(names: tuple[str, ...]) -> Pipe:
        return next(pipes[name] for name in names if name in pipes)

    return [
        pipes[name] if name in pipes else Device(name, nearest(ids[at::-1]), nearest(ids[at:]))
        for at, name in enumerate(ids)
    ]


class Flows(NamedTuple):
    """The steady flow for one set of tank pressures. A junction that devices seal off has NaN."""

    flow_lbm_s: dict[int, float]
    pressure_psf: dict[str, float]
    passages: dict[int, Passage]
    held: frozenset[int]  # at zero, since they would flow backwards
    iterations: int
