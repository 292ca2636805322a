"""Writing an EPANET file for the steady state."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from hytran.formats.epanet import constants
from hytran.formats.epanet.fitting import curve_points, friction_for, is_fixed_loss
from hytran.formats.epanet.legal import legal_tank, unlinked_junctions, valve_ends_barred
from hytran.formats.epanet.links import LAWS
from hytran.formats.epanet.names import Names
from hytran.model.conversion import ExportedFile, SolvedNetwork, link_notes, refuse, renaming_note
from hytran.model.curves import ConstantPower, PiecewiseLinear
from hytran.model.network import Device, FrictionLaw, Network
from hytran.model.network_settings import setting_size
from hytran.support.errors import format_ids, printable

_SECTIONS = (
    "TITLE JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES EMITTERS LEAKAGE STATUS CURVES OPTIONS "
    "COORDINATES VERTICES"
)
_STUB_LENGTH_M = 0.01
# EPANET takes a smaller viscosity as absolute, not as relative to water.
_LEAST_RELATIVE_VISCOSITY = 1e-3
_LEAST_PRESSURE_RANGE = 0.1


def write(duty: SolvedNetwork) -> ExportedFile:
    """Return the network as a file that EPANET opens, with notes. Raises DeckError if there is none."""
    file = _File(duty)
    file.add_options()
    file.add_nodes()
    for link in range(len(duty.network.links.ids)):
        file.add_link(link)
    text = "".join(
        f"[{name}]\n" + "".join(line + "\n" for line in lines) + "\n"
        for name, lines in file.sections.items()
        if lines
    )
    return ExportedFile(text + "[END]\n", file.notes(), file.node_names, file.link_names)


class _File:
    def __init__(self, duty: SolvedNetwork) -> None:
        self._duty, self._network = duty, duty.network
        network = duty.network
        self._unit_key = _flow_unit_key(network)
        self._flow_units = constants.FLOW_UNITS[self._unit_key]
        self._pressure_key = next(
            (
                key
                for key, (name, _) in constants.PRESSURE_UNITS.items()
                if name == network.units.pressure.name
            ),
            None,
        )
        self._specific_gravity = (
            round(
                network.fluid.density_kg_m3 / constants.WATER_DENSITY_KG_M3,
                3 if network.kind != "epanet" else 12,
            )
            or 1.0
        )
        self._units = self._flow_units.units(self._pressure_key, self._specific_gravity)
        self._friction, self._diameter_m = friction_for(duty, self._flow_units), duty.diameter_m()
        self._drawing = network.drawn()
        self._nodes, self._links = Names(network.nodes.ids), Names(network.links.ids)
        self.node_names, self.link_names = self._nodes.own, self._links.own
        self.sections: dict[str, list[str]] = {name: [] for name in _SECTIONS.split()}
        self._split, self._resampled = np.zeros((2, len(self.link_names)), dtype=bool)
        self._barred = valve_ends_barred(network)
        self._unlinked, self._lowered = unlinked_junctions(network), list[str]()
        for node in self._unlinked:
            self.node_names[node] = ""
        self._minor_scale = 1.0
        if duty.fitted:
            self._minor_scale = (
                network.minor_loss_scale
                / constants.MINOR_LOSS_SCALE
                * constants.GRAVITY_M_S2
                / self._flow_units.rounding**2
                / network.gravity_m_s2
            )

    def notes(self) -> list[str]:
        network, links = self._network, self._network.links
        changed = [
            f"{old.name} to {new.name}"
            for old, new in zip(network.units, self._units, strict=True)
            if old.name != new.name
        ]
        by_power = np.array(
            [isinstance(links.curves.get(link), ConstantPower) for link in range(len(links.ids))]
        )
        return [
            *[f"units are changed: {', '.join(changed)}"] * bool(changed),
            *renaming_note("nodes", network.nodes.ids, self.node_names),
            *renaming_note("links", links.ids, self.link_names),
            *self._node_notes(),
            *self._friction.notes,
            *link_notes(
                network,
                (self._split, "written as a pipe and a device, with a new junction between them"),
                (
                    self._resampled,
                    "the pump curve becomes falling straight lines through its operating point",
                ),
                ((links.device == Device.PUMP) & ~links.check_valve, "EPANET's pumps pass no reverse flow"),
                (
                    ~np.isnan(links.reverse_added_length_m),
                    "the equivalent length for reverse flow is dropped",
                ),
                (
                    by_power & self._flow_units.metric,
                    "EPANET 2.3.5 gives a pump rated in kW 1.341 times its power",
                ),
            ),
        ]

    def _node_notes(self) -> Iterator[str]:
        if self._unlinked:
            names = [self._network.nodes.ids[node] for node in self._unlinked]
            yield f"{format_ids('node', names)}: left out, as EPANET refuses a junction with no link"
        if self._lowered:
            yield (
                f"{format_ids('tank', self._lowered)}: the elevation is lowered to the least level, as EPANET refuses "
                "a negative level; heads are unchanged"
            )

    def _add(self, section: str, *words: object, comment: str = "") -> None:
        texts = [f"{word:z.12g}" if isinstance(word, float) else str(word) for word in words]
        self.sections[section].append(
            " ".join(f"{text:<12}" for text in texts).rstrip()
            + f" ;{printable(comment)[:200]}" * bool(comment)
        )

    def add_options(self) -> None:
        network = self._network
        # A first word that opens with a bracket, even inside quotes, would be a section's heading.
        if title := re.sub(r'^(?:[\s;]|"?\[)+', "", printable(network.title))[:200]:
            self.sections["TITLE"].append(title)
        viscosity = network.fluid.viscosity_pa_s * self._flow_units.rounding / network.fluid.density_kg_m3
        self._add("OPTIONS", "UNITS", self._unit_key)
        self._add("OPTIONS", "HEADLOSS", next(key for key, law in LAWS.items() if law == self._friction.law))
        if self._units.pressure != self._flow_units.units(None, self._specific_gravity).pressure:
            self._add("OPTIONS", "PRESSURE", self._pressure_key)
        self._add("OPTIONS", "SPECIFIC GRAVITY", self._specific_gravity)
        relative = round(viscosity / constants.WATER_VISCOSITY_M2_S, 6)
        absolute = viscosity / self._units.length.size**2
        self._add("OPTIONS", "VISCOSITY", relative if relative > _LEAST_RELATIVE_VISCOSITY else absolute)
        self._add("OPTIONS", "ACCURACY", 1e-5)
        self._add("OPTIONS", "TRIALS", 200)
        if network.nodes.emitter.any():
            self._add("OPTIONS", "EMITTER EXPONENT", network.emitter_exponent)
            self.sections["OPTIONS"] += ["BACKFLOW ALLOWED NO"] * (not network.emitter_backflow)
        if driven := network.pressure_driven:
            self._add("OPTIONS", "DEMAND MODEL", "PDA")
            least, required = (head_m / self._units.pressure.size for head_m in driven[:2])
            self._add("OPTIONS", "MINIMUM PRESSURE", least)
            # The least range is EPANET's default, and written out it may fall short by a rounding.
            if not math.isclose(required - least, _LEAST_PRESSURE_RANGE, abs_tol=1e-8):
                if required - least < _LEAST_PRESSURE_RANGE:
                    refuse(network, "epanet", ["the required pressure must be 0.1 or more above the least"])
                self._add("OPTIONS", "REQUIRED PRESSURE", required)
            self._add("OPTIONS", "PRESSURE EXPONENT", driven.exponent)

    def add_nodes(self) -> None:
        nodes, metres, flow = self._network.nodes, self._units.length.size, self._units.flow.size
        emitter_head = (
            self._flow_units.emitter_head_m(self._specific_gravity) ** self._network.emitter_exponent
        )
        for node, name in enumerate(self.node_names):
            if not name:
                continue
            elevation, head, address = (
                nodes.elevation_m[node] / metres,
                nodes.fixed[node] / metres,
                self._drawing.addresses.get(node, ""),
            )
            if node in nodes.tanks:
                self._add_tank(node, name, address)
            elif math.isnan(head):
                self._add("JUNCTIONS", name, elevation, nodes.demand[node] / flow, comment=address)
            else:
                self._add("RESERVOIRS", name, head, comment=address)
            if nodes.emitter[node]:
                self._add("EMITTERS", name, nodes.emitter[node] / flow * emitter_head)
            if np.isfinite(self._drawing.positions[node]).all():
                self._add("COORDINATES", name, *self._drawing.positions[node])

    def _add_tank(self, node: int, name: str, address: str) -> None:
        nodes, metres = self._network.nodes, self._units.length.size
        elevation_m, level_m, tank = legal_tank(self._network, node)
        if elevation_m != nodes.elevation_m[node]:
            self._lowered.append(nodes.ids[node])
        sizes_m = (elevation_m, level_m, tank.min_level_m, tank.max_level_m, tank.diameter_m)
        ending = []
        if tank.volumes:
            ending = [self._curve(name + "_volume", list(zip(*tank.volumes, strict=True)), metres, metres**3)]
        if tank.overflows:
            ending = [*(ending or ["*"]), "YES"]
        self._add("TANKS", name, *(size / metres for size in sizes_m), 0, *ending, comment=address)

    def add_link(self, link: int) -> None:
        """A link that is both a pipe and a device becomes a chain. The pipe keeps the id."""
        links, name = self._network.links, self.link_names[link]
        device, start, end = Device(links.device[link]), int(links.starts[link]), int(links.ends[link])
        has_pipe, fixed_loss = links.law[link] != FrictionLaw.NONE, is_fixed_loss(links.curves.get(link))
        parts = ["pipe"] * bool(has_pipe) + ["device"] * (
            device != Device.NONE and not (fixed_loss and has_pipe and links.curves[link].at(0)[0] == 0)
        )
        if device == Device.PSV:
            parts.reverse()
        if not has_pipe and (
            fixed_loss
            or (links.check_valve[link] and device > Device.PSV)
            or links.minor_loss[link] * (device == Device.PUMP)
        ):
            parts.insert(0, "stub")
        start_barred, end_barred = self._barred.get(link, (False, False))
        if start_barred and parts[0] == "device":
            parts.insert(0, "stub")
        if end_barred and parts[-1] == "device":
            parts.append("stub")
        self._split[link] = len(parts) > 1
        joints = [
            self.node_names[start],
            *(self._joint(name, start if device == Device.PSV else end) for _ in parts[1:]),
            self.node_names[end],
        ]
        for part, ends in zip(parts, pairwise(joints), strict=True):
            own = (
                name
                if part == ("pipe" if has_pipe else "device")
                else self._links.fresh(f"{name}_{device.name.lower() if part == 'device' else part}")
            )
            if part == "device":
                # A PCV's minor loss is its own, even beside a pipe, as its opening scales it.
                minor_loss = links.minor_loss[link] if device == Device.PCV or not has_pipe else 0.0
                self._add_device(link, own, ends, minor_loss * self._minor_scale)
            else:
                self._add_pipe(link, own, ends, whole=part == "pipe")
        for bend in self._drawing.bends.get(link, []):
            self._add("VERTICES", name, *bend)

    def _joint(self, stem: str, beside: int) -> str:
        name = self._nodes.fresh(f"{stem}_joint")
        self._add("JUNCTIONS", name, self._network.nodes.elevation_m[beside] / self._units.length.size, 0)
        if np.isfinite(self._drawing.positions[beside]).all():
            self._add("COORDINATES", name, *self._drawing.positions[beside])
        return name

    def _add_pipe(self, link: int, name: str, ends: tuple[str, str], whole: bool) -> None:
        links, friction, metres = self._network.links, self._friction, self._units.length.size
        length = (friction.length_m[link] if whole else _STUB_LENGTH_M) / metres
        roughness = max(friction.coefficient[link], 1e-12) * (
            1000 / metres if friction.law == FrictionLaw.ROUGHNESS else 1.0
        )
        one_way = links.check_valve[link] and (
            links.device[link] != Device.PUMP or is_fixed_loss(links.curves[link])
        )
        has_minor_loss = links.device[link] != Device.PCV if whole else links.device[link] == Device.PUMP
        minor_loss = links.minor_loss[link] * self._minor_scale if has_minor_loss else 0.0
        status = "Closed" if links.closed[link] else "CV" if one_way else "Open"
        self._add(
            "PIPES",
            name,
            *ends,
            length,
            self._diameter_m[link] / self._units.diameter.size,
            roughness,
            minor_loss,
            status,
        )
        if whole and (links.leak_area_m2[link] or links.leak_expansion_m2_m[link]):
            self._add(
                "LEAKAGE",
                name,
                *(size[link] * 1e8 / length for size in (links.leak_area_m2, links.leak_expansion_m2_m)),
            )

    def _add_device(self, link: int, name: str, ends: tuple[str, str], minor_loss: float) -> None:
        links, units = self._network.links, self._units
        device, setting, curve = (
            Device(links.device[link]),
            float(links.setting[link]),
            links.curves.get(link),
        )
        diameter = self._diameter_m[link] / units.diameter.size
        if curve and is_fixed_loss(curve):
            self._add("VALVES", name, *ends, diameter, "PBV", -curve.at(0)[0] / units.pressure.size, 0)
        elif isinstance(curve, ConstantPower):
            self._add(
                "PUMPS",
                name,
                *ends,
                "POWER",
                curve.head_flow / self._flow_units.head_flow_per_power(),
                "SPEED",
                setting,
            )
        elif curve and device == Device.PUMP:
            points, exact = curve_points(curve, self._duty.flow[link] / (setting or 1.0))
            self._resampled[link] = not exact
            self._add(
                "PUMPS",
                name,
                *ends,
                "HEAD",
                self._curve(name, points, units.flow.size, units.length.size),
                "SPEED",
                setting,
            )
        else:
            value: object = (
                np.nan_to_num(setting)
                / setting_size(device, units)
                * (self._minor_scale if device == Device.TCV else 1.0)
            )
            extra = []
            if isinstance(curve, PiecewiseLinear) and device == Device.GPV:
                value = self._curve(name, list(zip(*curve, strict=True)), units.flow.size, units.length.size)
            elif isinstance(curve, PiecewiseLinear):
                extra = [
                    self._curve(
                        name, sorted(({100.0: 100.0} | dict(zip(*curve, strict=True))).items()), 1.0, 1.0
                    )
                ]
            self._add("VALVES", name, *ends, diameter, device.name, value, minor_loss, *extra)
        if links.closed[link] or (math.isnan(setting) and device != Device.GPV):
            self._add("STATUS", name, "Closed" if links.closed[link] else "Open")

    def _curve(self, stem: str, points: Sequence[tuple[float, float]], x_unit: float, y_unit: float) -> str:
        name = self._links.fresh(f"{stem}_curve")
        for x, y in points:
            self._add("CURVES", name, x / x_unit, y / y_unit)
        return name


def _flow_unit_key(network: Network) -> str:
    own = next(
        (key for key, units in constants.FLOW_UNITS.items() if units.name == network.units.flow.name), None
    )
    return own or ("GPM" if network.units.length.name in ("ft", "in", "mi") else "LPS")
