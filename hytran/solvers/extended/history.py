"""The states of an extended period at its report times."""

import sys
from typing import TYPE_CHECKING

import numpy as np

from hytran.solvers.extended.energy import EnergyMeter
from hytran.solvers.extended.operated_network import OperatedNetwork
from hytran.solvers.extended.plan import ExtendedPlan
from hytran.support.views import FloatView, IntView

if TYPE_CHECKING:
    from hytran.solvers.quality.transport import QualityTransport


class History:
    """Arrays in SI that hold a row for each report, end to end. The first `count` rows are filled.

    As in EPANET, a report holds the first solution at or after its due time. `any_late` says if one was after.
    """

    def __init__(
        self,
        plan: ExtendedPlan,
        operated: OperatedNetwork,
        meter: EnergyMeter,
        transport: "QualityTransport | None",
    ) -> None:
        self._system, self._supply, self._meter = operated.system, operated.supply, meter
        self._due_s: IntView = np.array(plan.report_times_s, dtype=np.intp)
        self._transport = transport
        of_nodes, of_links = (
            len(self._due_s) * self._system.node_count,
            len(self._due_s) * self._system.link_count,
        )
        self.head_m: FloatView = np.empty(of_nodes)
        self.outflow: FloatView = np.empty(of_nodes)
        self.unmet_demand: FloatView = np.empty(of_nodes)
        self.flow: FloatView = np.empty(of_links)
        self.status: FloatView = np.empty(of_links)
        self.power_kw: FloatView = np.empty(len(self._due_s) * len(meter.pumps))
        self.node_quality: FloatView = np.empty(of_nodes if transport else 0)
        self.link_quality: FloatView = np.empty(of_links if transport else 0)
        self.count, self.any_late = 0, False
        self.next_due_s = self._due_s[0]

    def keep(self, time_s: int) -> None:
        """Keep the present state as the next report, which must be due."""
        system, supply, row = self._system, self._supply, self.count
        _copy_row(supply.head_m, system.node_count, self.head_m, row)
        _copy_row(supply.reader.outflow, system.node_count, self.outflow, row)
        _copy_row(supply.unmet, system.node_count, self.unmet_demand, row)
        _copy_row(system.flow, system.link_count, self.flow, row)
        _copy_row(self._meter.power_kw, len(self._meter.pumps), self.power_kw, row)
        for link in range(system.link_count):
            self.status[row * system.link_count + link] = system.status[link]
        if self._transport:
            _copy_row(self._transport.node_quality(), system.node_count, self.node_quality, row)
            _copy_row(self._transport.link_quality(), system.link_count, self.link_quality, row)
        self.any_late = self.any_late or time_s > self.next_due_s
        self.count += 1
        self.next_due_s = self._due_s[self.count] if self.count < len(self._due_s) else sys.maxsize


def _copy_row(values: FloatView, size: int, rows: FloatView, row: int) -> None:
    for index in range(size):
        rows[row * size + index] = values[index]
