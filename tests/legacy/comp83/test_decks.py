"""COMP: the 1983 listing, the report's tables, closed forms and random files."""

import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hytran
from hytran.api.case import prepare
from hytran.legacy.comp83.layout import SERVES, TANKS, tanks_without_pipe
from hytran.legacy.comp83.ratio import ratio_update
from hytran.legacy.comp83.solver import CompSimulation
from hytran.model.time_functions import time_function_converter, value_at
from tests.helpers.support import DECKS, GOLDEN, run_text

SAMPLE = DECKS / "comp83/sample.dat"
FIGURE = re.compile(r" *\d+\.\d+")
RT = 53.3 * 540


def comp_file(tanks, sections):
    """Tanks map a number to (psi, ft3, type); sections map a number to (length, diameter) pairs."""
    rows = [[*tanks.get(int(tank), (0, 0, 0)), 1 if int(tank) in tanks else 2] for tank in TANKS]
    pressure, volume, kind, present = zip(*rows, strict=True)
    counts = [len(sections.get(section, ())) for section in range(1, 15)]
    sizes = [column for section in sorted(sections) for column in zip(*sections[section], strict=True)]

    def reals(*rows):
        return ["".join(f"{value:10.4f}" for value in row) for row in rows]

    integers = ["".join(f"{value:4d}" for value in row) for row in (present, kind, counts[:7], counts[7:])]
    return "\n".join(["TEST", *reals([540], pressure, volume), *integers, *reals(*sizes, [1.4, 53.3])]) + "\n"


def pair(supply_psi, receiver_psi, kinds=(2, 2), pipes=((10, 0.05),)):
    return comp_file({1: (supply_psi, 10, kinds[0]), 11: (receiver_psi, 10, kinds[1])}, {1: pipes})


@pytest.mark.parametrize("settings", [{}, {"method": "ratio", "first_guess": 10}])
def test_sample_meets_appendix_c(settings):
    ours = hytran.run(SAMPLE, settings).listing().replace("sample.dat", "INPUT").splitlines()
    published = (GOLDEN / "comp83/sample.lst").read_text().splitlines()
    for line, expected in zip(ours, published, strict=True):
        bands = {"PIPE #": [0.012, 0.012, 0.006], "TANK #": [0.002, 0]}.get(line[:6])
        if not bands:
            assert line == expected
            continue
        assert FIGURE.sub(lambda m: "#" * len(m[0]), line) == FIGURE.sub(lambda m: "#" * len(m[0]), expected)
        for got, wanted, band in zip(FIGURE.findall(line), FIGURE.findall(expected), bands, strict=True):
            assert float(got) == pytest.approx(float(wanted), rel=band * (wanted != " 1.0000"), abs=0), line


@pytest.mark.parametrize(
    ("start", "gaps", "values"),
    [
        (0.1, [1000, 50, -10, 1.5, -0.2], [0.1051271, 0.1053903, 0.1053376, 0.1053455, 0.1053444]),
        (
            85,
            [1005, 500, 300, 60, -5, 0.2],
            [89.380385, 91.643061, 93.028068, 93.307571, 93.284247, 93.285180],
        ),
    ],
)
def test_ratio_follows_tables_1a_and_1b(start, gaps, values):
    for old, gap, new in zip([start, *values], gaps, values, strict=False):
        assert ratio_update(old, gap, 0.00005) == pytest.approx(new, rel=1e-6)


def test_the_default_solver_is_frugal():
    simulation = CompSimulation(prepare(hytran.load(SAMPLE)).deck)
    first, *later = np.diff([0, *(simulation.piping.evaluations for _ in simulation.frames())])
    assert 32 <= first <= 600
    assert max(later) <= 350


def test_a_choked_blowdown_decays_exponentially():
    deck = pair(1000, 1, (2, 1), [(0.0001, 1), (-99, -99), (0.0001, 1)])
    result = run_text(deck, {"area": 0.001, "cd": 0.8, "dt": 1, "tmax": 30, "integrator": "rk4"})
    rate = 0.8 * 0.001 * math.sqrt(1.4 * 32.2 * RT) * (2 / 2.4) ** 3 / 10
    assert result.nodes["pressure"][:, 0] == pytest.approx(1000 * np.exp(-rate * result.time), rel=1e-5)
    assert result.links["choked"].all()


