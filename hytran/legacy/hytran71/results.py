"""The data of a HYTRAN run, free of the 1971 defects."""

import numpy as np

from hytran.legacy.hytran71.deck import Deck
from hytran.legacy.hytran71.equations import Step
from hytran.legacy.hytran71.solver import Hytran71Simulation, Page
from hytran.model.result import Result, Verdict
from hytran.numerics.graph import net_inflow
from hytran.numerics.linear import SingularMatrixError
from hytran.physics.units import SQUARE_INCHES_PER_FT2
from hytran.support.arrays import Floats
from hytran.support.errors import format_ids
from hytran.support.limits import check_result_values

SINGULAR = "the network's matrix cannot be inverted; check the lengths and diameters"

_CONTINUITY_TOLERANCE = 1e-6
_IMPOSSIBLE_LOSS_FT = 1e6  # over 400,000 psi of water
_UNITS = {
    "time": "s",
    "head": "ft",
    "pressure": "psi",
    "demand": "gpm",
    "flow": "gpm",
    "velocity": "ft/s",
    "head_loss": "ft",
    "mass_flow": "lb/s",
    "pump_head": "ft",
}


def solve(deck: Deck, final_only: bool = False) -> Result:
    """Return the deck's results in ft, psi and gpm: at each print time unless `final_only`, and at the end."""
    if not final_only:
        _check_size(deck)
    try:
        simulation = Hytran71Simulation(deck, corrected=True)
    except SingularMatrixError:
        unknown = np.full(len(deck.branch_ids), np.nan)
        nothing = Step(deck.step_s, unknown, unknown, np.full(len(deck.node_ids), np.nan), unknown)
        return _result(deck, Verdict("failed", 0, (), SINGULAR), [Page(0.0, nothing)], None)
    pages: list[Page] = []
    if final_only:
        simulation.use_compiled_step()
        simulation.run_without_pages()
    else:
        pages += simulation.pages()
    pages.append(simulation.last if simulation.status == "failed" else simulation.final_page())
    return _result(deck, checked_verdict(simulation), pages, simulation)


def checked_verdict(simulation: Hytran71Simulation) -> Verdict:
    """Return a run's verdict, after checking its last flows for continuity and for impossible losses."""
    deck, verdict = simulation.deck, simulation.verdict()
    start = _unbalanced_nodes(deck, simulation.equations.starting_flow_lb_s)
    if start:
        note = (
            f"the starting flows break continuity at {format_ids('node', start)}; the first step restores it, "
            "and the pressures at time 0 include its impulse"
        )
        verdict = verdict._replace(notes=(note, *verdict.notes))
    # An unstable run's last flows mean nothing, but a loss that is impossible from the start explains it.
    is_unstable = verdict.status == "failed"
    flow_lb_s = simulation.equations.starting_flow_lb_s if is_unstable else simulation.last.step.new_flow_lb_s
    loss_ft = np.abs(simulation.equations.loss_per_flow(flow_lb_s) * flow_lb_s)
    if (verdict.ok or is_unstable) and loss_ft.max() > _IMPOSSIBLE_LOSS_FT:
        branch = int(loss_ft.argmax())
        message = (
            f"branch {branch + 1} would lose {loss_ft[branch]:.3g} ft to carry "
            f"{abs(flow_lb_s[branch]) / deck.lb_s_per_gpm:.5g} gpm, which no pipe can; check its diameter"
        )
        return verdict._replace(status="failed", message=message)
    end = _unbalanced_nodes(deck, simulation.last.step.new_flow_lb_s)
    if verdict.ok and end:
        message = (
            f"round-off broke continuity at {format_ids('node', end)}; the branches differ too much in size"
        )
        return verdict._replace(status="failed", message=message)
    return verdict


def _unbalanced_nodes(deck: Deck, flow_lb_s: Floats) -> list[int]:
    """Return the numbers of the nodes at which the flows do not satisfy continuity."""
    flow_gpm = flow_lb_s / deck.lb_s_per_gpm
    excess = net_inflow(len(deck.node_ids) + 1, deck.starts, deck.ends, flow_gpm)[1:] - deck.demand_gpm
    allowed = _CONTINUITY_TOLERANCE * max(np.abs(flow_gpm).max(), 1.0)
    nodes: list[int] = (np.flatnonzero(~(np.abs(excess) <= allowed)) + 1).tolist()
    return nodes


def _check_size(deck: Deck) -> None:
    times = deck.step_limit
    if deck.print_interval_s > 0 and not deck.automatic_step:
        times = min(times, deck.step_limit * deck.step_s / deck.print_interval_s)
    values = (times + 2) * (3 * len(deck.node_ids) + 5 * len(deck.branch_ids))
    check_result_values(deck.path, values, "lower COUNT or raise DTPR")


def _result(deck: Deck, verdict: Verdict, pages: list[Page], simulation: Hytran71Simulation | None) -> Result:
    mass_flow = np.array([page.step.flow_lb_s for page in pages])
    flow = mass_flow / deck.lb_s_per_gpm
    pressure_head = np.zeros((len(pages), len(deck.node_ids) + 1))
    pressure_head[:, 1:] = [page.step.pressure_head_ft for page in pages]
    demand = np.empty_like(pressure_head)
    demand[:, 1:] = deck.demand_gpm
    demand[:, 0] = flow @ ((deck.ends == 0) * 1.0 - (deck.starts == 0))
    node_ids = ["0", *deck.node_ids]
    return Result(
        kind="hytran",
        title=deck.title,
        **verdict._asdict(),
        units=dict(_UNITS),
        time=np.array([page.time_s for page in pages]),
        nodes={
            "id": node_ids,
            "head": pressure_head + np.concatenate([[0.0], deck.elevation_ft]),
            "pressure": pressure_head * deck.density_lb_ft3 / SQUARE_INCHES_PER_FT2,
            "demand": demand,
        },
        links={
            "id": list(deck.branch_ids),
            "from": [node_ids[node] for node in deck.starts.tolist()],
            "to": [node_ids[node] for node in deck.ends.tolist()],
            "flow": flow,
            "velocity": mass_flow / (deck.density_lb_ft3 * simulation.equations.area_ft2)
            if simulation
            else flow,
            "head_loss": np.array([page.step.friction_ft for page in pages]),
            "mass_flow": mass_flow,
            "pump_head": np.array([simulation.equations.pump_head_ft(row) for row in mass_flow])
            if simulation
            else flow,
        },
    )
