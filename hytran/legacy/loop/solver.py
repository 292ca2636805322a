"""A whole run of the loop program: find the device statuses, adjust the set points and size the new lines."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from hytran.legacy.loop.balance import Balance, Loops
from hytran.legacy.loop.deck import Deck, friction_loss
from hytran.legacy.loop.devices import States, StatusRules, UnsuppliedZoneError, all_open
from hytran.legacy.loop.placeholders import bypassing_placeholders, placeholder_lines
from hytran.model.result import Status
from hytran.numerics.linear import SingularMatrixError
from hytran.support.arrays import Bools, Floats
from hytran.support.errors import NoSolutionError

_MAX_STATUS_ROUNDS = 100
_MAX_SET_POINT_SWEEPS = 5000
_MIN_IMPROVEMENT = 1e-3  # of the flow tolerance: round-off must not move a set point
_MAX_SIZING_ROUNDS = 1000


class Pass(NamedTuple):
    """The figures that the listing prints each time the loops are set up. Flows are in the deck's unit."""

    fixed_heads: int | None  # printed on the second pass only
    total_flow: float
    imbalance: float
    band_length: int


class Iterations(NamedTuple):
    """The number of Newton iterations that one solution took."""

    number: int


class SetPointMove(NamedTuple):
    """One step of a PRV's set point (ft or m), and the flow imbalance at its junction that caused it."""

    junction: int
    set_point: float
    imbalance: float


class Resizing(NamedTuple):
    """A new line's next diameter (in or mm), and its loss per 1,000 before the change."""

    line: int
    diameter: float
    old_unit_loss: float


Event = Pass | Iterations | SetPointMove | Resizing


class _IterationLimitError(Exception):
    pass


@dataclass
class Run:
    """The state of a run as it goes, and when it has ended."""

    deck: Deck
    states: States
    set_point: Floats
    diameter: Floats
    flow: Floats
    separates_placeholders: bool = False
    events: list[Event] = field(default_factory=list)
    iterations: int = 0
    status: Status = "converged"
    message: str = ""
    unsupplied: Bools | None = None  # the junctions whose demands made the run fail
    resistance: Floats = field(init=False)  # of each line, at its present diameter
    loops: Loops = field(init=False)
    balance: Balance = field(init=False)
    find_heads: Callable[[], Floats] = field(init=False)  # of that balance; most rounds of sizing need none

    def __post_init__(self) -> None:
        self.resize(self.diameter)

    def resize(self, diameter: Floats) -> None:
        """Give the lines these diameters, and the resistances that follow."""
        self.diameter, self.resistance = diameter, self.deck.resistance(diameter)


def run_deck(deck: Deck, separate_placeholders: bool = False) -> Run:
    """Return the finished run. `separate_placeholders` gives each placeholder line a loop of its own."""
    no_flow = np.zeros(len(deck.line_ids))
    run = Run(deck, all_open(deck), deck.set_point.copy(), deck.diameter, no_flow, separate_placeholders)
    try:
        _find_loops(run)
        run.events.append(_pass(run, None, float(deck.demand.sum() * deck.demand_factor)))
        _balance(run)
        run.events.append(Iterations(run.balance.iterations))
        _update_statuses(run)
        if run.loops.held.size:
            # By now the sources' flows are known, and count as demands.
            total = float(deck.drawn.sum() + run.loops.surplus(run.flow)[deck.is_source].sum())
            run.events += [_pass(run, int(run.loops.fixed.sum()), total), Iterations(run.balance.iterations)]
            if deck.prv == "walk" and _adjust_set_points(run):
                _balance(run)
                _update_statuses(run)
        if deck.sizing:
            _size_new_lines(run)
    except _IterationLimitError:
        worst = int(np.nan_to_num(np.abs(run.balance.correction), nan=np.inf).argmax())
        run.status, run.iterations = "iteration_limit", run.balance.iterations
        run.events.append(Iterations(run.balance.iterations))
        run.message = (
            f"not balanced at the limit of {deck.iteration_limit} iterations: the last correction to line "
            f"{deck.line_ids[worst]} was {abs(run.balance.correction[worst]):.4g} {deck.units.flow}, and the "
            f"tolerance is {deck.flow_tolerance:g}"
        )
    except UnsuppliedZoneError as error:
        run.status, run.message, run.unsupplied = "failed", str(error), error.zone
    except NoSolutionError as error:
        run.status, run.message = "failed", str(error)
    except (SingularMatrixError, np.linalg.LinAlgError):
        run.status, run.message = "failed", "the loop equations are singular; check the lines' sizes"
    return run


def _find_loops(run: Run) -> None:
    placeholders = placeholder_lines(run.deck, run.resistance) if run.separates_placeholders else None
    run.loops = Loops(run.deck, run.states.closed, run.states.active, placeholders)
    run.flow = run.loops.starting_flows(run.flow)


