"""The 1971 listing, printed as the run goes."""

from collections.abc import Iterator

import numpy as np

from hytran.legacy.hytran71 import pages
from hytran.legacy.hytran71.deck import Deck
from hytran.legacy.hytran71.equations import corrupting_branches
from hytran.legacy.hytran71.quirks import corrupt_matrix_note, differ, quirk_notes
from hytran.legacy.hytran71.results import SINGULAR, checked_verdict
from hytran.legacy.hytran71.solver import Hytran71Simulation, Page
from hytran.model.result import Listing, Verdict
from hytran.numerics.linear import SingularMatrixError
from hytran.physics.units import SQUARE_INCHES_PER_FT2
from hytran.support.errors import DeckError
from hytran.support.limits import MAX_PRINTED_MATRIX_NODES


def listing(deck: Deck, corrected: bool) -> Listing:
    """Yield the listing's text, and return the run's verdict. `corrected` removes the 1971 defects."""
    if deck.debugging and len(deck.node_ids) > MAX_PRINTED_MATRIX_NODES:
        raise DeckError.at(
            deck.path,
            f"FLAG1 = 1 prints whole matrices, and the limit for that is {MAX_PRINTED_MATRIX_NODES:,} nodes; "
            "add --set FLAG1=0",
        )
    yield from pages.input_echo(deck, corrected)
    try:
        simulation = Hytran71Simulation(deck, corrected)
        if deck.debugging:
            yield from pages.setup_debug(simulation.equations, deck.step_s, corrected)
    except (SingularMatrixError, np.linalg.LinAlgError):
        return Verdict(
            "failed",
            0,
            (),
            corrupt_matrix_note(deck) if corrupting_branches(deck) and not corrected else SINGULAR,
        )

    printed, flows_moved = None, False
    for printed in simulation.pages():
        if deck.debugging:
            yield from pages.step_debug(simulation.equations, printed, corrected)
        yield from (
            _corrected_results(deck, printed) if corrected else _results_of_1971(deck, printed, printed)
        )
        flows_moved = flows_moved or differ(printed.step.flow_lb_s, printed.step.new_flow_lb_s)

    if corrected and simulation.status != "failed":
        yield from _corrected_results(deck, simulation.final_page())
    if simulation.status == "converged":
        if not corrected and printed:
            yield from _results_of_1971(deck, simulation.last, printed)
        step = simulation.last.step
        yield from pages.closing(
            np.abs(step.new_flow_lb_s - step.flow_lb_s) / step.step_s, simulation.steps, corrected
        )
    elif simulation.status == "iteration_limit":
        yield pages.LIMIT_MESSAGE

    if corrected:
        return checked_verdict(simulation)
    verdict = simulation.verdict() if corrupting_branches(deck) else checked_verdict(simulation)
    return verdict._replace(notes=(*verdict.notes, *quirk_notes(simulation, printed, flows_moved)))


def _results_of_1971(deck: Deck, page: Page, last_timed: Page) -> Iterator[str]:
    """Yield a page of results with the 1971 defects.

    The program updated gpm and pressures only at print times, and omitted the density from the pressures.
    """
    return pages.results(
        page.time_s,
        last_timed.step.new_flow_lb_s / deck.lb_s_per_gpm,
        page.step.new_flow_lb_s,
        last_timed.step.pressure_head_ft / SQUARE_INCHES_PER_FT2,
        page.step.friction_ft,
    )


def _corrected_results(deck: Deck, page: Page) -> Iterator[str]:
    step = page.step
    pressure_psi = step.pressure_head_ft * deck.density_lb_ft3 / SQUARE_INCHES_PER_FT2
    return pages.results(
        page.time_s, step.flow_lb_s / deck.lb_s_per_gpm, step.flow_lb_s, pressure_psi, step.friction_ft
    )
