"""Seeded random EPANET files that use one feature or another, in any units."""

import numpy as np

from tests.helpers.support import random_links

PER_CFS = {
    "CFS": 1,
    "GPM": 449,
    "MGD": 0.65,
    "IMGD": 0.54,
    "AFD": 2,
    "LPS": 28,
    "LPM": 1700,
    "MLD": 2.4,
    "CMH": 102,
    "CMD": 2447,
    "CMS": 0.028,
}
FEATURES = [
    "tanks",
    "patterns",
    "pumps",
    "CV",
    "PRV",
    "PSV",
    "FCV",
    "TCV",
    "PBV",
    "GPV",
    "PCV",
    "emitters",
    "leaks",
    "PDA",
    "controls",
]


class RandomFile:
    """Sizes are drawn in feet, inches and cfs. Devices go on the links that close loops, so no demand is stranded."""

    def __init__(self, seed, features):
        self.rng = rng = np.random.default_rng(seed)
        unit, formula = list(PER_CFS)[seed % 11], ["H-W", "D-W", "C-M"][seed % 3]
        self.metric = seed % 11 > 4
        self.q, self.ft, self.inch = PER_CFS[unit], 0.3048 if self.metric else 1, 25.4 if self.metric else 1
        pressure, gravity = rng.choice(["PSI", "KPA", "BAR", "METERS", "FEET"]), rng.choice([1, 0.9])
        self.per_ft = {"PSI": 0.43, "KPA": 3, "BAR": 0.03, "METERS": 0.3, "FEET": 1}[pressure]
        self.roughness = {"H-W": 110, "D-W": 0.5, "C-M": 0.012}[formula]
        names = "JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES DEMANDS EMITTERS LEAKAGE"
        names += " STATUS PATTERNS CURVES CONTROLS TIMES OPTIONS"
        self.sections = {name: [] for name in names.split()}
        self.add(
            "OPTIONS",
            "UNITS",
            unit,
            "\nHEADLOSS",
            formula,
            "\nPRESSURE",
            pressure,
            "\nSPECIFIC GRAVITY",
            gravity,
            "\nVISCOSITY",
            1.3,
        )
        self.size = size = int(rng.integers(12, 30))
        for node in range(size):
            self.add("JUNCTIONS", node, rng.uniform(0, 60) * self.ft, rng.uniform(0, 0.3) * self.q)
        for name, node in (("R1", 0), ("R2", size - 1)):
            self.add("RESERVOIRS", name, rng.uniform(200, 280) * self.ft, "head" * ("patterns" in features))
            self.pipe(f"p{name}", name, node)
        for at, (a, b) in enumerate(random_links(rng, size, 4)):
            self.pipe(f"p{at}", a, b)
        for feature in features:
            getattr(self, feature.lower() if feature in ("CV", "PDA") or feature.islower() else "valves")(
                feature
            )

    def text(self):
        return (
            "".join(
                f"[{name}]\n" + "".join(line + "\n" for line in lines)
                for name, lines in self.sections.items()
            )
            + "[END]\n"
        )

    def add(self, section, *words):
        self.sections[section].append(
            " ".join(f"{word:.6g}" if isinstance(word, float) else str(word) for word in words)
        )

    def pipe(self, name, a, b, status="Open"):
        sizes = self.rng.uniform(200, 3000) * self.ft, float(self.rng.choice([8, 10, 12, 16]) * self.inch)
        self.add("PIPES", name, a, b, *sizes, self.roughness, self.rng.integers(0, 5), status)

    def bypass(self, name):
        """Two new junctions, each piped to the network, for a device to join."""
        a, b = self.rng.choice(self.size, 2, replace=False)
        for end, node in (("a", a), ("b", b)):
            self.add("JUNCTIONS", name + end, 20 * self.ft, 0)
            self.pipe(f"{name}{end}p", node, name + end)
        return name, name + "a", name + "b"

    def curve(self, name, *points):
        for flow, head in points:
            self.add("CURVES", name, float(flow * self.q), float(head * self.ft))

    def tanks(self, _):
        for at, level in enumerate((0, 10, 20, 20)):
            self.add(
                "TANKS",
                f"T{at}",
                self.rng.uniform(170, 270) * self.ft,
                level * self.ft,
                0,
                20 * self.ft,
                30,
                0,
                "*",
                "YES" if at == 3 else "NO",
            )
            self.pipe(f"t{at}", *[f"T{at}", self.rng.integers(self.size)][:: self.rng.choice([1, -1])])

    def patterns(self, _):
        self.add("PATTERNS", "1 0.5 1.2 0.8\nday 1.1 0.3\nday 0.9 1.4\nhead 1.05 0.95")
        self.add("TIMES", "PATTERN TIMESTEP 0:30\nPATTERN START", self.rng.choice(["0", "1:45", "150 MIN"]))
        self.add("DEMANDS", 1, 0.1 * self.q, "day\n1", 0.05 * self.q, "\n2", -0.1 * self.q, "day")
        self.add("OPTIONS", "DEMAND MULTIPLIER 1.2")

    def pumps(self, _):
        self.curve("one", (1, 30))
        self.curve("three", (0, 40), (1, 33), (2, 10))
        self.curve("many", (0, 50), (0.5, 46), (1, 38), (2, 15), (3, 1))
        self.add("PATTERNS", "speeds 0.9 1.1")
        # EPANET 2.3.5 converts a pump's kW to hp twice, so it is no judge of those.
        for at, kind in enumerate(
            [
                "HEAD one",
                "HEAD three SPEED 0.8",
                "HEAD many PATTERN speeds",
                *["POWER 5 SPEED 0.9"] * (not self.metric),
            ]
        ):
            self.add("PUMPS", *self.bypass(f"u{at}"), kind)

    def cv(self, _):
        for at in range(4):
            self.pipe(*self.bypass(f"c{at}"), "CV")

    def valves(self, kind):
        self.curve(f"{kind}loss", (0, 0), (0.5, 2), (4, 60))
        self.add("CURVES", f"{kind}open 20 10\n{kind}open 60 50\n{kind}open 100 100")
        for at in range(3):
            pressure = self.rng.uniform(150, 250) * self.per_ft
            setting = {
                "PRV": pressure,
                "PSV": pressure,
                "FCV": self.rng.uniform(0, 0.5) * self.q,
                "PBV": pressure / 50,
                "GPV": "GPVloss",
            }
            ending = f"{kind}open" * (kind == "PCV" and at > 0)
            # A PBV with a minor loss has no steady state under some reverse flows.
            minor_loss = 0 if kind == "PBV" else 2
            self.add(
                "VALVES",
                *self.bypass(f"{kind}{at}"),
                6.0 * self.inch,
                kind,
                setting.get(kind, self.rng.uniform(5, 95)),
                minor_loss,
                ending,
            )
        self.add("STATUS", f"{kind}2", self.rng.choice(["OPEN", "CLOSED"]))

    def emitters(self, _):
        exponent = self.rng.choice([0.5, 0.8, 1.2])
        self.add(
            "OPTIONS", "EMITTER EXPONENT", exponent, "\nBACKFLOW ALLOWED", self.rng.choice(["YES", "NO"])
        )
        self.add("JUNCTIONS", "hill", 300 * self.ft, 0)
        self.pipe("uphill", 3, "hill")
        for node in (2, 5, 7, "hill"):
            self.add("EMITTERS", node, 0.2 * self.q / 70**exponent)

    def leaks(self, _):
        for name in ("pR1", "p1", "p4", "p6"):
            self.add("LEAKAGE", name, self.rng.uniform(0, 20), self.rng.uniform(0, 0.2))

    def pda(self, _):
        self.add(
            "OPTIONS",
            "DEMAND MODEL PDA\nMINIMUM PRESSURE",
            170.0 * self.per_ft,
            "\nREQUIRED PRESSURE",
            215.0 * self.per_ft,
        )
        self.add("OPTIONS", "PRESSURE EXPONENT", self.rng.choice([0.5, 0.7]))

    def controls(self, _):
        self.add("TANKS", "TC", 220 * self.ft, 10 * self.ft, 0, 20 * self.ft, 30, 0)
        self.add("TIMES", "START CLOCKTIME 6 PM")
        self.pipe("tc", "TC", 4)
        whens = ["AT TIME 0", "AT TIME 1", "AT CLOCKTIME 18:00", "AT CLOCKTIME 6 AM", "AT TIME 0 DISABLED"]
        whens += [f"IF NODE TC {side} {5 * self.ft}" for side in ("ABOVE", "BELOW")]
        whens += [f"IF NODE 3 ABOVE {20 * self.per_ft}", f"IF NODE 3 BELOW {20 * self.per_ft}"]
        for at, when in enumerate(whens):
            self.pipe(*self.bypass(f"k{at}"))
            self.add("CONTROLS", f"LINK k{at} CLOSED", when)
