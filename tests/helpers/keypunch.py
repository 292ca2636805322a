"""Random valid decks, punched in many styles. The columns come from the manuals, not from hytran.

A deck is a list of cards, and a card a list of cells. A blank card has no cells.
"""

import re
from decimal import Decimal
from typing import NamedTuple


class Cell(NamedTuple):
    start: int
    width: int
    type: str
    decimals: int
    value: object


class Model(NamedTuple):
    """`values` gives what some attributes of the deck must hold once it is read."""

    kind: str
    cards: list
    values: dict


class Style(NamedTuple):
    """`reals` is one of REAL_FORMS, or "mixed" for a new choice in each field."""

    reals: str
    blank_zeros: bool
    commas: bool
    sequence_numbers: bool


REAL_FORMS = ["right", "left", "anywhere", "F", "E", "implied", "implied with blanks"]
LOOP_CARDS = {
    "parameters": "F6 F6 I4 I2 I2 F6 F6 F6 F6 F6 F6 F6 I2",
    "junction": "I5 A20 F7 F7 F7",
    "line": "I5 I5 I5 F6 F6 F6 F6 I5",
    "source": "I5 X5 F10 F10",
    "device": "I5 I5 F10 F10 F10 F10",
}


def card(descriptors, values=None, decimals=0):
    cells, start, remaining = [], 0, iter(values or ())
    for descriptor in descriptors.split():
        letter, width = descriptor[0], int(descriptor[1:])
        if letter != "X":
            cells.append(Cell(start, width, letter, decimals, next(remaining, 0)))
        start += width
    return cells


def real(rng, low, high, zero_chance=0.0):
    """A number with up to two decimals and at most five digits."""
    if rng.random() < zero_chance:
        return Decimal(0)
    value = Decimal(f"{rng.uniform(low, high):.{rng.choice([0, 0, 1, 2] if high < 999 else [0, 1])}f}")
    return max(value, Decimal(str(low))) + 0


def tree_and_loops(rng, nodes):
    links = [(rng.choice(nodes[:at]), nodes[at]) for at in range(1, len(nodes))]
    return links + [tuple(rng.sample(nodes, 2)) for _ in range(rng.randint(0, 3)) if len(nodes) > 1]


def hytran_model(rng):
    node_count, pump_count = rng.randint(1, 9), rng.choice([0, 0, 1, 2])
    links = [(0, 1), *tree_and_loops(rng, list(range(1, node_count + 1)))]
    lengths = [real(rng, 10, 5000) for _ in links]
    values = {
        "length_ft": lengths,
        "equivalent_length_ft": [length + real(rng, 0, 90, 0.5) for length in lengths],
        "diameter_in": [real(rng, 2, 36) for _ in links],
        "starting_flow_gpm": [real(rng, -500, 900, 0.2) for _ in links],
        "from_node": [start for start, _ in links],
        "to_node": [end for _, end in links],
        "elevation_ft": [real(rng, -90, 90, 0.7) for _ in range(node_count)],
        "demand_gpm": [real(rng, -100, 900, 0.5) for _ in range(node_count)],
    }
    groups = [
        [rng.choice([0, 1, 12, 250])],
        [node_count, len(links), pump_count],
        [rng.choice([5, 20]), Decimal("0.006"), Decimal("0.01"), rng.choice([0, 100])],
        [Decimal("62.4"), Decimal("0.00075"), rng.choice([0, Decimal("0.0018")]), Decimal("32.2")],
        [rng.choice([0, 0, 1])],
        *values.values(),
        [rng.randint(1, len(links)) for _ in range(pump_count)] or [0],
        *[[90 - 10 * point for point in range(10)]] * pump_count,
        *[[250 * point for point in range(10)]] * pump_count,
    ]
    rows = [group[at : at + 6] for group in groups for at in range(0, len(group), 6)]
    return Model("hytran", [card("F10 " * len(row), row, 3) for row in rows], values)


