"""A gas run as a result, in the file's own units."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from hytran.model.gas import COLDEST
from hytran.model.result import Diagnostics, Layout, Result, ResultEvent, Verdict
from hytran.numerics.graph import reached_from
from hytran.physics.units import FOOT_M, POUND_KG
from hytran.solvers.gas.final_check import MAX_IMBALANCE, net_inflows, worst_imbalance
from hytran.solvers.gas.notes import notes_on
from hytran.solvers.gas.plan import GasPlan
from hytran.solvers.gas.record import Frame
from hytran.solvers.gas.simulation import GasSimulation
from hytran.solvers.hydraulics.results import layout_of_network, result_event
from hytran.support.arrays import Floats, Ints

Quantities = dict[str, tuple[Floats, str]]


def result_of_simulation(simulation: GasSimulation) -> Result:
    """Return the result of a run that has ended. One that could not start has no quantities but NaN."""
    plan, network, frames = simulation.plan, simulation.plan.network, simulation.record.frames
    vessel_nodes = np.array(
        [vessel.node.index for vessel in simulation.system.elements.vessels], dtype=np.intp
    )
    run = Frame(*map(np.array, zip(*frames, strict=True))) if frames else _unknown_run(plan)
    of_nodes, of_links = _of_nodes(plan, run) | _of_vessels(plan, run, vessel_nodes), _of_links(plan, run)
    message, residuals = simulation.message, ""
    if frames:
        if not message and not _are_finite(run, of_nodes | of_links):
            message = "the results are too large to compute with; check the pressures and the sizes"
        mass, energy = worst_imbalance(plan, run, vessel_nodes)
        residuals = f"mass {mass:.1e}, energy {energy:.1e}"
        if not message and not (mass <= MAX_IMBALANCE and energy <= MAX_IMBALANCE):
            message = f"the result fails its check of the balances, with relative errors of {residuals}"
    verdict = Verdict("converged", simulation.system.newton.iterations, tuple(notes_on(plan, run)), message)
    if plan.duration_s:
        verdict = verdict._replace(status="finished", iterations=simulation.steps)
    if message:
        verdict = verdict._replace(status="failed")
    ids = np.array(network.nodes.ids, dtype=object)
    method = "Transient by backward differentiation" if plan.duration_s else "Steady state by Newton's method"
    return Result(
        kind=network.kind,
        title=network.title,
        **verdict._asdict(),
        units={"time": "s"} | {name: unit for name, (_, unit) in (of_nodes | of_links).items()},
        time=run.time_s,
        nodes={"id": ids.tolist()} | {name: values for name, (values, _) in of_nodes.items()},
        links={
            "id": list(network.links.ids),
            "from": ids[network.links.starts].tolist(),
            "to": ids[network.links.ends].tolist(),
        }
        | {name: values for name, (values, _) in of_links.items()},
        events=tuple(sorted(_events(simulation), key=lambda event: event.time_s)),
        diagnostics=Diagnostics(
            f"{method}, with adiabatic flow of {plan.equipment.gas_name}",
            worst_residuals=residuals,
        ),
        _layout=partial(_layout, plan),
    )


def _are_finite(run: Frame, quantities: Quantities) -> bool:
    """NaN marks a quantity that an element lacks, but every link has a flow."""
    any_infinite = any(np.isinf(values).any() for values, _ in quantities.values())
    return not (any_infinite or np.isnan(run.mass_flow).any())


def _unknown_run(plan: GasPlan) -> Frame:
    counts = len(plan.network.nodes.ids), len(plan.equipment.vessel_ids), len(plan.network.links.ids), 2
    nodes, vessels, links, totals = (np.full((1, count), np.nan) for count in counts)
    return Frame(np.zeros(1), *[nodes] * 4, *[vessels] * 6, *[links] * 6, totals)  # type: ignore[call-arg]


def _of_nodes(plan: GasPlan, run: Frame) -> Quantities:
    network, (_, _, flow, pressure) = plan.network, plan.network.units
    nodes, links = network.nodes, network.links
    is_cut_off = np.zeros(run.pressure.shape, dtype=bool)
    for time in np.flatnonzero((run.opening == 0).any(axis=1)).tolist():
        is_open = run.opening[time] > 0
        is_cut_off[time] = ~reached_from(nodes.is_fixed, links.starts[is_open], links.ends[is_open])
    is_boundary = nodes.is_fixed & ~np.isin(nodes.ids, plan.equipment.vessel_ids)
    quantities = {
        "pressure": (np.where(is_cut_off, np.nan, pressure.from_si(run.pressure)), pressure.name),
        "temperature": (np.where(is_cut_off, np.nan, run.temperature), "K"),
        "demand": (
            np.where(is_boundary, net_inflows(plan, run.mass_flow), run.demand) / flow.size,
            flow.name,
        ),
    }
    if plan.duration_s and not np.isnan(plan.equipment.target_pressure).all():
        quantities["target_time"] = (run.target_time_s, "s")
    return quantities


def _of_vessels(plan: GasPlan, run: Frame, vessel_nodes: Ints) -> Quantities:
    if not len(vessel_nodes):
        return {}
    length, _, flow, pressure = plan.network.units
    quantities = {
        "mass": (run.mass / POUND_KG, "lbm") if flow.name.startswith("lb") else (run.mass, "kg"),
        "volume": (run.volume / FOOT_M**3, "ft3") if length.name == "ft" else (run.volume, "m3"),
    }
    if plan.equipment.wall_ids:
        quantities["wall_temperature"] = (run.wall_temperature, "K")
    if plan.duration_s:
        quantities["highest_pressure"] = (pressure.from_si(run.highest_pressure), pressure.name)
        quantities["lowest_temperature"] = (run.lowest_temperature, "K")
        quantities["highest_temperature"] = (run.highest_temperature, "K")
    for name, (values, unit) in quantities.items():
        quantities[name] = (np.full(run.pressure.shape, np.nan), unit)
        quantities[name][0][:, vessel_nodes] = values
    return quantities


def _of_links(plan: GasPlan, run: Frame) -> Quantities:
    flow, pipe_count = plan.network.units.flow, len(plan.equipment.pipe_ids)
    quantities = {
        "mass_flow": (run.mass_flow / flow.size, flow.name),
        "inlet_mach": (run.inlet_mach, ""),
        "exit_mach": (run.exit_mach, ""),
        "choked": (run.is_choked, ""),
    }
    if plan.equipment.orifice_ids:
        quantities["opening"] = (
            np.where(np.arange(run.opening.shape[1]) < pipe_count, np.nan, run.opening),
            "",
        )
    return quantities | {"state": (1.0 - run.is_shut, "")}


def _events(simulation: GasSimulation) -> Iterator[ResultEvent]:
    plan, record = simulation.plan, simulation.record
    if not (plan.duration_s and record.frames):
        return
    last = record.frames[-1]
    yield from (result_event(plan.network, event) for event in plan.events if event.time_s < last.time_s)
    yield from record.events
    for name, time_s in zip(plan.equipment.vessel_ids, record.time_of_lowest_s.tolist(), strict=True):
        if time_s > 0:
            yield ResultEvent(time_s, "nodes", name, COLDEST)


def _layout(plan: GasPlan) -> Layout:
    layout = layout_of_network(plan.network)
    return layout._replace(
        node_types={**layout.node_types, **dict.fromkeys(plan.equipment.vessel_ids, "tank")}
    )
