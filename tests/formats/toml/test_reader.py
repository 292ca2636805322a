"""A network file's keys are read in its own units, and written back as they were."""

import math
import tomllib

import pytest

from hytran import DeckError
from tests.helpers.networks import darcy_resistance, network_file, pipe, solved
from tests.helpers.support import final

FOOT = 0.3048


@pytest.mark.parametrize(("fall_ft", "total_length_ft"), [(10, 1200), (-10, 4000)])
def test_each_direction_of_flow_has_its_own_equivalent_length(fall_ft, total_length_ft):
    main = pipe(1000, 0.2, darcy_f=0.02, equivalent_length=200, reverse_equivalent_length=3000)
    result = solved(
        {"A": {"head": fall_ft}, "B": {"head": 0}}, pipes=[("A", "B", main)], units={"length": "ft"}
    )
    flow = math.sqrt(abs(fall_ft) * FOOT / darcy_resistance(total_length_ft * FOOT))
    assert final(result, "links", "flow")["1"] == pytest.approx(math.copysign(flow, fall_ft), rel=1e-6)


def tank_file(**keys):
    return network_file({"T": {"head": 5, "tank_diameter": 3, **keys}, "J": {}}, pipes=[("T", "J", pipe())])


@pytest.mark.parametrize("names", [("min_level", "max_level"), ("least_level", "greatest_level")])
def test_a_tanks_levels_have_two_names_and_version_1_is_written_with_its_own(cli, write, names):
    path = write(tank_file(**dict(zip(names, (1, 8), strict=True))))
    for options, expected in (
        ((), ("least_level", "greatest_level")),
        (("--extended",), ("min_level", "max_level")),
    ):
        tank = tomllib.loads(cli("convert", path, "--to", "network", *options).out)["nodes"][0]
        assert [tank[name] for name in expected] == [1, 8]


def test_a_level_cannot_be_given_under_both_names():
    with pytest.raises(DeckError, match="least_level is another name for min_level"):
        solved(
            {"T": {"head": 5, "tank_diameter": 3, "min_level": 1, "least_level": 2}, "J": {}},
            pipes=[("T", "J", pipe())],
        )


def test_only_a_network_file_keeps_the_keys_of_water_hammer(cli, write):
    nodes = {"1": {"head": 9}, "2": {"surge_tank": {"area_m2": 40}}}
    path = write(network_file(nodes, pipes=[("1", "2", pipe(darcy_f=0.02, wave_speed=900))]))
    copy = tomllib.loads(cli("convert", path, "--to", "network").out)
    assert (copy["version"], copy["pipes"][0]["wave_speed"]) == (2, 900)
    assert copy["nodes"][1]["surge_tank"] == {"area_m2": 40}
    assert "surge protection are left out" in cli("convert", path, "--to", "epanet").err
