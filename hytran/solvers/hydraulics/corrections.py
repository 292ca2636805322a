"""The linear equations of one Newton step, solved for the potentials."""

from hytran.model.link_status import OPEN
from hytran.numerics.laplacian import LaplacianSolver
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.solvers.hydraulics.zones import Zones
from hytran.support.views import FloatView, IntView

_PINNING_CONDUCTANCE = 1e60


class Corrections:
    """Finds the changes of flow and potential that make the linearised equations hold.

    Along each open branch, the gradient times the change of flow is the branch's residual plus the change
    of its fall. At each node that is not pinned, the changes of flow carry the node's surplus away.
    """

    def factor(self, zones: Zones) -> None:
        """Prepare for the system's present statuses and gradients."""
        raise NotImplementedError

    def solve(
        self, residual: FloatView, surplus: FloatView, flow_change: FloatView, potential_change: FloatView
    ) -> None:
        """Fill in the changes for the branches' residuals and the nodes' surpluses."""
        raise NotImplementedError


class PressureCorrections(Corrections):
    """One equation for each node (Greyvenstein and Laurie, eqs. 15 to 20), with the residual added to eq. 15."""

    def __init__(self, system: HydraulicSystem) -> None:
        self._system = system
        self._matrix = LaplacianSolver(
            system.all_node_count,
            self._unless_fixed(self._system.starts),
            self._unless_fixed(self._system.ends),
        )
        self._conductance: FloatView = self._system.arrays.floats(system.branch_count)

    def _unless_fixed(self, nodes: IntView) -> IntView:
        """Return the nodes with each fixed one as ground."""
        free = self._system.arrays.integers(len(nodes))
        for index in range(len(nodes)):
            free[index] = -1 if self._system.is_fixed[nodes[index]] else nodes[index]
        return free

    def factor(self, zones: Zones) -> None:
        """Assemble and factor the matrix of the open branches' conductances."""
        system, self._zones = self._system, zones
        for branch in range(system.branch_count):
            self._conductance[branch] = (
                1.0 / system.gradient[branch] if system.status[branch] == OPEN else 0.0
            )
        self._matrix.assemble(self._conductance)
        for index in range(zones.pinned_count):
            self._matrix.add_ground(zones.pinned_nodes[index], _PINNING_CONDUCTANCE)
        self._matrix.factor()

    def solve(
        self, residual: FloatView, surplus: FloatView, flow_change: FloatView, potential_change: FloatView
    ) -> None:
        """Fill in the changes for the branches' residuals and the nodes' surpluses."""
        system, conductance = self._system, self._conductance
        for node in range(system.all_node_count):
            potential_change[node] = surplus[node]
        for branch in range(system.branch_count):
            flow_change[branch] = own = conductance[branch] * residual[branch]
            potential_change[system.starts[branch]] -= own
            potential_change[system.ends[branch]] += own
        for index in range(self._zones.pinned_count):
            if system.is_fixed[self._zones.pinned_nodes[index]]:
                potential_change[self._zones.pinned_nodes[index]] = 0.0
        self._matrix.solve(potential_change)
        for branch in range(system.branch_count):
            fall = potential_change[system.starts[branch]] - potential_change[system.ends[branch]]
            flow_change[branch] += conductance[branch] * fall
