"""Seeded EPANET files of small towns that are run over time, with controls, rules and water quality."""

from collections import defaultdict

import numpy as np

from tests.helpers.support import random_links

MIXING_MODELS = ("MIXED", "2COMP", "FIFO", "LIFO")
SOURCE_TYPES = ("CONCEN", "MASS", "SETPOINT", "FLOWPACED")
# For each flow unit, the size in it of 1 l/s, and of a metre, a millimetre and a metre of pressure.
_METRIC, _US = (1.0, 1.0, 1.0), (1 / 0.3048, 1 / 25.4, 0.4333 / 0.3048)
_UNITS = {"LPS": (1.0, *_METRIC), "CMH": (3.6, *_METRIC), "GPM": (15.85, *_US), "MGD": (0.0228, *_US)}


def random_town(seed, with_still_water=False):
    """Return the file's text. The seed's remainders pick the quality parameter and the first tank's mixing."""
    town = _Town(seed)
    if with_still_water:
        town.still_water()
    return town.text()


class _Town:
    """Pumps lift water from a reservoir into looped mains, on which one or two tanks float."""

    def __init__(self, seed):
        self.seed, self.rng = seed, np.random.default_rng(seed)
        self.sections = defaultdict(list)
        unit = self.pick(*_UNITS)
        self.lps, self.m, self.mm, self.pressure_m = _UNITS[unit]
        self.law = self.pick("H-W", "H-W", "D-W", "C-M")
        self.add("OPTIONS", "UNITS", unit)
        self.add("OPTIONS", "HEADLOSS", self.law)
        self.junctions = [f"J{at}" for at in range(self.rng.integers(5, 14))]
        self.tanks = [f"T{at}" for at in range(self.rng.integers(1, 3))]
        self.pipes, self.loop_pipes = [], []
        for part in (
            self.times,
            self.mains,
            self.storage,
            self.pumps,
            self.valve,
            self.operation,
            self.quality,
        ):
            part()

    def text(self):
        order = ["JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "PATTERNS", "CURVES"]
        names = dict.fromkeys([*order, *self.sections])
        return "".join(f"[{name}]\n" + "".join(self.sections[name]) for name in names) + "[END]\n"

    def add(self, section, *words):
        texts = (f"{word:.5g}" if isinstance(word, float) else str(word) for word in words)
        self.sections[section].append(" ".join(texts) + "\n")

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def chance(self, probability):
        return self.rng.random() < probability

    def between(self, low, high):
        return float(self.rng.uniform(low, high))

    def pipe(self, start, end, diameter_mm, status="OPEN"):
        roughness = {"H-W": (90, 140), "D-W": (0.05, 1.0), "C-M": (0.010, 0.014)}[self.law]
        name, length = f"P{len(self.pipes)}", self.between(50, 900) * self.m
        self.add(
            "PIPES", name, start, end, length, diameter_mm * self.mm, self.between(*roughness), 0, status
        )
        self.pipes.append(name)
        return name

    def times(self):
        self.add("TIMES", "DURATION", self.pick(24, 30, 36))
        self.add("TIMES", "HYDRAULIC TIMESTEP", self.pick("1:00", "1:00", "0:30", "0:25"))
        self.add("TIMES", "QUALITY TIMESTEP", self.pick("0:05", "0:07", "0"))
        self.add("TIMES", "PATTERN TIMESTEP", self.pick("1:00", "2:00", "1:30"))
        self.add("TIMES", "PATTERN START", self.pick("0", "0", "3:00", "0:20"))
        self.add("TIMES", "REPORT TIMESTEP", self.pick("1:00", "1:00", "2:00"))
        self.add("TIMES", "REPORT START", self.pick("0", "0", "0", "2:00"))
        self.add("TIMES", "START CLOCKTIME", self.pick("12 AM", "6 AM", "7:30 PM"))
        for name, low, high in (("1", 0.4, 1.6), ("trade", 0.1, 2.0), ("dose", 0.0, 1.5), ("tide", 0.9, 1.1)):
            self.add("PATTERNS", name, *(self.between(low, high) for _ in range(self.rng.integers(3, 13))))

    def mains(self):
        for name in self.junctions:
            demand = self.between(0.5, 4.0) * self.lps
            self.add("JUNCTIONS", name, self.between(0, 20) * self.m, demand, self.pick("", "", "trade"))
        pairs = random_links(self.rng, len(self.junctions), int(self.rng.integers(1, 5)))
        for at, pair in enumerate(pairs):
            ends = [self.junctions[node] for node in self.rng.permutation(pair)]
            if at < len(self.junctions) - 1:
                self.pipe(*ends, self.pick(200, 250, 300))
            elif self.chance(0.2):
                self.pipe(*ends, 150, "CV")
            else:
                self.loop_pipes.append(self.pipe(*ends, self.pick(100, 150, 200)))
        self.add("JUNCTIONS", "well", 5 * self.m, -self.between(0.5, 3) * self.lps, "trade")
        self.pipe("well", self.pick(*self.junctions), 100)
        if self.chance(0.25):
            self.add("EMITTERS", self.pick(*self.junctions), 0.2 * self.lps / self.pressure_m**0.5)

    def storage(self):
        self.add("RESERVOIRS", "R", 10 * self.m, self.pick("", "", "tide"))
        for name in self.tanks:
            curve = "*"
            if self.chance(0.3):
                curve = f"{name}_volumes"
                for level_m, volume_m3 in ((0, 0), (2, 300), (5, 1100), (9, 1700)):
                    self.add("CURVES", curve, level_m * self.m, volume_m3 * self.m**3)
            sizes_m = (
                self.between(59, 61),
                self.between(3.5, 6),
                0.5,
                self.between(6.5, 8),
                self.between(12, 20),
            )
            # EPANET's FIFO and LIFO tanks do not overflow as its hydraulics do.
            overflows = self.mixing_of(name) in ("MIXED", "2COMP") and self.chance(0.25)
            min_volume = self.pick(0, 150 * self.m**3)
            sizes = (float(size * self.m) for size in sizes_m)
            self.add("TANKS", name, *sizes, min_volume, curve, "YES" if overflows else "NO")
            for junction in self.rng.choice(self.junctions[1:], self.pick(1, 1, 2), replace=False):
                self.pipe(*self.rng.permutation([name, junction]), 200)

    def pumps(self):
        flow = 2.6 * len(self.junctions) * self.lps
        self.add("CURVES", "duty", flow, 58 * self.m)
        for share, head_m in ((0.0, 80), (0.5, 72), (1.0, 58), (1.6, 25))[: self.pick(3, 4)]:
            self.add("CURVES", "assist", 0.7 * share * flow, head_m * self.m)
        self.add("PUMPS", "duty", "R", "J0", "HEAD duty")
        self.add("PUMPS", "assist", "R", "J0", "HEAD assist")
        self.add("STATUS", "assist", self.pick("OPEN", "CLOSED"))

    def valve(self):
        """A low zone is fed through a valve, and through a thin pipe beside it."""
        self.add("JUNCTIONS", "inlet", 0, 0.5 * self.lps)
        self.add("JUNCTIONS", "low", 0, 4 * self.lps, "trade")
        self.pipe(self.pick(*self.junctions), "inlet", 150)
        self.pipe(self.pick(*self.junctions), "low", 65)
        kind, setting = self.pick(("PRV", 50 * self.pressure_m), ("FCV", 3.5 * self.lps), ("TCV", 40.0))
        self.add("VALVES", "V", "inlet", "low", 100 * self.mm, kind, setting, 0)
        if self.chance(0.5):
            self.add("CONTROLS", "LINK V", setting * 1.1, "AT TIME", self.between(1, 20))

    def still_water(self):
        """A standby pump, with pipes on both sides, runs for some hours. A dead end has no demand."""
        for name in ("intake", "suction", "discharge", "header", "hydrant"):
            self.add("JUNCTIONS", name, 0, 0)
        legs = [("R", "intake"), ("intake", "suction"), ("discharge", "header"), ("header", "J1")]
        for ends in [*legs, (self.pick(*self.junctions), "hydrant")]:
            self.pipe(*self.rng.permutation(ends), 200)
        self.add("PUMPS", "standby", "suction", "discharge", "HEAD assist")
        self.add("STATUS", "standby", "CLOSED")
        self.add("CONTROLS", "LINK standby OPEN AT TIME", self.pick(2, 3.5, 5))
        self.add("CONTROLS", "LINK standby CLOSED AT TIME", self.pick(6, 9.5, 12))

    def operation(self):
        tank, low, high = self.tanks[0], self.between(2.5, 4) * self.m, self.between(5, 6.4) * self.m
        if self.chance(0.6):
            self.add("CONTROLS", "LINK duty OPEN IF NODE", tank, "BELOW", low)
            self.add("CONTROLS", "LINK duty CLOSED IF NODE", tank, "ABOVE", high)
        elif self.chance(0.7):
            self.rule(f"IF TANK {tank} LEVEL BELOW {low:.4g}", "THEN PUMP duty STATUS IS OPEN")
            self.rule(f"IF TANK {tank} LEVEL >= {high:.4g}", "THEN PUMP duty STATUS IS CLOSED", "PRIORITY 2")
        premises = (
            f"SYSTEM CLOCKTIME >= {self.pick('6 AM', '10:10 PM', '1 PM')}",
            f"SYSTEM TIME < {self.between(4, 20):.3g}",
            f"TANK {self.tanks[-1]} LEVEL < {self.between(3, 6) * self.m:.4g}",
            f"SYSTEM DEMAND > {2.5 * len(self.junctions) * self.lps:.4g}",
            f"PUMP duty STATUS IS {self.pick('OPEN', 'CLOSED')}",
            f"JUNCTION low PRESSURE < {self.between(45, 62) * self.pressure_m:.4g}",
        )
        first, second, third = self.rng.choice(premises, 3, replace=False)
        clauses = [f"IF {first}", f"{self.pick('AND', 'OR')} {second}", f"{self.pick('AND', 'OR')} {third}"]
        action = self.pick("STATUS IS OPEN", f"SETTING IS {self.between(0.95, 1.1):.3g}")
        self.rule(
            *clauses[: self.pick(1, 2, 3)], f"THEN PUMP assist {action}", "ELSE PUMP assist STATUS IS CLOSED"
        )
        for pipe in self.loop_pipes[:1]:
            self.add("CONTROLS", "LINK", pipe, "CLOSED AT CLOCKTIME", self.pick("3 AM", "11:20 AM"))
            self.add("CONTROLS", "LINK", pipe, "OPEN AT CLOCKTIME", self.pick("4:45 PM", "9 PM"))

    def rule(self, *clauses):
        self.add("RULES", f"RULE {len(self.sections['RULES'])}")
        for clause in clauses:
            self.add("RULES", clause)

    def mixing_of(self, tank):
        return MIXING_MODELS[(self.seed + self.tanks.index(tank)) % 4]

    def quality(self):
        traced = self.pick("R", "well", "J1", self.tanks[0])
        parameter = ("Chlorine mg/L", "AGE", "Chlorine mg/L", f"TRACE {traced}", "Fluoride ug/L")[
            self.seed % 5
        ]
        self.add("OPTIONS", "QUALITY", parameter)
        self.add("OPTIONS", "TOLERANCE", self.pick(0.01, 0.001, 1e-5))
        for tank in self.tanks:
            model = self.mixing_of(tank)
            self.add("MIXING", tank, model, self.between(0.1, 0.7) if model == "2COMP" else "")
        for node in ["R", *self.tanks, *self.junctions[::2]]:
            self.add("QUALITY", node, self.between(0.2, 1.5))
        self.add("SOURCES", "well CONCEN", self.between(0.5, 2), self.pick("", "dose"))
        for node in self.rng.choice(["R", *self.tanks, *self.junctions], 3, replace=False):
            kind = self.pick(*SOURCE_TYPES)
            self.add(
                "SOURCES",
                node,
                kind,
                self.between(0.2, 1) * (30 if kind == "MASS" else 1),
                self.pick("", "dose"),
            )
        if parameter.startswith("Chlorine"):
            self.reactions()

    def reactions(self):
        order, limit, sign = self.pick(
            (1, 0, -1), (1, 0, -1), (2, 0, -1), (1.5, 0.1, -1), (0, 0, -1), (1, 3, 1), (-1, 2, 1)
        )
        wall_order = self.pick(0, 1, 1)
        wall = -self.between(0.05, 0.5) * (self.m if wall_order else 50 / self.m**2)
        self.add("REACTIONS", "ORDER BULK", order)
        self.add("REACTIONS", "ORDER TANK", self.pick(order, 1))
        self.add("REACTIONS", "ORDER WALL", wall_order)
        self.add("REACTIONS", "LIMITING POTENTIAL", limit)
        self.add("REACTIONS", "GLOBAL BULK", sign * self.between(0.2, 1.5))
        self.add("REACTIONS", "GLOBAL WALL", self.pick(wall, wall, 0))
        self.add("REACTIONS", "BULK", self.pick(*self.pipes), sign * self.between(1, 4))
        self.add("REACTIONS", "WALL", self.pick(*self.pipes), 2 * wall)
        self.add("REACTIONS", "TANK", self.tanks[0], sign * self.between(0, 1))
        self.add("OPTIONS", "DIFFUSIVITY", self.pick(1.0, 1.0, 0.4, 0))
        if self.chance(0.3):
            self.add("REACTIONS", "ROUGHNESS CORRELATION", wall * {"H-W": 100, "D-W": 5, "C-M": 80}[self.law])
