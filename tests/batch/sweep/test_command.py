"""`hytran sweep`: its rows equal single runs, however the work is shared out or broken off."""

import csv
import io
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hytran
from hytran.batch.sweep.cases import cases_of
from hytran.batch.sweep.run import Sweep
from tests.helpers.inp_files import RandomFile
from tests.helpers.support import DECKS, final

TOWN = DECKS / "loop/us-one-source.dat"
GRID = ("--vary", "diameter[3]=6,8,10", "--vary", "demand*=0.8:1.2:5", "--report", "head[5]")


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_grid_equals_the_single_runs(cli, jobs):
    status, out, _ = cli("sweep", TOWN, *GRID, "--report", "Max( abs(velocity) )", "--jobs", jobs)
    assert status == 0
    assert out.splitlines()[0] == "case,diameter[3],demand*,status,head[5],Max( abs(velocity) ),message"
    cases = product(["6", "8", "10"], ["0.8", "0.9", "1", "1.1", "1.2"])
    for number, (row, (diameter, factor)) in enumerate(zip(rows_of(out), cases, strict=True), 1):
        single = hytran.run(TOWN, {"diameter[3]": diameter, "demand*": factor})
        head, fastest = final(single, "nodes", "head")["5"], np.abs(single.links["velocity"]).max()
        assert list(row.values()) == [str(number), diameter, factor, "converged", str(head), str(fastest), ""]


@pytest.mark.parametrize(
    ("deck", "name", "values", "quantity"),
    [
        ("hytran71/pumps.dat", "D[2]", [6, 8], "head"),
        ("comp83/sample.dat", "pressure[1]", [2600, 2750], "pressure"),
        ("network/paper_ex3_air.toml", "diameter*", [1, 1.1], "pressure"),
        ("transient/valve_closure.toml", "ramp[1]", [5, 10], "head"),
        ("town.inp", "demand*", [0.5, 1], "head"),
    ],
)
def test_every_kind_from_python(write, deck, name, values, quantity):
    path = write(RandomFile(1, []).text(), deck) if deck == "town.inp" else DECKS / deck
    case = pickle.loads(pickle.dumps(hytran.load(path)))  # as it would reach a cluster
    frame = pd.DataFrame(hytran.sweep(case, {name: values}, report=[f"max({quantity})"], jobs=2))
    singles = [hytran.run(path, {name: value}) for value in values]
    histories = [run.nodes[quantity][-1 if run.status == "converged" else slice(None)] for run in singles]
    assert frame[f"max({quantity})"].tolist() == pytest.approx(list(map(np.nanmax, histories)), rel=1e-14)
    assert frame[name].tolist() == values


def test_bad_cases_fail_alone(cli, tmp_path):
    out = tmp_path / "out.csv"
    vary = "--vary", "diameter[3]=8,-1,=1+1", "--vary", "max_iterations=50,1"
    status, _, err = cli("sweep", TOWN, *vary, "--report", "head[5]", "-o", out)
    assert (status, err) == (1, "5 of 6 cases failed; the message column says why\n")
    frame = pd.read_csv(out)
    assert frame["status"].tolist() == ["converged", "iteration_limit", *["invalid"] * 4]
    assert frame["head[5]"].notna().tolist() == [True, *[False] * 5]
    assert "greater than zero" in frame["message"][2]
    assert frame["diameter[3]"][5] == "'=1+1"
    assert list(tmp_path.iterdir()) == [out]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--vary", "diamter[3]=6"], 'did you mean "diameter"'),
        (["--vary", "diameter[99]=6"], 'there is no line "99"'),
        (["--vary", "diameter[3]=6:8"], "cannot read the range"),
        (["--vary", "diameter[3]=6", "--vary", "Diameter[3]=8"], "varied twice"),
        (["--vary", "diameter[3]=6", "--set", "tolerance=x"], "must be a number"),
        (["--vary", "diameter[3]=6", "--report", "hed[5]"], 'did you mean "head"'),
        (["--vary", "diameter[3]=6", "--report", "head[77]"], 'there is no node "77"'),
        (["--vary", "diameter[3]=6", "--report", "head"], "is not one value"),
        (["--vary", "C=1:2:99999", "--vary", "length=1:2:99999"], "200 million"),
        ([], "nothing to vary"),
    ],
)
def test_misuse_stops_the_sweep_and_leaves_nothing(cli, tmp_path, arguments, complaint):
    status, _, err = cli("sweep", TOWN, *arguments, "-o", tmp_path / "out.csv")
    assert status == 2
    assert complaint in err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "saved",
    [
        b"diameter[3],demand*\n6.5,1.2\n8,\n",
        b'\xef\xbb\xbf"diameter[3]","demand*"\r\n"6.5","1.2"\r\n8,\r\n,\r\n',
        b"sep=;\r\ndiameter[3];demand*;;\r\n6,5;1,2;;\r\n8;;;\r\n",
        "Summer cases\n\ndiameter[3]\tdemand*\n6.5\t120%\n8\n".encode("utf-16"),
        b"Name,diameter[3],demand*,Remarks\ncaf\xe9,6.5,1.2,as built\ncaf\xc3\xa9,8,,wider",
        b",diameter[3],demand*\n0,6.5,1.2\n1,8,",
    ],
)
def test_tables_as_spreadsheets_save_them(write, saved):
    rows = hytran.sweep(TOWN, cases=write(saved, "cases.csv"), report="head[5]")
    singles = (
        hytran.run(TOWN, given) for given in ({"diameter[3]": 6.5, "demand*": 1.2}, {"diameter[3]": 8})
    )
    assert [row["head[5]"] for row in rows] == [final(run, "nodes", "head")["5"] for run in singles]


