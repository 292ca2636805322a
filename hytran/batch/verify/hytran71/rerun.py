"""Running a HYTRAN deck to a printout's own steps, and saying what each of its figures should be."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from hytran.batch.verify.figures import TIME, Count, Expected, Key, Page, Quantity, Rerun
from hytran.batch.verify.hytran71.layout import (
    ACCELERATION,
    ARRAYS,
    FLOW,
    HEAD_LOSS,
    MASS_FLOW,
    PRESSURE,
    RESULTS,
)
from hytran.batch.verify.hytran71.reader import Printout
from hytran.batch.verify.hytran71.recovery import card_values
from hytran.batch.verify.hytran71.round_off import UNIT_ROUND_OFF, RoundOff, RoundOffModel
from hytran.batch.verify.hytran71.schedule import Schedule, last_step_of
from hytran.legacy.hytran71.deck import Deck
from hytran.legacy.hytran71.equations import Equations, Step, corrupting_branches
from hytran.legacy.hytran71.quirks import corrupt_matrix_note
from hytran.legacy.hytran71.results import SINGULAR
from hytran.legacy.hytran71.stability import StabilityMonitor
from hytran.numerics.linear import SingularMatrixError
from hytran.physics.units import SQUARE_INCHES_PER_FT2
from hytran.support.arrays import Floats
from hytran.support.errors import DeckError
from hytran.support.progress import report_progress

# A result's allowance is its estimated round-off, kept between these shares of its quantity's largest value.
LEAST_SHARE = 0.0005
MOST_SHARE = 0.01
MOST_SHARE_OF_LOSS = 0.003

_MAX_FIGURES = 1_000_000
_AT_LIMIT = "the limit"

Columns = dict[Quantity, tuple[Floats, float]]  # the values on a page, and their round-off


def rerun(printout: Printout, deck: Deck) -> Rerun:
    """Return the pages that the 1971 program prints for the deck, at the steps that the printout shows."""
    if deck.automatic_step:
        raise DeckError.at(deck.path, "DELTAT=auto is not of 1971, so no printout can be judged with it")
    try:
        equations = Equations(deck, corrected=False)
        model = RoundOffModel(equations)
    except (SingularMatrixError, np.linalg.LinAlgError):
        raise DeckError.at(deck.path, SINGULAR) from None
    own_run = _OwnRun(equations)
    schedule = Schedule(printout, deck, own_run.find_stop)
    if len(schedule.prints) * (3 * len(deck.branch_ids) + len(deck.node_ids)) > _MAX_FIGURES:
        raise DeckError.at(deck.path, f"the run prints over {_MAX_FIGURES:,} figures, too many to verify")

    for passage, at in schedule.pages_shown():
        passage.page = at + 1
    echo = {key: Expected(value, 2 * UNIT_ROUND_OFF * abs(value)) for key, value in card_values(deck)}
    beyond_allowance: dict[Quantity, float] = {}
    pages = [Page(None, echo), *_result_pages(equations, model, schedule, beyond_allowance)]
    return Rerun(
        printout.passages,
        pages,
        list(_counts(printout, deck, schedule)),
        list(_notes(printout, deck, own_run.is_unstable)),
        ARRAYS,
        beyond_allowance,
    )


def _steps(equations: Equations) -> Iterator[Step]:
    """Yield the steps of the 1971 program without end. It never updated the old flow of branch 1."""
    flow = equations.starting_flow_lb_s
    while True:
        step = equations.advance(flow, equations.deck.step_s)
        yield step
        flow = step.new_flow_lb_s.copy()
        flow[0] = step.flow_lb_s[0]


class _OwnRun:
    """Our run of the deck under its own stopping rule. `is_unstable` is set by `find_stop`."""

    def __init__(self, equations: Equations) -> None:
        self._equations = equations
        self.is_unstable = False

    def find_stop(self, last_step: int) -> int | None:
        """Return the step at which the run settles, or None if it has not by `last_step`."""
        equations, deck = self._equations, self._equations.deck
        scale = np.abs(equations.starting_flow_lb_s).max() + np.abs(equations.demand_lb_s).sum()
        monitor = StabilityMonitor(float(scale))
        for at, step in enumerate(islice(_steps(equations), last_step + 1)):
            change = (step.new_flow_lb_s - step.flow_lb_s)[1:]
            largest = float(np.abs(change).max(initial=0.0))
            if largest / deck.step_s <= deck.tolerance_lb_s2:
                self.is_unstable = False
                return at
            self.is_unstable = self.is_unstable or monitor.is_unstable(change, largest)
            if not math.isfinite(largest):
                break
            report_progress(0.5 * at / (last_step + 1))
        return None


def _result_pages(
    equations: Equations, model: RoundOffModel, schedule: Schedule, beyond_allowance: dict[Quantity, float]
) -> Iterator[Page]:
    """Yield the pages of results, and record each quantity's round-off where it exceeds the allowance."""
    deck, stop = equations.deck, schedule.stop
    numbers = schedule.prints if stop is None else [*schedule.prints, stop]
    wanted, last = set(numbers), max(numbers)
    steps: dict[int, tuple[Step, RoundOff]] = {}
    for at, step in enumerate(islice(_steps(equations), last + 1)):
        if at in wanted:
            steps[at] = step, model.at(step, at)
        report_progress(0.5 + 0.5 * at / (last + 1))

    tables = [_columns(deck, *steps[at]) for at in numbers]
    if stop is not None:
        # The final page repeats the gpm and pressures of the last timed one.
        tables[-1] |= {quantity: tables[-2][quantity] for quantity in (FLOW, PRESSURE)}
    largest = {quantity: max(_largest(table[quantity][0]) for table in tables) for quantity in RESULTS}
    for position, (at, table) in enumerate(zip(numbers, tables, strict=True)):
        is_final = position == len(numbers) - 1
        # Where the step of the final page is lost, the stopping rule leaves it open.
        least_share = MOST_SHARE if is_final and not schedule.is_stop_shown else LEAST_SHARE
        figures = {TIME: Expected(schedule.clock.time_s(at), schedule.clock.slack_s(at))}
        for quantity, (values, round_off) in table.items():
            allowed = _allowance(round_off, least_share * _largest(values), quantity, largest[quantity])
            if round_off > max(allowed, beyond_allowance.get(quantity, 0.0)):
                beyond_allowance[quantity] = round_off
            figures |= {
                Key(quantity, str(index)): Expected(value, allowed)
                for index, value in enumerate(values.tolist(), 1)
            }
        if is_final and stop is not None:
            figures |= _accelerations(deck, *steps[stop])
        yield Page(float(f"{at * deck.step_s:.7g}"), figures, is_final)


