"""A deck that has been read, with the settings given for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hytran.api.job import Job, job_for
from hytran.api.kinds import kind_named
from hytran.model.result import Result
from hytran.model.setting_files import files_named_by
from hytran.model.settings import Setting, Settings, as_settings
from hytran.support.errors import DeckError, MissingSettingsError, format_ids
from hytran.support.text import Source, read_source


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A deck with the settings of its run file. It never changes, so it can be run any number of times."""

    path: str
    kind: str
    _deck: Any
    _notes: tuple[str, ...]
    _settings: tuple[Setting, ...]
    _text: str
    _own_text: str
    deck_count: int = 1

    def run(self, settings: Settings = None) -> Result:
        """Return the result of the case, with `settings` applied after those of the run file.

        Bad input raises DeckError. A run with no solution returns a result whose `ok` is false.
        """
        return prepare(self, settings).result()

    def __repr__(self) -> str:
        return f"<Case of {self.kind}: {self.path}>"


def prepare(case: Case, settings: Settings = None) -> Job:
    """Return the case ready to run, with `settings` applied after its own."""
    file_format = kind_named(case.kind).file_format()
    return job_for(file_format, case._deck, case._settings + as_settings(settings), case._notes)


def describe(case: Case) -> tuple[Sequence[str], tuple[str, ...]]:
    """Check the case's settings. Return its size followed by any remarks, and the notes on reading it."""
    try:
        job = prepare(case)
    except MissingSettingsError as error:
        wanted = [problem.message for problem in error.problems]
        return [*kind_named(case.kind).file_format().describe(case._deck), *wanted], case._notes
    return job.describe(), job.notes + job.network_notes


def explain(case: Case) -> str:
    """Return each card or entry of the case's own deck as it was read."""
    return "\n".join(kind_named(case.kind).file_format().explain(Source(case.path, case._own_text)))


def without_foreign_settings(cases: Sequence[Case]) -> list[Case]:
    """Return the cases, each without the settings that only the other kinds among them have."""
    if len({case.kind for case in cases}) < 2:
        return list(cases)
    unknown = [_unknown_targets(case) for case in cases]
    unknown_to_all = set.intersection(*unknown)
    trimmed = []
    for case, targets in zip(cases, unknown, strict=True):
        if foreign := sorted(targets - unknown_to_all):
            note = (
                f"{case.path}: a {case.kind} deck has no {format_ids('setting', foreign)}, so it runs without"
            )
            kept = tuple(setting for setting in case._settings if setting.target not in foreign)
            case = replace(case, _settings=kept, _notes=(*case._notes, note))
        trimmed.append(case)
    return trimmed


def _unknown_targets(case: Case) -> set[str]:
    try:
        prepare(case)
    except DeckError as error:
        parts = (problem.message.partition(": no such setting") for problem in error.problems)
        return {target for target, found, _ in parts if found}
    return set()


def with_settings(case: Case, settings: Settings) -> Case:
    """Return the case with more settings, to be applied after its own."""
    return replace(case, _settings=case._settings + as_settings(settings))


def split_settings(case: Case, names: Sequence[str]) -> tuple[Case, tuple[Setting, ...]]:
    """Return the case without its settings of these lower-case names, and those settings."""
    kept = tuple(setting for setting in case._settings if setting.name.lower() not in names)
    taken = tuple(setting for setting in case._settings if setting.name.lower() in names)
    return replace(case, _settings=kept), taken


def input_files_of(case: Case) -> list[str]:
    """Return the paths of the files that the case's settings read."""
    return files_named_by(case._settings)


def identity_of(case: Case) -> str:
    """Return, as text, all that decides a case's results."""
    files = "".join(f"\n{read_source(path).text}" for path in input_files_of(case) if Path(path).is_file())
    return (
        f"{case.kind}\n{[(setting.target, setting.value) for setting in case._settings]}\n{case._text}{files}"
    )
