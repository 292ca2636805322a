"""Writing a COMP file again from the printout's echo, with the tanks' types that its results show."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from hytran.batch.verify.comp83 import reader
from hytran.batch.verify.comp83.elements import ids_shown, numbered_rows
from hytran.batch.verify.comp83.reader import Printout
from hytran.batch.verify.comp83.timing import timing_of
from hytran.batch.verify.figures import Key, Quantity, RecoveredDeck
from hytran.legacy.cards.printer import punched_real
from hytran.legacy.comp83.deck import CONSTANT_PRESSURE, CONSTANT_VOLUME, DEVICE_MARK, VARIABLE_VOLUME
from hytran.legacy.comp83.layout import ENDS, TANKS
from hytran.legacy.comp83.reader import TITLE_WIDTH
from hytran.model.settings import Setting, number
from hytran.support.errors import DeckError, format_ids

_FIELD_WIDTH = 10
_SETTING_NAMES = {reader.STARTING_PRESSURE: "pressure", reader.STARTING_VOLUME: "volume"}

Values = dict[Key, list[float]]  # each figure's legible values, in the order of the pages


def recover(printout: Printout, path: str, settings: Sequence[Setting]) -> RecoveredDeck:
    """Return the file that the printout echoes, with any of its values that the settings give."""
    numbers = {noun: sorted(ids_shown(printout, noun) | {1}) for noun in ("tank", "section")}
    values, pipes = _values_of(printout, numbers)
    tanks = list(map(str, numbers["tank"]))
    lengths = {section: max((p for s, p in pipes if s == section), default=0) for section in ENDS}
    devices = [f"{section}.{place}" for (section, place), is_device in pipes.items() if is_device]
    ids = {
        section: [f"{section}.{at + 1}" for at in range(count)] for section, count in lengths.items() if count
    }

    needed = [Key(reader.TEMPERATURE), Key(reader.GAMMA), Key(reader.GAS_CONSTANT)]
    needed += [Key(quantity, tank) for tank in tanks for quantity in _SETTING_NAMES]
    needed += [
        Key(quantity, pipe)
        for section in ids.values()
        for pipe in section
        if pipe not in devices
        for quantity in (reader.LENGTH, reader.DIAMETER)
    ]
    echo = {key: values[key][0] for key in needed if values[key]} | _given(needed, settings)
    lost = [_setting_name(key) for key in needed if key not in echo]
    if absent := [section for section in numbers["section"] if section not in ids]:
        lost.append(f"the lengths and diameters of {format_ids('section', absent)}")
    if lost:
        return RecoveredDeck("comp", "", lost)

    given = {setting.target.lower() for setting in settings}
    types = {
        tank: VARIABLE_VOLUME if f"dvdt[{tank}]" in given else _type_of(tank, echo, values) for tank in tanks
    }
    shown = shown_settings(printout)
    wanted = [name for name in ("dt", "tmax") if name not in dict(shown)]
    wanted += [f"{name}[{device}]" for device in devices for name in ("area", "cd")]
    wanted += [f"dvdt[{tank}]" for tank in tanks if types[tank] == VARIABLE_VOLUME]
    wanted = [name for name in wanted if not given & {name, name.partition("[")[0]}]
    notes = []
    if unknown := [tank for tank in tanks if types[tank] is None]:
        notes.append(
            f"the results do not show the type of {format_ids('tank', unknown)}; a constant volume is assumed"
        )
    text = "".join(line + "\n" for line in _lines(printout.title, echo, types, ids))
    return RecoveredDeck("comp", text, (), shown, wanted, notes)


def shown_settings(printout: Printout) -> list[tuple[str, float]]:
    """Return those of dt (s), tmax (s) and print_every that the results show."""
    timing = timing_of(printout)
    shown = {"dt": timing.step_s, "tmax": timing.duration_s}
    if timing.interval > 1:
        shown["print_every"] = timing.interval
    return [(name, value) for name, value in shown.items() if value is not None]


def _values_of(
    printout: Printout, numbers: dict[str, list[int]]
) -> tuple[Values, dict[tuple[int, int], bool]]:
    """Return the legible values, and for each length of a section, whether it is a control device."""
    values: Values = defaultdict(list)
    figures, pipes = list(printout.constants), {}
    for table in printout.tables:
        for element, row, _ in numbered_rows(
            table, numbers["section" if table.kind == "sections" else "tank"]
        ):
            figures += [(Key(quantity, element), reading) for quantity, reading in row.readings(table.kind)]
            if table.kind == "geometry":
                section, place = map(int, element.split("."))
                pipes[section, place] = not row.fields
    for key, reading in figures:
        if reading.sure_value is not None:
            values[key].append(reading.sure_value)
    return values, pipes


def _setting_name(key: Key) -> str:
    name = _SETTING_NAMES.get(key.quantity, key.quantity.name)
    return f"{name}[{key.element}]" if key.element else name


def _given(needed: list[Key], settings: Sequence[Setting]) -> dict[Key, float]:
    """Return the file's values that the settings give."""
    given = {}
    for setting in settings:
        for key in needed:
            name = _setting_name(key)
            if setting.target.lower() in (name, name.partition("[")[0]):
                try:
                    given[key] = number(setting.value)
                except ValueError as error:
                    raise DeckError([setting.problem(str(error))]) from None
    return given


def _type_of(tank: str, echo: dict[Key, float], values: Values) -> int | None:
    """Return a tank's type, or None if no result shows it. Most pages must agree, as one may be misread."""

    def has_moved(quantity: Quantity, start: float, rounding: float) -> bool:
        later = values[Key(quantity, tank)]
        moved = [abs(value - start) > rounding for value in later]
        creeps = moved[-1:] == [True] and len({start, *later}) > len(later)
        return 2 * sum(moved) > len(moved) or moved[-2:] == [True, True] or creeps

    volume_ft3 = echo[Key(reader.STARTING_VOLUME, tank)]
    if volume_ft3 == 0:
        return CONSTANT_PRESSURE
    if has_moved(reader.VOLUME, volume_ft3, 0.00501):
        return VARIABLE_VOLUME
    if has_moved(reader.PRESSURE, echo[Key(reader.STARTING_PRESSURE, tank)], 0.005):
        return CONSTANT_VOLUME
    flows = values[Key(reader.MASS_FLOW, tank)]
    return CONSTANT_PRESSURE if values[Key(reader.PRESSURE, tank)] and (any(flows) or not flows) else None


def _lines(
    title: str, echo: dict[Key, float], types: dict[str, int | None], ids: dict[int, list[str]]
) -> Iterator[str]:
    def reals(keys: Sequence[Key], absent: float = 0.0) -> str:
        return "".join(punched_real(echo.get(key, absent), _FIELD_WIDTH) for key in keys)

    def integers(values: Sequence[int]) -> str:
        return "".join(f"{value:4d}" for value in values)

    yield title[:TITLE_WIDTH]
    yield reals([Key(reader.TEMPERATURE)])
    for quantity in _SETTING_NAMES:
        yield reals([Key(quantity, tank) for tank in TANKS])
    yield integers([1 if tank in types else 2 for tank in TANKS])
    yield integers([(types[tank] or CONSTANT_VOLUME) if tank in types else 0 for tank in TANKS])
    for first in (1, 8):
        yield integers([len(ids.get(section, ())) for section in range(first, first + 7)])
    for pipes in ids.values():
        for quantity in (reader.LENGTH, reader.DIAMETER):
            yield reals([Key(quantity, pipe) for pipe in pipes], DEVICE_MARK)
    yield reals([Key(reader.GAMMA), Key(reader.GAS_CONSTANT)])
