"""Verifying a printout, and recovering its deck: the steps that the three programs share."""

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hytran.api.case import Case, prepare
from hytran.api.job import computing
from hytran.api.loading import case_from, settings_beside
from hytran.batch.records import with_line_ends
from hytran.batch.verify.figures import Figure, RecoveredDeck, Rerun
from hytran.batch.verify.pairing import judge
from hytran.batch.verify.programs import PROGRAMS, Program, read_printout
from hytran.batch.verify.splices import with_splices_undone
from hytran.batch.verify.verdict import Findings, InputFile, Verification, differing, final_results, tally
from hytran.model.setting_files import files_named_by
from hytran.model.settings import Setting, Settings, as_settings
from hytran.support.errors import DeckError, MissingSettingsError, Problem, format_counts, join_with_and
from hytran.support.garbage_collection import garbage_collection_paused
from hytran.support.progress import report_progress
from hytran.support.text import FilePath, Source, read_source

_FROM_PRINTOUT = "the printout"
_MOST_NAMES = 40


def verify(printout: FilePath, deck: FilePath | None = None, settings: Settings = None) -> Verification:
    """Return the verdict on an old printout of HYTRAN, the loop program or COMP.

    With no `deck`, it is recovered from the printout's echo. `settings` are applied after the run file beside
    the deck, or else beside the printout. Raises DeckError for bad input, or a file that is no printout.
    """
    own = settings_beside(printout if deck is None else deck)
    return verify_source(
        read_source(printout), None if deck is None else read_source(deck), own + as_settings(settings)
    )


def verify_source(
    printout: Source, deck: Source | None, settings: tuple[Setting, ...], deck_number: int | None = None
) -> Verification:
    """Return the verdict on a printout that has been read. `deck_number` picks one of several decks."""
    files = [_input_file("printout", printout), *([_input_file("deck", deck)] if deck else [])]
    beside = [setting.path for setting in settings if setting.line is not None] + files_named_by(settings)
    files += [
        _input_file("settings", Source(path, "")) for path in dict.fromkeys(beside) if Path(path).is_file()
    ]
    printout = with_line_ends(printout)
    try:
        with garbage_collection_paused(), computing(printout.path):
            program, runs = _runs_of(printout)
            if deck is None:
                findings = _merged([_judged_alone(program, run, printout.path, settings) for run in runs])
            else:
                findings = _judged_with_deck(program, runs, deck, settings, deck_number)
    finally:
        report_progress(1.0)
    return Verification(program.kind, printout, files, findings)


def recover_deck(
    source: Source, settings: tuple[Setting, ...], run_number: int | None = None
) -> RecoveredDeck | None:
    """Return the deck that a printout echoes, or None if the text is no printout.

    Raises DeckError if a value is lost, or if those that were read do not make a sound deck.
    """
    if (found := read_printout(with_line_ends(source))) is None:
        return None
    program, runs = found
    if (run_number or 1) > len(runs):
        raise DeckError.at(source.path, f"there is no run {run_number}; the printout holds {len(runs)}")
    if scaling := [setting for setting in settings if setting.scales]:
        raise DeckError([scaling[0].problem("recover the deck first, and then scale its values")])
    with computing(source.path):
        recovered = program.recover(runs[(run_number or 1) - 1], source.path, settings)
    if recovered.lost:
        lost = join_with_and(recovered.lost, _MOST_NAMES)
        raise DeckError.at(source.path, f"the deck cannot be recovered: the printout does not give {lost}")
    try:
        case_from(Source(source.path, recovered.text), program.kind)
    except DeckError as error:
        raise DeckError(Problem(source.path, fault) for fault in _faults_of_echo(error)) from None
    if len(runs) > 1 and run_number is None:
        note = (
            f"the printout holds {len(runs)} runs, and this is the deck of the first; --deck N picks another"
        )
        recovered = recovered._replace(notes=[note, *recovered.notes])
    return recovered


def _input_file(role: str, source: Source) -> InputFile:
    """Return a file with its digest. What came through a pipe cannot be read again, so its text is digested."""
    path = Path(source.path)
    if not path.is_file():
        return InputFile(role, source.path, hashlib.sha256(source.text.encode(errors="replace")).hexdigest())
    with path.open("rb") as stream:
        return InputFile(role, os.fspath(source.path), hashlib.file_digest(stream, "sha256").hexdigest())


def _runs_of(printout: Source) -> tuple[Program, Sequence[Any]]:
    if found := read_printout(printout):
        return found
    names = join_with_and([program.name for program in PROGRAMS.values()]).replace(" and ", " or ")
    reason = "the file is empty" if not printout.text.strip() else "none of their headings or tables is in it"
    raise DeckError.at(
        printout.path, f"this is no printout of {names}: {reason}. The printout comes before the deck"
    )


