"""The gas analysis against HydDown and pandapipes, and its growth with the size of a transient."""

import contextlib
import copy
import io
from functools import partial

import numpy as np

import hytran
from tests.benchmarks import towns
from tests.benchmarks.timing import Ratio, seconds, time_in_turn
from tests.helpers.gas_networks import gas_network, link, random_gas_network, storage_drift

# The vessel of Haque et al. (1992), experiment I1, at the time step of HydDown's own example of it.
NITROGEN_VESSEL = {
    "vessel": {
        "length": 1.524,
        "diameter": 0.273,
        "thickness": 0.025,
        "heat_capacity": 500,
        "density": 7800.0,
        "orientation": "vertical",
    },
    "initial": {"temperature": 288.0, "pressure": 150e5, "fluid": "N2"},
    "calculation": {"type": "energybalance", "time_step": 0.05, "end_time": 100.0},
    "valve": {
        "flow": "discharge",
        "type": "orifice",
        "diameter": 0.00635,
        "discharge_coef": 0.71,
        "back_pressure": 101300.0,
    },
    "heat_transfer": {"type": "specified_h", "temp_ambient": 288.0, "h_outer": 5, "h_inner": "calc"},
}


def blowdown(folder):
    from hyddown import HydDown

    wall = {"area_m2": 1.4241, "heat_capacity_j_k": 155090, "height": 1.524, "outer_w_k": 8.8054}
    nodes = [
        {"id": "vessel", "pressure": 150, "volume_m3": 0.089207, "wall": wall},
        {"id": "air", "pressure": 1.013},
    ]
    hole = link("hole", "vessel", "air", 6.35, discharge_coefficient=0.71)
    tables = gas_network(
        nodes, orifices=[hole], duration=100, fluid={"name": "Nitrogen", "temperature_k": 288}
    )
    coldest_k = {}

    def ours():
        coldest_k["ours"] = hytran.from_dict(tables).run().nodes["lowest_temperature"][-1, 0]

    def theirs():
        peer = HydDown(copy.deepcopy(NITROGEN_VESSEL))
        with contextlib.redirect_stderr(io.StringIO()):
            peer.run()
        coldest_k["theirs"] = peer.T_fluid.min()

    yield time_in_turn("nitrogen blowdown with a wall / HydDown", ours, theirs, 1 / 15, 5)
    assert abs(coldest_k["ours"] - coldest_k["theirs"]) < 3, coldest_k


def pandapipes_network(streets):
    import pandapipes

    net = pandapipes.create_empty_network(fluid="air")
    pandapipes.create_junctions(net, streets.node_count, 39.0, 288.15)
    pandapipes.create_ext_grid(net, 0, 40 - 1.01325, 288.15)
    pandapipes.create_sinks(net, range(1, streets.node_count), 5 * np.array(streets.demands))
    lengths_km, (starts, ends) = np.array(streets.lengths) / 1000, np.transpose(streets.pairs)
    pandapipes.create_pipes_from_parameters(net, starts, ends, lengths_km, inner_diameter_mm=300, k_mm=0.1)
    return net


def adiabatic(folder):
    import numba  # noqa: F401  (pandapipes would quietly do without)
    import pandapipes

    streets, path = towns.town(7_750), folder / "gas.toml"
    path.write_text(towns.as_network(streets, gas=True, gas_flow="adiabatic"))
    case, net = hytran.load(path), pandapipes_network(streets)
    theirs = partial(pandapipes.pipeflow, net, iter=100, use_numba=True)
    yield time_in_turn(f"adiabatic, {len(streets.pairs):,} pipes, solve / pandapipes", case.run, theirs, 1, 5)
    assert np.allclose((net.res_junction.p_bar + 1.01325) * 1e5, case.run().nodes["pressure"][0], rtol=0.005)


def vessels(folder):
    """Random pipes, orifices and check valves on a grid of streets, run for ten minutes."""

    def timed(node_count, vessel_count):
        streets = towns.town(node_count)
        tables = random_gas_network(
            1, streets.node_count, vessel_count, vessels=True, pairs=streets.pairs, duration=600
        )
        case, results = hytran.from_dict(tables), []
        spent_s = seconds(lambda: results.append(case.run()))
        assert results[0].ok and storage_drift(results[0]) < 1e-8, results[0].message
        return spent_s

    small_s = timed(400, 50)
    yield Ratio("gas transient, 50 vessels and 520 links / a minute", small_s, 60, 1)
    yield Ratio("gas transient, ten times that size / that size", timed(4000, 500), small_s, None)


GROUPS = [blowdown, adiabatic, vessels]
