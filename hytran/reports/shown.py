"""What the plots and the page both show of a result."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hytran.model.result import Layout, Result, quantities
from hytran.model.selection import parse_selection
from hytran.model.settings import find_id
from hytran.support.errors import DeckError

TABLES = ("nodes", "links")
# A link's sign for these is only its direction, so a map colours by magnitude.
DIRECTED_QUANTITIES = ("flow", "mass_flow", "velocity", "head_loss")

# A HYTRAN deck that prints this few pages is run for its final state.
_MAX_STEADY_TIMES = 4
_MIN_DURATION_IN_HOURS_S = 3 * 3600.0


class Curves(NamedTuple):
    """A quantity's history at some elements of a table. None stands for those that change most."""

    table: str
    quantity: str
    elements: list[int] | None = None


def is_timed(result: Result) -> bool:
    """Return whether the run's history matters, and not only its final state."""
    return len(result.time) > (_MAX_STEADY_TIMES if result.status == "converged" else 1)


def is_in_hours(result: Result) -> bool:
    """Return whether the run is long enough for its times to be shown in hours."""
    return bool(result.time[-1] >= (3600 if result.analysis == "extended" else _MIN_DURATION_IN_HOURS_S))


def flow_quantity(result: Result) -> str:
    """Return the name of the links' flow: "flow" for a liquid and "mass_flow" for a gas."""
    return "flow" if "flow" in result.links else "mass_flow"


def elements_of_type(result: Result, layout: Layout, table: str, *wanted: str) -> list[int]:
    """Return the indexes of the nodes or links that have one of the types, such as "tank"."""
    types = layout.node_types if table == "nodes" else layout.link_types
    return [at for at, name in enumerate(getattr(result, table)["id"]) if types.get(name) in wanted]


def with_tank_levels(result: Result, layout: Layout) -> Result:
    """Return the result with `level` on its nodes: a tank's head above its floor, and NaN elsewhere."""
    tanks = elements_of_type(result, layout, "nodes", "tank")
    if not tanks or layout.elevations is None or "head" not in result.nodes:
        return result
    level = np.full_like(result.nodes["head"], np.nan)
    level[:, tanks] = result.nodes["head"][:, tanks] - layout.elevations[tanks]
    return replace(
        result, nodes={**result.nodes, "level": level}, units={**result.units, "level": result.units["head"]}
    )


def map_quantities(result: Result, asked: str | None) -> dict[str, str]:
    """Return the quantity that colours the "nodes" and the "links". Raises DeckError for a bad `--map`."""
    chosen = {"nodes": "pressure", "links": flow_quantity(result)}
    if asked:
        selection = parse_selection(asked, "--map")
        tables = _tables_with(result, asked, "--map")
        if selection.element:
            raise DeckError.at("--map", f"a map shows every element; write {selection.quantity} alone")
        chosen |= dict.fromkeys(tables, selection.quantity)
    return chosen


def parse_history(result: Result, text: str) -> Curves:
    """Return the curves that `--history` names. If nodes and links both have the id, the node is meant."""
    quantity, element = parse_selection(text, "--history")
    tables = _tables_with(result, text, "--history")
    if len(result.time) == 1:
        raise DeckError.at(
            "--history", "a steady run has no history; use --map, --extended or --set duration=SECONDS"
        )
    if element is None:
        return Curves(tables[0], quantity)
    complaints = []
    for table in tables:
        try:
            return Curves(table, quantity, [find_id(getattr(result, table)["id"], element, table[:-1])])
        except ValueError as error:
            complaints.append(str(error))
    raise DeckError.at("--history", complaints[0])


def _tables_with(result: Result, text: str, option: str) -> list[str]:
    selection = parse_selection(text, option)
    try:
        selection.table_in(result)
    except ValueError as error:
        raise DeckError.at(option, str(error)) from None
    return [table for table in TABLES if selection.quantity in quantities(getattr(result, table))]


def default_curves(result: Result, layout: Layout) -> list[Curves]:
    """Return the histories that suit the analysis, or none for a steady run."""
    if not is_timed(result):
        return []
    tanks = elements_of_type(result, layout, "nodes", "tank") or None
    if result.kind == "comp":
        sections = list(range(len(result.links["id"])))
        return [Curves("nodes", "pressure", tanks), Curves("links", "mass_flow", sections)]
    if result.analysis == "extended":
        pumps = elements_of_type(result, layout, "links", "pump") or None
        first = Curves("nodes", "level", tanks) if "level" in result.nodes else Curves("nodes", "pressure")
        return [first, Curves("links", "flow", pumps), *_where_present(result, "quality")]
    if result.analysis == "water-hammer":
        others = _where_present(result, "cavity_volume", "surge_tank_level", "air_volume")
        return [Curves("nodes", "pressure"), Curves("links", "flow"), *others]
    if result.analysis == "gas":
        of_vessels = [Curves("nodes", "pressure", tanks), Curves("nodes", "temperature", tanks)]
        return [*of_vessels, *_where_present(result, "wall_temperature"), Curves("links", "mass_flow")]
    return [Curves("links", "flow"), Curves("links", "head_loss")]


def _where_present(result: Result, *names: str) -> list[Curves]:
    """Return each of these quantities that some node has, at the nodes where it is not always zero."""
    curves = []
    for name in names:
        if name in result.nodes and (is_present := np.nan_to_num(result.nodes[name]).any(axis=0)).any():
            curves.append(Curves("nodes", name, np.flatnonzero(is_present).tolist()))
    return curves
