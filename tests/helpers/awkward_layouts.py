"""Seeded random networks whose pumps, valves, tanks and surge protection stand anywhere, with random events."""

import numpy as np

from tests.helpers.networks import network_file, pipe
from tests.helpers.support import random_links

_LAWS = [{"darcy_f": 0.02}, {"roughness": 1e-4}, {"hazen_williams_c": 120}, {"manning_n": 0.012}]
_PROTECTION = {
    "surge_tank": lambda size: {"area_m2": 10 * size},
    "air_vessel": lambda size: {"gas_m3": 5 * size, "volume_m3": 8 * size, "inlet_area_m2": 0.01},
    "relief_valve": lambda size: {"set_pressure": 110, "area_m2": 0.05 * size},
    "air_valve": lambda size: {"inlet_area_m2": 0.05 * size, "outlet_area_m2": 1e-3 * size},
}


class AwkwardLayout:
    """Pipes are from 0.1 m to 1 km long. Devices may stand side by side, in a row, or within a pipe."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        size = int(rng.integers(3, 12))
        self.nodes = {str(node): self._node(node) for node in range(size)}
        self.groups = {"pipes": [], "pumps": [], "valves": []}
        ends = [(str(a), str(b)) for a, b in random_links(rng, size, int(rng.integers(1, size)))]
        for a, b in ends + [pair for pair in ends if rng.random() < 0.15]:
            group, keys = self._link()
            self.groups[group].append((a, b, keys))
        self.junctions = [name for name, keys in self.nodes.items() if "head" not in keys]

    def text(self):
        groups = {name: links for name, links in self.groups.items() if links}
        return network_file(self.nodes, units={"pressure": "m"}, **groups)

    def events(self):
        """Up to three events, all over within 3 s."""
        return [self._event() for _ in range(self.rng.integers(1, 4))]

    def protection(self):
        """Settings that put each kind of device on a junction, or leave it out."""
        return {
            f"{kind}[{node}.{key}]": value
            for kind, keys in _PROTECTION.items()
            if self.junctions and self.rng.random() < 0.35
            for node in [self._pick(self.junctions)]
            for key, value in keys(10 ** self.rng.uniform(-2, 0)).items()
        }

    def _pick(self, choices):
        return choices[self.rng.integers(len(choices))]

    def _node(self, node):
        draw, uniform = self.rng.random(), self.rng.uniform
        if node == 0 or draw < 0.1:
            return {"head": uniform(60, 100)}
        if draw < 0.2:
            level = self._pick([0, 2, 4])
            return {"head": 70 + level, "elevation": 70, "tank_diameter": uniform(1, 10), "max_level": 4}
        outflow = self._pick([{}, {"demand": uniform(0, 0.01)}, {"emitter": uniform(0, 1e-3)}])
        return {"elevation": uniform(0, 40), **outflow}

    def _link(self):
        draw, uniform = self.rng.random(), self.rng.uniform
        barrel = pipe(10 ** uniform(-1, 3), uniform(0.1, 0.4), minor_loss=2, **self._pick(_LAWS))
        if draw < 0.65:
            return "pipes", barrel | self._pick([{}] * 8 + [{"check_valve": True}, {"closed": True}])
        keys = barrel if self.rng.random() < 0.3 else {"diameter": 0.15, "minor_loss": 3}
        if draw < 0.75:
            return "pumps", keys | {"polynomial": [uniform(10, 50), 0, -uniform(2e3, 2e4)]}
        settings = {"prv": 40, "psv": 50, "fcv": 0.02, "tcv": 50, "pcv": 60}
        kind = self._pick(list(settings))
        return "valves", keys | {"type": kind, "setting": settings[kind] * uniform(0.5, 1.5)}

    def _event(self):
        uniform, pipes, pumps = self.rng.uniform, len(self.groups["pipes"]), len(self.groups["pumps"])
        link = int(self.rng.integers(sum(map(len, self.groups.values())))) + 1
        changes = [{"link": link, "opening": self._pick([0, 0, 0.05, 1])}] * 2
        changes.append({"reservoir": "0", "head": uniform(50, 120)})
        if self.junctions:
            changes.append({"node": self._pick(self.junctions), "demand": uniform(0, 0.03)})
            changes.append({"node": self._pick(self.junctions), "burst": uniform(0, 0.02)})
        if pumps:
            pump = pipes + int(self.rng.integers(pumps)) + 1
            changes.append({"pump": pump, "speed": self._pick([0, 0, 0.6, 1.2])})
            changes.append({"pump": pump, "trip": True, "inertia_kg_m2": 0.2, "rpm": 1450, "ramp": 0})
        return {"time": uniform(0, 1), "ramp": self._pick([0, 0.1, 2])} | self._pick(changes)
