"""Every analysis works with run files, `check`, `sweep` and `regress`, and can be interrupted."""

import contextlib
import csv
import io
import signal
import subprocess
import sys
import time
from typing import NamedTuple

import numpy as np
import pytest

import hytran
from hytran.api.analyses import ANALYSES
from hytran.model.analysis_settings import SETTINGS_BY_ANALYSIS
from hytran.support.errors import DeckError

MAIN = """
nodes = [{ id = "R", head = 50 }, { id = "J", demand = 0.01 }, { id = "out", head = 0 }]
pipes = [{ id = "1", from = "R", to = "J", length = 500, diameter = 0.3, darcy_f = 0.02 }]
valves = [{ id = "V", from = "J", to = "out", diameter = 0.3, type = "tcv", setting = 900 }]
"""
BOTTLE = """
gas_flow = "adiabatic"
units = { diameter = "mm", pressure = "bar" }
fluid = { gas_constant_j_kg_k = 287, gamma = 1.4, temperature_k = 300 }
nodes = [{ id = "J", pressure = 50, volume_m3 = 0.1 }, { id = "air", pressure = 1 }]
orifices = [{ id = "1", from = "J", to = "air", diameter = 5, discharge_coefficient = 0.85 }]
"""
CLOSURE = 'duration = 2\nevents = [{ valve = "V", time = 0, ramp = 1, opening = 0.1 }]\n'


class Study(NamedTuple):
    """A network, its run file, what `check` says, and a column of a case table with two values."""

    network: str
    run_file: str
    described: str
    heading: str
    values: tuple


STUDIES = {
    "steady": Study(MAIN, "", "1 valve", "diameter[1] (m)", (0.2, 0.25)),
    "extended": Study(MAIN, 'duration = "2h"\n', "extended period", "demand[J] (m3/s)", (0.02, 0.03)),
    "rigid-column": Study(MAIN, CLOSURE, "transient", "ramp[1] (s)", (0.5, 1.5)),
    "water-hammer": Study(MAIN, CLOSURE, "water-hammer", "wave_speed[1] (m/s)", (500, 1200)),
    "gas": Study(BOTTLE, "duration = 2\n", "2 s", "volume_m3[J] (m3)", (0.05, 0.2)),
}
LONG_RUNS = {
    "extended": ("duration=1e6", "print_interval=1"),
    "rigid-column": ("duration=1e5", "print_interval=0.5"),
    "water-hammer": ("duration=1e5", "print_interval=100"),
    "gas": ("duration=100", "print_interval=1e-4"),
}


@pytest.fixture
def deck(write, name):
    write(f'analysis = "{name}"\n{STUDIES[name].run_file}', "decks/study.run.toml")
    return write(STUDIES[name].network, "decks/study.toml")


each_analysis = pytest.mark.parametrize("name", ANALYSES)


@each_analysis
def test_check_describes_the_run(cli, deck, name):
    status, out, _ = cli("check", deck)
    assert status == 0
    assert STUDIES[name].described in out
    assert cli("check", deck, "--set", "diameter[9]=1").status == 2


@each_analysis
def test_a_sweep_gives_the_single_runs(cli, write, deck, name):
    heading, values = STUDIES[name].heading, STUDIES[name].values
    table = write("\n".join([heading, *map(str, values)]), "cases.csv")
    status, out, err = cli("sweep", deck, "--cases", table, "--report", "pressure[J]", "--jobs", 2)
    assert status == 0, err
    singles = [hytran.run(deck, {heading.split()[0]: value}) for value in values]
    assert {single.analysis for single in singles} == {name}
    expected = [single.nodes["pressure"][-1, single.nodes["id"].index("J")] for single in singles]
    assert [float(row["pressure[J]"]) for row in csv.DictReader(io.StringIO(out))] == pytest.approx(expected)
    assert not np.isclose(*expected, rtol=1e-5)


@each_analysis
def test_varying_any_setting_gives_rows_or_a_clear_error(deck, name):
    for setting in sorted(set(SETTINGS_BY_ANALYSIS[name]) - {"fluid_name"}):  # which is slow to look up
        for target in (setting, f"{setting}[1]", f"{setting}[J]", f"{setting}*"):
            with contextlib.suppress(DeckError):
                (row,) = hytran.sweep(deck, [f"{target}=x"])
                assert (row["status"], bool(row["message"])) == ("invalid", True), target


@each_analysis
def test_regress_records_a_snapshot_and_notices_a_change(cli, deck, tmp_path, name):
    folders = deck.parent, tmp_path / "golden"
    assert cli("regress", *folders, "--update").status == 0
    assert cli(deck, "--format", "csv", "-o", tmp_path / "golden/study.csv").status == 0
    assert cli("regress", *folders).status == 0
    with deck.with_name("study.run.toml").open("a") as run_file:
        run_file.write('"diameter[1]*" = 0.9\n')
    status, out, _ = cli("regress", *folders)
    assert status == 1
    assert "0 passed, 2 failed" in out


def test_times_and_a_trace_node_can_be_varied(write):
    deck = write(MAIN)
    rows = hytran.sweep(deck, ["duration=1h:3h:3"], report="time", settings=["analysis=extended"])
    assert [row["time"] for row in rows] == [3600, 7200, 10800]
    settings = ["analysis=extended", "duration=2h"]
    rows = hytran.sweep(deck, ["quality=none,trace:R"], report="quality[J]", settings=settings)
    assert [(row["status"], row["quality[J]"]) for row in rows] == [("invalid", None), ("finished", 100)]


@pytest.mark.posix
@pytest.mark.parametrize("name", LONG_RUNS)
def test_ctrl_c_keeps_the_old_result(write, deck, name):
    old = write("a good result", "out/result.json")
    settings = [f"--set={setting}" for setting in LONG_RUNS[name]]
    with subprocess.Popen(
        [sys.executable, "-m", "hytran", deck, *settings, "--format=json", "-o", old],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not list(old.parent.glob(".*")):
            time.sleep(0.01)
        time.sleep(0.2)  # so that the signal meets the solver
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (130, b"interrupted\n")
    assert [path.read_text() for path in old.parent.iterdir()] == ["a good result"]