def _columns(deck: Deck, step: Step, round_off: RoundOff) -> Columns:
    return {
        FLOW: (step.new_flow_lb_s / deck.lb_s_per_gpm, round_off.flow_lb_s / deck.lb_s_per_gpm),
        MASS_FLOW: (step.new_flow_lb_s, round_off.flow_lb_s),
        PRESSURE: (step.pressure_head_ft / SQUARE_INCHES_PER_FT2, round_off.head_ft / SQUARE_INCHES_PER_FT2),
        HEAD_LOSS: (step.friction_ft, round_off.loss_ft),
    }


def _largest(values: Floats) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0.0))


def _allowance(round_off: float, least: float, quantity: Quantity, largest: float) -> float:
    """Return a quantity's allowance on a page. If all its values are round-off, no share of them can limit it."""
    if not math.isfinite(round_off):
        return least
    if largest < 1e-3 * round_off:
        return round_off
    most_share = MOST_SHARE_OF_LOSS if quantity is HEAD_LOSS else MOST_SHARE
    return max(least, min(round_off, most_share * largest))


def _accelerations(deck: Deck, step: Step, round_off: RoundOff) -> dict[Key, Expected]:
    """Return the closing page. Its figures are differences of flows, and say only that each is under ERROR."""
    values = (np.abs(step.new_flow_lb_s - step.flow_lb_s) / deck.step_s).tolist()
    allowed = abs(deck.tolerance_lb_s2) + 2 * round_off.flow_lb_s / deck.step_s
    return {Key(ACCELERATION, str(at + 1)): Expected(values[at], allowed) for at in range(1, len(values))}


def _counts(printout: Printout, deck: Deck, schedule: Schedule) -> Iterator[Count]:
    own: int | str = _AT_LIMIT
    if schedule.own_stop is not None:
        own = schedule.own_stop + 1
    elif schedule.last_step_tried < last_step_of(deck):
        own = f"over {schedule.last_step_tried}"
    if printout.step_count and printout.step_count.value:
        yield Count("steps (KOUNT)", printout.step_count.token.line, int(printout.step_count.value), own)
    elif printout.ending == "limit":
        yield Count("steps (KOUNT)", None, _AT_LIMIT, own)
    elif schedule.is_stop_shown and schedule.stop is not None:
        yield Count("steps (KOUNT)", None, schedule.stop + 1, own)


def _notes(printout: Printout, deck: Deck, is_unstable: bool) -> Iterator[str]:
    if printout.ending == "limit":
        yield "the old run ended at its limit of steps, so its last timed page stands for the final results"
    if is_unstable:
        yield "the run is unstable: it magnifies round-off, and its figures are no solution of the network"
    if corrupting_branches(deck):
        yield corrupt_matrix_note(deck).replace("use --corrected", "rerun the deck with --corrected")
    if printout.debugging_figures:
        yield f"the {printout.debugging_figures} figures of the debugging pages are working values, and are not judged"
