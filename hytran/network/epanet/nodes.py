"""Reading an EPANET file's junctions, reservoirs and tanks, as they are at time 0."""

from collections.abc import Sequence

import numpy as np

from hytran.arrays import Floats
from hytran.network.curves import Points
from hytran.network.epanet.context import Context
from hytran.network.epanet.sections import Section
from hytran.network.model import Nodes, Tank
from hytran.numerics.graph import sum_at


def indexed(sections: Sequence[Section]) -> tuple[tuple[str, ...], dict[str, int]]:
    """The ids in the sections' first columns, and each one's position. One used twice is reported."""
    ids = sum((tuple(section.column(0)) for section in sections), ())
    index = dict(zip(ids, range(len(ids)), strict=True))
    if len(index) < len(ids):
        seen = set()
        for section in sections:
            for row, name in enumerate(section.column(0)):
                if name in seen:
                    section.fault(row, 0, "this id is used twice")
                seen.add(name)
    return ids, index


def read_nodes(context: Context) -> tuple[Nodes, dict[str, int]]:
    file, metres = context.file, context.units.length.size
    junctions, reservoirs, tanks = file["JUNCTIONS"], file["RESERVOIRS"], file["TANKS"]
    ids, index = indexed([junctions, reservoirs, tanks])
    reservoir_head, bottom = reservoirs.numbers(1, "the head"), tanks.numbers(1, "the elevation")
    level, stored = _tanks(context, bottom)
    fixed = [
        np.full(len(junctions), np.nan),
        reservoir_head * context.pattern_factors(reservoirs, 2, 1.0),
        bottom + level,
    ]

    emitters = file["EMITTERS"]
    emitter = np.zeros(len(ids) or 1)
    coefficients = emitters.numbers(1, "the coefficient")
    emitters.refuse(coefficients < 0, 1, "the coefficient cannot be negative")
    emitter[emitters.positions(0, "node", index)] = coefficients
    emitter[len(junctions) :] = 0.0
    emitter_head_m = context.flow_units.emitter_head_m(context.specific_gravity)
    nodes = Nodes(
        ids=ids,
        elevation_m=np.concatenate([junctions.numbers(1, "the elevation", 0.0), reservoir_head, bottom])
        * metres,
        demand=_demands(context, index, len(ids) or 1) * context.units.flow.size,
        fixed=np.concatenate(fixed) * metres,
        emitter=emitter
        * context.units.flow.size
        / np.power(emitter_head_m, context.numbers.get("EMITTER EXPONENT", 0.5)),
        tanks={len(junctions) + len(reservoirs) + row: tank for row, tank in stored.items()},
    )
    return nodes, index


def _demands(context: Context, index: dict[str, int], count: int) -> Floats:
    """A junction's categories in [DEMANDS] take the place of the demand on its own line."""
    junctions, categories = context.file["JUNCTIONS"], context.file["DEMANDS"]
    usual = context.factors.get(context.options.get("PATTERN", "1"), 1.0)
    demand = np.zeros(count)
    demand[: len(junctions)] = junctions.numbers(2, "the demand", 0.0) * context.pattern_factors(
        junctions, 3, usual
    )
    if len(categories):
        at = categories.positions(0, "node", index)
        demand[at] = sum_at(
            at, categories.numbers(1, "the demand") * context.pattern_factors(categories, 2, usual), count
        )[at]
        demand[len(junctions) :] = 0.0
    return demand * context.numbers.get("DEMAND MULTIPLIER", 1.0)


def _tanks(context: Context, bottom: Floats) -> tuple[Floats, dict[int, Tank]]:
    """Each one's level. A tank with no area, or with only an elevation and a pattern, is a reservoir."""
    section, metres = context.file["TANKS"], context.units.length.size
    levels, tanks = np.zeros(len(section)), {}
    for row, words in enumerate(section.rows):
        if len(words) <= 3:
            if words[2:] and words[2] not in context.factors:
                section.fault(row, 3, "the least level is missing")
            levels[row] = bottom[row] * (context.factors.get("".join(words[2:]), 1.0) - 1)
            continue
        names = ("the initial level", "the least level", "the greatest level", "the diameter")
        levels[row], least, greatest, diameter = (
            section.number(row, at, name) for at, name in enumerate(names, 2)
        )
        if levels[row] < least or levels[row] > greatest or diameter < 0:
            section.fault(
                row,
                2,
                "the initial level must lie between the least and the greatest, and the diameter be 0 or more",
            )
        volumes = None
        if words[7:8] not in ([], ["*"], [""]) and len(points := context.curve(section, row, 7)) > 1:
            volumes = Points(tuple(x * metres for x, _ in points), tuple(y * metres**3 for _, y in points))
        if diameter > 0 or volumes:
            tanks[row] = Tank(
                diameter * metres,
                least * metres,
                greatest * metres,
                "".join(words[8:9]).upper() == "YES",
                volumes,
            )
    return levels, tanks
