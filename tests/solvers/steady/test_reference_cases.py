"""The two steady methods: published examples, closed forms, hard cases and bad files."""

import math
import re
import tomllib

import fluids
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hytran
from hytran.support.text import Source
from hytran.support.tomlfile import parse_toml
from tests.helpers.networks import GRAVITY, darcy_resistance, network_file, pipe, solved
from tests.helpers.support import DECKS, GOLDEN, final, run_text, table_rows

WATER, AIR = DECKS / "network/paper_ex1_water.toml", DECKS / "network/paper_ex3_air.toml"
TWO_HEADS = {"A": {"head": 30}, "B": {"head": 10}}
GAS = {"gas_constant_j_kg_k": 287, "temperature_k": 300}
both_methods = pytest.mark.parametrize("method", ["pressure-correction", "newton"])


def test_all_128_published_values_round_to_the_print():
    rows = [(hytran.run(deck), table_rows(GOLDEN / f"network/{deck.stem}.csv")) for deck in (WATER, AIR)]
    pairs = [
        (final(result, row["table"], row["quantity"])[row["id"]], row["value"])
        for result, table in rows
        for row in table
    ]
    assert len(pairs) == 128
    assert [f"{ours:.{len(printed.partition('.')[2])}f}" for ours, printed in pairs] == [
        printed for _, printed in pairs
    ]


def test_iteration_counts():
    assert hytran.run(WATER).iterations <= 5
    assert hytran.run(WATER, {"length[5]": 1e-4, "length[17]": 1e-4}).iterations <= 5
    for supply in (3.1, 3.5, 6, 10, 20, 50, 100):
        result = hytran.run(AIR, {"pressure[1]": supply, "pressure[14]": supply})
        assert (result.status, result.iterations <= 6) == ("converged", True)
    compressible, variant = (
        hytran.run(AIR, {"pressure[1]": 20, "pressure[14]": 20, "incompressible": flag})
        for flag in (False, True)
    )
    assert compressible.iterations < variant.iterations
    assert variant.links["mass_flow"] == pytest.approx(compressible.links["mass_flow"], rel=5e-6)


@pytest.mark.parametrize(
    ("keys", "loss_m"),
    [
        (
            {"darcy_f": 0.02, "equivalent_length": 500, "minor_loss": 10},
            lambda v: (0.02 * 1500 / 0.2 + 10) * v**2 / 2 / GRAVITY,
        ),
        ({"roughness": 1e-4}, lambda v: fluids.friction_factor(v * 0.2e6, 5e-4) * 5000 * v**2 / 2 / GRAVITY),
        (
            {"moody_roughness": 1e-4},
            lambda v: 0.0055 * (1 + (10 + 5 / v) ** 0.333) * 5000 * v**2 / 2 / GRAVITY,
        ),
        ({"hazen_williams_c": 120}, lambda v: 10.67 * 1000 * (v * math.pi / 100 / 120) ** 1.852 / 0.2**4.87),
        ({"manning_n": 0.012}, lambda v: 1000 * (v * 0.012 / 0.05 ** (2 / 3)) ** 2),
        ({"resistance": 900, "exponent": 1.5}, lambda v: 900 * (v * math.pi / 100) ** 1.5),
    ],
)
def test_friction_laws(keys, loss_m):
    assert loss_m(
        solved(TWO_HEADS, pipes=[("A", "B", pipe(**keys))]).links["velocity"][0, 0]
    ) == pytest.approx(20, rel=1e-8)


def test_laminar_flow_is_poiseuilles():
    result = solved(
        TWO_HEADS, pipes=[("A", "B", pipe(roughness=1e-4))], fluid={"viscosity_pa_s": 1, "density_kg_m3": 900}
    )
    assert result.links["flow"][0, 0] == pytest.approx(math.pi * 0.2**4 * 900 * GRAVITY * 20 / 128 / 1000)


def test_pressures_elevations_and_units():
    nodes = {"A": {"pressure": 50, "elevation": 100}, "B": {"demand": 0, "elevation": 20}}
    result = solved(
        nodes,
        pipes=[("A", "B", pipe(diameter=8))],
        units={"length": "ft", "diameter": "in", "flow": "GPM", "pressure": "psi"},
    )
    assert result.nodes["pressure"][0] == pytest.approx([50, 50 + 80 * 0.433527], rel=1e-6)
    assert result.units["flow"] == "gpm"