@pytest.mark.parametrize(("integrator", "order"), [("euler", 1), ("rk4", 4)])
def test_order_of_convergence_and_mass_conservation(integrator, order):
    ends = []
    for step in (0.5, 0.25, 0.125, 0.0625):
        result = run_text(
            pair(1000, 600, (3, 2)),
            {"dt": step, "tmax": 3, "integrator": integrator, "dvdt": "0.3*EXP(-TIME)"},
        )
        mass = (result.nodes["pressure"] * result.nodes["volume"])[:, :2].sum(axis=1)
        assert mass == pytest.approx(16000, rel=1e-9)
        ends.append(result.nodes["pressure"][-1, 0])
    changes = np.abs(np.diff(ends))
    assert np.log2(changes[:-1] / changes[1:]) == pytest.approx(order, abs=0.25)


@pytest.mark.parametrize("extra", [{}, {"integrator": "rk4"}, {"method": "ratio"}])
def test_a_blowdown_ends_at_equal_pressures(extra):
    result = run_text(pair(1000, 200), {"dt": 7, "tmax": 1000, **extra})
    assert (result.status, result.time[-1] < 50) == ("finished", True)
    assert result.nodes["pressure"][-1, :2] == pytest.approx(600, rel=1e-9)
    assert "pressures are equal" in result.notes[-1]


@pytest.mark.parametrize(("receiver_psi", "reason"), [(500, "are equal"), (900, "wrong way round")])
def test_starting_equal_or_backwards(receiver_psi, reason):
    result = run_text(pair(500, receiver_psi), {"dt": 1, "tmax": 10})
    assert (result.status, result.time.tolist(), result.links["mass_flow"].tolist()) == (
        "finished",
        [0],
        [[0]],
    )
    assert reason in result.notes[-1]


@pytest.mark.parametrize("method", ["newton", "ratio"])
def test_a_backward_branch_is_held_at_zero(method):
    result = hytran.run(SAMPLE, {"pressure[2]": 900, "pressure[12]": 2600, "method": method})
    assert result.links["mass_flow"][:, [1, 11]].tolist() == [[0, 0]] * 3
    assert "tank 2 would flow backwards" in result.notes[0]


def test_steady_run_print_interval_and_a_valve_that_shuts():
    assert hytran.run(SAMPLE, {"dt": 1}).time.tolist() == [0]
    result = hytran.run(SAMPLE, {"dt": 0.1, "print_every": 4, "area[5.2]": [[0, 0.007], [0.7, 0]]})
    assert result.time.tolist() == [0, 0.4, 0.8, 1]
    assert (result.links["mass_flow"][:, 4] > 0).tolist() == [True, True, False, False]


def test_missing_settings_say_what_to_add(cli, write):
    status, _, err = cli(write(SAMPLE.read_bytes()))
    assert status == 2
    assert all(text in err for text in ("--set dt=", "--set tmax=", '"area[5.2]" = ', "deck.run.toml"))
    assert cli("check", write(SAMPLE.read_bytes())).status == 0


def test_a_terminal_is_asked_for_dt_and_tmax(cli, write):
    status, out, err = cli(write(pair(900, 100)), stdin=b"soon\n0.5\n1\n", terminal=True)
    assert (status, out.count("TIME STEP")) == (0, 3)
    assert "dt must be a number" in err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1,1,1,1,1,1,1", "1,2,1,1,1,1,1", "leads only to absent tank 2"),
        ("1,1,1,1,1,1,1", "1,0,1,1,1,1,1", "1 (present) or 2 (absent)"),
        ("3,3,3,2,3", "0,0,3,2,3", "tanks 1 and 2 are joined with no pipe"),
        ("3,3,3,2,3", "3,11,3,2,3", "from 0 to 10"),
        ("15.,-99.,15.", "-99.,15.,15.", "cannot be first or last"),
        ("1.4,53.3\n", "", "expected a card with gamma"),
    ],
)
def test_bad_files_are_located(old, new, message):
    with pytest.raises(hytran.DeckError, match=r"deck:\d+: .*" + re.escape(message)):
        run_text(SAMPLE.read_text().replace(old, new))


