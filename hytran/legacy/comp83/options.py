"""The settings that a COMP file takes, and those it cannot run without."""

from collections.abc import Sequence

from hytran.legacy.comp83.deck import CONSTANT_PRESSURE, Deck
from hytran.legacy.comp83.reader import above_one
from hytran.legacy.comp83.sections import Piping
from hytran.model.settings import (
    Option,
    Setting,
    apply_settings,
    count,
    not_negative,
    number,
    one_of,
    positive,
    run_file_of,
)
from hytran.model.time_functions import (
    AREA_VARIABLES,
    COEFFICIENT_VARIABLES,
    TANK_VARIABLES,
    time_function_converter,
)
from hytran.support.errors import DeckError, MissingSettingsError, NoSolutionError, Problem

_MAX_STEPS = 1e9

_OPTIONS = {
    "dt": Option("step_s", positive),
    "tmax": Option("duration_s", not_negative),
    "print_every": Option("print_every", count),
    "first_guess": Option("first_guess_lbm_s", positive),
    "method": Option("method", one_of("newton", "ratio")),
    "integrator": Option("integrator", one_of("euler", "rk4")),
    "ratio_constant": Option("ratio_constant_per_psi", positive),
    "area": Option(
        "device_area_ft2", time_function_converter(not_negative, AREA_VARIABLES), "device_ids", "device"
    ),
    "cd": Option(
        "discharge_coefficient",
        time_function_converter(not_negative, COEFFICIENT_VARIABLES),
        "device_ids",
        "device",
    ),
    "dvdt": Option(
        "volume_rate_ft3_s",
        time_function_converter(number, TANK_VARIABLES),
        "variable_tank_ids",
        "variable-volume tank",
    ),
    "pressure": Option("pressure_psi", not_negative, "tank_ids", "tank"),
    "volume": Option("volume_ft3", not_negative, "tank_ids", "tank"),
    "length": Option("length_ft", positive, "pipe_ids", "pipe"),
    "diameter": Option("diameter_ft", positive, "pipe_ids", "pipe"),
    "temperature": Option("temperature_degr", positive),
    "gamma": Option("gamma", above_one),
    "gas_constant": Option("gas_constant_ft_degr", positive),
    "roughness": Option("roughness_ft", not_negative),
}


def configure(deck: Deck, settings: Sequence[Setting]) -> Deck:
    """Return the deck with the settings applied. Raises DeckError if one is bad or missing."""
    if durations := [setting for setting in settings if setting.name.lower() == "duration"]:
        raise DeckError([durations[0].problem("this is for liquid decks; a COMP run lasts for tmax")])
    deck = apply_settings(deck, settings, _OPTIONS)
    _require_settings(deck)
    faults = [
        f"the volume of tank {tank} must be greater than zero"
        for tank, kind, volume in zip(deck.tank_ids, deck.tank_types, deck.volume_ft3, strict=True)
        if kind != CONSTANT_PRESSURE and volume == 0
    ]
    faults += [
        f"pipe {pipe} is {diameter:g} ft wide, no more than its roughness; is a decimal point missing?"
        for pipe, diameter in zip(deck.pipe_ids, deck.diameter_ft, strict=True)
        if diameter <= deck.roughness_ft
    ]
    if deck.step_s and deck.duration_s and deck.duration_s / deck.step_s > _MAX_STEPS:
        faults.append("tmax / dt is over 1e9 steps, and the limit is 200 million stored result values")
    try:
        Piping(deck).set_time(0.0)
    except NoSolutionError as error:
        faults.append(str(error))
    except ArithmeticError:
        faults.append("the sizes or the gas's constants are too large or too small to compute with")
    if faults:
        raise DeckError(Problem(deck.path, fault) for fault in faults)
    return deck


def _require_settings(deck: Deck) -> None:
    questions = {
        name: question
        for name, value, question in (
            ("dt", deck.step_s, "time step in seconds"),
            ("tmax", deck.duration_s, "run time in seconds"),
        )
        if value is None
    }
    wanted = [
        (name, f"the {question}", "0.5" if name == "dt" else "10") for name, question in questions.items()
    ]
    for name, meaning, example in (
        ("area", "the area in ft2 of device", "0.005"),
        ("cd", "the discharge coefficient of device", "0.6"),
        ("dvdt", "dV/dt in ft3/s of tank", "0.0"),
    ):
        laws = zip(getattr(deck, _OPTIONS[name].ids or ""), getattr(deck, _OPTIONS[name].field), strict=True)
        wanted += [
            (f"{name}[{element}]", f"{meaning} {element}", example) for element, law in laws if law is None
        ]
    if wanted:
        run_file = run_file_of(deck.path).name.replace("<stdin>", "NAME")
        error = MissingSettingsError(Problem(deck.path, _request(*want, run_file)) for want in wanted)
        error.questions = questions
        raise error


def _request(name: str, meaning: str, example: str, run_file: str) -> str:
    key, flag = (f'"{name}"', f"'{name}={example}'") if "[" in name else (name, f"{name}={example}")
    return f"{meaning} is not set: add a line like {key} = {example} to {run_file}, or --set {flag}"
