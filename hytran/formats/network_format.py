"""The parts of a `Program` that all kinds of general network share."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from hytran.formats.explain import explain
from hytran.model.network import Device, Network
from hytran.model.network_settings import configure
from hytran.model.program import Program, imported_on_use
from hytran.model.result import Listing, Result, verdict_of
from hytran.model.time_zero import at_time_zero
from hytran.reports.steady import steady_report
from hytran.solvers.hydraulics.results import result_of
from hytran.solvers.steady.solution import Solution, solve_steady
from hytran.support.errors import format_counts
from hytran.support.text import Source


def program_for(
    read: Callable[[Source], tuple[Network, tuple[str, ...]]], writer_module: str
) -> Program[Network]:
    write = imported_on_use(writer_module, "write")
    return Program(read, configure, solve, listing, describe, partial(_explain, read), _to_network, write)


def _explain(read: Callable[[Source], tuple[Network, tuple[str, ...]]], source: Source) -> Iterator[str]:
    return explain(at_time_zero(read(source)[0]))


def _to_network(network: Network) -> tuple[Network, tuple[str, ...]]:
    return at_time_zero(network), network.setting_notes


def solve(network: Network) -> Result:
    return _result(solve_steady(at_time_zero(network)))


def listing(network: Network, corrected: bool) -> Listing:
    """There is no original, so `corrected` changes nothing."""
    solution = solve_steady(at_time_zero(network))
    result = _result(solution)
    yield from steady_report(solution, result)
    return verdict_of(result)


def describe(network: Network) -> list[str]:
    devices = network.links.device
    pipes, pumps = int((devices == Device.NONE).sum()), int((devices == Device.PUMP).sum())
    nodes = f"{format_counts(node=len(network.nodes.ids))} ({network.nodes.is_fixed.sum()} fixed)"
    return [f"{nodes}, {format_counts(pipe=pipes, pump=pumps, valve=len(devices) - pipes - pumps)}"]


def _result(solution: Solution) -> Result:
    network, verdict = solution.network, solution.verdict
    verdict = verdict._replace(notes=network.setting_notes + verdict.notes)
    return result_of(network, np.zeros(1), [solution.snapshot], verdict)
