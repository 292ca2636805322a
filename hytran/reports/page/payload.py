"""All that the page's script is told about a result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hytran.model.result import Layout, Result, layout_of, quantities
from hytran.reports.data import json_numbers
from hytran.reports.geometry.network_map import NetworkMap, network_map
from hytran.reports.geometry.symbols import CURVE_COLOURS, LINK_RAMP, NODE_RAMP, SYMBOLS
from hytran.reports.names import element_name, noun_for, quantity_words, symbol_words
from hytran.reports.page.extremes import extremes_of
from hytran.reports.page.mentions import Mentions
from hytran.reports.page.packing import pack
from hytran.reports.page.thinning import packed_histories
from hytran.reports.route import profile_along
from hytran.reports.shown import (
    DIRECTED_QUANTITIES,
    TABLES,
    Curves,
    default_curves,
    elements_of_type,
    flow_quantity,
    is_in_hours,
    is_timed,
    map_quantities,
    parse_history,
    with_tank_levels,
)
from hytran.support.arrays import Floats
from hytran.support.errors import printable

MAX_EVENTS = 2000

_PROGRAMS = {"hytran": "HYTRAN (1971)", "loop": "The loop program", "comp": "COMP (1983)"}
_CATEGORIES = {"state": ["closed", "open", "active"], "choked": ["no", "yes"]}


def payload_of(
    result: Result,
    name: str,
    mapped: str | None = None,
    histories: Sequence[str] = (),
    routes: Sequence[str] = (),
) -> dict[str, Any]:
    """Return the page's data, ready for JSON. The last three arguments say what it shows when opened."""
    layout = layout_of(result)
    result = with_tank_levels(result, layout)
    coloured_by = map_quantities(result, mapped)
    asked = [parse_history(result, text) for text in histories]
    timed = is_timed(result) or bool(asked)
    extremes, mentions = extremes_of(result, layout), Mentions(result)
    extreme_times_s = [extreme.time_s for extreme in extremes if extreme.time_s is not None]
    rows, packed = packed_histories(result, timed, extreme_times_s)
    geometry = network_map(result, layout)
    return {
        "title": printable(result.title.strip() or name),
        "file": printable(name),
        "method": result.diagnostics.method or _PROGRAMS.get(result.kind, ""),
        "status": result.status,
        "ok": result.ok,
        "message": mentions.split(result.message) if result.message else None,
        "notes": [mentions.split(note) for note in result.notes],
        "extremes": [extreme._asdict() | {"unit": result.units[extreme.quantity]} for extreme in extremes],
        "events": _events(result),
        "event_count": len(result.events),
        "times_s": result.time[rows].tolist(),
        "reported_time_count": len(result.time) if timed else 1,
        "in_hours": is_in_hours(result),
        "nodes": _table(result, layout, "nodes", packed["nodes"]),
        "links": _table(result, layout, "links", packed["links"]),
        "addresses": dict(layout.drawing.addresses) if layout.drawing else {},
        "flow_quantity": flow_quantity(result),
        "geometry": _geometry(geometry),
        "symbols": {
            name: symbol._asdict() | {"words": symbol_words(result, name)} for name, symbol in SYMBOLS.items()
        },
        "colours": {"nodes": NODE_RAMP, "links": LINK_RAMP, "curves": CURVE_COLOURS},
        "coloured_by": coloured_by,
        "first_curves": _first_curves(result, layout, asked) if timed else None,
        "profiles": [_profile(result, route) for route in routes],
        # A running extreme means most at the end, and so does a run that converged or stopped.
        "opens_at_end": result.status != "finished" or bool(mapped),
    }


def _table(result: Result, layout: Layout, table: str, packed: dict[str, str]) -> dict[str, Any]:
    columns = getattr(result, table)
    types = layout.node_types if table == "nodes" else layout.link_types
    symbols = {at: types[columns["id"][at]] for at in elements_of_type(result, layout, table, *SYMBOLS)}
    ids = [printable(name) for name in columns["id"]]
    return {
        "noun": noun_for(result, table),
        "ids": ids,
        "types": symbols,
        "names": {at: element_name(result, table, ids[at], symbol) for at, symbol in symbols.items()},
        "quantities": [
            {
                "name": name,
                "words": quantity_words(result, name),
                "unit": result.units[name],
                "is_directed": table == "links" and name in DIRECTED_QUANTITIES,
                "categories": _CATEGORIES.get(name),
                "packed": packed[name],
            }
            for name in quantities(columns)
        ],
    }


def _events(result: Result) -> list[dict[str, Any]]:
    indexes = {table: {name: at for at, name in enumerate(getattr(result, table)["id"])} for table in TABLES}
    return [
        {
            "time_s": float(event.time_s),
            "table": event.table,
            "index": indexes.get(event.table, {}).get(event.element),
            "description": printable(event.description),
        }
        for event in sorted(result.events, key=lambda event: event.time_s)[:MAX_EVENTS]
    ]


def _geometry(geometry: NetworkMap) -> dict[str, Any]:
    """Return the map scaled so that its longer side is 1, with y downward as on a screen."""
    points = np.concatenate([np.empty((0, 2)), *geometry.paths])
    everything = np.concatenate([geometry.positions, points])
    corner = np.array([everything[:, 0].min(), everything[:, 1].max()])
    span = np.ptp(everything, axis=0)

    def on_screen(positions: Floats) -> str:
        return pack((positions - corner) * [1, -1] / (span.max() or 1.0))

    return {
        "size": (span / (span.max() or 1.0)).tolist(),
        "positions": on_screen(geometry.positions),
        "points": on_screen(points),
        "first_point": np.cumsum([0, *map(len, geometry.paths)]).tolist(),
        "starts": geometry.starts.tolist(),
        "ends": geometry.ends.tolist(),
        "joints": geometry.joints,
        "is_schematic": geometry.is_schematic,
    }


def _profile(result: Result, route: str) -> dict[str, Any]:
    profile = profile_along(result, route)
    return {
        "ends": [result.nodes["id"].index(profile.node_ids[end]) for end in (0, -1)],
        "unit": result.units["head"],
        "distance": json_numbers(profile.distance),
        "lines": [line._asdict() | {"heads": json_numbers(line.heads)} for line in profile.lines()],
    }


def _first_curves(result: Result, layout: Layout, asked: list[Curves]) -> dict[str, Any]:
    """Return the first history asked for, with all the elements named for it, or else the usual one."""
    curves = asked or default_curves(result, layout)
    table, quantity, _ = curves[0]
    elements = [at for curve in curves if curve[:2] == (table, quantity) for at in curve.elements or ()]
    if not elements:
        history = getattr(result, table)[quantity]
        elements = [int(np.nan_to_num(np.fmax.reduce(history) - np.fmin.reduce(history)).argmax())]
    return {
        "table": table,
        "quantity": quantity,
        "elements": list(dict.fromkeys(elements))[: len(CURVE_COLOURS)],
    }
