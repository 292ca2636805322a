"""Tables of text and figures, laid out in columns."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from hytran.support.arrays import Floats
from hytran.support.errors import printable

_SIGNIFICANT_DIGITS = 6

Column = tuple[str, Sequence[str] | Floats]


def table(title: str, columns: Sequence[Column]) -> Iterator[str]:
    """Yield the lines of a titled table.

    Text is set to the left and figures to the right, with at least two blanks between columns.
    """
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
