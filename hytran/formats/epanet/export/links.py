"""Writing an EPANET file's pipes, pumps and valves.

A link of the model may be a pipe and a device at once. EPANET's may not, so such a link is written as
several in series.
"""

import math
from enum import Enum, auto
from itertools import pairwise

import numpy as np

from hytran.formats.epanet import constants
from hytran.formats.epanet.export.document import Document
from hytran.formats.epanet.export.fitting import Friction, is_fixed_loss, pump_curve_points
from hytran.formats.epanet.export.nodes import add_inner_junction
from hytran.formats.epanet.export.restrictions import valve_ends_needing_pipes
from hytran.model.conversion import SolvedNetwork, link_notes
from hytran.model.curves import ConstantPower, Curve, PiecewiseLinear
from hytran.model.network import Device, FrictionLaw
from hytran.model.network_settings import setting_size

_STUB_LENGTH_M = 0.01


class _Part(Enum):
    """One of the EPANET links that together stand for a link of the model."""

    PIPE = auto()
    DEVICE = auto()
    STUB = auto()  # a very short pipe: it holds a check valve or a minor loss, or keeps a valve off a node


class LinkWriter:
    """Adds a network's links to a document, and keeps track of what it had to approximate."""

    def __init__(self, document: Document, solved: SolvedNetwork, friction: Friction) -> None:
        self._document, self._solved, self._friction = document, solved, friction
        self._links, self._units = solved.network.links, document.units
        self._diameter = solved.diameter_m() / document.units.diameter.size
        self._ends_needing_pipes = valve_ends_needing_pipes(solved.network)
        self._minor_loss_factor = _minor_loss_factor(solved, document.flow_units)
        operation = solved.network.operation
        self._speed_patterns = operation.speeds.by_element() if operation else {}
        self._split, self._resampled = np.zeros((2, len(self._links.ids)), dtype=bool)

    def add(self, link: int) -> None:
        """Add a link as one or more parts in series. Its pipe, or else its device, keeps its id."""
        document, name, parts = self._document, self._document.link_ids.assigned[link], self._parts(link)
        self._split[link] = len(parts) > 1
        start, end = int(self._links.starts[link]), int(self._links.ends[link])
        # The new junctions take the elevation of the node whose pressure a PSV or PRV regulates.
        beside = start if self._links.device[link] == Device.PSV else end
        inner = [add_inner_junction(document, name, beside) for _ in parts[1:]]
        nodes = [document.node_ids.assigned[start], *inner, document.node_ids.assigned[end]]
        for part, ends in zip(parts, pairwise(nodes), strict=True):
            part_id = self._id_of(link, part)
            if part is _Part.DEVICE:
                self._add_device(link, part_id, ends)
            else:
                status = self._pipe_status(link, has_device=_Part.DEVICE in parts)
                self._add_pipe(link, part_id, ends, status, is_stub=part is _Part.STUB)
            if (part is _Part.DEVICE or len(parts) == 1) and not is_fixed_loss(self._links.curves.get(link)):
                document.controllable_ids[link] = part_id
        if link in self._speed_patterns:
            document.controlled_id(link)  # refuses a pump that has become a check valve
        for vertex in document.drawing.bends.get(link, []):
            document.add("VERTICES", name, *vertex)

    def notes(self) -> list[str]:
        """Return notes on the links that were added in a changed form."""
        links = self._links
        by_power = np.array([isinstance(links.curves.get(at), ConstantPower) for at in range(len(links.ids))])
        in_kw = by_power & self._document.flow_units.metric
        return link_notes(
            self._solved.network,
            (self._split, "written as a pipe and a device, with a new junction between them"),
            (self._resampled, "the pump curve becomes falling straight lines through its operating point"),
            ((links.device == Device.PUMP) & ~links.check_valve, "EPANET's pumps pass no reverse flow"),
            (~np.isnan(links.reverse_added_length_m), "the equivalent length for reverse flow is dropped"),
            (in_kw, "EPANET 2.3.5 gives a pump rated in kW 1.341 times its power"),
        )

    def _has_pipe(self, link: int) -> bool:
        return bool(self._links.law[link] != FrictionLaw.NONE)

    def _parts(self, link: int) -> list[_Part]:
        """Return the parts that a link is written as, from its start to its end."""
        device, curve = self._links.device[link], self._links.curves.get(link)
        is_plain_check_valve = curve is not None and is_fixed_loss(curve) and curve.at(0)[0] == 0
        if not self._has_pipe(link):
            parts = [_Part.STUB, _Part.DEVICE] if self._needs_stub(link) else [_Part.DEVICE]
        elif device == Device.NONE or is_plain_check_valve:
            parts = [_Part.PIPE]
        elif device == Device.PSV:
            parts = [_Part.DEVICE, _Part.PIPE]
        else:
            parts = [_Part.PIPE, _Part.DEVICE]
        pipe_at_start, pipe_at_end = self._ends_needing_pipes.get(link, (False, False))
        if pipe_at_start and parts[0] is _Part.DEVICE:
            parts.insert(0, _Part.STUB)
        if pipe_at_end and parts[-1] is _Part.DEVICE:
            parts.append(_Part.STUB)
        return parts

    def _needs_stub(self, link: int) -> bool:
        """Return whether a device has a check valve or a minor loss that EPANET can give only to a pipe."""
        links = self._links
        if links.device[link] == Device.PUMP:
            return is_fixed_loss(links.curves.get(link)) or bool(links.minor_loss[link])
        return bool(links.check_valve[link] and links.device[link] > Device.PSV)

    def _id_of(self, link: int, part: _Part) -> str:
        ids = self._document.link_ids
        if part is _Part.STUB:
            return ids.new(f"{ids.assigned[link]}_stub")
        if part is _Part.DEVICE and self._has_pipe(link):
            return ids.new(f"{ids.assigned[link]}_{Device(self._links.device[link]).name.lower()}")
        return ids.assigned[link]

    def _add_pipe(self, link: int, name: str, ends: tuple[str, str], status: str, is_stub: bool) -> None:
        links, friction, metres = self._links, self._friction, self._units.length.size
        length = (_STUB_LENGTH_M if is_stub else friction.length_m[link]) / metres
        roughness = max(friction.coefficient[link], 1e-12)
        if friction.law == FrictionLaw.ROUGHNESS:
            roughness *= 1000 / metres  # in mm or thousandths of a foot
        has_minor_loss = links.device[link] == Device.PUMP if is_stub else links.device[link] != Device.PCV
        minor_loss = links.minor_loss[link] * self._minor_loss_factor if has_minor_loss else 0.0
        sizes = (length, self._diameter[link], roughness, minor_loss)
        self._document.add("PIPES", name, *ends, *sizes, status)
        leaks = (links.leak_area_m2[link], links.leak_expansion_m2_m[link])
        if any(leaks) and not is_stub:
            # In mm2 for each 100 length units of pipe.
            self._document.add("LEAKAGE", name, *(leak * 1e8 / length for leak in leaks))

    def _pipe_status(self, link: int, has_device: bool) -> str:
        links = self._links
        # A device is closed on its own, so that one control can open the whole link.
        if links.closed[link] and not has_device:
            return "Closed"
        is_pump = links.device[link] == Device.PUMP and not is_fixed_loss(links.curves[link])
        return "CV" if links.check_valve[link] and not is_pump else "Open"  # a pump has its own check valve

    def _add_device(self, link: int, name: str, ends: tuple[str, str]) -> None:
        links, curve = self._links, self._links.curves.get(link)
        if curve and is_fixed_loss(curve):
            loss = -curve.at(0)[0] / self._units.pressure.size
            self._document.add("VALVES", name, *ends, self._diameter[link], "PBV", loss, 0)
        elif curve and links.device[link] == Device.PUMP:
            self._add_pump(link, name, ends, curve)
        else:
            self._add_valve(link, name, ends)
        if links.closed[link]:
            self._document.add("STATUS", name, "Closed")
        elif math.isnan(links.setting[link]) and links.device[link] != Device.GPV:
            self._document.add("STATUS", name, "Open")

    def _add_pump(self, link: int, name: str, ends: tuple[str, str], curve: Curve) -> None:
        document, speed = self._document, float(self._links.setting[link])
        running: list[object] = ["SPEED", speed]
        if link in self._speed_patterns:
            running += ["PATTERN", document.pattern_id(self._speed_patterns[link])]
        if isinstance(curve, ConstantPower):
            power = curve.head_flow / document.flow_units.head_flow_per_power()
            document.add("PUMPS", name, *ends, "POWER", power, *running)
            return
        points, is_exact = pump_curve_points(curve, self._solved.flow[link] / (speed or 1.0))
        self._resampled[link] = not is_exact
        curve_id = document.add_curve(name, points, self._units.flow.size, self._units.length.size)
        document.add("PUMPS", name, *ends, "HEAD", curve_id, *running)

    def _add_valve(self, link: int, name: str, ends: tuple[str, str]) -> None:
        document, links, units = self._document, self._links, self._units
        device, curve = Device(links.device[link]), links.curves.get(link)
        setting = np.nan_to_num(links.setting[link]) / setting_size(device, units)
        if device == Device.TCV and document.network.operation is None:  # a rule may test the setting
            setting *= self._minor_loss_factor
        # A PCV keeps the minor loss even beside a pipe, because its opening scales that loss.
        has_minor_loss = device == Device.PCV or not self._has_pipe(link)
        minor_loss = links.minor_loss[link] * self._minor_loss_factor if has_minor_loss else 0.0
        words: list[object] = [setting, minor_loss]
        if isinstance(curve, PiecewiseLinear):
            points = dict(zip(*curve, strict=True))
            if device == Device.GPV:  # its curve's id stands in place of a setting
                words[0] = document.add_curve(name, points.items(), units.flow.size, units.length.size)
            else:
                words.append(document.add_curve(name, sorted(({100.0: 100.0} | points).items()), 1.0, 1.0))
        document.add("VALVES", name, *ends, self._diameter[link], device.name, *words)


def _minor_loss_factor(solved: SolvedNetwork, flow_units: constants.FlowUnits) -> float:
    """Return the factor on loss coefficients that makes up for EPANET's constants, or 1 if nothing is fitted."""
    if not solved.fitted:
        return 1.0
    scale = solved.network.minor_loss_scale / constants.MINOR_LOSS_SCALE
    return scale * constants.GRAVITY_M_S2 / flow_units.rounding**2 / solved.network.gravity_m_s2
