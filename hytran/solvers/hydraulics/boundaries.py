"""What a transient attaches to nodes: things whose head depends on the flow that they take in."""

import numpy as np

from hytran.support.arrays import Ints
from hytran.support.views import FloatView, IntView


class Boundaries:
    """Boundary i takes in a flow Q from `nodes[i]` at the head `head_m[i] + resistance_s_m2[i] Q`.

    That suits a tank over one time step, or a pipe's end in the method of characteristics. A node
    may have several, and one that has any is not held at a fixed head.
    """

    def __init__(self, nodes: Ints) -> None:
        self.nodes: IntView = np.array(nodes, dtype=np.intp)
        self.head_m: FloatView = np.zeros(len(nodes))
        self.resistance_s_m2: FloatView = np.ones(len(nodes))

    def head_and_gradient(self, boundary: int, flow: float) -> tuple[float, float]:
        """Return the head (m) at which a boundary takes in a flow (m3/s), and its gradient, above zero."""
        return self.head_m[boundary] + self.resistance_s_m2[boundary] * flow, self.resistance_s_m2[boundary]
