"""Recent solutions, kept as first guesses for when the links are again set as they were."""

import numpy as np

from hytran.solvers.extended.link_settings import LinkSettings
from hytran.solvers.hydraulics.iteration import HydraulicSolver
from hytran.support.arrays import Floats, Ints

_MAX_STATES = 4


class StartingStates:
    """Pumps often go back and forth between a few combinations. The last solution of each halves the iterations."""

    def __init__(self, solver: HydraulicSolver, links: LinkSettings) -> None:
        self._solver, self._links, system = solver, links, solver.system
        self._flow, self._potential = np.asarray(system.flow), np.asarray(system.potential)
        self._status = np.asarray(system.status)
        self._closed, self._setting = np.asarray(links.closed), np.asarray(links.setting)
        self._devices = np.asarray(system.devices)
        self._states: dict[bytes, tuple[Floats, Floats, Ints]] = {}
        self._key = self._present_key()

    def commit(self, time_s: int) -> list[int]:
        """Commit the links' changes, with the best guess at their solution. Return the links that changed."""
        earlier = self._states.pop(key := self._present_key(), None)
        if time_s > 0:
            self._states[self._key] = self._flow.copy(), self._potential.copy(), self._status.copy()
        if len(self._states) > _MAX_STATES:
            del self._states[next(iter(self._states))]
        self._key, changed = key, self._links.commit(time_s)
        if earlier:
            self._solver.start_from(*earlier)
        return changed

    def _present_key(self) -> bytes:
        return bytes(self._closed) + bytes(self._setting[self._devices])
