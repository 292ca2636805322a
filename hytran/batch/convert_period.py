"""Deciding whether a conversion carries an extended period, and building its settings into the network."""

from collections.abc import Sequence
from dataclasses import replace

from hytran.api.case import Case, split_settings
from hytran.model.analysis_settings import ANALYSIS_SETTINGS
from hytran.model.network import Network
from hytran.model.operation import DeferredInputs
from hytran.model.quality import DeferredQuality
from hytran.model.quality_setting import chosen_quality
from hytran.model.settings import Setting, whole_seconds
from hytran.model.time_zero import operation_of
from hytran.support.errors import DeckError, format_ids

_TIME_SETTINGS = {"duration": "duration_s", "print_interval": "report_step_s"}


def split_period_settings(case: Case, requested: bool) -> tuple[Case, Sequence[Setting] | None]:
    """Return the case and None, unless an extended period is requested or is the case's own analysis.

    Then return the case without the settings of any analysis, and those settings.
    """
    steady_case, settings = split_settings(case, (*ANALYSIS_SETTINGS, "quality"))
    analyses = [str(setting.value).lower() for setting in settings if setting.name.lower() == "analysis"]
    return (steady_case, settings) if requested or analyses[-1:] == ["extended"] else (case, None)


def with_period(network: Network, settings: Sequence[Setting]) -> tuple[Network, list[str]]:
    """Return the network with an operation that has the settings built in, and notes on reading it.

    Raises DeckError for a bad setting, or for any fault of the file that matters only after time 0.
    """
    operation, quality = operation_of(network), chosen_quality(network, settings)
    inputs, times = replace(operation.extended(), quality=DeferredQuality.of(quality)), operation.times
    left_out = []
    for setting in settings:
        if field := _TIME_SETTINGS.get(setting.name.lower()):
            times = times._replace(**{field: _time_s(setting)})  # type: ignore[arg-type]
        elif setting.name.lower() not in ("analysis", "quality"):
            left_out.append(setting.name)
    notes = [*inputs.notes, *quality.notes]
    if left_out:
        notes.append(
            f"{format_ids('setting', sorted(set(left_out)))}: no part of an extended period, so left out"
        )
    operation = replace(operation, times=times, deferred=DeferredInputs.of(inputs))
    return replace(network, operation=operation), notes


def _time_s(setting: Setting) -> int:
    try:
        if setting.element is not None or setting.scales:
            raise ValueError(f"this is one value for the whole run; write {setting.name}=VALUE")
        time_s = whole_seconds(setting.value)
        if time_s == 0 and setting.name.lower() != "duration":
            raise ValueError("must be greater than zero")
    except ValueError as error:
        raise DeckError([setting.problem(str(error))]) from None
    return time_s
