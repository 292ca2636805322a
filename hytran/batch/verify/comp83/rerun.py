"""Running a COMP file to a printout's own steps, and saying what each of its figures should be."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hytran.batch.verify.comp83 import reader
from hytran.batch.verify.comp83.elements import ids_shown, numbered_rows
from hytran.batch.verify.comp83.reader import Printout
from hytran.batch.verify.comp83.timing import Timing, timing_of
from hytran.batch.verify.figures import TIME, Expected, Key, Page, Passage, Quantity, Rerun
from hytran.legacy.comp83.deck import Deck
from hytran.legacy.comp83.results import section_figures
from hytran.legacy.comp83.solver import CompSimulation, Frame
from hytran.support.arrays import Floats
from hytran.support.progress import report_progress

# The 1983 program stopped tuning its flows with gaps of up to 5 psi left at junctions. These are the shares
# of a figure, and of the largest in its column, by which its listing differs from a tight solution.
FLOW_SHARE = 0.012
SHARES = {
    reader.MACH: (FLOW_SHARE, 0.002),
    reader.MASS_FLOW: (FLOW_SHARE, 0.002),
    reader.END_PRESSURE: (0.006, 0.0005),
    reader.PRESSURE: (0.002, 0.0),
    reader.VOLUME: (0.002, 0.0),
}
_SINGLE_PRECISION = 2e-7
_MAX_PAGES_MISSING = 10_000


def rerun(printout: Printout, deck: Deck) -> Rerun:
    """Return the pages that COMP prints for the file, at the steps that the printout shows."""
    timing = timing_of(printout)
    notes = []
    duration_s = deck.duration_s or 0.0
    if timing.step_s == deck.step_s and (timing.duration_s or 0.0) > duration_s + 0.5 * (deck.step_s or 0.0):
        notes.append(f"the printout goes on past tmax = {duration_s:g} s, and so does the rerun")
        deck = replace(deck, duration_s=timing.duration_s)
    simulation = CompSimulation(replace(deck, print_every=1))
    frames = list(_printed_frames(simulation, deck, timing))
    if message := simulation.verdict().message:
        notes.append(f"the rerun ends early: {message}")
    if frames and frames[-1].step > timing.last_step:
        notes.append(
            f"the printout ends before tmax = {duration_s:g} s; if the old run did, set tmax to its last time"
        )

    pages = [Page(None, dict(_echo(deck))), *(_page(deck, frame, frame is frames[-1]) for frame in frames)]
    page_of_step = {frame.step: at for at, frame in enumerate(frames, 1)}
    return Rerun(list(_passages(printout, deck, timing, page_of_step)), pages, notes=notes)


def old_method(printout: Printout, deck: Deck) -> dict[str, str]:
    """Return the setting of the 1983 solver if its flows at time 0 are nearer the printed ones, or else none.

    That solver stops within 1 psi, which moves the flows of a low-pressure network by several per cent. It is
    slow, so a whole rerun is worth making only when the printout looks like its work.
    """
    first = _passages(printout, deck, timing_of(printout), {0: 1})
    printed = [
        (key, reading.value)
        for passage in first
        if passage.page == 1
        for key, reading in passage.entries
        if key.quantity is reader.MASS_FLOW and reading.value is not None
    ]

    def misfit(method: str) -> float:
        frame = next(iter(CompSimulation(replace(deck, method=method)).frames()), None)
        if frame is None:
            return math.inf
        ours = _page(deck, frame, False).figures
        return sum(abs(value - ours[key].value) for key, value in printed if key in ours)

    return {"method": "ratio"} if printed and misfit("ratio") <= misfit(deck.method) else {}


def _printed_frames(simulation: CompSimulation, deck: Deck, timing: Timing) -> Iterator[Frame]:
    shown = set(timing.steps.values())
    interval = deck.print_every if deck.print_every > 1 else timing.interval
    unprinted, missing = None, 0
    for frame in simulation.frames():
        is_due = frame.step % interval == 0 and missing < _MAX_PAGES_MISSING
        unprinted = None if is_due or frame.step in shown else frame
        if unprinted is None:
            missing += frame.step not in shown
            yield frame
        report_progress(min(frame.time_s / (deck.duration_s or 1.0), 0.99))
    if unprinted:
        yield unprinted


def _echo(deck: Deck) -> Iterator[tuple[Key, Expected]]:
    columns: list[tuple[Quantity, Sequence[str], Sequence[float] | Floats]] = [
        (reader.TEMPERATURE, [""], [deck.temperature_degr]),
        (reader.GAMMA, [""], [deck.gamma]),
        (reader.GAS_CONSTANT, [""], [deck.gas_constant_ft_degr]),
        (reader.STARTING_PRESSURE, deck.tank_ids, deck.pressure_psi),
        (reader.STARTING_VOLUME, deck.tank_ids, deck.volume_ft3),
        (reader.LENGTH, deck.pipe_ids, deck.length_ft),
        (reader.DIAMETER, deck.pipe_ids, deck.diameter_ft),
    ]
    for quantity, ids, values in columns:
        for element, value in zip(ids, map(float, values), strict=True):
            yield Key(quantity, element), Expected(value, _SINGLE_PRECISION * value)


def _page(deck: Deck, frame: Frame, is_final: bool) -> Page:
    sections = list(map(str, deck.sections))
    mach, flow, end_pressure = np.array([section_figures(frame.flows, number) for number in deck.sections]).T
    # A tank's change of pressure is a sum of flows, and is no surer than they are.
    drift_psi = FLOW_SHARE * np.minimum(np.abs(frame.pressure_psi - deck.pressure_psi), frame.pressure_psi)
    drift_of_tank = dict(zip(deck.tank_ids, drift_psi.tolist(), strict=True))
    columns: list[tuple[Quantity, Sequence[str], Floats, Floats | float]] = [
        (reader.MACH, sections, mach, 0.0),
        (reader.MASS_FLOW, sections, flow, 0.0),
        (
            reader.END_PRESSURE,
            sections,
            end_pressure,
            np.array([drift_of_tank.get(s, 0.0) for s in sections]),
        ),
    ]
    if frame.step:
        columns += [
            (reader.PRESSURE, deck.tank_ids, frame.pressure_psi, drift_psi),
            (reader.VOLUME, deck.tank_ids, frame.volume_ft3, 0.0),
        ]
    # A run that ends as the pressures meet has a last time that depends on the flows.
    is_whole_step = abs(frame.time_s - frame.step * (deck.step_s or 0.0)) <= 1e-9 * frame.time_s
    figures = {TIME: Expected(frame.time_s, (1e-5 if is_whole_step else FLOW_SHARE) * frame.time_s)}
    for quantity, ids, values, least in columns:
        of_own, of_largest = SHARES[quantity]
        allowed = np.maximum(np.maximum(of_own * np.abs(values), of_largest * np.abs(values).max()), least)
        for element, value, allowance in zip(ids, values.tolist(), allowed.tolist(), strict=True):
            figures[Key(quantity, element)] = Expected(value, allowance)
    return Page(float(f"{frame.time_s:.7g}"), figures, is_final)


def _passages(
    printout: Printout, deck: Deck, timing: Timing, page_of_step: dict[int, int]
) -> Iterator[Passage]:
    """Yield the printout's figures. A tank or section that it clearly has, and the file lacks, keeps its number."""
    tanks = sorted(ids_shown(printout, "tank", least_tables=2) | set(map(int, deck.tank_ids)))
    sections = sorted(ids_shown(printout, "section", least_tables=2) | set(deck.sections))
    if printout.constants:
        yield Passage(printout.constants, page=0)
    for at, table in enumerate(printout.tables):
        is_echo = at not in timing.steps
        is_dated = table.step is not None or (table.time is not None and table.time.value is not None)
        passage = Passage(page=0 if is_echo else page_of_step.get(timing.steps[at]) if is_dated else None)
        if table.time:
            passage.entries.append((TIME, table.time))
        rows = numbered_rows(table, sections if table.kind == "sections" else tanks)
        for position, (element, row, follows) in enumerate(rows):
            if position and not is_echo and (row.after_break or not follows):
                yield passage
                passage = Passage(after_gap=not follows)
            passage.entries += [
                (Key(quantity, element), reading) for quantity, reading in row.readings(table.kind)
            ]
        yield passage
