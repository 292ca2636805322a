"""The options and steps common to the commands that open a deck."""

import sys
from typing import TYPE_CHECKING

import click

from hytran.cli.console import tell
from hytran.errors import MissingSettingsError
from hytran.kinds import KINDS
from hytran.text import Source, read_source, read_stream

if TYPE_CHECKING:
    from hytran.case import Case, Job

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


def open_source(deck: str) -> Source:
    return read_stream("<stdin>", sys.stdin.buffer) if deck == "-" else read_source(deck)


def open_case(
    deck: str, kind: str | None, assignments: tuple[str, ...], source: Source | None = None
) -> "Case":
    from hytran.case import case_from, settings_beside
    from hytran.settings import as_settings

    source = source or open_source(deck)
    settings = (() if deck == "-" else settings_beside(deck)) + as_settings(assignments, "--set")
    return case_from(source, kind, settings)


def prepared(case: "Case") -> "Job":
    """The case ready to run. On a terminal, asks for what the original program asked for."""
    from hytran.case import prepare
    from hytran.settings import positive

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


def inputs_of(deck: str) -> list[str]:
    from hytran.settings import run_file_of

    return ["/dev/stdin"] if deck == "-" else [deck, str(run_file_of(deck))]
