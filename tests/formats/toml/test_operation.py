"""Reading a network file's patterns, controls, rules, prices and water quality."""

import pytest

from hytran import DeckError
from hytran.api.loading import case_from
from hytran.formats.toml.reader import read
from hytran.model.controls import Trigger
from hytran.model.quality import MixingModel, SourceType
from hytran.model.rules import Relation, Variable
from hytran.support.text import Source
from tests.helpers.support import final, run_text

FOOT, GPM, PSI_M, DAY = 0.3048, 0.003785411784 / 60, 6894.757293168 / 9806.65, 86400
TOWN = """units = { length = "ft", diameter = "in", flow = "gpm", pressure = "psi" }
demand_multiplier = 2
quality = "trace:R"
nodes = [
  { id = "R", head = 50, pattern = "tide", source = { type = "mass", strength = 120, pattern = 1 } },
  { id = "A", demand = 10, pattern = 1 },
  { id = "B", demands = [{ demand = 5, pattern = "tide", category = "mill" }, { demand = 7 }] },
  { id = "T", elevation = 100, head = 110, tank_diameter = 30, mixing = "two-compartment", mixing_fraction = 0.2 },
]
pipes = [
  { id = "a", from = "A", to = "B", length = 900, diameter = 8, darcy_f = 0.02, wall_coefficient = -1.5 },
  { id = "b", from = "B", to = "T", length = 900, diameter = 8, darcy_f = 0.02, bends = [[1.5, 2]] },
]
pumps = [{ id = "P", from = "R", to = "A", curve = [[0, 150], [900, 40]], efficiency_curve = [[500, 70]] }]
controls = [
  { link = "P", setting = 0.9, node = "B", below = 20 },
  { link = "P", status = "closed", clock_time = "6:30 AM" },
]

[times]
duration = "2d"
pattern_step = "90min"
pattern_start = "1:30"
start_clock_time = "6:30 am"

[patterns]
tide = [1.1, 1.2]
1 = [
  0.5,
  3,
]

[[rules]]
id = "low"
if = [
  "TANK T LEVEL < 5",
  "OR LINK a FLOW > 100",
]
then = ["PUMP P STATUS IS OPEN"]

[energy]
price_pattern = "tide"

[water_quality]
bulk_coefficient = -0.5
"""


def test_time_0_follows_the_patterns_and_controls():
    """Time 0 falls in each pattern's second period, and at the clock time that stops the pump."""
    result = run_text(TOWN)
    assert final(result, "nodes", "head")["R"] == pytest.approx(50 * 1.2)
    assert final(result, "links", "flow") == pytest.approx({"P": 0, "a": -60, "b": -60 - 2 * (5 * 1.2 + 7)})
    assert "--extended runs all of it" in " ".join(result.notes)


def test_values_are_read_in_si():
    operation = read(Source("town.toml", TOWN))[0].operation
    assert (operation.times.duration_s, operation.times.pattern_step_s) == (2 * DAY, 5400)
    by_pressure, by_clock = operation.controls
    assert (by_pressure.trigger, by_pressure.setting, by_pressure.line) == (Trigger.PRESSURE, 0.9, 16)
    assert (by_pressure.threshold, by_clock.threshold) == pytest.approx((20 * PSI_M, 23400))
    inputs = operation.extended()
    ((_, (level, flow), *_),) = inputs.rules
    assert (level.variable, level.relation, flow.is_or) == (Variable.LEVEL, Relation.BELOW, True)
    assert (level.value, flow.value) == pytest.approx((5 * FOOT, 100 * GPM))
    _, pattern, curve = inputs.energy.of_pump(2)
    assert (operation.patterns.ids[pattern], *curve.x, *curve.y) == pytest.approx(("tide", 500 * GPM, 0.7))
    assert inputs.category_names == {(2, 0): "mill"}
    quality = inputs.quality.read()
    assert (quality.parameter, quality.trace_node) == ("trace", 0)
    assert quality.sources[0][:2] == (SourceType.MASS, 2)
    assert quality.mixing == {3: (MixingModel.TWO_COMPARTMENT, 0.2)}
    assert (quality.reactions.bulk * DAY, quality.reactions.pipe_wall[0] * DAY) == pytest.approx(
        (-0.5, -1.5 * FOOT)
    )


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("  3,", '  "3x",', 28, 'multiplier 2 must be a number, not "3x"'),
        ("[1.1, 1.2]", "[]", 27, "one or more numbers"),
        ("demand = 10, pattern = 1", "demand = 10, pattern = 2", 6, 'there is no pattern "2"'),
        ("{ demand = 7 }", "{ demnd = 7 }", 7, 'did you mean "demand"'),
        ("{ demand = 7 }", '{ demand = 7, pattern = "x" }', 7, 'there is no pattern "x"'),
        ("LINK a FLOW", "LINK z FLOW", 37, 'there is no link "z"'),
        ("T LEVEL", "T LEVLE", 36, 'did you mean "LEVEL"'),
        ('"TANK T', '"OR TANK T', 36, "OR may only follow"),
        ("STATUS IS OPEN", "OPEN", 39, "expected an action"),
        ('then = ["PUMP P STATUS IS OPEN"]', "", 33, "it has no then"),
        ('"P", setting', '"a", setting', 16, "this link has no setting"),
        (", below = 20", "", 16, "exactly one of"),
        ('"6:30 AM"', '"16:30 AM"', 17, "no time"),
        ('"90min"', "0", 22, "greater than zero"),
        ('"2d"', "0.5", 21, "whole number of seconds"),
        ('price_pattern = "tide"', 'price_pattern = "ebb"', 42, 'there is no pattern "ebb"'),
        ("trace:R", "trace:Q", 3, 'there is no node "Q"'),
        ('"mass"', '"masss"', 5, 'did you mean "mass"'),
        ('"two-compartment"', '"fifo"', 8, "goes with"),
        ("demand = 10,", 'mixing = "fifo",', 6, "for a tank"),
        ("efficiency_curve = [[500, 70]]", "bulk_coefficient = 1", 14, "a link with a pipe"),
        ("bulk_coefficient = -0.5", "wall_order = 2", 45, "0 or 1"),
        ("tank_diameter = 30", "tank_diameter = 30, pattern = 1", 8, "not a pattern"),
        ("demand_multiplier = 2", "version = 3", 2, "a later release"),
    ],
)
def test_a_fault_gets_its_line(old, new, line, message):
    assert TOWN.count(old) == 1
    with pytest.raises(DeckError) as caught:
        case_from(Source("town.toml", TOWN.replace(old, new)))
    (problem,) = caught.value.problems
    assert problem.line == line
    assert message in problem.message


def test_a_gas_has_no_operation():
    text = """fluid = { temperature_k = 290 }
nodes = [{ id = 1, pressure = 2e5 }, { id = 2, demand = 0.01 }]
pipes = [{ id = 1, from = 1, to = 2, length = 10, diameter = 0.1, darcy_f = 0.02 }]
patterns = { day = [1] }
"""
    with pytest.raises(DeckError, match=":4: patterns is for liquids only"):
        run_text(text)
