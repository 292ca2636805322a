"""The flow that the transport gives to a link whose water stands still.

EPANET's closed links leak a little, so most of its still links carry a trickle, and a junction then reports the
water that trickles in. Our closed links are tight, and a still link has only round-off, which must not decide
what is reported. So it is replaced by a trickle that is too small to move any mass, or else by nothing.
"""

import numpy as np

from hytran.model.link_status import CLOSED
from hytran.solvers.quality.plan import QualityPlan
from hytran.support.views import BoolView, FloatView, IntView

_ROUND_OFF_M3_S = 1e-9
_TRICKLE_M3_S = 1e-14
_CLOSED = CLOSED  # as a C number


class StillWater:
    """An open link trickles if it holds water, or if it meets a closed link at one of its ends."""

    def __init__(self, plan: QualityPlan) -> None:
        self._starts: IntView = plan.starts
        self._ends: IntView = plan.ends
        self._volume_m3: FloatView = plan.pipes.volume_m3
        self._has_closed_link: BoolView = np.zeros(len(plan.tank_at), dtype=bool)

    def set_status(self, status: IntView) -> None:
        """Take the links' present statuses."""
        for node in range(len(self._has_closed_link)):
            self._has_closed_link[node] = False
        for link in range(len(status)):
            if status[link] == _CLOSED:
                self._has_closed_link[self._starts[link]] = True
                self._has_closed_link[self._ends[link]] = True

    def flow_size(self, link: int, flow: float, status: int) -> float:
        """Return the unsigned flow (m3/s) by which a link's water is moved."""
        if status == _CLOSED:
            return 0.0
        if abs(flow) >= _ROUND_OFF_M3_S:
            return abs(flow)
        if self._has_closed_link[self._starts[link]] or self._has_closed_link[self._ends[link]]:
            return _TRICKLE_M3_S
        return _TRICKLE_M3_S if self._volume_m3[link] > 0.0 else 0.0
