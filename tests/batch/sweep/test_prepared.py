"""A steady sweep starts each case from the base solution, and its rows are those of single runs."""

import csv
import io
import os
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import hytran
from hytran.api.loading import case_from
from hytran.batch.sweep import steady
from hytran.batch.sweep.cases import cases_of
from hytran.batch.sweep.work import Work
from hytran.model.selection import parse_figure
from hytran.support.errors import DeckError
from hytran.support.text import Source
from tests.helpers.inp_files import FEATURES, RandomFile
from tests.helpers.support import DECKS, ROOT

SEEDS = range(int(os.environ.get("HYTRAN_RANDOM_CASES", "12")))
VILLAGE = """
[JUNCTIONS]
A 10 5 day
B 12 0
C 20 2
[RESERVOIRS]
R 60
[PIPES]
1 R A 500 200 120
2 A B 400 150 120
3 B C 300 100 120
4 A C 900 100 120
[DEMANDS]
C 2 day
C 6 night
[PATTERNS]
day 1.5
night 0.25
[OPTIONS]
UNITS LPS
DEMAND MULTIPLIER 1.1
"""


def case_of(text):
    return case_from(Source("deck", text))


def random_case(seed):
    rng = random.Random(seed)
    return case_of(RandomFile(seed, rng.sample(FEATURES, rng.randint(1, 6))).text())


def rows_from(case, table, reports):
    cases = cases_of((), table, case)
    work = Work(case, cases.targets, tuple(parse_figure(text, "") for text in reports))
    return work(list(cases)).rows


def assert_rows_are_single_runs(case, table, allowed):
    """Every value of every quantity agrees, to within `allowed` of the quantity's largest."""
    base = case.run()
    names = [
        (kind, name) for kind in ("nodes", "links") for name in getattr(base, kind) if name in base.units
    ]
    reports = [f"{name}[{element}]" for kind, name in names for element in getattr(base, kind)["id"]]
    for settings, row in zip(table, rows_from(case, table, reports), strict=True):
        cells = next(csv.reader([row.cells]))
        status, *values, message = cells[-len(reports) - 2 :]
        try:
            single = case.run({name: value for name, value in settings.items() if value != ""})
        except DeckError as error:
            assert (status, message) == ("invalid", error.problems[0].message)
            continue
        assert (status, message) == (single.status, single.message)
        for kind, name in names if single.ok else ():
            expected = getattr(single, kind)[name][-1]
            ours, values = [float(cell or "nan") for cell in values[: len(expected)]], values[len(expected) :]
            margin = allowed * np.nanmax(abs(expected)) + 1e-12
            assert ours == pytest.approx(expected, abs=margin, nan_ok=True), name


@pytest.mark.parametrize("seed", SEEDS)
def test_random_networks(seed):
    case = random_case(seed)
    assert_rows_are_single_runs(case, [{"demand*": factor} for factor in (0.3, 1, 2.5)], 2e-5)
    assert_rows_are_single_runs(case, [{"diameter*": 0.7, "roughness*": 1.2}], 2e-5)
    assert_rows_are_single_runs(case, [{"length*": 1.5}], 2e-5)


@pytest.mark.parametrize(
    "table",
    [
        [{"demand*": scale, "demand[C]": own} for scale in (1.2, "", 0, -1) for own in (4, "", 0, -3, "x")],
        [{"demand": each, "demand[B]": 9, "demand[A]*": 2} for each in (3, 0)],
        [{"demand[C]": 0, "demand": 4}],
        [{"closed[1]": closed, "closed[4]": True} for closed in (True, False)],
        [{"head[R]": 70, "roughness": 90}],
        [{"diameter[2]": size, "roughness*": 0.8, "demand[B]": 3} for size in (80, "", 0, 0.001, 250)],
        [{"roughness": 90, "roughness[3]": own, "diameter*": 1.2} for own in (140, 0)],
    ],
)
def test_settings_act_as_in_a_single_run(table):
    assert_rows_are_single_runs(case_of(VILLAGE), table, 1e-6)


@pytest.mark.parametrize(
    "path",
    [DECKS / "network/paper_ex3_air.toml", ROOT / "tests/data/epanet/power_pump_keeps_changing.inp"],
)
def test_a_gas_and_stalled_pumps(path):
    assert_rows_are_single_runs(hytran.load(path), [{"demand*": 0.8}, {"demand*": 1.1}], 1e-6)


def test_a_control_acts_in_the_cases_that_meet_it():
    case = case_of(VILLAGE + "[CONTROLS]\nLINK 3 CLOSED IF NODE C BELOW 35\n")
    table = [{"demand*": factor} for factor in (1, 3, 1)]
    assert [row["state[3]"] for row in hytran.sweep(case, cases=table, report="state[3]")] == [1, 0, 1]
    assert_rows_are_single_runs(case, table, 1e-6)


def test_notes_are_those_of_single_runs():
    case, table = case_of(VILLAGE), [{"demand[B]": demand} for demand in (1, 90, 2)]
    notes = [row.notes for row in rows_from(case, table, [])]
    assert notes == [case.run(settings).notes for settings in table]
    assert ["negative pressure" in "".join(each) for each in notes] == [False, True, False]


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_a_row_does_not_depend_on_the_cases_before_it(seed):
    case, table = (
        random_case(seed),
        [
            {"demand*": demand, "diameter*": diameter}
            for demand, diameter in [(0.01, 1), (30, 0.5), (1, ""), (-2, 1), (1e300, 2), ("", 1e-5), (0.7, 1)]
        ],
    )
    reports = ["min(head)", "max(abs(flow))"]
    alone = [rows_from(case, [settings], reports)[0].cells for settings in table]
    assert [row.cells for row in rows_from(case, table, reports)] == alone


def test_processes_and_threads_give_the_same_rows(cli, write):
    path, vary = write(VILLAGE, "village.inp"), "demand*=0.5:1.5:400"
    outputs = [cli("sweep", path, "--vary", vary, "--report", "head[C]", f"-j{jobs}").out for jobs in (1, 2)]
    assert outputs[0] == outputs[1]
    cases = cases_of([vary], None)
    work = pickle.loads(pickle.dumps(Work(hytran.load(path), cases.targets, (parse_figure("head[C]", ""),))))
    with ThreadPoolExecutor(3) as threads:
        batches = list(threads.map(work, [list(cases)] * 3))
    expected = [line.partition(",")[2].strip() for line in io.StringIO(outputs[0])][1:]
    assert [[row.cells for row in batch.rows] for batch in batches] == [expected] * 3


def test_a_demand_sweep_applies_its_settings_a_fixed_number_of_times(monkeypatch):
    calls, prepare = [], steady.prepare
    monkeypatch.setattr(steady, "prepare", lambda *arguments: calls.append(arguments) or prepare(*arguments))
    rows = hytran.sweep(case_of(VILLAGE), ["demand*=0.5:1.5:10", "demand[B]=0,5"], report="min(pressure)")
    assert ({row["status"] for row in rows}, len(calls)) == ({"converged"}, 2)


def test_iterations_are_those_of_a_single_run():
    case = case_of(VILLAGE)
    (row,) = hytran.sweep(case, ["demand*=1"], report="iterations")
    assert row["iterations"] == case.run().iterations > 2
