"""The table of the modern analyses, and the choice of one from a case's settings."""

from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from hytran.model.analysis_settings import (
    GAS_SETTINGS,
    GAS_STEADY_SETTINGS,
    SETTINGS_BY_ANALYSIS,
    TRANSIENT_SETTINGS,
)
from hytran.model.result import Result
from hytran.model.settings import ANY_VALUE, Setting, one_of
from hytran.support.errors import DeckError, format_ids, join_with_and

if TYPE_CHECKING:
    from hytran.model.network import Network


class Analysis(NamedTuple):
    """One analysis, whose modules are imported on first use.

    `solver_module` has `plan_for`, `describe` and `solve`, and `report_module` has `report`.
    """

    name: str
    solver_module: str
    report_module: str
    purpose: str  # completes "only a liquid deck can be ..."
    takes_liquid: bool = True
    takes_gas: bool = False

    def plan_for(self, network: "Network", settings: Sequence[Setting]) -> Any:
        """Return all that a run needs, checked. Raises DeckError for a bad setting."""
        return import_module(self.solver_module).plan_for(network, settings)

    def describe(self, plan: Any) -> str:
        """Return what `check` says of the plan, or "" if there is nothing to add to the deck's size."""
        description: str = import_module(self.solver_module).describe(plan)
        return description

    def solve(self, plan: Any) -> Result:
        """Run the plan and return its result."""
        result: Result = import_module(self.solver_module).solve(plan)
        return result

    def report(self, result: Result) -> Iterator[str]:
        """Yield the text report of a result, a whole number of lines at a time."""
        yield from import_module(self.report_module).report(result)


ANALYSES = {
    analysis.name: analysis
    for analysis in (
        Analysis(
            "steady",
            "hytran.solvers.steady.analysis",
            "hytran.reports.steady",
            "solved by the general steady methods",
            takes_gas=True,
        ),
        Analysis(
            "extended",
            "hytran.solvers.extended.analysis",
            "hytran.reports.extended",
            "run as an extended period",
        ),
        Analysis(
            "rigid-column",
            "hytran.solvers.rigid_column.analysis",
            "hytran.reports.rigid_column",
            "run as a rigid-column transient",
        ),
        Analysis(
            "water-hammer",
            "hytran.solvers.water_hammer.analysis",
            "hytran.reports.water_hammer",
            "run as a water-hammer transient",
        ),
        Analysis(
            "gas",
            "hytran.solvers.gas.analysis",
            "hytran.reports.gas",
            "given a gas analysis",
            takes_liquid=False,
            takes_gas=True,
        ),
    )
}


class Choice(NamedTuple):
    """An analysis, the settings that it takes, and notes on those that it leaves unused."""

    analysis: Analysis | None  # None for a deck's own program
    settings: list[Setting]
    notes: tuple[str, ...] = ()


def choose_analysis(settings: Sequence[Setting], has_own_program: bool, gas_flow: str = "") -> Choice:
    """Return the analysis that the last `analysis` setting names, or else the default.

    The default is a rigid column if a transient's setting is given. Otherwise it is a card deck's own
    program, or the steady state. `gas_flow` is a gas network's law, "isothermal" or "adiabatic". Only the
    gas analysis can solve the second, or take either through time.
    """
    others = [setting for setting in settings if setting.name.lower() != "analysis"]
    names = [_analysis_name(s) for s in settings if s.name.lower() == "analysis" and s.value is not ANY_VALUE]
    if names:
        name = names[-1]
    elif gas_flow == "adiabatic" or (gas_flow and any(s.name.lower() in GAS_SETTINGS for s in others)):
        name = "gas"
    elif any(setting.name.lower() in TRANSIENT_SETTINGS for setting in others):
        name = "rigid-column"
    else:
        name = "" if has_own_program else "steady"
    analysis, accepted = ANALYSES.get(name), SETTINGS_BY_ANALYSIS.get(name, ())
    if name == "steady" and gas_flow == "adiabatic":
        analysis, accepted = ANALYSES["gas"], GAS_STEADY_SETTINGS
    used = [setting for setting in others if setting.name.lower() in accepted]
    unused = [setting for setting in others if setting.name.lower() not in accepted]
    if unused and not any(setting.name.lower() == "analysis" for setting in settings):
        raise DeckError(setting.problem(_needs_an_analysis(setting)) for setting in unused)
    return Choice(analysis, used, unused_setting_notes(unused, name))


def unused_setting_notes(unused: Sequence[Setting], analysis_name: str) -> tuple[str, ...]:
    """Return a note that names the settings which an analysis does not use, if there are any."""
    if not unused:
        return ()
    names = format_ids("setting", list(dict.fromkeys(setting.name for setting in unused)))
    return (f"{names}: not used by the {analysis_name} analysis",)


def _analysis_name(setting: Setting) -> str:
    try:
        if setting.element is not None or setting.scales:
            raise ValueError("this is one value for the whole run; write analysis=NAME")
        return one_of(*ANALYSES)(setting.value)
    except ValueError as error:
        raise DeckError([setting.problem(str(error))]) from None


def _needs_an_analysis(setting: Setting) -> str:
    owners = [name for name, accepted in SETTINGS_BY_ANALYSIS.items() if setting.name.lower() in accepted]
    return f"this is for the {join_with_and(owners)} analysis; add analysis={owners[0]}"