@both_methods
@pytest.mark.parametrize("demand", [0.05, 0])
def test_idle_pipes_carry_nothing(method, demand):
    nodes = {1: {"head": 50}, 2: {}, 3: {}, 4: {"demand": demand}, 5: {}}
    result = solved(
        nodes,
        method=method,
        pipes=[(a, b, pipe()) for a, b in ((1, 2), (1, 3), (2, 4), (3, 4), (2, 3), (4, 5))],
    )
    assert result.status == "converged"
    assert result.links["flow"][0] == pytest.approx([demand / 2] * 4 + [0, 0], abs=1e-9)


@both_methods
@pytest.mark.parametrize("order", [1, -1])
def test_a_huge_short_pipe_beside_a_long_thin_one(method, order):
    sizes = [pipe(0.001, 4), pipe(5000, 0.025), pipe(0.001, 4), pipe(5000, 0.025)][::order]
    result = solved(
        {0: {"head": 30}, 1: {}, 2: {}, 3: {}, 4: {"head": 10}},
        method=method,
        pipes=[(n, n + 1, size) for n, size in enumerate(sizes)],
    )
    assert result.links["flow"][0] == pytest.approx(math.sqrt(10 / darcy_resistance(5000, 0.025)), rel=1e-9)


def test_the_datum_changes_nothing():
    case = hytran.load(DECKS / "network/notes_three_reservoirs.toml")
    for method in ("pressure-correction", "newton"):
        low, high = (
            case.run({"method": method}),
            case.run({"method": method, "head[1]": 3070, "head[2]": 3080, "head[3]": 3100}),
        )
        assert (high.iterations, high.links["flow"].tolist()) == (low.iterations, low.links["flow"].tolist())


@both_methods
@pytest.mark.parametrize("barrier", [{"closed": True}, {"check_valve": True}])
def test_a_demand_behind_a_barrier(method, barrier):
    nodes = {"A": {"head": 50}, "J": {}, "K": {"demand": 0.01}}
    result = solved(nodes, method=method, pipes=[("A", "J", pipe()), ("K", "J", pipe(**barrier))])
    assert (result.status, result.message) == (
        "failed",
        "the demand at node K cannot be met: link 2 cannot pass it",
    )


def test_a_zone_behind_a_closed_link_has_no_head():
    result = solved(
        {"A": {"head": 50}, "J": {}, "K": {}}, pipes=[("A", "J", pipe(closed=True)), ("J", "K", pipe())]
    )
    assert (result.status, np.isnan(result.nodes["head"][0]).tolist()) == ("converged", [False, True, True])
    assert "nodes J and K" in result.notes[0]


@both_methods
@pytest.mark.parametrize("second", [60.01, 60])
@pytest.mark.parametrize("outlets", ["JK", "JJ"])
def test_two_prvs_feed_one_zone(method, second, outlets):
    nodes = {"A": {"head": 100}, "I": {}, "J": {}, "K": {}, "Z": {"demand": 0.03}}
    valves = [
        ("I", node, {"type": "prv", "diameter": 0.2, "setting": setting})
        for node, setting in zip(outlets, (60, second), strict=True)
    ]
    result = solved(
        nodes,
        method=method,
        units={"pressure": "m"},
        pipes=[(a, b, pipe()) for a, b in ("AI", "JZ", "KZ")],
        valves=valves,
    )
    assert result.status == "converged"
    assert final(result, "nodes", "head")[outlets[1]] == pytest.approx(second)
    assert result.links["flow"][0, 3:].sum() == pytest.approx(0.03)


@both_methods
@pytest.mark.parametrize(
    ("sustained", "reduced", "states"), [(90, 50, [2, 1]), (60, 25, [1, 2]), (110, 50, [0, 1])]
)
def test_a_prv_below_a_psv(method, sustained, reduced, states):
    nodes = {"A": {"head": 100}, 1: {}, 2: {}, 3: {}, 4: {}, "B": {"head": 10}}
    valves = [
        (1, 2, {"type": "psv", "diameter": 0.2, "setting": sustained}),
        (3, 4, {"type": "prv", "diameter": 0.2, "setting": reduced}),
    ]
    result = solved(
        nodes,
        method=method,
        units={"pressure": "m"},
        pipes=[("A", 1, pipe()), (2, 3, pipe()), (4, "B", pipe())],
        valves=valves,
    )
    assert result.links["state"][0, 3:].tolist() == states
    assert result.links["flow"][0, 0] == pytest.approx(
        math.sqrt(max(min(100 - sustained, reduced - 10), 0) / darcy_resistance()), abs=1e-8
    )


