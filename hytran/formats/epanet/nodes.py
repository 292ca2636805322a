"""Reading an EPANET file's junctions, reservoirs and tanks, and their demands."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hytran.formats.epanet.context import Context
from hytran.formats.epanet.id_index import IdIndex
from hytran.formats.epanet.patterns import pattern_named
from hytran.formats.epanet.sections import Section, rows_where
from hytran.formats.epanet.words import is_number, keyword
from hytran.model.curves import PiecewiseLinear
from hytran.model.network import FixedBy, Nodes, Tank
from hytran.model.patterns import NO_PATTERN, Demands, Patterned
from hytran.model.settings import number
from hytran.support.arrays import Floats
from hytran.support.errors import quoted

_TANK_SIZES = (
    (2, "the initial level"),
    (3, "the minimum level"),
    (4, "the maximum level"),
    (5, "the diameter"),
)


class _Storage(NamedTuple):
    """A line of [RESERVOIRS] or [TANKS], in metres."""

    elevation_m: float
    level_m: float
    fixed_by: FixedBy
    pattern: int = NO_PATTERN
    tank: Tank | None = None


def read_nodes(context: Context, pattern_index: dict[str, int]) -> tuple[Nodes, IdIndex, Demands, Patterned]:
    """Return the nodes before any pattern, each id's position, the demands, and the patterns of heads."""
    junctions, *others = (context.file[name] for name in ("JUNCTIONS", "RESERVOIRS", "TANKS"))
    index = context.file.index_of("JUNCTIONS", "RESERVOIRS", "TANKS")
    ids = index.ids
    stores = [
        _storage(context, section, row, pattern_index) for section in others for row in range(len(section))
    ]
    first = len(junctions)
    elevation_m, head_m = np.zeros(len(ids)), np.full(len(ids), np.nan)
    fixed_by = np.full(len(ids), FixedBy.HEAD.value)
    elevation_m[:first] = junctions.numbers(1, "the elevation", 0.0) * context.units.length.size
    elevation_m[first:] = [store.elevation_m for store in stores]
    head_m[first:] = [store.elevation_m + store.level_m for store in stores]
    fixed_by[first:] = [store.fixed_by for store in stores]
    demands = _demands(context, index, pattern_index)
    nodes = Nodes(
        ids=ids,
        elevation_m=elevation_m,
        demand=demands.base_totals(len(ids)),
        fixed=head_m,
        emitter=_emitters(context, index, len(ids)),
        tanks={node: store.tank for node, store in enumerate(stores, first) if store.tank},
        fixed_by=fixed_by,
    )
    heads = Patterned.of({node: store.pattern for node, store in enumerate(stores, first)})
    return nodes, index, demands, heads


def _storage(context: Context, section: Section, row: int, pattern_index: dict[str, int]) -> _Storage:
    """Return a reservoir or a tank. As in EPANET, the number of words tells which, whatever the section."""
    words, metres = section.rows[row], context.units.length.size
    under_tanks = section is context.file["TANKS"]
    elevation_m = section.number(row, 1, "the elevation" if under_tanks else "the head") * metres
    if len(words) <= 3:
        if under_tanks and "".join(words[2:]) not in pattern_index:
            section.fault(row, 3, "the minimum level is missing")
            return _Storage(elevation_m, 0.0, FixedBy.ELEVATION)
        return _Storage(elevation_m, 0.0, FixedBy.ELEVATION, pattern_named(section, row, 2, pattern_index))
    if not under_tanks and len(words) < 6:
        section.fault(row, 3, "a reservoir has only a head and a pattern, and a tank needs five numbers")
        return _Storage(elevation_m, 0.0, FixedBy.ELEVATION)

    level, min_level, max_level, diameter = [
        section.number(row, at, name) * metres for at, name in _TANK_SIZES
    ]
    if diameter == 0:
        section.note(row, "a tank with a diameter of 0 is a reservoir at its initial level, as in EPANET")
        return _Storage(elevation_m, level, FixedBy.LEVEL)
    if not under_tanks:
        section.note(row, "this line has a tank's sizes, and is read as a tank, as in EPANET")
    if diameter < 0:
        section.fault(row, 5, "the diameter cannot be negative")
    if level < min_level or level > max_level:
        section.fault(row, 2, "the initial level must lie between the minimum and the maximum")
    volumes = None
    curve_name, overflow = [*words[7:9], "", ""][:2]
    if curve_name[:1] not in ("", "*") and len(points := context.curve(section, row, 7)) > 1:
        volumes = PiecewiseLinear(
            tuple(x * metres for x, _ in points), tuple(y * metres**3 for _, y in points)
        )
        if any(later <= earlier for earlier, later in pairwise(volumes.y)):
            section.later_fault(row, 7, f"the volumes of curve {curve_name} must rise with the level")
    if overflow and not (overflow := keyword(overflow, ("YES", "NO"))):
        section.note(row, "the overflow is neither YES nor NO, and is taken as NO")
    tank = Tank(
        diameter, min_level, max_level, overflow == "YES", volumes, _min_volume(section, row) * metres**3
    )
    return _Storage(elevation_m, level, FixedBy.LEVEL, tank=tank)


