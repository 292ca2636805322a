"""Reading a COMP file."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from hytran.legacy.cards.attempts import read_deck
from hytran.legacy.cards.fields import Field
from hytran.legacy.cards.images import Card
from hytran.legacy.cards.reader import VAX_FORTRAN, CardReader, Reading
from hytran.legacy.comp83.deck import CONSTANT_PRESSURE, DEVICE_MARK, VARIABLE_VOLUME, Deck
from hytran.legacy.comp83.layout import RECEIVERS, SERVES, TANKS, links_in_use, tanks_without_pipe
from hytran.model.settings import not_negative, number, positive
from hytran.support.errors import format_ids
from hytran.support.text import Source

TITLE_WIDTH = 110
MOST_LENGTHS = 10

_PRESENT, _ABSENT = 1, 2


def read(source: Source) -> tuple[Deck, CardReader]:
    """Return the deck, and the reader that holds its lines as read and the notes on them."""
    return read_deck(source, VAX_FORTRAN, _parse, _possible_gaps)


def _possible_gaps(cards: list[Card]) -> Iterator[dict[int, str]]:
    """Yield the lines that may be blank, and so easily lost."""
    yield {0: "for the title"}
    yield {7: "for the numbers of lengths in sections 8 to 14"}
    yield {6: "for the numbers of lengths in sections 1 to 7"}


def above_one(value: object) -> float:
    """Return the value as a number. Raises ValueError unless it is greater than 1."""
    if (result := number(value)) <= 1:
        raise ValueError(f"must be greater than 1, not {result:g}")
    return result


def _parse(reader: CardReader) -> Deck:
    title = reader.read_title(TITLE_WIDTH)
    temperature = _read_line(reader, "the stagnation temperature", ["stagnation temperature"], "F", "degR")
    reader.require(temperature, 0, positive)
    pressures, volumes, presence, types = (
        _read_line(reader, f"each tank's {name}", [f"{name} of tank {tank}" for tank in TANKS], letter, unit)
        for name, letter, unit in _TANK_LINES
    )
    present = _check_tanks(reader, pressures, volumes, presence, types)
    tanks = [TANKS[index] for index in present]
    counts = _read_counts(reader, tanks, all(flag in (_PRESENT, _ABSENT) for flag in presence.values))

    sections = {}
    pipes: dict[str, tuple[float, float]] = {}
    for section, count in counts.items():
        sections[section] = tuple(f"{section}.{place}" for place in range(1, count + 1))
        pipes |= _read_section(reader, section, sections[section])
    gas = _read_line(reader, "gamma and the gas constant", ["specific heat ratio", "gas constant"], "F", "")
    reader.require(gas, 0, above_one)
    reader.require(gas, 1, positive)
    reader.note_leftovers()
    reader.check()

    devices = tuple(name for names in sections.values() for name in names if name not in pipes)
    variable = tuple(TANKS[index] for index in present if types.values[index] == VARIABLE_VOLUME)
    return Deck(
        path=reader.path,
        title=title,
        temperature_degr=temperature.values[0],
        gamma=gas.values[0],
        gas_constant_ft_degr=gas.values[1],
        tank_ids=tuple(tanks),
        tank_types=np.array(types.values)[present],
        pressure_psi=np.array(pressures.values)[present],
        volume_ft3=np.array(volumes.values)[present],
        sections=sections,
        pipe_ids=tuple(pipes),
        length_ft=np.array([length for length, _ in pipes.values()]),
        diameter_ft=np.array([diameter for _, diameter in pipes.values()]),
        device_ids=devices,
        device_area_ft2=np.full(len(devices), None),
        discharge_coefficient=np.full(len(devices), None),
        variable_tank_ids=variable,
        volume_rate_ft3_s=np.full(len(variable), None),
    )


_TANK_LINES: tuple[tuple[str, Literal["F", "I"], str], ...] = (
    ("pressure", "F", "psi"),
    ("volume", "F", "ft3"),
    ("presence flag", "I", ""),
    ("type", "I", ""),
)


def _read_line(
    reader: CardReader, what: str, names: Sequence[str], letter: Literal["F", "I"], unit: str
) -> Reading:
    width, decimals = (10, 4) if letter == "F" else (4, 0)
    return reader.read(
        [Field(name, 1 + at * width, width, letter, decimals, unit) for at, name in enumerate(names)], what
    )


def _check_tanks(
    reader: CardReader, pressures: Reading, volumes: Reading, presence: Reading, types: Reading
) -> list[int]:
    present = [index for index, flag in enumerate(presence.values) if flag == _PRESENT]
    for index, (flag, kind) in enumerate(zip(presence.values, types.values, strict=True)):
        if math.isnan(flag) or math.isnan(kind):
            continue
        if flag not in (_PRESENT, _ABSENT):
            reader.fault(presence, index, f"must be 1 (present) or 2 (absent), not {flag}")
        elif flag == _ABSENT:
            if index == 0:
                reader.fault(presence, index, "tank 1 must be present")
        elif kind not in (1, 2, 3):
            reader.fault(
                types, index, f"must be 1 (fixed pressure), 2 (fixed volume) or 3 (volume law), not {kind}"
            )
        else:
            reader.require(pressures, index, not_negative)
            reader.require(volumes, index, not_negative if kind == CONSTANT_PRESSURE else positive)
    if all(presence.values[TANKS.index(tank)] == _ABSENT for tank in RECEIVERS):
        reader.report("at least one of the receiving tanks, 11 to 14, must be present", presence)
    return present


def _read_counts(reader: CardReader, tanks: list[str], tanks_known: bool) -> dict[int, int]:
    """Return the number of lengths in each section that is present."""
    places: dict[int, tuple[Reading, int]] = {}
    for first in (1, 8):
        names = [f"lengths in section {section}" for section in range(first, first + 7)]
        reading = _read_line(
            reader, f"the numbers of lengths in sections {first} to {first + 6}", names, "I", ""
        )
        places |= {first + index: (reading, index) for index in range(7)}
    counts = {section: reading.values[index] for section, (reading, index) in places.items()}
    wrong = [section for section, count in counts.items() if count not in range(MOST_LENGTHS + 1)]
    for section in wrong:
        if not math.isnan(counts[section]):
            reader.fault(*places[section], f"must be from 0 to {MOST_LENGTHS}, not {counts[section]}")
    if wrong:
        reader.stop()
    counts = {section: count for section, count in counts.items() if count}
    if tanks_known and "1" in tanks:
        for section in sorted(set(counts) - set(links_in_use(tanks, counts))):
            reader.fault(
                *places[section],
                f"the section leads only to absent {format_ids('tank', SERVES[section])}; give 0",
            )
        if joined := tanks_without_pipe(tanks, counts):
            reader.fault(
                *places[int(joined[0])], f"{format_ids('tank', joined)} are joined with no pipe between them"
            )
    return counts


def _read_section(reader: CardReader, section: int, ids: tuple[str, ...]) -> dict[str, tuple[float, float]]:
    """Return the length and diameter of each of its pipes."""
    lengths, diameters = (
        _read_line(
            reader, f"the {name}s of section {section}", [f"{name} of pipe {at}" for at in ids], "F", "ft"
        )
        for name in ("length", "diameter")
    )
    pipes = {}
    for index, sizes in enumerate(zip(lengths.values, diameters.values, strict=True)):
        if DEVICE_MARK not in sizes:
            reader.require(lengths, index, positive)
            reader.require(diameters, index, positive)
            pipes[ids[index]] = sizes
        elif index in (0, len(ids) - 1):
            marked = lengths if sizes[0] == DEVICE_MARK else diameters
            reader.fault(marked, index, "a throttling device (-99) cannot be first or last in its section")
        elif sizes[0] != sizes[1]:
            unmarked = diameters if sizes[0] == DEVICE_MARK else lengths
            reader.fault(unmarked, index, "a throttling device has -99 as both its length and its diameter")
    return pipes
