"""A whole run of the loop program: settle the devices, walk the set points, size the new lines."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hytran.legacy.loop.balance import Balance, Loops
from hytran.legacy.loop.deck import Deck, friction_loss
from hytran.legacy.loop.devices import NoSolutionError, Settling, States, all_open
from hytran.legacy.loop.placeholders import bypassing_placeholders, placeholder_lines
from hytran.model.result import Status
from hytran.numerics.linear import SingularMatrixError
from hytran.support.arrays import Bools, Floats

_SETTLE_ROUNDS = 100
_MOST_SWEEPS = 5000
_LEAST_GAIN = 1e-3  # of the flow tolerance: round-off must not move a set point
_MOST_SIZINGS = 1000


class Pass(NamedTuple):
    """Setting the loops up, as the listing reports it."""

    fixed_heads: int | None  # printed on the second pass only
    total_flow: float
    imbalance: float
    band_length: int


class Iterations(NamedTuple):
    number: int


class SetPointMove(NamedTuple):
    junction: int
    set_point: float
    false_demand: float


class Resizing(NamedTuple):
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
    stranded: Bools | None = None  # the junctions whose demands made the run fail
    loops: Loops = field(init=False)
    balance: Balance = field(init=False)
    heads: Floats = field(init=False)

    @property
    def resistance(self) -> Floats:
        return self.deck.resistance(self.diameter)


def run_deck(deck: Deck, separate_placeholders: bool = False) -> Run:
    """Return the ended run. `separate_placeholders` gives each very thin line a loop of its own."""
    no_flow = np.zeros(len(deck.line_ids))
    run = Run(deck, all_open(deck), deck.set_point.copy(), deck.diameter, no_flow, separate_placeholders)
    try:
        _find_loops(run)
        run.events.append(_pass(run, None, float(deck.demand.sum() * deck.demand_factor)))
        _balance(run)
        run.events.append(Iterations(run.balance.iterations))
        _settle(run)
        if run.states.active.any():
            # By now the sources' flows are known, and count as demands.
            total = float(deck.drawn.sum() + run.loops.surplus(run.flow)[deck.is_source].sum())
            run.events += [_pass(run, int(run.loops.fixed.sum()), total), Iterations(run.balance.iterations)]
            if deck.prv == "walk" and _walk(run):
                _balance(run)
                _settle(run)
        if deck.sizing:
            _size(run)
    except _IterationLimitError:
        worst = int(np.nan_to_num(np.abs(run.balance.correction), nan=np.inf).argmax())
        run.status, run.iterations = "iteration_limit", run.balance.iterations
        run.events.append(Iterations(run.balance.iterations))
        run.message = (
            f"not balanced at the limit of {deck.iteration_limit} iterations: the last correction to line "
            f"{deck.line_ids[worst]} was {abs(run.balance.correction[worst]):.4g} {deck.units.flow}, and the "
            f"tolerance is {deck.flow_tolerance:g}"
        )
    except NoSolutionError as error:
        run.status, run.message, run.stranded = "failed", str(error), error.stranded
    except (SingularMatrixError, np.linalg.LinAlgError):
        run.status, run.message = "failed", "the loop equations are singular; check the lines' sizes"
    return run


def _find_loops(run: Run) -> None:
    placeholders = placeholder_lines(run.deck, run.resistance) if run.separates_placeholders else None
    run.loops = Loops(run.deck, run.states.shut, run.states.active, placeholders)
    run.flow = run.loops.starting_flows(run.flow)


def _pass(run: Run, fixed_heads: int | None, total_flow: float) -> Pass:
    imbalance = float(np.abs(run.loops.surplus(run.flow)[~run.loops.fixed]).sum())
    return Pass(fixed_heads, total_flow, imbalance, run.loops.basis.band_length())


def _balance(run: Run) -> None:
    resistance = run.resistance
    run.balance = run.loops.balance(run.flow, resistance, run.set_point)
    run.flow = run.balance.flow
    run.heads = run.loops.heads(run.balance, resistance, run.set_point)
    run.iterations += run.balance.iterations
    if not run.balance.converged:
        raise _IterationLimitError


def _settle(run: Run) -> None:
    """From a balanced state, change the devices' states and balance again until none changes."""
    deck = run.deck
    if not deck.device_ids:
        return
    settling = Settling(bypassing_placeholders(deck, run.loops.placeholders))
    for _ in range(_SETTLE_ROUNDS + 3 * len(deck.device_ids)):
        before, run.states = (
            run.states,
            settling.next_states(run.states, run.balance, run.heads, run.set_point),
        )
        moved = (before.shut != run.states.shut) | (before.active != run.states.active)
        if not moved.any() and (before.idle == run.states.idle).all():
            return
        _find_loops(run)
        _balance(run)
    raise NoSolutionError(f"the device on line {deck.device_ids[moved.argmax()]} keeps changing its state")


def _walk(run: Run) -> bool:
    """Shift set points towards the heads that the punched losses give. Says whether any moved."""
    deck, loops, resistance = run.deck, run.loops, run.resistance
    punched_loss = np.zeros(len(deck.line_ids))
    punched_loss[loops.valve_lines] = -deck.a0[run.states.active]

    def tried(set_point: Floats, flow: Floats) -> tuple[Balance, Floats]:
        balance = loops.balance(flow, resistance, set_point, punched_loss)
        if not balance.converged:
            run.balance = balance
            raise _IterationLimitError
        return balance, loops.surplus(balance.flow)

    balance, false_demand = tried(run.set_point, run.flow)
    events_before = len(run.events)
    for _ in range(_MOST_SWEEPS):
        events_before_sweep = len(run.events)
        for junction in dict.fromkeys(deck.ends[loops.valve_lines].tolist()):
            moved = run.set_point.copy()
            moved[junction] += np.sign(false_demand[junction]) * deck.units.set_point_step
            trial, trial_demand = tried(moved, balance.flow)
            gain = np.abs(false_demand[loops.held]).sum() - np.abs(trial_demand[loops.held]).sum()
            if gain > deck.flow_tolerance * _LEAST_GAIN and moved[junction] != run.set_point[junction]:
                run.events += [
                    SetPointMove(junction, moved[junction], false_demand[junction]),
                    Iterations(trial.iterations),
                ]
                run.iterations += trial.iterations
                run.set_point, balance, false_demand = moved, trial, trial_demand
        if len(run.events) == events_before_sweep:
            return len(run.events) > events_before
    raise NoSolutionError("the set points keep moving; check the PRVs' losses, or use --set prv=hold")


def _size(run: Run) -> None:
    """Step the new lines' diameters until their losses lie in the band or they reach a limit."""
    deck = run.deck
    largest = deck.largest_diameter or np.inf
    enlarged: Bools = np.zeros(len(deck.line_ids), dtype=bool)
    for _ in range(_MOST_SIZINGS):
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
        run.diameter = new
        run.events += [Resizing(line, new[line], unit_loss[line]) for line in changed]
        if run.separates_placeholders:
            _find_loops(run)
        _balance(run)
        _settle(run)
        run.events.append(Iterations(run.balance.iterations))
    raise NoSolutionError(
        f"the diameter of line {deck.line_ids[changed[0]]} never settles; set a largest diameter"
    )