def _judged_alone(program: Program, run: Any, path: str, settings: tuple[Setting, ...]) -> Findings:
    """Return the findings on a run whose deck must come from its own echo."""
    recovered = program.recover(run, path, [setting for setting in settings if not setting.scales])
    if recovered.lost or recovered.wanted:
        return Findings(notes=recovered.notes, lost=[*recovered.lost, *recovered.wanted])
    source = Source(path, recovered.text)
    try:
        case_from(source, program.kind)
    except DeckError as error:
        return Findings(notes=_faults_of_echo(error), lost=["a sound echo of the deck"])
    findings = _judged(program, run, source, settings)
    # The echo is where the deck came from, so its agreement shows nothing.
    figures = [
        figure._replace(status="input")
        if figure.status == "agree" and figure.key.quantity.role == "input"
        else figure
        for figure in findings.figures
    ]
    return findings._replace(figures=figures, notes=[*recovered.notes, *findings.notes])


def _faults_of_echo(error: DeckError) -> list[str]:
    return [
        f"the echo, as read, is no sound deck: {problem.message}" for problem in error.problems[:_MOST_NAMES]
    ]


def _judged_with_deck(
    program: Program,
    runs: Sequence[Any],
    deck: Source,
    settings: tuple[Setting, ...],
    deck_number: int | None,
) -> Findings:
    """Return the findings on the run that is most like the deck."""
    if (kind := case_from(deck, deck=deck_number).kind) != program.kind:
        raise DeckError.at(deck.path, f'the printout is of {program.name}, but this deck\'s kind is "{kind}"')
    judged = [_judged(program, run, deck, settings, deck_number) for run in runs]
    if len(judged) == 1:
        return judged[0]
    best = max(range(len(judged)), key=lambda at: _share_agreeing(judged[at].figures))
    note = f"the printout holds {len(runs)} runs; only run {best + 1}, which is most like the deck, is judged"
    return judged[best]._replace(notes=[note, *judged[best].notes])


def _share_agreeing(figures: Sequence[Figure]) -> float:
    counts = tally(figures)
    return counts["agree"] / max(counts["agree"] + counts["differ"], 1)


def _judged(
    program: Program, run: Any, deck: Source, settings: tuple[Setting, ...], deck_number: int | None = None
) -> Findings:
    given = {setting.name.lower() for setting in settings if not setting.scales}
    shown = {name: value for name, value in program.shown_settings(run) if name not in given}
    settings = as_settings(shown, _FROM_PRINTOUT) + settings
    described = [f"{setting.target}={setting.value} (from {setting.path})" for setting in settings]
    case: Case = case_from(deck, program.kind, settings, deck_number)
    try:
        job = prepare(case)
    except MissingSettingsError as error:
        return Findings(settings=described, lost=[_name_asked_for(problem) for problem in error.problems])
    rerun = program.rerun(run, job.deck)
    figures, on_splices = with_splices_undone(judge(rerun.passages, rerun.pages), rerun.lookalikes)
    notes = [*job.notes, *rerun.notes, *on_splices, *_on_round_off(figures, rerun)]
    read, total = final_results(figures)
    findings = Findings(figures, rerun.counts, notes, described, (), 0 < total <= 2 * read, read, total)
    different = len(differing(figures))
    if different and "method" not in given and (method := program.old_method(run, job.deck)):
        other = _judged(program, run, deck, settings + as_settings(method, _FROM_PRINTOUT), deck_number)
        if len(differing(other.figures)) < different:
            note = (
                f"judged against the old program's own solver, method={method['method']}; its loose stopping "
                f"rule shows, as a tight solution differs from the printout in {format_counts(figure=different)}"
            )
            return other._replace(notes=[note, *other.notes])
    return findings


def _on_round_off(figures: Sequence[Figure], rerun: Rerun) -> list[str]:
    """Return a note if the old machine's round-off could explain every difference, though none is allowed."""
    different = differing(figures)
    if different and all(
        figure.deviation is not None and figure.deviation <= rerun.round_off.get(figure.key.quantity, -1.0)
        for figure in different
    ):
        return [
            "single precision could move this network's figures by more than verify ever allows, "
            "so the old machine's round-off may explain these differences"
        ]
    return []


def _name_asked_for(problem: Problem) -> str:
    """Return the setting that a request for one names, as in "... or --set 'cd[5.2]=0.6'"."""
    return problem.message.rpartition("--set ")[2].partition("=")[0].strip("'")


def _merged(runs: list[Findings]) -> Findings:
    if len(runs) == 1:
        return runs[0]
    return Findings(
        [figure for run in runs for figure in run.figures],
        [count for run in runs for count in run.counts],
        [
            f"the printout holds {len(runs)} runs, and each is judged against its own echo",
            *(f"run {at}: {note}" for at, run in enumerate(runs, 1) for note in run.notes),
        ],
        list(dict.fromkeys(setting for run in runs for setting in run.settings)),
        [f"{name} of run {at}" for at, run in enumerate(runs, 1) for name in run.lost],
        all(run.is_legible for run in runs),
        sum(run.final_read for run in runs),
        sum(run.final_total for run in runs),
    )
