"""The steady state's row in the table of analyses."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hytran.model.network import Network
from hytran.model.result import Diagnostics, Result
from hytran.model.settings import Setting
from hytran.model.time_zero import at_time_zero
from hytran.solvers.hydraulics.results import result_of
from hytran.solvers.steady.solution import solve_steady

_METHODS = {"pressure-correction": "pressure correction", "newton": "Newton on node and loop equations"}


def plan_for(network: Network, settings: Sequence[Setting]) -> Network:
    """Return the network at time 0, which is all that a steady run needs."""
    return at_time_zero(network)


def describe(network: Network) -> str:
    """Return nothing to add to the size of the network."""
    return ""


def solve(network: Network) -> Result:
    """Return the steady state in the file's own units."""
    solution = solve_steady(network)
    method = f"Steady state by {_METHODS[network.method]}"
    if network.is_gas and network.incompressible:
        method += ", incompressible variant"
    result = result_of(solution.network, np.zeros(1), [solution.snapshot], solution.verdict)
    return replace(result, diagnostics=Diagnostics(method, solution.history, solution.residuals))
