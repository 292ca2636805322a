"""What an extended period is to do: its network, its times and its water quality."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from hytran.model.network import Network
from hytran.model.operation import ExtendedInputs, Operation
from hytran.model.patterns import Times
from hytran.model.quality_setting import is_quality_requested
from hytran.model.settings import Option, Setting, apply_settings, whole_seconds
from hytran.model.time_zero import operation_of
from hytran.support.arrays import Ints
from hytran.support.errors import DeckError
from hytran.support.limits import MAX_EXTENDED_DURATION_S, check_result_values, check_steps

if TYPE_CHECKING:
    from hytran.solvers.quality.plan import QualityPlan


@dataclass(frozen=True, eq=False)
class ExtendedPlan:
    """A checked run. The network holds its base values, and the `operation` has its adjusted times."""

    network: Network
    operation: Operation
    inputs: ExtendedInputs
    quality: "QualityPlan | None"
    report_times_s: Ints

    @property
    def times(self) -> Times:
        """The times by which the run steps."""
        return self.operation.times


@dataclass(frozen=True)
class _Values:
    duration: float
    print_interval: float


def _interval(value: object) -> float:
    if not (time_s := whole_seconds(value)):
        raise ValueError("must be a second or more")
    return time_s


_OPTIONS = {
    "duration": Option("duration", whole_seconds),
    "print_interval": Option("print_interval", _interval),
}


def plan_for(network: Network, settings: Sequence[Setting]) -> ExtendedPlan:
    """Return the plan that the file and the settings give. Raises DeckError for a fault in either."""
    operation = operation_of(network)
    given = _Values(operation.times.duration_s, operation.times.report_step_s)
    values = apply_settings(given, [each for each in settings if each.name.lower() != "quality"], _OPTIONS)
    if values.duration > MAX_EXTENDED_DURATION_S:
        raise DeckError.at(network.path, f"the duration is over the limit of {MAX_EXTENDED_DURATION_S:g} s")
    times = operation.times._replace(
        duration_s=int(values.duration), report_step_s=int(values.print_interval)
    )
    operation = replace(operation, times=times.adjusted())
    network, inputs = replace(network, operation=operation), operation.extended()
    quality = None
    if is_quality_requested(network, settings):
        from hytran.solvers.quality.plan import plan_quality

        quality = plan_quality(network, settings)
    _check_limits(network, operation.times, bool(inputs.rules), quality is not None)
    times = operation.times
    report_times_s = np.arange(times.report_start_s, times.duration_s + 1, times.report_step_s)
    return ExtendedPlan(network, operation, inputs, quality, report_times_s)


def _check_limits(network: Network, times: Times, has_rules: bool, has_quality: bool) -> None:
    report_count = (times.duration_s - times.report_start_s) // times.report_step_s + 1
    values_per_report = 5 * len(network.nodes.ids) + 6 * len(network.links.ids)
    check_result_values(network.path, report_count * values_per_report, "raise print_interval")
    steps_s = {"hydraulic": times.hydraulic_step_s}
    if has_rules:
        steps_s["rule"] = times.rule_step_s
    if has_quality:
        steps_s["quality"] = times.quality_step_s
    for name, step_s in steps_s.items():
        check_steps(network.path, times.duration_s / step_s, f"shorten the duration or raise the {name} step")
