"""The options and steps common to the commands that open a deck."""

import sys
from typing import TYPE_CHECKING, Literal

import click

from hytran.api.kinds import KINDS
from hytran.cli.console import tell
from hytran.support.errors import DeckError, MissingSettingsError
from hytran.support.text import Source, read_source, read_stream

if TYPE_CHECKING:
    from hytran.api.case import Case
    from hytran.api.job import Job
    from hytran.api.loading import DeckFile

kind_option = click.option(
    "--kind",
    type=click.Choice([kind.name for kind in KINDS]),
    help="Read the deck as this kind, whatever it looks like.",
)
set_option = click.option(
    "--set",
    "assignments",
    multiple=True,
    metavar="NAME=VALUE",
    help="A setting: NAME=VALUE, NAME[ID]=VALUE or NAME*=FACTOR. Applied after NAME.run.toml.",
)

extended_option = click.option(
    "--extended",
    is_flag=True,
    help="Run the whole duration, with patterns, controls and rules. Short for --set analysis=extended.",
)

DeckChoice = int | Literal["all"] | None


def _deck_choice(_context: click.Context, _option: click.Parameter, value: str | None) -> DeckChoice:
    if value is None:
        return None
    if value.lower() == "all":
        return "all"
    if not (value.isdecimal() and len(value) < 10 and int(value) > 0):
        raise click.BadParameter("give a deck's number, counting from 1, or all")
    return int(value)


def _deck_number(context: click.Context, option: click.Parameter, value: str | None) -> int | None:
    choice = _deck_choice(context, option, value)
    if choice == "all":
        raise click.BadParameter("this command takes one deck at a time; give its number")
    return choice


deck_option = click.option(
    "--deck",
    "deck_number",
    metavar="N",
    callback=_deck_number,
    help="In a file of several decks, take deck N.",
)
deck_or_all_option = click.option(
    "--deck",
    "deck_choice",
    metavar="N|all",
    callback=_deck_choice,
    help="In a file of several decks, take deck N, or each in turn.",
)


def open_source(deck: str) -> Source:
    """Return the text of the file named `deck`, or of standard input for "-"."""
    return read_stream("<stdin>", sys.stdin.buffer) if deck == "-" else read_source(deck)


def with_extended(assignments: tuple[str, ...], extended: bool) -> tuple[str, ...]:
    """Return the values of --set, followed by the one that --extended stands for if it was given."""
    if not extended:
        return assignments
    for assignment in assignments:
        name, _, value = (part.strip().lower() for part in assignment.partition("="))
        if name == "analysis" and value.strip("\"'") != "extended":
            raise click.UsageError(f"--extended and --set {assignment} ask for different analyses; give one")
    return (*assignments, "analysis=extended")


def open_file(
    deck: str, kind: str | None, assignments: tuple[str, ...], source: Source | None = None
) -> "DeckFile":
    """Return the decks of the file named `deck`, with the settings of its run file and of --set."""
    from hytran.api.loading import DeckFile, settings_beside
    from hytran.model.settings import as_settings

    source = source or open_source(deck)
    settings = (() if deck == "-" else settings_beside(deck)) + as_settings(assignments, "--set")
    return DeckFile(source, kind, settings)


def open_case(
    deck: str,
    kind: str | None,
    assignments: tuple[str, ...],
    source: Source | None = None,
    *,
    deck_number: int | None = None,
) -> "Case":
    """Return the case for one deck of the file: that numbered `deck_number`, or else the default."""
    return open_file(deck, kind, assignments, source).case(deck_number)


def every_case(file: "DeckFile") -> "dict[int, Case]":
    """Return the case of each deck that can be read, by its number, and print the others' faults."""
    from hytran.api.case import without_foreign_settings

    cases = {}
    for number in file.numbers:
        try:
            cases[number] = file.case(number)
        except DeckError as error:
            tell(str(error))
    return dict(zip(cases, without_foreign_settings(list(cases.values())), strict=True))


def prepared(case: "Case") -> "Job":
    """Return the case ready to run. On a terminal, prompt for the values that the original prompted for."""
    from hytran.api.case import prepare
    from hytran.model.settings import positive

    try:
        return prepare(case)
    except MissingSettingsError as error:
        if len(error.questions) < len(error.problems) or not sys.stdin.isatty():
            raise
        questions = error.questions
    answers = {}
    for name, question in questions.items():
        while name not in answers:
            try:
                answers[name] = positive(click.prompt(f"{question} ({name})", err=True))
            except ValueError as complaint:
                tell(f"{name} {complaint}")
    return prepare(case, answers)


def inputs_of(deck: str, *cases: "Case") -> list[str]:
    """Return the files that no output may replace: the deck, its run file, and any that the cases read."""
    from hytran.api.case import input_files_of
    from hytran.model.settings import run_file_of

    own = ["/dev/stdin"] if deck == "-" else [deck, str(run_file_of(deck))]
    return own + [path for case in cases for path in input_files_of(case)]
