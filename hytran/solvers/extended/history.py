"""The states of an extended period at its report times."""

import math
from typing import TYPE_CHECKING

import numpy as np

from hytran.solvers.extended.energy import EnergyMeter
from hytran.solvers.extended.operated_network import OperatedNetwork
from hytran.solvers.extended.plan import ExtendedPlan

if TYPE_CHECKING:
    from hytran.solvers.quality.transport import QualityTransport


class History:
    """Arrays in SI, indexed [report][element], of which the first `count` rows are filled.

    As in EPANET, a report holds the first solution at or after its due time. `any_late` says if one was after.
    """

    def __init__(
        self,
        plan: ExtendedPlan,
        operated: OperatedNetwork,
        meter: EnergyMeter,
        transport: "QualityTransport | None",
    ) -> None:
        system, supply = operated.system, operated.supply
        self._due_s, self._transport = plan.report_times_s, transport
        self._present = {
            "head": np.asarray(supply.head_m),
            "outflow": np.asarray(supply.reader.outflow),
            "unmet_demand": np.asarray(supply.unmet),
            "flow": np.asarray(system.flow)[: system.link_count],
            "status": np.asarray(system.status)[: system.link_count],
            "power": np.asarray(meter.power_kw),
        }
        sizes = {name: len(values) for name, values in self._present.items()}
        if transport:
            sizes |= {"node_quality": system.node_count, "link_quality": system.link_count}
        self.values = {name: np.empty((len(self._due_s), size)) for name, size in sizes.items()}
        self.count, self.any_late = 0, False
        self.next_due_s: float = int(self._due_s[0])

    def keep(self, time_s: int) -> None:
        """Keep the present state as the next report."""
        row = self.count
        for name, present in self._present.items():
            self.values[name][row] = present
        if self._transport:
            self.values["node_quality"][row] = self._transport.node_quality()
            self.values["link_quality"][row] = self._transport.link_quality()
        self.any_late |= time_s > self.next_due_s
        self.count += 1
        self.next_due_s = int(self._due_s[self.count]) if self.count < len(self._due_s) else math.inf