def test_commas_end_fields():
    text, settings = SAMPLE.read_text(), {"dt": 1, "tmax": 1, "area": 0.007, "cd": 1}
    full = run_text(text.replace("2750.0,2750.0,", "2750.00000,2750.0,"), settings)
    assert np.array_equal(full.links["mach"], run_text(text, settings).links["mach"])
    assert '"2750" is 0.275' in run_text(text.replace("2750.0,2750.0,", "2750.0,2750,"), settings).notes[0]


@pytest.mark.parametrize(
    ("law", "value"),
    [
        ("2*TIME*TIME + 32.0", 50),
        ("time", 3),
        ("-2**2 + max(1, TIME/2)", -2.5),
        ("1.D1*sqrt(TIME^2)", 30),
        ("[[0, 0], [6, -1]]", -0.5),
        ([[0, 1], [1, 5]], 5),
    ],
)
def test_laws(law, value):
    assert value_at(time_function_converter(float)(law), 3.0) == value


@pytest.mark.parametrize(
    "law", ["__import__('os')", "TIME.real", "9**9**9**9", "(" * 150, "1 if TIME else 2", "TIM", "[1]", "1/0"]
)
def test_anything_else_is_refused(law):
    with pytest.raises(hytran.DeckError, match="dvdt"):
        run_text(pair(900, 100, (3, 2)), {"dt": 1, "tmax": 2, "dvdt": law})


@given(st.text("TIME0123456789.+-*/() ,[]SQR", max_size=20))
def test_any_text_is_a_law_or_a_value_error(text):
    try:
        law = time_function_converter(float)(text)
    except ValueError as error:
        assert str(error)
    else:
        assert isinstance(value_at(law, 1.0), float)


def random_case(seed):
    rng = np.random.default_rng(seed)
    while True:
        names = [tank for tank in TANKS if tank == "1" or rng.random() < 0.6]
        links = [k for k in range(1, 15) if set(SERVES.get(k, "1")) & set(names) and rng.random() < 0.75]
        if int(names[-1]) > 10 and not tanks_without_pipe(names, links):
            break
    top = 10 ** rng.uniform(1.5, 3.7)
    tanks = {
        int(tank): (
            top * (rng.uniform(0.5, 1) if int(tank) < 10 else rng.uniform(0, 0.8) ** 2),
            10 ** rng.uniform(0, 2),
            rng.choice([1, 2, 2, 2, 3]),
        )
        for tank in names
    }
    sections = {
        k: [
            (10 ** rng.uniform(-1, 2.5), 10 ** rng.uniform(-1.8, -0.5))
            for _ in range(rng.choice([1, 2, 3, 4, 10]))
        ]
        for k in links
    }
    step = 10 ** rng.uniform(-1, 2.5)
    settings = {"dt": step, "tmax": 8 * step, "integrator": rng.choice(["euler", "euler", "rk4"])}
    settings |= {
        f"dvdt[{tank}]": volume * rng.uniform(-0.05, 0.2) / step
        for tank, (_, volume, kind) in tanks.items()
        if kind == 3
    }
    for k, pipes in sections.items():
        if len(pipes) > 2 and rng.random() < 0.5:
            pipes[1] = (-99, -99)
            settings[f"area[{k}.2]"] = math.pi / 4 * (pipes[0][1] * rng.uniform(0.05, 0.95)) ** 2
            settings[f"cd[{k}.2]"] = rng.uniform(0.5, 1)
    return tanks, sections, settings


def check_random_case(seed):
    tanks, sections, settings = random_case(seed)
    result = run_text(comp_file(tanks, sections), settings)
    assert result.status == "finished", (seed, result.message)
    assert result.time[-1] == settings["tmax"] or "stopped at" in result.notes[-1]
    assert (result.links["mass_flow"] >= 0).all()
    assert (result.links["mach"] <= 1).all()
    assert (result.nodes["pressure"] >= 0).all()
    if all(kind != 1 for _, _, kind in tanks.values()):
        mass = np.nansum(result.nodes["pressure"] * result.nodes["volume"], axis=1)
        assert mass == pytest.approx(mass[0], rel=1e-9)


@pytest.mark.parametrize("first_seed", range(0, 200, 25))
def test_random_files_run_to_their_end(first_seed):
    for seed in range(first_seed, first_seed + 25):
        check_random_case(seed)
