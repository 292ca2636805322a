"""A setting gives what the same edit to the file's text gives, here and in EPANET."""

import numpy as np
import pytest

import hytran
from tests.helpers.inp_files import RandomFile
from tests.helpers.oracle import epanet_answer
from tests.helpers.support import assert_agrees, run_text


def assert_same(by_setting, by_edit):
    assert by_setting.status == by_edit.status == "converged"
    for table, quantity in (("nodes", "head"), ("nodes", "pressure"), ("nodes", "demand"), ("links", "flow")):
        ours, wanted = (getattr(result, table)[quantity] for result in (by_setting, by_edit))
        np.testing.assert_allclose(ours, wanted, rtol=0, atol=1e-7 * np.nanmax(np.abs(wanted)))


class EditedInp:
    """A random EPANET file. Each edit changes its words, and returns the setting that should do the same."""

    def __init__(self, seed):
        self.file = file = RandomFile(seed, ["patterns", "pumps", "PRV", "FCV", "TCV", "leaks", "controls"])
        file.add("STATUS", "u1 CLOSED" if seed % 2 else "k1 CLOSED")
        file.add("DEMANDS", 4, 0.1 * file.q, "day\n4", -0.02 * file.q, "head")
        file.add("CONTROLS", "LINK u0 0.7 IF NODE TC ABOVE", 12 * file.ft)
        file.add("CONTROLS", "LINK TCV0 200 IF NODE 5 BELOW", 90 * file.per_ft)
        self.rng = file.rng
        self.rows = {
            name: [line.split() for line in "\n".join(lines).splitlines()]
            for name, lines in file.sections.items()
        }

    def text(self):
        return "".join(
            f"[{name}]\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)
            for name, rows in self.rows.items()
        )

    def row(self, section, *names):
        rows = [row for row in self.rows[section] if not names or row[0] in names]
        return rows[self.rng.integers(len(rows))]

    def change(self, name, row, column, least=0.8, most=1.2):
        factor = self.rng.uniform(least, most)
        row[column] = float(row[column]) * factor
        return f"{name}[{row[0]}]*={factor}" if self.rng.random() < 0.5 else f"{name}[{row[0]}]={row[column]}"

    def scale_all(self, name, *columns):
        factor = self.rng.uniform(0.9, 1.1)
        for section, column in columns:
            for row in self.rows[section]:
                row[column] = float(row[column]) * factor
        return f"{name}*={factor}"

    def edit_demand(self):
        return self.change("demand", self.row("JUNCTIONS", "3", "5", "6"), 2, 0, 4)

    def edit_categories(self):
        rows, factor = [row for row in self.rows["DEMANDS"] if row[0] == "1"], self.rng.uniform(0, 4)
        for row in rows:
            row[1] = float(row[1]) * factor
        return f"demand[1]={sum(row[1] for row in rows)}"

    def edit_categories_of_mixed_sign(self):
        first, second = (row for row in self.rows["DEMANDS"] if row[0] == "4")
        first[1], second[1] = self.rng.uniform(0, 0.5) * self.file.q, 0
        return f"demand[4]={first[1]}"

    def edit_all_demands(self):
        return self.scale_all("demand", ("JUNCTIONS", 2), ("DEMANDS", 1))

    def edit_reservoir(self):
        return self.change(self.rng.choice(["head", "elevation"]), self.row("RESERVOIRS"), 1, 0.9, 1.1)

    def edit_tank_level(self):
        row = self.row("TANKS")
        row[2] = self.rng.choice([2, 17]) * self.file.ft
        return f"head[TC]={float(row[1]) + row[2]}"

    def edit_tank_elevation(self):
        return self.change("elevation", self.row("TANKS"), 1)

    def edit_elevation_under_a_control(self):
        row = self.row("JUNCTIONS", "5")
        row[1] = 190 * self.file.ft
        return f"elevation[5]={row[1]}"

    def edit_all_elevations(self):
        return self.scale_all("elevation", ("JUNCTIONS", 1), ("TANKS", 1))

    def edit_length_of_a_leaking_pipe(self):
        return self.change("length", self.row("PIPES", "pR1", "p1", "p4"), 3, 0.3, 3)

    def edit_pipe(self):
        column = self.rng.integers(4, 7)
        return self.change(["diameter", "roughness", "minor_loss"][column - 4], self.row("PIPES"), column)

    def edit_all_minor_losses(self):
        for row in self.rows["PIPES"] + self.rows["VALVES"]:
            row[6] = 3
        return "minor_loss=3"

    def edit_valve(self):
        return self.change("setting", self.row("VALVES", "PRV0", "FCV0", "TCV0", "TCV1"), 5, 0.5, 1.1)

    def edit_speed(self):
        row, speed = self.row("PUMPS", "u0", "u1", "u2"), self.rng.uniform(0.8, 1.2)
        row += ["SPEED", speed]
        self.rows["STATUS"] = [status for status in self.rows["STATUS"] if status[0] != row[0]]
        return f"speed[{row[0]}]={speed}"

    def edit_opening(self):
        closed = [row for row in self.rows["STATUS"] if row[1] == "CLOSED"]
        name = closed[self.rng.integers(len(closed))][0] if closed else "p1"
        self.rows["STATUS"] = [row for row in self.rows["STATUS"] if row[0] != name]
        return f"closed[{name}]=false"

    def edit_control(self):
        name = self.rng.choice(["u2", "k0", "k7"])
        self.rows["CONTROLS"] = [row for row in self.rows["CONTROLS"] if row[1] != name]
        if name == "u2":
            del self.row("PUMPS", name)[5:7]
        return f"controlled[{name}]=false"

    def edit_closing(self):
        name = self.rng.choice(["k2", "PRV0", "TCV0", "k4"])
        self.rows["STATUS"].append([name, "CLOSED"])
        return f"closed[{name}]=true"