def _min_volume(section: Section, row: int) -> float:
    if (word := section.word(row, 6)) in ("", "0"):
        return 0.0
    if is_number(word) and (volume := number(word)) >= 0:
        return volume
    section.later_fault(row, 6, f"the minimum volume cannot be {quoted(word)}")
    return 0.0


def _emitters(context: Context, index: IdIndex, node_count: int) -> Floats:
    """Return each node's emitter flow (m3/s) at 1 m of pressure head."""
    section, emitter = context.file["EMITTERS"], np.zeros(node_count or 1)
    if not len(section):
        return emitter
    coefficients = section.numbers(1, "the coefficient")
    section.refuse(coefficients < 0, 1, "the coefficient cannot be negative")
    nodes, junction_count = section.positions(0, "node", index), len(context.file["JUNCTIONS"])
    emitter[nodes] = coefficients
    emitter[junction_count:] = 0.0
    for row in rows_where((nodes >= junction_count) & (coefficients != 0)):
        section.note(row, "only a junction has an emitter, so this line is ignored, as in EPANET")
    unit_head_m = context.flow_units.emitter_head_m(context.specific_gravity)
    exponent = context.numbers.get("EMITTER EXPONENT", 0.5)
    emitter *= context.units.flow.size / np.power(unit_head_m, exponent)
    return emitter


def _demands(context: Context, index: IdIndex, pattern_index: dict[str, int]) -> Demands:
    """Return the demand categories. Those in [DEMANDS] take the place of the demand on a junction's own line."""
    junctions, section = context.file["JUNCTIONS"], context.file["DEMANDS"]
    count = len(junctions)
    with_default = pattern_index | {"": pattern_index.get(context.options.get("PATTERN", "1"), NO_PATTERN)}
    nodes = np.arange(count)
    base = junctions.numbers(2, "the demand", 0.0)
    patterns = junctions.positions(3, "pattern", with_default)
    multiplier = context.numbers.get("DEMAND MULTIPLIER", 1.0)
    if len(section):
        unknown = rows_where(index.positions(section.table, 0) < 0)
        multiplying = {row for row in unknown if keyword(section.word(row, 0), ("MULT",))}
        listed = section.positions(0, "node", index, passed_over=multiplying)
        values = section.numbers(1, "the demand")
        for row in rows_where(listed < 0):
            multiplier = _multiplier_in_demands(context, row, float(values[row]))
        for row in rows_where((listed >= count) & (values != 0)):
            section.note(row, "only a junction has a demand, so this line is ignored, as in EPANET")
        used = (listed >= 0) & (listed < count)
        kept = np.bincount(listed[used], minlength=count) == 0
        nodes = np.concatenate([nodes[kept], listed[used]])
        base = np.concatenate([base[kept], values[used]])
        patterns = np.concatenate([patterns[kept], section.positions(2, "pattern", with_default)[used]])
    return Demands(nodes, base * context.units.flow.size, patterns, multiplier)


def _multiplier_in_demands(context: Context, row: int, value: float) -> float:
    """Return the multiplier in force after a MULTIPLY line, which EPANET 2.2 takes for the option of that name."""
    section = context.file["DEMANDS"]
    if value <= 0:
        section.fault(row, 1, "the multiplier must be greater than zero")
    option_rows = [at for name, _, at in context.given_options if name == "DEMAND MULTIPLIER"]
    if option_rows and context.file["OPTIONS"].lines[option_rows[-1]] > section.lines[row]:
        section.note(row, "the DEMAND MULTIPLIER option comes later and takes its place, as in EPANET 2.2")
        return context.numbers["DEMAND MULTIPLIER"]
    section.note(row, f"this line multiplies every demand by {value:g}, as in EPANET 2.2")
    return value