def loop_model(rng):
    numbers = rng.sample(range(1, rng.choice([12, 400, 99999])), rng.randint(2, 9))
    links = tree_and_loops(rng, numbers)
    names = ["", "TANK", "WELL 3", "12 HIGH ST", "MAIN AND 1ST", "ROUTE 66 AT MILE 104"]
    junctions = [
        [n, rng.choice(names), real(rng, -9, 300, 0.2), real(rng, -50, 900, 0.3), 0] for n in numbers
    ]
    first = rng.choice([1, 101])
    lines = [
        [n, *ends, real(rng, 50, 9000), real(rng, 4, 36), real(rng, 80, 140), real(rng, 0, 99, 0.5)]
        for n, ends in enumerate(links, first)
    ]
    lines = [[*line, rng.randint(0, 1)] for line in lines]
    sources = [[n, real(rng, 300, 400), real(rng, 0, 9, 0.5)] for n in numbers[: rng.randint(1, 2)]]
    devices = [
        [line[0], rng.randint(0, 2), real(rng, 20, 90), 0, Decimal("-0.0005"), 0]
        for line in rng.sample(lines, min(rng.choice([0, 1, 2]), len(lines)))
    ]
    sizing = rng.choice([[], [1, 5, 2, 4, 12, 24, 4, 1]])
    parameters = [real(rng, 0.01, 5), rng.randint(0, 2), 30, rng.randint(0, 1), rng.choice([0, 2]), *sizing]
    cards = [card("A72", [rng.choice(["", "TOWN", "1975", "RUN 3, PEAK HOUR"])])]
    cards.append(card(LOOP_CARDS["parameters"], parameters))
    for name, rows in (("junction", junctions), ("line", lines), ("source", sources), ("device", devices)):
        cards += [card(LOOP_CARDS[name], row) for row in rows]
        if name != "source" or rng.random() < 0.7:
            cards.append([])
    columns = {
        "ground_level": (junctions, 2),
        "demand": (junctions, 3),
        "length": (lines, 3),
        "diameter": (lines, 4),
        "hazen_williams_c": (lines, 5),
        "equivalent_length": (lines, 6),
        "is_new": (lines, 7),
        "source_head": (sources, 1),
        "a0": (devices, 2),
        "a2": (devices, 4),
    }
    return Model("loop", cards, {name: [row[at] for row in rows] for name, (rows, at) in columns.items()})


def comp_model(rng):
    tanks = [1, *rng.sample([2, 3], rng.randint(0, 2)), *rng.sample([11, 12, 13, 14], rng.randint(1, 4))]
    present = [tank in tanks for tank in (1, 2, 3, 11, 12, 13, 14)]
    pressures = [real(rng, *((800, 900) if at < 3 else (15, 90))) * on for at, on in enumerate(present)]
    volumes = [real(rng, 20, 90) * on for on in present]
    optional = [4, 5, 6, 8] + [9] * any(present[3:5]) + [10] * any(present[5:])
    sections = {*tanks, *rng.sample(optional, rng.randint(0, 4))}
    counts = [rng.choice([1, 2, 3, 7]) * (section in sections) for section in range(1, 15)]
    lengths = [[real(rng, 2, 40) for _ in range(count)] for count in counts if count]
    diameters = [[Decimal(rng.randint(50, 120)) / 1000 for _ in row] for row in lengths]
    flags = [[2 - on for on in present], [rng.randint(1, 2) * on for on in present], counts[:7], counts[7:]]
    sizes = [row for pair in zip(lengths, diameters, strict=True) for row in pair]
    cards = [card("A72", [rng.choice(["", "AIR SYSTEM", "1983"])])]
    cards += [card("F10 " * len(row), row, 4) for row in ([real(rng, 500, 560)], pressures, volumes)]
    cards += [card("I4 " * 7, row) for row in flags]
    cards += [card("F10 " * len(row), row, 4) for row in (*sizes, [Decimal("1.4"), Decimal("53.3")])]
    values = {
        "pressure_psi": [value for value in pressures if value],
        "volume_ft3": [value for value in volumes if value],
        "length_ft": [value for row in lengths for value in row],
        "diameter_ft": [value for row in diameters for value in row],
    }
    return Model("comp", cards, values)


MODELS = {"hytran": hytran_model, "loop": loop_model, "comp": comp_model}


def with_point(value):
    text = f"{Decimal(value).normalize():f}"
    return text if "." in text else text + "."