EDITS = [name for name in vars(EditedInp) if name.startswith("edit_")]


@pytest.mark.parametrize("seed", range(4 * len(EDITS)))
def test_settings_on_an_epanet_file(write, seed):
    file = EditedInp(seed)
    original = file.text()
    names = [EDITS[seed % len(EDITS)], *file.rng.choice(EDITS, 3)]
    settings = [getattr(file, name)() for name in file.rng.permutation(list(dict.fromkeys(names)))]
    edited, result = write(file.text(), "edited.inp"), run_text(original, settings)
    assert_same(result, hytran.run(edited))
    answer = epanet_answer(edited)
    assert answer.converged
    assert_agrees(result, answer.head, answer.flow)


TEMPLATE = """
units = {{ diameter = "mm", flow = "l/s", pressure = "{unit}" }}
nodes = [{R}, {S}, {T}, {A}, {B}, {C}]
pipes = [{a}, {b}, {c}, {d}]
pumps = [{P}]
valves = [{V}, {W}]
"""


def entries():
    pipe = {"length": 400, "diameter": 150, "hazen_williams_c": 110, "minor_loss": 1}
    links = {"a": "SA", "b": "AB", "c": "BT", "d": "CT", "P": "RA", "V": "AC", "W": "SB"}
    table = {name: {"from": start, "to": end} for name, (start, end) in links.items()}
    return {
        "R": {"head": 20, "elevation": 5},
        "S": {"pressure": 6, "elevation": 10},
        "T": {"head": 35, "elevation": 25, "tank_diameter": 8, "greatest_level": 30},
        **{name: {"demand": 10, "elevation": 8} for name in "ABC"},
        **{name: table[name] | pipe for name in "abcd"},
        "P": table["P"] | {"polynomial": [60, 0, -0.01], "speed": 0.9},
        "V": table["V"] | {"type": "prv", "diameter": 100, "setting": 4},
        "W": table["W"] | {"type": "tcv", "diameter": 80, "setting": 50, "closed": True},
    }


def toml_text(table, unit):
    def inline(name):
        pairs = (
            f"{key} = {str(value).lower() if isinstance(value, bool) else repr(value)}"
            for key, value in table[name].items()
        )
        return f"{{ id = '{name}', {', '.join(pairs)} }}"

    return TEMPLATE.format(unit=unit, **{name: inline(name) for name in table})


# A setting, the elements that it may be given for, and its range.
TOML_EDITS = [
    ("head", "RST", 32, 50),
    ("pressure", "RS", 3, 6),
    ("elevation", "RSACT", 21, 30),
    ("demand", "ABC", 0, 20),
    ("length", "abcd", 100, 900),
    ("diameter", "abcdVW", 100, 200),
    ("roughness", "abcd", 80, 140),
    ("minor_loss", "abcdVW", 0, 9),
    ("speed", "P", 0.8, 1.2),
    ("setting", "VW", 3, 5),
    ("closed", "PVW", 0, 1),
]


@pytest.mark.parametrize("seed", range(40))
def test_settings_on_a_network_file(seed):
    rng, table, unit = np.random.default_rng(seed), entries(), ["bar", "barg", "bara"][seed % 3]
    original, settings = toml_text(table, unit), []
    for choice in rng.integers(len(TOML_EDITS), size=10):
        name, elements, least, most = TOML_EDITS[choice]
        element, value = elements[rng.integers(len(elements))], rng.uniform(least, most)
        value = value > 0.5 if name == "closed" else value
        entry, key = table[element], name.replace("roughness", "hazen_williams_c")
        if name != "closed" and key in entry and rng.random() < 0.3:
            settings.append(f"{name}[{element}]*={value / entry[key]}")
        else:
            settings.append(f"{name}[{element}]={value}")
        entry.pop({"head": "pressure", "pressure": "head"}.get(name), None)
        entry[key] = value
    assert_same(run_text(original, settings), run_text(toml_text(table, unit)))
