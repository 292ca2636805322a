"""The route of `plot --profile`, on envelopes that are made up to be easy to follow."""

from dataclasses import replace

import numpy as np
import pytest

import hytran
from hytran.model.envelopes import Envelopes
from hytran.reports.route import profile_along
from tests.helpers.networks import pipe, solved

# From, to and length. Link k has the heads 10k, 10k + 1 and 10k + 2.
LINKS = [
    ("a", "b", 100),
    ("c:1", "b", 40),
    ("a", "c:1", 500),
    ("b", "a", 300),
    ("c:1", "d", 0),
    ("x", "y", 5),
]


@pytest.fixture(scope="module")
def result():
    nodes = {"a": {"head": 9}, "b": {}, "c:1": {}, "d": {}, "x": {"head": 1}, "y": {}}
    steady = solved(nodes, pipes=[(start, end, pipe()) for start, end, _ in LINKS])
    heads = np.add.outer(10.0 * np.arange(len(LINKS)), range(3)).ravel()
    distance = np.outer([length for *_, length in LINKS], [0, 0.25, 1]).ravel()
    first_point = 3 * np.arange(len(LINKS) + 1)
    return replace(
        steady, envelopes=Envelopes(first_point, distance, -heads, heads, heads + 5, heads - 5, -10)
    )


def test_the_route_is_the_shortest_and_reverses_a_link_that_points_back(result):
    profile = profile_along(result, "a:d")
    assert profile.node_ids == ["a", "b", "c:1", "d"]
    assert profile.distance.tolist() == [0, 25, 100, 100, 130, 140, 140, 140, 140]
    heads = np.array([0, 1, 2, 12, 11, 10, 40, 41, 42])
    np.testing.assert_equal(
        {line.label: line.heads for line in profile.lines()},
        {
            "highest head": heads + 5,
            "steady grade line": heads,
            "lowest head": heads - 5,
            "ground (pipe elevation)": -heads,
            "vapour pressure": -heads - 10,
        },
    )


def test_a_route_may_go_by_way_of_a_node_whose_id_holds_a_colon(result):
    assert profile_along(result, "b:c:1:a").node_ids == ["b", "c:1", "b", "a"]


@pytest.mark.parametrize(
    ("route", "complaint"),
    [
        ("a", "write FROM:TO"),
        ("a:a", "two different nodes"),
        ("a:q", 'no node "q"'),
        ("a:y", "no links join"),
    ],
)
def test_a_bad_route_is_refused(result, route, complaint):
    with pytest.raises(hytran.DeckError, match=complaint):
        profile_along(result, route)
