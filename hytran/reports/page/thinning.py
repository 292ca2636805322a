"""Keeping a page small enough to mail, by leaving out times."""

import math
from collections.abc import Sequence

import numpy as np

from hytran.model.result import Result, quantities
from hytran.reports.page.packing import pack
from hytran.reports.shown import TABLES
from hytran.support.arrays import Ints

MAX_PACKED_BYTES = 17_000_000  # mail adds a third, and many servers stop at 25 MB
MAX_VALUES = 25_000_000  # 100 MB in the browser's memory
MAX_TIMES = 100_000

Packed = dict[str, dict[str, str]]  # by table, then by quantity


def packed_histories(result: Result, timed: bool, wanted_times_s: Sequence[float]) -> tuple[Ints, Packed]:
    """Return the indexes of the times that the page holds, and every quantity at those times.

    If they do not all fit, it holds every nth time, the last, and those nearest to `wanted_times_s`.
    """
    count = len(result.time)
    histories = {table: quantities(getattr(result, table)) for table in TABLES}
    values = sum(history.size for table in TABLES for history in histories[table].values())
    wanted = [count - 1, *(int(np.abs(result.time - time_s).argmin()) for time_s in wanted_times_s)]
    stride = math.ceil(max(values / MAX_VALUES, count / MAX_TIMES))
    while True:
        rows = np.union1d(np.arange(0, count, stride), wanted) if timed else np.array([count - 1])
        packed = {
            table: {name: pack(history[rows]) for name, history in histories[table].items()}
            for table in TABLES
        }
        size = sum(len(text) for table in TABLES for text in packed[table].values())
        if size <= MAX_PACKED_BYTES or stride >= count or not timed:
            return rows, packed
        stride = math.ceil(stride * size / MAX_PACKED_BYTES)