def test_a_table_may_name_its_cases_and_combine_with_a_grid(write):
    table = write('case,demand*\n=peak,"1,250"\nnight,0.3\n', "cases.csv")
    rows = hytran.sweep(TOWN, ["C=100,120"], table)
    assert [(row["case"], row["C"]) for row in rows] == list(product(["=peak", "night"], [100, 120]))
    assert "cases.csv:2: " in rows[0]["message"]
    frame = pd.DataFrame({"demand*": [0.3, None], "C": [100, 120]})
    assert [row["demand*"] for row in hytran.sweep(TOWN, cases=frame)] == [0.3, None]


@given(st.floats(-1e6, 1e6), st.floats(-1e6, 1e6), st.integers(1, 30))
def test_a_range_is_evenly_spaced(first, last, size):
    values = [float(case.values[0]) for case in cases_of([f"x={first!r}:{last!r}:{size}"], None)]
    assert values == pytest.approx(
        np.linspace(first, last, size), abs=1e-11 * max(abs(first), abs(last), 1e-290)
    )


def test_no_input_is_overwritten(cli, write):
    table = write("C\n100\n", "cases.csv")
    assert cli("sweep", TOWN, "--cases", table, "-o", table).status == 2
    other = write("my notes\n", "out.csv.partial")
    assert cli("sweep", TOWN, "--cases", table, "-o", other.with_suffix("")).status == 2
    assert (table.read_text(), other.read_text()) == ("C\n100\n", "my notes\n")


