"""A HYTRAN deck, and the manual's names for its values."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hytran.model.settings import Converter, not_negative, number, positive
from hytran.numerics.graph import reached_from
from hytran.support.arrays import Floats, Ints
from hytran.support.errors import format_ids

PUMP_TABLE_POINTS = 10


@dataclass(frozen=True, eq=False)
class Deck:
    """The values as punched. Counts and node numbers are reals, truncated where they are used.

    Node arrays leave out node 0, the reservoir that is the datum of heads and elevations.
    """

    path: str
    run_number: float
    node_count: float
    branch_count: float
    pump_count: float
    step_limit: float
    tolerance_lb_s2: float
    step_s: float
    print_interval_s: float
    density_lb_ft3: float
    viscosity_lb_ft_s: float
    roughness_ft: float
    gravity_ft_s2: float
    debug_flag: float
    length_ft: Floats
    equivalent_length_ft: Floats
    diameter_in: Floats
    starting_flow_gpm: Floats
    from_node: Floats
    to_node: Floats
    elevation_ft: Floats
    demand_gpm: Floats
    pump_branch: Floats
    pump_heads_ft: Floats
    pump_flows_gpm: Floats
    branch_ids: tuple[str, ...]
    node_ids: tuple[str, ...]
    pump_ids: tuple[str, ...]
    # The rest have no card. NaN is a value that was not set.
    reverse_length_ft: Floats
    hazen_williams_c: Floats
    friction: str = "moody"
    laminar: bool = False
    automatic_step: bool = False
    least_duration_s: float = 0.0
    stability_check: bool = True
    setting_notes: tuple[str, ...] = ()

    @property
    def starts(self) -> Ints:
        """The node at the start of each branch (CONP)."""
        return self.from_node.astype(np.intp)

    @property
    def ends(self) -> Ints:
        """The node at the end of each branch (CONN)."""
        return self.to_node.astype(np.intp)

    @property
    def debugging(self) -> bool:
        """Whether FLAG1 asks for the debugging pages."""
        return self.debug_flag == 1

    @property
    def title(self) -> str:
        """A title made from the run number, since the deck has no title card."""
        return f"HYTRAN run {self.run_number:g}"

    @property
    def lb_s_per_gpm(self) -> float:
        """The mass flow (lb/s) of 1 gpm. A gallon is 231 in³, and 103,680 is 1,728 in³/ft³ * 60 s/min."""
        return 231.0 * self.density_lb_ft3 / 103680.0

    def pumps(self) -> dict[int, int]:
        """Return each branch's pump, both counted from 0. Of two pumps on one branch, the later is used."""
        return {int(branch) - 1: pump for pump, branch in enumerate(self.pump_branch)}


class Variable(NamedTuple):
    """A card value: its name in the manual, its field of `Deck`, its unit and its range check."""

    name: str
    field: str
    unit: str
    check: Converter


def _at_least_one(value: object) -> float:
    if (result := number(value)) < 1:
        raise ValueError(f"must be 1 or more, not {result:g}")
    return result


SIZE_CARD = (
    Variable("XIMAX", "node_count", "nodes", _at_least_one),
    Variable("XJMAX", "branch_count", "branches", _at_least_one),
    Variable("XNMAX", "pump_count", "pumps", not_negative),
)
SCALAR_CARDS = (
    (Variable("EIRUN", "run_number", "", number),),
    SIZE_CARD,
    (
        Variable("COUNT", "step_limit", "steps", not_negative),
        Variable("ERROR", "tolerance_lb_s2", "lb/s2", number),
        Variable("DELTAT", "step_s", "s", positive),
        Variable("DTPR", "print_interval_s", "s", not_negative),
    ),
    (
        Variable("RHO", "density_lb_ft3", "lb/ft3", positive),
        Variable("VISC", "viscosity_lb_ft_s", "lb/(ft s)", positive),
        Variable("ROUGH", "roughness_ft", "ft", not_negative),
        Variable("GRAV", "gravity_ft_s2", "ft/s2", positive),
    ),
    (Variable("FLAG1", "debug_flag", "", number),),
)
BRANCH_ARRAYS = (
    Variable("XL", "length_ft", "ft", positive),
    Variable("XLP", "equivalent_length_ft", "ft", not_negative),
    Variable("D", "diameter_in", "in", positive),
    Variable("EMO", "starting_flow_gpm", "gpm", number),
    Variable("CONP", "from_node", "", number),
    Variable("CONN", "to_node", "", number),
)
NODE_ARRAYS = (Variable("Z", "elevation_ft", "ft", number), Variable("XM", "demand_gpm", "gpm", number))
PUMP_BRANCHES = Variable("PB", "pump_branch", "", number)
PUMP_TABLES = (
    Variable("HEAD", "pump_heads_ft", "ft", number),
    Variable("GPM", "pump_flows_gpm", "gpm", number),
)


def pump_table(flows_gpm: Floats, heads_ft: Floats) -> tuple[list[float], list[float]]:
    """Return a pump's flows and heads in order of rising flow, in the units given.

    Blank or repeated points at the end of the table are dropped.
    """
    points = list(zip(flows_gpm.tolist(), heads_ft.tolist(), strict=True))
    while len(points) > 2 and (points[-1] == (0, 0) or points[-1] == points[-2]):
        points.pop()
    if points[0][0] > points[-1][0]:
        points.reverse()
    return [flow for flow, _ in points], [head for _, head in points]


def layout_faults(deck: Deck) -> Iterator[tuple[str, int, str]]:
    """Yield each fault in the connections or pump tables, as (variable, 0-based index, message)."""
    last_node, last_branch = len(deck.node_ids), len(deck.branch_ids)
    joined = True
    for name, values, noun, first, last in (
        ("CONP", deck.from_node, "node", 0, last_node),
        ("CONN", deck.to_node, "node", 0, last_node),
        ("PB", deck.pump_branch, "branch", 1, last_branch),
    ):
        outside = (np.trunc(values) < first) | (np.trunc(values) > last)
        joined &= noun == "branch" or not (outside | np.isnan(values)).any()
        for index in np.flatnonzero(outside).tolist():
            yield (
                name,
                index,
                f"there is no {noun} {values[index]:.10g}; the numbers run from {first} to {last}",
            )
    for index in np.flatnonzero(np.trunc(deck.from_node) == np.trunc(deck.to_node)).tolist():
        yield "CONN", index, f"the branch starts and ends at node {deck.to_node[index]:.0f}"
    for pump, table in enumerate(zip(deck.pump_flows_gpm, deck.pump_heads_ft, strict=True)):
        if (np.diff(pump_table(*table)[0]) <= 0).any():
            yield "GPM", pump * PUMP_TABLE_POINTS, "the flows of a pump's table must rise from point to point"
    if joined:
        cut_off = np.flatnonzero(~reached_from(np.arange(last_node + 1) == 0, deck.starts, deck.ends))
        if cut_off.size:
            branch = int(np.argmax(np.isin(deck.starts, cut_off)))
            nodes = format_ids("node", cut_off.tolist())
            yield "CONP", branch, f"the network is disconnected: no branches join {nodes} to node 0"