def _pass(run: Run, fixed_heads: int | None, total_flow: float) -> Pass:
    imbalance = float(np.abs(run.loops.surplus(run.flow)[~run.loops.fixed]).sum())
    return Pass(fixed_heads, total_flow, imbalance, run.loops.topology.band_length)


def _balance(run: Run) -> None:
    resistance = run.resistance
    run.balance = run.loops.balance(run.flow, resistance, run.set_point)
    run.flow = run.balance.flow
    run.find_heads = partial(run.loops.heads, run.balance, resistance, run.set_point)
    run.iterations += run.balance.iterations
    if not run.balance.converged:
        raise _IterationLimitError


def _update_statuses(run: Run) -> None:
    """Change the devices' statuses and solve again, until no status changes."""
    deck = run.deck
    if not deck.device_ids:
        return
    rules = StatusRules(bypassing_placeholders(deck, run.loops.placeholders))
    for _ in range(_MAX_STATUS_ROUNDS + 3 * len(deck.device_ids)):
        before, run.states = (
            run.states,
            rules.next_states(run.states, run.balance, run.find_heads(), run.set_point),
        )
        if before.key() == run.states.key():
            return
        _find_loops(run)
        _balance(run)
    moved = (before.closed != run.states.closed) | (before.active != run.states.active)
    raise NoSolutionError(f"the device on line {deck.device_ids[moved.argmax()]} keeps changing its status")


def _adjust_set_points(run: Run) -> bool:
    """Step the set points towards the heads that the PRV cards' losses give. Return whether any moved."""
    deck, loops, resistance = run.deck, run.loops, run.resistance
    punched_loss = np.zeros(len(deck.line_ids))
    punched_loss[loops.valve_lines] = -deck.a0[run.states.active]

    def tried(set_point: Floats, flow: Floats) -> tuple[Balance, Floats]:
        balance = loops.balance(flow, resistance, set_point, punched_loss)
        if not balance.converged:
            run.balance = balance
            raise _IterationLimitError
        return balance, loops.surplus(balance.flow)

    balance, imbalance = tried(run.set_point, run.flow)
    events_before = len(run.events)
    for _ in range(_MAX_SET_POINT_SWEEPS):
        events_before_sweep = len(run.events)
        for junction in dict.fromkeys(deck.ends[loops.valve_lines].tolist()):
            moved = run.set_point.copy()
            moved[junction] += np.sign(imbalance[junction]) * deck.units.set_point_step
            trial, trial_imbalance = tried(moved, balance.flow)
            improvement = np.abs(imbalance[loops.held]).sum() - np.abs(trial_imbalance[loops.held]).sum()
            if (
                improvement > deck.flow_tolerance * _MIN_IMPROVEMENT
                and moved[junction] != run.set_point[junction]
            ):
                run.events += [
                    SetPointMove(junction, moved[junction], imbalance[junction]),
                    Iterations(trial.iterations),
                ]
                run.iterations += trial.iterations
                run.set_point, balance, imbalance = moved, trial, trial_imbalance
        if len(run.events) == events_before_sweep:
            return len(run.events) > events_before
    raise NoSolutionError("the set points keep moving; check the PRVs' losses, or use --set prv=hold")


def _size_new_lines(run: Run) -> None:
    """Step the new lines' diameters until their losses lie in the band or they reach a limit."""
    deck = run.deck
    largest = deck.largest_diameter or np.inf
    enlarged: Bools = np.zeros(len(deck.line_ids), dtype=bool)
    for _ in range(_MAX_SIZING_ROUNDS):
        old = run.diameter
        unit_loss = np.abs(deck.per_thousand(friction_loss(run.resistance, run.flow)))
        step = np.where(old >= deck.dividing_diameter, deck.large_step, deck.small_step)
        grow = deck.is_new & (unit_loss > deck.greatest_unit_loss) & (old < largest)
        shrink = deck.is_new & (unit_loss < deck.least_unit_loss) & (old > deck.smallest_diameter) & ~enlarged
        smaller = np.maximum(old - step, deck.smallest_diameter)
        new = np.where(
            grow, np.minimum(old + step, largest), np.where(shrink & (smaller > 1e-6 * old), smaller, old)
        )
        changed = np.flatnonzero(new != old).tolist()
        if not changed:
            return
        enlarged |= grow
        run.resize(new)
        run.events += [Resizing(line, new[line], unit_loss[line]) for line in changed]
        if run.separates_placeholders:
            _find_loops(run)
        _balance(run)
        _update_statuses(run)
        run.events.append(Iterations(run.balance.iterations))
    raise NoSolutionError(
        f"the diameter of line {deck.line_ids[changed[0]]} does not converge; set a largest diameter"
    )