@both_methods
def test_pumps_share_shut_and_idle(method):
    nodes = {"A": {"head": 0}, "J": {}, "B": {"head": 30}, "end": {}}
    deck = network_file(
        nodes,
        method=method,
        pipes=[("J", "B", pipe())],
        pumps=[("A", to, {"polynomial": [50, 0, -1e4]}) for to in ("J", "J", "end")],
    )
    equal, weakened = run_text(deck), run_text(deck, {"speed[3]": 0.8})
    assert equal.links["flow"][0, 1:3] == pytest.approx(math.sqrt(20 / (1e4 + 4 * darcy_resistance())))
    assert weakened.links["flow"][0, 2:].tolist() == [0, pytest.approx(0, abs=1e-12)]
    assert final(weakened, "nodes", "head")["end"] == pytest.approx(50)
    assert re.search("link 3: the pump is shut.*link 4: the pump is idle", " ".join(weakened.notes))


@pytest.mark.parametrize("demand", [1e-4, 1, 0])
def test_a_constant_power_pump(demand):
    result = solved({"A": {"head": 0}, "J": {"demand": demand}}, pumps=[("A", "J", {"power_kw": 2})])
    assert result.status == "converged"
    assert result.nodes["head"][0, 1] == pytest.approx(
        2 / GRAVITY / demand if demand else math.nan, nan_ok=True
    )


def test_a_fan_and_a_column_of_gas():
    nodes = {"A": {"pressure": 1e5}, "J": {}, "B": {"pressure": 1e5}, "top": {"elevation": 100}}
    result = solved(
        nodes,
        fluid=GAS,
        pipes=[("J", "B", pipe(50, 0.3)), ("A", "top", pipe())],
        fans=[("A", "J", {"curve": [[0, 800], [2, 0]]})],
    )
    rise = final(result, "nodes", "pressure")["J"] - 1e5
    assert rise == pytest.approx(
        800 - 400 * result.links["mass_flow"][0, 2] / result.links["density"][0, 2], rel=2e-6
    )
    assert result.nodes["pressure"][0, 3] == pytest.approx(
        1e5 * math.exp(-GRAVITY * 100 / 287 / 300), rel=1e-6
    )


def test_an_iteration_limit_of_one(cli):
    status, out, err = cli(WATER, "--set", "max_iterations=1")
    assert (status, "iteration limit" in out) == (3, True)
    assert re.fullmatch(r".*limit of 1 iterations: continuity .* at node \d+; loss .* in link \d+\n", err)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("tolerance", "tolerence", ':3: "tolerence": there is no such key; did you mean "tolerance"?'),
        ('"l/s"', '"l/sec"', ':5: "flow" of units: there is no unit "l/sec"; did you mean "l/s"?'),
        (
            "length = 304.8",
            "lenght = 304.8",
            ':30: "lenght" of pipe 2: there is no such key; did you mean "length"?',
        ),
        ("diameter = 0.305", "diameter = 0", ':29: "diameter" of pipe 1: must be greater than zero'),
        ('to = "3"', 'to = "33"', ':30: pipe 2: there is no node "33"'),
        ('{ id = "2" }', '{ id = "2" }, { id = "x" }', ":10: no links join node x"),
        (", pressure = 1", "", "at least one node needs a fixed head"),
        ("0.305,", "0.305,,", ":29: column"),
    ],
)
def test_bad_files_are_located(old, new, message):
    with pytest.raises(hytran.DeckError, match=re.escape(message)):
        run_text(WATER.read_text().replace(old, new, 1))


TOML_VALUES = st.sampled_from(
    ["1", "-0.5e-3", "01", "1.", "true", '"a b"', '"x, y = {"', '"\\u00e9"', '"}"', "[1, 2]"]
)


@given(
    st.lists(
        st.lists(st.tuples(st.sampled_from("abc"), TOML_VALUES), min_size=1, max_size=2),
        min_size=1,
        max_size=2,
    ),
    st.sampled_from(["", "[table]\n", "nodes = 1\n", "title = '''\n"]),
)
def test_long_lists_read_as_tomllib_reads_them(rows, before):
    lines = "".join("  { " + ", ".join(f"{key} = {value}" for key, value in row) + " },\n" for row in rows)
    padding = "#" * 20_000  # only a long file takes the quick way
    source = Source("a.toml", f"{padding}\n{before}nodes = [\n{lines * 20}]\n" + "'''" * ("title" in before))
    try:
        expected = tomllib.loads(source.text)
    except tomllib.TOMLDecodeError:
        with pytest.raises(hytran.DeckError):
            parse_toml(source)
    else:
        assert parse_toml(source) == expected


@pytest.mark.parametrize("setting", ["speed=1", "speed[1]=1", "setting[1]=2", "head[B]=3", "demand[A]=1"])
def test_a_setting_that_would_do_nothing_is_refused(setting):
    with pytest.raises(hytran.DeckError, match=r"(is|has) no "):
        solved({"A": {"head": 9}, "B": {}}, [setting], pipes=[("A", "B", pipe())])
