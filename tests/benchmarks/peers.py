"""hytran against other programs. Each function yields its ratios."""

import re
import subprocess
import sys
import warnings
from functools import partial

import numpy as np

import hytran
from hytran.api.case import prepare
from hytran.solvers.hydraulics.final_check import FinalCheck
from hytran.solvers.hydraulics.iteration import HydraulicSolver
from hytran.solvers.hydraulics.snapshot import SnapshotReader
from hytran.solvers.hydraulics.system import HydraulicSystem
from tests.benchmarks import bare_loop, towns
from tests.benchmarks.gas_networks import pandapipes_network
from tests.benchmarks.timing import HYTRAN, Ratio, SelfTimed, after, process, seconds, time_in_turn
from tests.helpers.support import DECKS, GOLDEN, NETWORKS

FLOOR = process(sys.executable, "-c", "import numpy, click")
DRAWING_SECTION = re.compile(
    rb"(?im)^[ \t]*\[(?:COORDINATES|VERTICES|LABELS|BACKDROP)\].*(?:\n(?![ \t]*\[).*)*\n?"
)


def start_up(folder):
    """Against `python -c "import numpy, click"`."""
    for deck in sorted(DECKS.glob("*/*.dat")):
        if "transient" not in deck.name:
            yield time_in_turn(
                f"process: {deck.name}", process(HYTRAN, deck, statuses=(0, 3)), FLOOR, 1.5, 15
            )
    listing = GOLDEN / "hytran71/city45_steady.lst"
    yield time_in_turn("process: --help", process(HYTRAN, "--help"), FLOOR, 0.7, 15)
    yield time_in_turn("process: diff", process(HYTRAN, "diff", listing, listing), FLOOR, 0.7, 15)


def port(folder):
    def prepared(node_count, steps):
        streets, path = towns.town(node_count), folder / f"{node_count}.dat"
        path.write_text(towns.as_hytran(streets, steps))
        case = hytran.load(path)
        deck = case._deck
        arrays = {"starts": deck.starts, "ends": deck.ends, "length": deck.length_ft}
        arrays |= {"diameter": deck.diameter_in / 12, "demand": deck.demand_gpm * deck.lb_s_per_gpm}
        result = case.run()
        assert result.iterations == steps
        assert np.allclose(bare_loop.by_qdldl(arrays, steps), result.links["mass_flow"][-1], atol=1e-6)
        return path, case, arrays

    _, case, arrays = prepared(2025, 1000)
    dense = partial(bare_loop.by_dense_inverse, arrays, 1000)
    yield time_in_turn("HYTRAN, 2,000 nodes, 1,000 steps / dense inverse", case.run, dense, 1 / 20, 3)
    path, _, arrays = prepared(400, 6000)
    np.savez(folder / "arrays.npz", **arrays)
    bare = process(sys.executable, bare_loop.__file__, folder / "arrays.npz", "6000")
    ours = process(HYTRAN, path, statuses=(3,))
    yield time_in_turn("HYTRAN process, 400 nodes, 6,000 steps / bare loop", ours, bare, 1.2, 11)


def without_drawing(path, folder):
    """A copy of an EPANET file without the sections that EPANET parses and hytran skips."""
    copy = folder / path.name
    copy.write_bytes(DRAWING_SECTION.sub(b"", path.read_bytes()))
    return copy


def network_at_time_zero(path):
    return prepare(hytran.load(path)).plan


def set_up_solve_and_check(network):
    """What EPANET's openH, initH and runH do, and the final check. Neither side converts its results."""
    with np.errstate(all="ignore"):
        solver = HydraulicSolver(HydraulicSystem(network))
        assert solver.solve(network.max_iterations)
        assert not FinalCheck(solver.system).fault(*SnapshotReader(solver).snapshot())


def epanet(folder):
    from epanet import toolkit as en

    project = en.createproject()

    def read(path):
        en.open(project, str(path), str(folder / "epanet.rpt"), "")
        return project

    def solve(project):
        en.openH(project)
        en.initH(project, 0)
        en.runH(project)

    def theirs(path, with_reading):
        """Freeing the project is not timed."""
        work = (lambda: solve(read(path))) if with_reading else after(partial(read, path), solve)
        with warnings.catch_warnings(action="ignore"):
            time_s = seconds(work)
        en.closeH(project)
        en.close(project)
        return time_s

    if not NETWORKS.is_dir():
        print("skipped: the public networks are not in ../shared/networks")
    paths = [without_drawing(path, folder) for path in NETWORKS.glob("*.inp")]
    for size, path in sorted((len(hytran.run(path).nodes["id"]), path) for path in paths):
        if size >= 900:
            name = f"{path.stem}, {size:,} nodes / EPANET"
            whole, solve_alone = (SelfTimed(partial(theirs, path, flag)) for flag in (True, False))
            most = 1.0 if size >= 3000 else 1.4
            yield time_in_turn(f"read and solve {name}", partial(hytran.run, path), whole, most, 21)
            # A new case each round, so that the set-up is not found ready.
            ours = after(partial(network_at_time_zero, path), set_up_solve_and_check)
            yield time_in_turn(f"set up and solve {name}", ours, solve_alone, 0.8, 21)
            ours = after(partial(hytran.load, path), hytran.Case.run)
            yield time_in_turn("  with notes and a whole Result", ours, solve_alone, None, 21)
    en.deleteproject(project)


def gas(folder):
    import numba  # noqa: F401  (pandapipes would quietly do without)
    import pandapipes

    streets, path = towns.town(10_000), folder / "gas.toml"
    path.write_text(towns.as_network(streets, gas=True))
    case = hytran.load(path)
    net = pandapipes_network(streets)
    theirs = partial(pandapipes.pipeflow, net, iter=100, use_numba=True)
    ours = after(partial(hytran.load, path), hytran.Case.run)
    yield time_in_turn("gas, 10,000 nodes, solve / pandapipes with numba", ours, theirs, 0.07, 5)
    assert np.allclose((net.res_junction.p_bar + 1.01325) * 1e5, case.run().nodes["pressure"][0], rtol=0.005)


def sweeps(folder):
    deck = DECKS / "loop/us-one-source.dat"
    case, peaks = hytran.load(deck), {}

    def swept(count):
        options = ["--vary", f"demand*=0.5:1.5:{count}", "--report", "head[5]", "-o", folder / "sweep.csv"]
        command = [sys.executable, "-m", "tests.benchmarks.measured", "sweep", deck, *options]
        peaks[count] = float(subprocess.run(command, capture_output=True, check=True).stdout)

    def bare():
        for factor in np.linspace(0.5, 1.5, 100_000).tolist():
            case.run({"demand*": factor})

    yield time_in_turn("sweep 100,000 cases / the bare solves", partial(swept, 100_000), bare, 1.3, 1)
    swept(1000)
    yield Ratio("sweep memory, 100,000 cases / 1,000", peaks[100_000], peaks[1000], 1.1, "MB")


GROUPS = [start_up, port, epanet, gas, sweeps]
