"""What follows from a deck's connections and device statuses alone. Reruns with other values share it."""

import numpy as np

from hytran.legacy.loop.placeholders import with_own_loops
from hytran.numerics.linear import NormalSystem
from hytran.numerics.loops import LoopBasis
from hytran.support.arrays import Bools, Ints
from hytran.support.memo import memoized_by_content


class LoopTopology:
    """The loops of the open lines. `matrix` has a row for each line and a column for each loop.

    Each `closing` line lies in one loop only. The outlet junctions of the `valve_lines`, which are the active
    PRVs, are `held`. For each of those, `valves` is a loop vector that marks its PRVs, and `inflows` is one
    that gives its net inflow.
    """

    def __init__(
        self, starts: Ints, ends: Ints, fixed: Bools, open_lines: Bools, closing: Bools, valve_lines: Ints
    ) -> None:
        self.held: Ints = np.array(sorted(set(ends[valve_lines].tolist())), dtype=np.intp)
        self.basis = LoopBasis(fixed, starts, ends, open_lines & ~closing)
        self.band_length = self.basis.band_length()
        self.matrix = with_own_loops(self.basis, closing, len(fixed))
        project = self.matrix.transposed_times
        is_valve = np.zeros(len(starts))
        is_valve[valve_lines] = 1.0
        self.valves = np.array([project(is_valve * (ends == held)) for held in self.held])
        self.inflows = np.array([project(1.0 * (ends == held) - (starts == held)) for held in self.held])
        self.system = NormalSystem(self.matrix)  # never factored: each run takes a copy


loop_topology = memoized_by_content(LoopTopology)
