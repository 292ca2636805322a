"""What changes with time alone: the events, and the tables and expressions of orifices and vessels."""

import math
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from hytran.model.network import Unit
from hytran.model.time_functions import Table, TimeFunction, depends_on_state, value_at, variables_of
from hytran.model.track import Track
from hytran.solvers.gas.elements import Elements
from hytran.solvers.gas.links import Orifice
from hytran.solvers.gas.plan import GasPlan
from hytran.solvers.gas.vessels import Vessel
from hytran.support.errors import NoSolutionError

_STEPS_IN_A_RAMP = 20
_STEPS_UNDER_AN_EXPRESSION = 200  # in the whole run, so that a short pulse is not stepped over
_LARGEST = {"opening": 1.0, "discharge_coefficient": 1e6}


class OrificeLaw(NamedTuple):
    """The table or expression that an orifice's `opening` or `discharge_coefficient` follows."""

    name: str
    orifice: Orifice
    key: str
    function: TimeFunction

    @property
    def largest(self) -> float:
        """Return the most that the value may be."""
        return _LARGEST[self.key]

    @property
    def trial_key(self) -> str:
        """Return the attribute of the orifice by which a value that depends on the flow is searched for.

        A choked valve at a fixed opening leaves the pressure after it free, so a regulator's law could not be
        solved by trying openings. Its trial opening grows with the drop, which ties that pressure down.
        """
        return "trial_opening" if self.key == "opening" else self.key

    def require_in_range(self, value: float) -> None:
        """Raise NoSolutionError unless the orifice can have this value, give or take a thousandth."""
        if not math.isfinite(value):
            raise NoSolutionError(f"the {self.key} of orifice {self.name} has no value")
        if not -1e-12 <= value <= 1.001 * self.largest:
            raise NoSolutionError(
                f"the {self.key} of orifice {self.name} is {value:.6g}, outside 0 to {self.largest:g}"
            )

    def set(self, value: float) -> None:
        """Give the orifice this value, or the nearest that it can have."""
        setattr(self.orifice, self.key, min(max(value, 0.0), self.largest))


class Schedule:
    """Sets the elements for any time. `state_laws` are left to the solver, as they depend on the flow."""

    def __init__(self, plan: GasPlan, elements: Elements) -> None:
        self._plan, self._elements = plan, elements
        self.time_s = 0.0
        self.state_laws: list[OrificeLaw] = []
        self._time_laws: list[OrificeLaw] = []
        self._volume_laws: list[tuple[str, Vessel, TimeFunction]] = []
        self._changes_s: list[tuple[float, float]] = []  # the start and end of each ramp or row of a table
        self._has_expression_of_time = False
        self._take_orifice_laws()
        self._take_volume_laws()
        self._tracks = self._tracks_of_events()

    def set_time(self, time_s: float) -> None:
        """Apply all that time alone decides. A sudden change has not yet happened at its own time."""
        self.time_s, elements = time_s, self._elements
        for (action, index), track in self._tracks.items():
            value = track.at(time_s)
            if action == "opening":
                elements.links[index].opening = value
            elif action == "demand":
                elements.nodes[index].demand = value
            elif value != (node := elements.nodes[index]).pressure:
                node.place(elements.gas, value, node.supply_temperature)
        for law in self._time_laws:
            value = value_at(law.function, time_s)
            law.require_in_range(value)
            law.set(value)
        for name, vessel, function in self._volume_laws:
            vessel.volume_rate = value_at(function, time_s)
            if not math.isfinite(vessel.volume_rate):
                raise NoSolutionError(f"the volume_rate_m3_s of vessel {name} has no value")

    def breakpoints_s(self) -> list[float]:
        """Return, in order, the times at which a value jumps or turns a corner, ending with the run's end."""
        duration_s = self._plan.duration_s
        times_s = {time_s for change in self._changes_s for time_s in change if 0 < time_s < duration_s}
        return sorted({*times_s, duration_s})

    def longest_step_s(self, start_s: float, end_s: float) -> float:
        """Return the limit on steps between two neighbouring breakpoints: infinite if nothing changes there."""
        middle_s = 0.5 * (start_s + end_s)
        limits_s = [
            (last - first) / _STEPS_IN_A_RAMP for first, last in self._changes_s if first < middle_s < last
        ]
        if self._has_expression_of_time:
            limits_s.append(self._plan.duration_s / _STEPS_UNDER_AN_EXPRESSION)
        return min(limits_s, default=math.inf)

    def _take_orifice_laws(self) -> None:
        equipment, closed = self._plan.equipment, self._plan.network.links.closed
        for place, (name, orifice) in enumerate(
            zip(equipment.orifice_ids, self._elements.orifices, strict=True)
        ):
            for key in _LARGEST:
                law = OrificeLaw(name, orifice, key, getattr(equipment, key)[place])
                if key == "opening" and closed[len(equipment.pipe_ids) + place]:
                    law.set(0.0)
                elif not variables_of(law.function):
                    law.set(value_at(law.function, 0.0))
                elif depends_on_state(law.function):
                    setattr(orifice, law.trial_key, 0.5)
                    self.state_laws.append(law)
                else:
                    self._time_laws.append(law)
                self._note_changes(law.function)

    def _take_volume_laws(self) -> None:
        equipment, unit = self._plan.equipment, self._plan.network.units.pressure
        for name, vessel, function in zip(
            equipment.vessel_ids, self._elements.vessels, equipment.volume_rate_m3_s, strict=True
        ):
            self._note_changes(function)
            if depends_on_state(function):
                vessel.volume_law = partial(self._volume_rate, name, function, unit)
            elif function != 0:
                self._volume_laws.append((name, vessel, function))

    def _volume_rate(
        self, name: str, function: TimeFunction, unit: Unit, volume: float, pressure: float
    ) -> float:
        rate = value_at(function, self.time_s, {"VOLUME": volume, "PRESSURE": unit.from_si(pressure)})
        if not math.isfinite(rate) and math.isfinite(volume + pressure):
            raise NoSolutionError(f"the volume_rate_m3_s of vessel {name} has no value")
        return rate

    def _note_changes(self, function: TimeFunction) -> None:
        if isinstance(function, Table):
            self._changes_s += pairwise(function.times_s)
        elif "TIME" in variables_of(function):
            self._has_expression_of_time = True

    def _tracks_of_events(self) -> dict[tuple[str, int], Track]:
        tracks: dict[tuple[str, int], Track] = {}
        for event in self._plan.events:
            target = event.action, event.element
            if target not in tracks:
                owners = self._elements.links if event.action == "opening" else self._elements.nodes
                tracks[target] = Track(getattr(owners[event.element], event.action))
            tracks[target].follow(event, event.time_s)
            self._changes_s += pairwise(event.corner_times_s)
        return tracks
