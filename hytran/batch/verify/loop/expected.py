"""What the tables of a loop printout should hold, and how far the program's stopping rule lets them differ."""

from typing import NamedTuple

import numpy as np

from hytran.batch.verify.figures import Expected, Quantity
from hytran.legacy.loop.deck import friction_loss
from hytran.legacy.loop.outcome import Outcome
from hytran.support.arrays import Floats

# No allowance is more than this share of its column's largest value.
MOST_SHARE = 0.01
# The program's Hazen-Williams constant and its psi per foot are lost. Their usual values differ by less.
CONSTANT_SHARE = 0.002
LEAST_FLOW_SHARE = 0.0005

_SINGLE_PRECISION = 2e-6


class Column(NamedTuple):
    """A quantity's figure for each junction or line. `is_optional` marks one that a table need not have.

    If `may_be_unsigned`, the program may have printed the figures' magnitudes.
    """

    quantity: Quantity
    figures: dict[str, Expected]
    is_optional: bool = True
    may_be_unsigned: bool = False


def columns_of(outcome: Outcome) -> dict[str, dict[str, Column]]:
    """Return, for each kind of table, the columns that it may have by their names."""
    deck, figures = outcome.deck, outcome.figures
    flow_error, loss_error, head_error, pressure_error = _allowances(outcome)
    velocity_error = deck.velocity(np.full_like(loss_error, flow_error), figures.diameter)
    is_boosted = np.isin(np.arange(len(deck.line_ids)), deck.device_lines[deck.a0 > 0])
    device_error = np.where(np.isin(np.arange(len(deck.line_ids)), deck.device_lines), head_error, 0.0)
    junction_numbers = np.array(deck.junction_ids, dtype=np.float64)

    def column(
        name: str, label: str, noun: str, values: Floats, error: Floats | float | None = None
    ) -> Column:
        ids = deck.junction_ids if noun == "junction" else deck.line_ids
        allowed = np.minimum(0.0 if error is None else error, MOST_SHARE * _largest(values))
        allowed = np.nan_to_num(allowed + _SINGLE_PRECISION * np.abs(values))
        expected = map(Expected, values.tolist(), allowed.tolist())
        return Column(
            Quantity(name, label, noun, "input" if error is None else "result"),
            dict(zip(ids, expected, strict=True)),
            is_optional=name not in ("head", "pressure", "flow"),
            may_be_unsigned=name in ("head_loss", "unit_head_loss", "velocity", "valve_head", "device_head"),
        )

    junctions = [
        column("head", "HGL", "junction", figures.head, head_error),
        column("pressure", "PRESSURE", "junction", figures.pressure, pressure_error),
        column("demand", "DEMAND", "junction", figures.demand, np.where(deck.is_source, flow_error, 0.0)),
        column("elevation", "ELEVATION", "junction", deck.ground_level),
    ]
    line_data = [
        column("from_node", "FROM", "line", junction_numbers[deck.starts]),
        column("to_node", "TO", "line", junction_numbers[deck.ends]),
        column("length", "LENGTH", "line", deck.length),
        column("equivalent_length", "EQ LENGTH", "line", deck.equivalent_length),
        column("C", "C", "line", deck.hazen_williams_c),
    ]
    lines = [
        column("diameter", "DIAMETER", "line", figures.diameter),
        column("flow", "FLOW", "line", figures.flow, flow_error),
        column("velocity", "VELOCITY", "line", figures.velocity, velocity_error),
        column("head_loss", "HEAD LOSS", "line", figures.head_loss, loss_error),
        column(
            "unit_head_loss",
            "LOSS/1000",
            "line",
            deck.per_thousand(figures.head_loss),
            deck.per_thousand(loss_error),
        ),
        column(
            "booster_head", "BOOSTER", "line", np.where(is_boosted, figures.device_head, 0.0), device_error
        ),
        column("valve_head", "PRV", "line", np.where(is_boosted, 0.0, figures.device_head), device_error),
        column("device_head", "BOOSTER OR PRV", "line", figures.device_head, device_error),
    ]
    tables = {
        "junctions": junctions,
        "lines": line_data + lines,
        "echo": [*line_data, column("diameter", "DIAMETER", "line", deck.diameter)],
    }
    return {kind: {item.quantity.name: item for item in columns} for kind, columns in tables.items()}


def _allowances(outcome: Outcome) -> tuple[float, Floats, float, Floats]:
    """Return the error allowed in any flow, each line's loss, any head and each pressure, in the deck's units."""
    deck, figures = outcome.deck, outcome.figures
    largest_flow = _largest(figures.flow)
    # The program stopped when every loop's correction was under the tolerance.
    flow_error = min(max(deck.flow_tolerance, LEAST_FLOW_SHARE * largest_flow), MOST_SHARE * largest_flow)
    loss = np.abs(figures.head_loss)
    loss_error = friction_loss(deck.resistance(figures.diameter), np.abs(figures.flow) + flow_error) - loss
    loss_error = np.minimum(loss_error + CONSTANT_SHARE * loss, MOST_SHARE * _largest(loss))
    heads = figures.head[np.isfinite(figures.head)]
    head_error = 2 * _largest(loss_error) + CONSTANT_SHARE * float(np.ptp(heads) if heads.size else 0.0)
    pressure_error = head_error * deck.units.pressure_per_head + CONSTANT_SHARE * np.abs(figures.pressure)
    return flow_error, loss_error, head_error, pressure_error


def _largest(values: Floats) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0.0))
