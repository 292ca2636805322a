"""A note for each defect of the 1971 program that changed a figure in a listing."""

from collections.abc import Iterator

import numpy as np

from hytran.legacy.hytran71.deck import Deck
from hytran.legacy.hytran71.equations import corrupting_branches
from hytran.legacy.hytran71.solver import Hytran71Simulation, Page
from hytran.support.arrays import Floats
from hytran.support.errors import format_ids

_PRINTED_PRECISION = 1e-7
_ROUND_OFF = 1e-8


def corrupt_matrix_note(deck: Deck) -> str:
    """Return the note for a deck in which node 0 corrupts the 1971 connection matrix."""
    branches = format_ids("branch", [branch + 1 for branch in corrupting_branches(deck)])
    return (
        f"node 0 on {branches} corrupts the connection matrix, as in 1971: the flows and pressures "
        "are wrong; use --corrected"
    )


def quirk_notes(simulation: Hytran71Simulation, printed: Page | None, flows_moved: bool) -> Iterator[str]:
    """Yield a note for each 1971 defect that changed a figure in this run's listing.

    `printed` is the last page that fell on a print time. `flows_moved` is true if the flows before and
    after a step differed on any page.
    """
    deck, last = simulation.deck, simulation.last.step
    if printed is None:
        return
    if np.abs(printed.step.pressure_head_ft).max() > _ROUND_OFF and deck.density_lb_ft3 != 1:
        yield (
            f"P(I),PSI is feet of head over 144, as in 1971; true psi is {deck.density_lb_ft3:g} times that "
            "(--corrected prints it)"
        )
    if simulation.status == "converged" and (
        differ(printed.step.new_flow_lb_s, last.new_flow_lb_s)
        or differ(printed.step.pressure_head_ft, last.pressure_head_ft)
    ):
        yield (
            f"the last page's gpm and pressures are stale, as in 1971: they repeat those of time "
            f"{printed.time_s:g}; its lb/s and losses are final"
        )
    if differ(last.flow_lb_s[:1], last.new_flow_lb_s[:1]):
        old, new = (flows[0] / deck.lb_s_per_gpm for flows in (last.flow_lb_s, last.new_flow_lb_s))
        yield (
            f"branch 1 keeps its starting flow of {old:.6g} gpm, as in 1971, though it carries {new:.6g}: "
            "its loss is wrong and the pressures are shifted"
        )
    if corrupting_branches(deck):
        yield corrupt_matrix_note(deck)
    if flows_moved:
        yield "a page's flows belong to one step after its time, as in 1971; its losses belong to that time"
    if simulation.late_print_s is not None:
        yield f"the print at {simulation.late_print_s:g} s is a step late, as in 1971: TIME is a running sum"
    if simulation.status == "converged" and simulation.last_was_printed:
        yield "the last page is printed twice, as in 1971: the run converged on a print step"
    if simulation.status == "converged" and simulation.steps > 9999:
        yield f"KOUNT is {simulation.steps}, which overflows its field, as in 1971"
    if simulation.status == "iteration_limit" and not simulation.last_was_printed:
        yield "no final results are printed at the iteration limit, as in 1971 (--corrected prints them)"


def differ(first: Floats, second: Floats) -> bool:
    """Return whether two arrays differ by enough for the listing to show it."""
    return bool((np.abs(first - second) > _PRINTED_PRECISION * np.abs(second) + _ROUND_OFF).any())
