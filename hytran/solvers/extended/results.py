"""An extended period's data, in the file's own units."""

from dataclasses import replace
from typing import Any

import numpy as np

from hytran.model.period_summary import PeriodSummary, VolumeBalance
from hytran.model.result import Diagnostics, ExtremeTimes, Result
from hytran.solvers.extended.simulation import ExtendedSimulation
from hytran.solvers.extended.verdict import verdict_of_simulation
from hytran.solvers.hydraulics.results import result_of_history
from hytran.solvers.hydraulics.snapshot import Snapshot
from hytran.support.arrays import Floats
from hytran.support.views import FloatView

_DAY_S = 86400


def result_of_simulation(simulation: ExtendedSimulation) -> Result:
    """Return the reports made so far. A run that failed before its first has one row of NaN."""
    plan, history = simulation.plan, simulation.history
    network, count = simulation.operated.network, max(history.count, 1)

    def rows(values: FloatView) -> Floats:
        kept: Floats = np.asarray(values).reshape(len(plan.report_times_s), -1)[:count]
        return kept if history.count else np.full_like(kept, np.nan)

    states = Snapshot._make(map(rows, (history.head_m, history.outflow, history.flow, history.status)))
    times_s = plan.report_times_s[:count].astype(float)
    result = result_of_history(network, times_s, states, verdict_of_simulation(simulation))
    nodes, links, units = dict(result.nodes), dict(result.links), dict(result.units)
    nodes["unmet_demand"], units["unmet_demand"] = rows(history.unmet_demand), network.units.flow.name
    nodes["unmet_demand"] /= network.units.flow.size
    links["power"], units["power"] = np.full(states.flow.shape, np.nan), "kW"
    links["power"][:, np.asarray(simulation.meter.pumps)] = rows(history.power_kw)
    if plan.quality:
        nodes["quality"], links["quality"] = rows(history.node_quality), rows(history.link_quality)
        units["quality"] = plan.quality.quality.unit
    heads = simulation.totals.heads
    return replace(
        result,
        nodes=nodes,
        links=links,
        units=units,
        events=tuple(simulation.operated.log.events),
        energy=_energy_of(simulation),
        quality=simulation.transport.summary().as_data() if simulation.transport else None,
        period=_summary_of(simulation) if simulation.steps else None,
        extreme_times=ExtremeTimes(np.asarray(heads.time_of_highest_s), np.asarray(heads.time_of_lowest_s)),
        diagnostics=Diagnostics("Extended period"),
    )


def _summary_of(simulation: ExtendedSimulation) -> PeriodSummary:
    network, totals, storage = simulation.plan.network, simulation.totals, simulation.operated.storage
    pressure, elevation_m = network.units.pressure, network.nodes.elevation_m
    tanks, length_m = np.asarray(storage.tanks.nodes), network.units.length.size
    highest_m, lowest_m = totals.heads.highest_m() - elevation_m, totals.heads.lowest_m() - elevation_m
    stored_m3 = sum(
        storage.volume_m3[tank] - storage.tanks.volume_m3(tank, storage.tanks.initial_level_m[tank])
        for tank in range(storage.count)
    )
    levels_m = (storage.tanks.initial_level_m, lowest_m[tanks], highest_m[tanks], storage.level_m)
    return PeriodSummary(
        duration_s=simulation.time_s,
        statistic=simulation.plan.times.statistic,
        is_junction=~network.nodes.is_fixed,
        highest_pressure=pressure.from_si(highest_m),
        lowest_pressure=pressure.from_si(lowest_m),
        lowest_pressure_at_demand=pressure.from_si(totals.heads_at_demand.lowest_m() - elevation_m),
        time_of_lowest_at_demand_s=np.asarray(totals.heads_at_demand.time_of_lowest_s),
        tanks=tanks,
        tank_levels=np.array([np.asarray(each) for each in levels_m]) / length_m,
        tank_elevations=elevation_m[tanks] / length_m,
        unmet_m3=np.asarray(totals.unmet_m3),
        unmet_s=np.asarray(totals.unmet_s),
        volumes=VolumeBalance(
            totals.from_reservoirs_m3,
            totals.from_junctions_m3,
            storage.rounded_m3,
            totals.to_junctions_m3,
            totals.to_reservoirs_m3,
            float(np.sum(storage.spilled_m3)),
            stored_m3,
        ),
    )


def _energy_of(simulation: ExtendedSimulation) -> dict[str, Any]:
    """Averages are over a pump's running time. The demand charge is on the peak power of all the pumps together."""
    meter, ids = simulation.meter, simulation.plan.network.links.ids
    duration_s = min(simulation.time_s, simulation.plan.times.duration_s)
    per_day = _DAY_S / duration_s if duration_s else np.nan
    hours, energy_kwh = np.asarray(meter.running_h), np.asarray(meter.energy_kwh)
    columns = {
        "starts": np.asarray(meter.starts),
        "hours": hours,
        "utilisation_percent": 100 * hours * per_day / 24,
        "average_efficiency_percent": 100 * np.asarray(meter.efficiency_h) / hours,
        "energy_kwh": energy_kwh,
        "kwh_per_m3": energy_kwh / np.asarray(meter.volume_m3),
        "average_kw": energy_kwh / hours,
        "peak_kw": np.asarray(meter.peak_kw),
        "cost": np.asarray(meter.cost),
        "cost_per_day": np.asarray(meter.cost) * per_day,
    }
    rows = zip(
        np.asarray(meter.pumps).tolist(), *(values.tolist() for values in columns.values()), strict=True
    )
    demand_charge = meter.total_peak_kw * simulation.plan.inputs.energy.demand_charge_per_kw
    cost = float(columns["cost"].sum())
    return {
        "pumps": [{"id": ids[link], **dict(zip(columns, row, strict=True))} for link, *row in rows],
        "energy_kwh": float(energy_kwh.sum()),
        "peak_kw": meter.total_peak_kw,
        "cost": cost,
        "cost_per_day": cost * per_day,
        "demand_charge": demand_charge,
    }
