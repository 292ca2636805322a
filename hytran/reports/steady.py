"""The readable report of a network's run."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from hytran.model.result import LABEL_KEYS, Result, quantities
from hytran.solvers.steady.solution import Solution
from hytran.support.arrays import Floats
from hytran.support.errors import printable

_SIGNIFICANT_DIGITS = 6
_STATES = {0.0: "shut", 1.0: "open", 2.0: "active"}
_METHODS = {"pressure-correction": "pressure correction", "newton": "Newton on node and loop equations"}

Column = tuple[str, Sequence[str] | Floats]


def steady_report(solution: Solution, result: Result) -> Iterator[str]:
    network = solution.network
    variant = ", incompressible variant" * (network.is_gas and network.incompressible)
    yield from heading(result, f"Steady state by {_METHODS[network.method]}{variant}", "iterations")
    if solution.residuals is None:
        return
    yield from final_tables(result)
    measures = [[f"{value:.2e}" for value in column] for column in zip(*solution.history, strict=True)]
    numbers = [str(number) for number in range(1, len(solution.history) + 1)]
    yield from table(
        "Iterations", [("iteration", numbers), ("continuity", measures[0]), ("pressure drop", measures[1])]
    )
    yield f"\nWorst residuals: {printable(solution.residuals.summary)}\n"


def heading(result: Result, method: str, counted: str) -> Iterator[str]:
    if result.title:
        yield printable(result.title) + "\n"
    yield f"{method}: {len(result.nodes['id'])} nodes, {len(result.links['id'])} links\n"
    yield f"Status: {result.status.replace('_', ' ')}, after {result.iterations} {counted}\n"


def final_tables(result: Result, when: str = "") -> Iterator[str]:
    for noun, columns in (("node", result.nodes), ("link", result.links)):
        yield from table(f"{noun.title()}s{when}", _columns(noun, columns, result.units))


def _columns(noun: str, values: Mapping[str, Any], units: Mapping[str, str]) -> list[Column]:
    labels: list[Column] = [
        (noun if key == "id" else key, values[key]) for key in LABEL_KEYS if key in values
    ]
    return labels + [
        (name, [_STATES.get(code, "-") for code in history[-1].tolist()])
        if name == "state"
        else (name.replace("_", " ") + f" ({units[name]})" * bool(units[name]), history[-1])
        for name, history in quantities(values).items()
    ]


def table(title: str, columns: Sequence[Column]) -> Iterator[str]:
    """Text is set to the left and figures to the right, with at least two blanks between columns."""
    cells, formats = [], []
    for name, values in columns:
        texts = [name, *(_figures(values) if isinstance(values, np.ndarray) else map(printable, values))]
        cells.append(texts)
        formats.append(
            f"{{:{'>' if isinstance(values, np.ndarray) else '<'}{min(max(map(len, texts)), 40)}}}"
        )
    row_format = "  ".join(formats)
    yield f"\n{title}\n"
    yield from (row_format.format(*row).rstrip() + "\n" for row in zip(*cells, strict=True))


def _figures(values: Floats) -> list[str]:
    largest = round(float(np.abs(values[np.isfinite(values)]).max(initial=0.0)), 10)
    decimals = min(max(_SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(largest * 1.000001 or 1.0)), 2), 10)
    return ["-" if math.isnan(value) else f"{value:z.{decimals}f}" for value in values.tolist()]