def wait_for_rows(partial, count):
    deadline = time.monotonic() + 60
    while not (partial.exists() and partial.read_bytes().count(b"\n") > count + 2):
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.mark.posix
@pytest.mark.parametrize(("stop", "jobs"), [("SIGINT", 2), ("SIGKILL", 1)])
def test_a_sweep_that_is_stopped_can_be_resumed(cli, write, stop, jobs):
    deck = write(TOWN.read_text())
    out, partial = deck.with_name("out.csv"), deck.with_name("out.csv.partial")
    command = ["sweep", deck, "--vary", "demand*=0.5:1.5:1500", "--report", "head[5]", "-o", out]
    with subprocess.Popen(
        [sys.executable, "-m", "hytran", *command, f"-j{jobs}"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_for_rows(partial, 5)
        os.killpg(process.pid, getattr(signal, stop))
        err = process.stderr.read()
    assert not out.exists()
    assert "Traceback" not in err
    assert ("add --resume" in err) == (stop == "SIGINT")

    # A marked row shows that finished cases are not run again, and a torn one that it is.
    lines = partial.read_text().splitlines()
    partial.write_text("\n".join([*lines[:2], lines[2] + "kept", *lines[3:]])[:-4])
    before = partial.read_text()
    assert "add --resume" in cli(*command).err
    for change in (["--set", "C=90"], ["--vary", "C=90"], ["--report", "flow[1]"]):
        assert "cannot resume" in cli(*command, "--resume", *change).err
    deck.write_text(TOWN.read_text() + "\n")
    assert "cannot resume" in cli(*command, "--resume").err
    assert partial.read_text() == before

    deck.write_text(TOWN.read_text())
    assert cli(*command, "--resume").status == 0
    assert not partial.exists()
    assert out.read_text().count("kept") == 1
    assert out.read_text().replace("kept", "") == cli(*command[:-2]).out


def interrupted_sweep(cli, monkeypatch, out):
    """Return the arguments of a sweep that has been stopped while writing its output."""
    command = ["sweep", TOWN, *GRID, "-o", out]
    with monkeypatch.context() as patch:
        patch.setattr(Sweep, "lines", lambda _: signal.default_int_handler(signal.SIGINT, None))
        assert cli(*command).status == 130
    partial = out.with_name(f"{out.name}.partial")
    partial.write_text("".join(partial.read_text().splitlines(keepends=True)[:6]))
    return command


@pytest.mark.parametrize(("began", "resumed"), [("0.1.0", "7.1"), ("7.1", "8.0rc1+local"), ("7.1", "7.1")])
def test_another_version_resumes_with_a_note(cli, monkeypatch, tmp_path, began, resumed):
    out = tmp_path / "out.csv"
    monkeypatch.setattr(hytran, "__version__", began)
    command = interrupted_sweep(cli, monkeypatch, out)
    partial = tmp_path / "out.csv.partial"
    partial.write_text(partial.read_text().replace(", by version 0.1.0", ""))  # as that release wrote it
    monkeypatch.setattr(hytran, "__version__", resumed)
    status, _, err = cli(*command, "--resume")
    assert status == 0
    assert "resuming with 4 of 15" in err
    assert (f"hytran {began} began this sweep, and {resumed} goes on" in err) == (began != resumed)
    assert out.read_text() == cli(*command[:-2]).out


def test_python_warns_when_it_resumes_another_versions_sweep(cli, monkeypatch, tmp_path):
    interrupted_sweep(cli, monkeypatch, tmp_path / "out.csv")
    monkeypatch.setattr(hytran, "__version__", "7.1")
    with pytest.warns(UserWarning, match="7.1 goes on"):
        rows = hytran.sweep(TOWN, GRID[1:4:2], report=GRID[5], output=tmp_path / "out.csv", resume=True)
    assert len(rows) == 15


@pytest.mark.posix
@pytest.mark.filterwarnings("ignore")
def test_a_cluster_survives_the_loss_of_a_worker(cli, write):
    from distributed import LocalCluster

    deck = write(TOWN.read_text())
    out, vary = deck.with_name("out.csv"), ["--vary", "demand*=0.5:1.5:1500", "--report", "head[5]"]
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **options) as cluster:
        rows_at_loss = []

        def lose_a_worker():
            wait_for_rows(partial := out.with_name("out.csv.partial"), 20)
            deck.unlink()  # the workers must not need it
            os.kill(cluster.workers[0].pid, signal.SIGKILL)
            rows_at_loss.append(partial.read_text().count("\n"))

        killer = threading.Thread(target=lose_a_worker)
        killer.start()
        status = cli("sweep", deck, *vary, "-o", out, "--cluster", cluster.scheduler_address).status
        killer.join()
    assert status == 0
    assert rows_at_loss[0] < 1500
    assert out.read_text() == cli("sweep", TOWN, *vary).out


def test_a_missing_extra_gives_the_install_command(cli, monkeypatch, tmp_path):
    for module in ("distributed", "matplotlib"):
        monkeypatch.setitem(sys.modules, module, None)
    assert "pip install 'hytran[cluster]'" in cli("sweep", TOWN, *GRID, "--cluster", "unused").err
    status, _, err = cli("plot", TOWN, "-o", tmp_path / "a.png")
    assert (status, err) == (2, "hytran plot needs matplotlib; install it with: pip install 'hytran[plot]'\n")