def punched_cell(cell, form, kind, rng):
    """The cell's columns. A form that the value does not fit gives way to a plain number."""
    if cell.type == "A":
        return cell.value.ljust(cell.width)
    if cell.type == "I":
        # Only the VAX ignored blanks after an integer.
        return f"{cell.value:{'<' if kind == 'comp' and form == 'left' else '>'}{cell.width}}"
    value, text = Decimal(cell.value), with_point(cell.value)
    if form == "left":
        return text.ljust(cell.width)
    if form == "anywhere":
        return text.rjust(rng.randint(len(text), cell.width)).ljust(cell.width)
    scaled, other = value.scaleb(cell.decimals), text
    if form == "F" and value == round(value, 3):
        other = f"{value:.3f}"
    elif form == "E":
        digits, exponent = f"{value.normalize():E}".split("E")
        other = with_point(digits) + rng.choice(["E{:+03d}", "E{}", "D{:+}", "{:+}"]).format(int(exponent))
    elif form.startswith("implied") and scaled == int(scaled):
        other = str(int(scaled))
        if form == "implied with blanks" and kind != "comp" and value:
            other = other.rstrip("0").ljust(len(other))
    return (other if len(other) <= cell.width else text).rjust(cell.width)


def punch_deck(model, style, rng):
    """The deck's lines."""
    lines = []
    for cells in model.cards:
        line, words = "", []
        for cell in cells:
            form = rng.choice(REAL_FORMS) if style.reals == "mixed" else style.reals
            if style.commas and form.startswith("implied"):
                form = "right"
            text = "" if style.blank_zeros and cell.value == 0 else punched_cell(cell, form, model.kind, rng)
            line = line.ljust(cell.start) + text
            words.append(text.strip())
        if style.commas:
            line = ",".join(words)
            line = line.rstrip(",") if rng.random() < 0.5 else line
        lines.append(line.rstrip())
    if style.sequence_numbers and model.kind != "comp" and max(map(len, lines)) <= 70:
        label = rng.choice(["DECK{:04d}", "{:08d}", "{:8d}"])
        lines = [line.ljust(72) + label.format(10 * at) for at, line in enumerate(lines, 1)]
    return lines


class NotCleanError(Exception):
    pass


def is_clean(kind, lines):
    """Whether each card holds only plain numbers, each within a field of its own, and no card is left over."""
    remaining = list(lines)
    try:
        {"hytran": _walk_hytran, "loop": _walk_loop, "comp": _walk_comp}[kind](remaining)
    except NotCleanError:
        return False
    return not any(remaining)


def _take(lines, descriptors, vax=False, points_needed=True):
    if not lines:
        raise NotCleanError
    text, values = lines.pop(0).ljust(120), []
    for start, width, letter, *_ in card(descriptors):
        field = text[start : start + width]
        text = text[:start] + " " * width + text[start + width :]
        whole = r" *-?\d+ *" if vax else r" *-?\d+"
        forms = [r"[ 0]*", r" *-?(\d+\.\d*|\.\d+) *"] if letter == "F" else [r"[ 0]*"]
        forms += [whole] if letter == "I" or not points_needed else []
        if letter != "A":
            if not any(re.fullmatch(form, field) for form in forms):
                raise NotCleanError
            values.append(float(field.replace(" ", "") or 0))
    if text.strip():
        raise NotCleanError
    return values


def _walk_hytran(lines):
    _take(lines, "F10")
    nodes, branches, pumps = map(int, _take(lines, "F10 " * 3))
    for size in [4, 4, 1, *[branches] * 6, nodes, nodes, pumps, *[10] * 2 * pumps]:
        for at in range(0, size, 6):
            _take(lines, "F10 " * min(6, size - at))
    if not pumps and lines and any(_take(lines, "F10")):
        raise NotCleanError


def _walk_loop(lines):
    del lines[0]
    _take(lines, LOOP_CARDS["parameters"], points_needed=False)
    for name in ("junction", "line", "source", "device"):
        while name != "device" and lines and not lines[0]:
            del lines[0]
        while lines and lines[0]:
            if name == "source" and lines[0][5:10].strip():
                break
            _take(lines, LOOP_CARDS[name], points_needed=False)
        if lines and not lines[0]:
            del lines[0]


def _walk_comp(lines):
    del lines[0]
    for count in (1, 7, 7):
        _take(lines, "F10 " * count, vax=True)
    flags = [_take(lines, "I4 " * 7, vax=True) for _ in range(4)]
    for count in [*(int(count) for count in flags[2] + flags[3] for _ in range(2) if count), 2]:
        _take(lines, "F10 " * count, vax=True)
