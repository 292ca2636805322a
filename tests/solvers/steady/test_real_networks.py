"""The networks that the `epyt` package ships, against EPANET at time 0. They are read where they lie."""

import math
import re

import numpy as np
import pytest

import hytran
from hytran.numerics.graph import reached_from
from tests.helpers.extended_comparison import EPYT_FILES
from tests.helpers.oracle import answer_at_accuracy, epanet_answer
from tests.helpers.support import assert_agrees, final

BROKEN_ON_PURPOSE = "Net1broken"
UNDETERMINED_ZONE = "Battle of the Calibration Networks System"
STALLED_PUMPS = {"ky10": ["~@Pump-11"], "ky11": ["~@Pump-14", "~@Pump-7"]}
UNMET_DEMANDS = {
    "ky15": "node J-465 cannot be met: link ~@RV-18",
    "anytown-exeter": "at a diameter of 0.0001 in",
    "gessler1985": "nodes 8, 11 and 12 cannot be met: links 6, 8, 11, 13 and 14, at a diameter of 0.0001 mm",
    "hanoi-exeter": "at a diameter of 0.0001 mm",
}
ORDINARY = sorted(EPYT_FILES.keys() - {BROKEN_ON_PURPOSE, UNDETERMINED_ZONE, *STALLED_PUMPS, *UNMET_DEMANDS})


def cut_off_in(answer, result):
    """The nodes that, in EPANET's own answer, no open links join to any supply or demand."""
    index = {name: at for at, name in enumerate(result.nodes["id"])}
    starts, ends = (np.array([index[name] for name in result.links[end]]) for end in ("from", "to"))
    is_open = np.array([bool(answer.is_open[name]) for name in result.links["id"]])
    supplies = np.array([answer.demand[name] != 0 for name in index])
    joined = reached_from(supplies, starts[is_open], ends[is_open])
    return {name for name, at in index.items() if not joined[at]}


def assert_agrees_with(answer, result):
    """We may give no head only where EPANET's own closed links cut a node off, so that its head is arbitrary."""
    assert answer.converged
    headless = {name for name, head in final(result, "nodes", "head").items() if math.isnan(head)}
    assert headless <= cut_off_in(answer, result)
    heads = {name: head for name, head in answer.head.items() if name not in headless}
    assert_agrees(result, heads, answer.flow, head_m=0.002, flow_share=4e-4)


def horsepower(flow_gpm, heads_ft, result, pump):
    at = result.links["id"].index(pump)
    lift_ft = heads_ft[result.links["to"][at]] - heads_ft[result.links["from"][at]]
    return flow_gpm[pump] / 448.831 * lift_ft * 62.4 / 550


def test_the_package_has_its_networks():
    assert len(ORDINARY) >= 38


@pytest.mark.parametrize("name", ORDINARY)
def test_agreement_with_epanet(name):
    assert_agrees_with(epanet_answer(EPYT_FILES[name]), hytran.run(EPYT_FILES[name]))


def test_the_broken_file_is_refused_by_both():
    with pytest.raises(Exception, match="Error 200"):
        epanet_answer(EPYT_FILES[BROKEN_ON_PURPOSE])
    with pytest.raises(hytran.DeckError, match="used twice"):
        hytran.run(EPYT_FILES[BROKEN_ON_PURPOSE])


@pytest.mark.parametrize("name", STALLED_PUMPS)
def test_epanet_stalls_constant_power_pumps_that_can_deliver(name):
    answer, result = epanet_answer(EPYT_FILES[name]), hytran.run(EPYT_FILES[name])
    assert result.status == "converged"
    ours = final(result, "links", "flow"), final(result, "nodes", "head")
    for pump in STALLED_PUMPS[name]:
        rated = float(re.search(rf"{pump}\s.*POWER\s+([\d.]+)", EPYT_FILES[name].read_text())[1])
        assert horsepower(answer.flow, answer.head, result, pump) < 1e-3 * rated
        assert horsepower(*ours, result, pump) == pytest.approx(rated, rel=2e-5)
    # Those pumps account for the whole difference in flows.
    stalled = hytran.run(EPYT_FILES[name], {f"closed[{pump}]": True for pump in STALLED_PUMPS[name]})
    assert_agrees(stalled, {}, answer.flow)


@pytest.mark.parametrize("name", UNMET_DEMANDS)
def test_epanet_meets_a_demand_at_an_impossible_head(name):
    answer, result = epanet_answer(EPYT_FILES[name]), hytran.run(EPYT_FILES[name])
    assert (result.status, UNMET_DEMANDS[name] in result.message) == ("failed", True)
    unmet = {node for node, demand in final(result, "nodes", "demand").items() if math.isnan(demand)}
    assert unmet == {node for node, head in answer.head.items() if head < -1e5}


def test_epanets_heads_behind_an_idle_prv_depend_on_its_accuracy():
    path = EPYT_FILES[UNDETERMINED_ZONE]
    answer, other, result = answer_at_accuracy(path, 1e-6), answer_at_accuracy(path, 1e-4), hytran.run(path)
    assert (answer.converged, other.converged) == (True, True)
    zone = cut_off_in(answer, result)
    assert len(zone) == 9
    assert min(abs(answer.head[node] - other.head[node]) for node in zone) > 1
    assert_agrees(result, {node: head for node, head in answer.head.items() if node not in zone}, answer.flow)
