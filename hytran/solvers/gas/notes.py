"""Notes on a gas run: what the analysis leaves out of the file, and what may mislead in its result."""

from collections.abc import Iterator

import numpy as np

from hytran.solvers.gas.plan import GasPlan, links_named
from hytran.solvers.gas.record import Frame
from hytran.support.errors import format_ids

_COLD_FOR_AN_IDEAL_GAS_K = 100.0


def notes_on(plan: GasPlan, run: Frame) -> Iterator[str]:
    """Yield the notes on a plan and on its run."""
    yield from _unused_values(plan)
    ids, equipment = plan.network.nodes.ids, plan.equipment
    if not plan.duration_s and equipment.vessel_ids:
        yield f"with no duration, this is the flow at time 0 of {format_ids('vessel', equipment.vessel_ids)}"
    if late := [event for event in plan.events if event.time_s >= plan.duration_s]:
        yield f"the run ends before {len(late)} of its {len(plan.events)} events"
    missed = np.flatnonzero(~np.isnan(equipment.target_pressure) & np.isnan(run.target_time_s[-1])).tolist()
    if missed:
        yield f"the target_pressure of {format_ids('node', [ids[node] for node in missed])} is not reached"
    lowest_k = run.lowest_temperature[-1]
    cold = np.flatnonzero(
        (lowest_k < _COLD_FOR_AN_IDEAL_GAS_K) & (lowest_k < run.lowest_temperature[0])
    ).tolist()
    if cold and not equipment.fluid_name:
        yield (
            f"the gas in {format_ids('vessel', [equipment.vessel_ids[vessel] for vessel in cold])} cools to "
            f"{lowest_k[cold].min():.3g} K, where a real one may condense; a wall or a fluid's name would be truer"
        )


def _unused_values(plan: GasPlan) -> Iterator[str]:
    network, equipment = plan.network, plan.equipment
    nodes, links = network.nodes, network.links
    if np.ptp(nodes.elevation_m) > 0:
        yield "adiabatic flow leaves out the weight of the gas, so the elevations have no effect"
    assert network.gas_equipment is not None
    if (is_set := links.temperature_k != network.gas_equipment.ambient_temperature_k).any():
        yield f"{links_named(network, is_set)}: temperature_k has no effect on an adiabatic pipe; give it to a node"
    is_orifice = np.arange(len(links.ids)) >= len(equipment.pipe_ids)
    if (is_set := is_orifice & ((links.minor_loss != 0) | ~np.isnan(links.setting))).any():
        yield f"{links_named(network, is_set)}: an orifice has no minor_loss or setting; set its opening"
    if network.incompressible or network.tolerance != 1e-6:
        yield "tolerance and incompressible are for isothermal flow, and have no effect here"
