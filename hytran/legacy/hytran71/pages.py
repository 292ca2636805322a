"""The pages of the 1971 listing. Column 1 is carriage control."""

from collections.abc import Iterator

import numpy as np

from hytran.legacy.cards.printer import e_field, e_fields, i_field
from hytran.legacy.hytran71.deck import (
    BRANCH_ARRAYS,
    NODE_ARRAYS,
    PUMP_BRANCHES,
    PUMP_TABLES,
    SCALAR_CARDS,
    Deck,
)
from hytran.legacy.hytran71.equations import Equations
from hytran.legacy.hytran71.solver import Page
from hytran.support.arrays import Floats

LIMIT_MESSAGE = "0     THE MAXIMUM ALLOWABLE NO. OF ITERATIONS HAS BEEN   REACHED\n\n"

_ENTRIES_PER_LINE = 6
_REAL_FORMAT = (14, 7)


def real(value: float) -> str:
    """Return the value in E14.7 format, which the listing uses for every real."""
    return e_field(value, *_REAL_FORMAT)


def input_echo(deck: Deck, corrected: bool) -> Iterator[str]:
    """Yield the INPUT DATA page, which repeats the deck's values in the cards' units."""
    yield _title("INPUT DATA" + " " * 23 + "HYTRAN PROGRAM") + "\n"
    for card in SCALAR_CARDS:
        indent = 12 if card[0].name == "EIRUN" else 14
        yield ("0" + " " * indent + "".join(f"{variable.name:<20}" for variable in card)).rstrip() + "\n"
        yield "  " + "".join(real(getattr(deck, variable.field)).rjust(20) for variable in card) + "\n"
    for index, variables in (
        ("J", BRANCH_ARRAYS),
        ("I", NODE_ARRAYS),
        ("N", [PUMP_BRANCHES] if deck.pump_ids else []),
    ):
        for variable in variables:
            yield _array(f"{variable.name}({index})", getattr(deck, variable.field))
    for variable in PUMP_TABLES:
        for pump, table in enumerate(getattr(deck, variable.field), 1):
            yield _pump_table(variable.name, pump, table, corrected)


def setup_debug(equations: Equations, step_s: float, corrected: bool) -> Iterator[str]:
    """Yield the first debugging page: the data in feet and lb/s, and the constant matrices."""
    deck = equations.deck
    sizes = (len(deck.node_ids), len(deck.branch_ids), len(deck.pump_ids))
    yield _title(" DEBUGGING PRINTOUT") + "\n"
    yield "0              IMAX     JMAX     NMAX\n"
    yield " " * 8 + "".join((str(size) if corrected else i_field(size, 3)).rjust(9) for size in sizes) + "\n"
    yield _array("D(J)", equations.diameter_ft)
    yield _array("AREA(J)", equations.area_ft2)
    yield _array("XM(I)", equations.demand_lb_s)
    yield _array("EMO(J)", equations.starting_flow_lb_s)
    tables = list(enumerate(deck.pump_flows_gpm * deck.lb_s_per_gpm, 1))
    for pump, table in tables if corrected else tables[-1:]:
        yield _pump_table("GPM", pump, table, corrected)
    connection = equations.connection.dense()
    product = (equations.rate * step_s)[:, None] * connection
    matrix = connection.T @ product
    inverse = np.linalg.inv(matrix).astype(np.float64)
    yield from _matrix("AT", connection.T)
    yield from _matrix("A", connection)
    yield _array("ZB", equations.fall_ft)
    yield from _matrix("PROD(J1)", product)
    yield from _matrix("R", matrix)
    yield from _matrix("R INVERSE" if corrected else "R", inverse)
    yield from _matrix("RR", inverse @ connection.T)
    yield _array("RM", inverse @ equations.demand_lb_s)


def step_debug(equations: Equations, page: Page, corrected: bool) -> Iterator[str]:
    """Yield the debugging page of one time step."""
    step = page.step
    pump_head_ft = equations.pump_head_ft(step.flow_lb_s)
    resisting_ft = step.friction_ft - equations.fall_ft
    pressure_drop_ft = equations.connection.times(step.pressure_head_ft)
    yield _title(f"DEBUGGING PRINTOUT AT TIME={real(page.time_s)}") + "\n"
    yield _array("REYN(J)", equations.reynolds(step.flow_lb_s))
    yield _array("FRIC(J)", equations.friction_factor(step.flow_lb_s))
    yield _array("SUM(J)", equations.rate * step.step_s * (resisting_ft - pump_head_ft) - step.flow_lb_s)
    yield _array("DELP,FT", pressure_drop_ft)
    yield _array("RRR", step.pressure_head_ft + equations.demand_head_ft(step.step_s))
    if corrected:
        yield _array("F(J),FT", resisting_ft)
        yield _array("E(J),FT", -pump_head_ft - pressure_drop_ft)
        yield _array("P(I),FT", step.pressure_head_ft)


def results(
    time_s: float, flow_gpm: Floats, flow_lb_s: Floats, pressure: Floats, friction_ft: Floats
) -> Iterator[str]:
    """Yield an OUTPUT VARIABLES page. `pressure` is printed as given, under the heading P(I),PSI."""
    yield _title(f"OUTPUT VARIABLES AT TIME={real(time_s)}") + "\n"
    yield _array("EM(J),GPM", flow_gpm)
    yield _array("EM(J),LBS/SEC", flow_lb_s)
    yield _array("P(I),PSI", pressure)
    yield _array("FF(J),FT", friction_ft)


def closing(acceleration: Floats, steps: int, corrected: bool) -> Iterator[str]:
    """Yield the FINAL STEADY STATE page: each branch's acceleration (lb/s²), and the number of steps."""
    first = 1 if corrected else 2
    yield _title("FINAL STEADY STATE PARAMETERS")
    yield _array("RELATIVE ERROR", acceleration[first - 1 :], first)
    yield _heading("KOUNT") + "\n" + " " * 10 + (f"{steps:4d}" if corrected else i_field(steps, 4)) + "\n"


def _title(text: str) -> str:
    return "1" + " " * 14 + text + "\n"


def _heading(name: str) -> str:
    return "0" + " " * 10 + name + "\n"


def _pump_table(name: str, pump: int, values: Floats, corrected: bool) -> str:
    # The 1971 WRITE had no list, so its FORMAT stopped short of the pump's number and the empty line.
    if corrected:
        return _array(f"{name}(M,N)-N={i_field(pump, 3)}", values)
    return _heading(f"{name}(M,N)-N=") + _entries(values)


def _array(name: str, values: Floats, first: int = 1) -> str:
    return _heading(name) + "\n" + _entries(values, first)


def _matrix(name: str, rows: Floats) -> Iterator[str]:
    yield _heading(name) + "\n"
    yield from map(_entries, rows)


def _entries(values: Floats, first: int = 1) -> str:
    reals = e_fields(values.tolist(), *_REAL_FORMAT)
    entries = [f"{i_field(index, 5)} {text}" for index, text in enumerate(reals, first)]
    starts = range(0, len(entries), _ENTRIES_PER_LINE)
    return "".join("  ".join(entries[start : start + _ENTRIES_PER_LINE]) + "\n" for start in starts)
