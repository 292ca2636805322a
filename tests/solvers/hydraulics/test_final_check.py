"""The final check, given snapshots that are worked out here, each just right or just wrong."""

import math

import numpy as np
import pytest

from hytran.api.case import prepare
from hytran.api.loading import case_from
from hytran.model.link_status import ACTIVE_FLOW, ACTIVE_PRESSURE, CLOSED, OPEN
from hytran.solvers.hydraulics.final_check import FinalCheck
from hytran.solvers.hydraulics.system import HydraulicSystem
from hytran.support.text import Source
from tests.helpers.networks import darcy_resistance, network_file, pipe

SQUARE_LAW = {"resistance": 10, "exponent": 2}  # loses 40 m at 2 m3/s
# The check allows a share of 1e-5 on flows and losses, and 1e-4 m more on losses.
FLOW_MARGIN, HEAD_MARGIN_M = 2e-5, 5e-4
WITHIN, BEYOND = 0.98, 1.02
WRONG_STATE = "link 1 is in a state that its heads do not allow"
WRONG_OUTFLOW = "the outflow at node J does not suit its pressure"
either_sign = pytest.mark.parametrize("sign", [1, -1])


def system_of(nodes, **top):
    text = network_file(nodes, **{"units": {"pressure": "m"}} | top)
    return HydraulicSystem(prepare(case_from(Source("deck", text))).deck)


def fault(check, level, outflow, flow, status=None):
    arrays = (np.array(values, dtype=float) for values in (level, outflow, flow))
    with np.errstate(all="ignore"):  # as in a run
        return check.fault(*arrays, np.array(status or [OPEN] * len(flow), dtype=np.intp))


def supply(junction=None, **top):
    """A reservoir at 100 m, and a pipe to a junction."""
    nodes = {"R": {"head": 100}, "J": junction or {"demand": 2}}
    return FinalCheck(system_of(nodes, pipes=[("R", "J", SQUARE_LAW)], **top))


def chain(**top):
    """With 2 m3/s in each link, the heads are 130, 90, 50 and 10 m."""
    nodes = {"R": {"head": 130}, "A": {}, "B": {}, "C": {"demand": 2}}
    return FinalCheck(system_of(nodes, pipes=[(a, b, SQUARE_LAW) for a, b in ("RA", "AB", "BC")], **top))


@either_sign
def test_continuity_is_held_to_a_share_of_the_largest_flow(sign):
    assert fault(supply(), [100, 60], [-2 + sign * WITHIN * FLOW_MARGIN, 2], [2]) == ""
    assert fault(supply(), [100, 60], [-2 + sign * BEYOND * FLOW_MARGIN, 2], [2]) == (
        "continuity 2e-05 m3/s at node R; loss 0 m in link 1"
    )


def test_a_network_at_rest_is_allowed_only_round_off():
    check = supply({"demand": 0})
    assert fault(check, [100, 100], [1e-12, 0], [0]) == ""
    assert fault(check, [100, 100], [1.1e-12, 0], [0]).startswith("continuity 1.1e-12")
    assert fault(check, [100, 100], [0, 0], [0]) == ""
    assert check.worst_residuals() == "continuity 0 m3/s at node R; loss 0 m in link 1"


@either_sign
def test_a_loss_is_held_to_its_law(sign):
    assert fault(supply(), [100, 60 + sign * WITHIN * HEAD_MARGIN_M], [-2, 2], [2]) == ""
    assert fault(supply(), [100, 60 + sign * BEYOND * HEAD_MARGIN_M], [-2, 2], [2]) == (
        "continuity 0 m3/s at node R; loss 0.00051 m in link 1"
    )


def test_enormous_heads_are_allowed_their_round_off():
    check = supply({"demand": 0})
    assert fault(check, [-1e10, -1e10 + 0.009], [0, 0], [0]) == ""
    assert fault(check, [-1e10, -1e10 + 0.011], [0, 0], [0]) != ""


@pytest.mark.parametrize(("tolerance", "share"), [(1e-9, 1e-5), (1e-3, 1e-2), (0.2, 0.5)])
def test_the_check_is_ten_times_looser_than_the_solver_within_limits(tolerance, share):
    check = supply(tolerance=tolerance)
    assert fault(check, [100, 60], [-2 + 2 * share * WITHIN, 2], [2]) == ""
    assert fault(check, [100, 60], [-2 + 2 * share * BEYOND, 2], [2]) != ""


def test_the_worst_errors_are_named_in_the_files_units():
    nodes = {"R": {"head": 0}, "A": {}, "B": {}, "C": {}}
    pipes = [(a, b, pipe(diameter=1)) for a, b in ("RA", "AB", "BC")]
    check = FinalCheck(system_of(nodes, pipes=pipes, units={"length": "ft", "flow": "l/s"}))
    assert fault(check, [0, 0.1, 0.1 + 0.3048 * 3, 1], [0, 1e-3, -7e-3, 2e-3], [0, 0, 0]) == (
        "continuity 7 l/s at node B; loss 3 ft in link 2"
    )
    assert fault(check, [0, 0, 0.3048, 0], [0, 1e-3, 1e-3, 0], [0, 0, 0]) == (
        "continuity 1 l/s at node A; loss 1 ft in link 2"
    )


@pytest.mark.parametrize("link", range(3))
def test_one_wrong_loss_among_right_ones_is_found(link):
    level = np.array([130.0, 90, 50, 10])
    level[link + 1 :] -= 0.5
    assert fault(chain(), level, [-2, 0, 0, 2], [2, 2, 2]).endswith(f"loss 0.5 m in link {link + 1}")


@pytest.mark.parametrize("incompressible", [False, True])
def test_a_gas_loss_is_judged_and_told_as_a_pressure(incompressible):
    """p1^2 - p2^2 = f L/D (m/A)^2 R T."""
    outlet_pa = math.sqrt(10e5**2 - 100 * (4 / (math.pi * 0.1**2)) ** 2 * 287 * 300)
    system = system_of(
        {"R": {"pressure": 1000}, "J": {"demand": 4}},
        pipes=[("R", "J", pipe(1000, 0.2))],
        fluid={"gas_constant_j_kg_k": 287, "temperature_k": 300},
        units={"pressure": "kPa"},
        incompressible=incompressible,
    )
    assert fault(FinalCheck(system), [10e5, outlet_pa], [-4, 4], [4]) == ""
    assert fault(FinalCheck(system), [10e5, 8e5], [0, 0], [0]).endswith("loss 2e+02 kPa in link 1")
    assert fault(FinalCheck(system), [10e5, 10e5 - 0.5], [0, 0], [0]).endswith("loss 0.0005 kPa in link 1")


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize("field", ["outflow", "flow"])
def test_a_flow_that_is_not_finite_fails(field, value):
    snapshot = {"level": [130, 90, 50, 10], "outflow": [-2, 0, 0, 2], "flow": [2, 2, 2]}
    snapshot[field][1] = value
    assert fault(chain(), **snapshot).startswith("continuity inf m3/s")


def test_a_node_with_no_head_is_passed_over_but_not_the_rest():
    assert fault(chain(), [130, 90, 50, math.nan], [-2, 0, 0, 2], [2, 2, 2]) == ""
    assert fault(chain(), [130, math.nan, 50, 10], [-2, 0, 0, 2], [2, 2, 2]) == ""
    assert fault(chain(), [130, 90, 51, math.nan], [-2, 0, 0, 2], [2, 2, 2]) != ""


def test_an_excused_node_need_not_balance_or_get_its_demand():
    check = supply()
    assert fault(check, [100, 100], [0, 1], [0]) != ""
    np.asarray(check.excused)[1] = True
    assert fault(check, [100, 100], [0, 1], [0]) == ""


@pytest.mark.parametrize("short", range(4))
def test_a_snapshot_of_a_smaller_network_is_refused(short):
    fields = [[130, 90, 50, 10], [-2, 0, 0, 2], [2, 2, 2], [OPEN] * 3]
    fields[short].pop()
    with pytest.raises(ValueError, match=r"^the snapshot is of another network$"):
        fault(chain(), *fields)


def link_fault(keys, upstream_m, downstream_m, flow, status, downstream=None):
    """The verdict on one link between two fixed heads. A second pair of them carries 2 m3/s, to set the scale."""
    nodes = {
        "U": {"head": 100},
        "D": {"head": 100, **(downstream or {})},
        "X": {"head": 100},
        "Y": {"head": 60},
    }
    system = system_of(nodes, pipes=[("U", "D", SQUARE_LAW | keys), ("X", "Y", SQUARE_LAW)])
    level = [upstream_m, downstream_m, 100, 60]
    return fault(FinalCheck(system), level, [-flow, flow, -2, 2], [flow, 2], [status, OPEN])


AT_REST_MARGIN_M = 1e-4
CHECK_VALVE, SHUT = {"check_valve": True}, {"closed": True}


@pytest.mark.parametrize(
    ("keys", "downstream_m", "flow", "status", "is_right"),
    [
        (SHUT, 0, 0, CLOSED, True),
        (SHUT, 0, -WITHIN * FLOW_MARGIN, CLOSED, True),
        (SHUT, 0, -BEYOND * FLOW_MARGIN, CLOSED, False),
        (SHUT, 90, 1, CLOSED, False),
        ({}, 90, 0, CLOSED, False),
        ({}, 110, 0, CLOSED, False),
        (CHECK_VALVE, 90, 1, OPEN, True),
        (CHECK_VALVE, 110, -1, OPEN, False),
        (CHECK_VALVE, 110, 0, CLOSED, True),
        (CHECK_VALVE, 110, WITHIN * FLOW_MARGIN, CLOSED, True),
        (CHECK_VALVE, 110, BEYOND * FLOW_MARGIN, CLOSED, False),
        (CHECK_VALVE, 110, -WITHIN * FLOW_MARGIN, CLOSED, True),
        (CHECK_VALVE, 110, -BEYOND * FLOW_MARGIN, CLOSED, False),
        (CHECK_VALVE, 100 - WITHIN * AT_REST_MARGIN_M, 0, CLOSED, True),
        (CHECK_VALVE, 100 - BEYOND * AT_REST_MARGIN_M, 0, CLOSED, False),
    ],
)
def test_a_pipe_is_shut_only_by_order_or_against_reverse_flow(keys, downstream_m, flow, status, is_right):
    assert link_fault(keys, 100, downstream_m, flow, status) == ("" if is_right else WRONG_STATE)


def test_a_full_tank_takes_nothing_in():
    full = {"tank_diameter": 10, "greatest_level": 100}
    assert link_fault({}, 110, 100, 0, CLOSED, downstream=full) == ""
    assert link_fault({}, 90, 100, -1, OPEN, downstream=full) == ""
    assert link_fault({}, 110, 100, 1, OPEN, downstream=full) == WRONG_STATE
    assert link_fault({}, 90, 100, 0, CLOSED, downstream=full) == WRONG_STATE


def valve_fault(kind, setting, upstream_m, downstream_m, flow, status):
    """A valve that loses 10 m at 1 m3/s when wide open, between two junctions whose demands suit its flow."""
    nodes = {"U": {"demand": -flow}, "D": {"demand": flow}, "X": {"head": 100}, "Y": {"head": 60}}
    keys = {"type": kind, "setting": setting, "diameter": 1, "length": 1}
    keys["darcy_f"] = 10 / darcy_resistance(1, 1, 1)
    pipes = [("X", "Y", SQUARE_LAW), ("X", "U", SQUARE_LAW | SHUT)]
    check = FinalCheck(system_of(nodes, pipes=pipes, valves=[("U", "D", keys)]))
    level = [upstream_m, downstream_m, 100, 60]
    return fault(check, level, [-flow, flow, -2, 2], [2, 0, flow], [OPEN, CLOSED, status])


OPEN_MARGIN_M = 2e-4  # at a loss of 10 m


@pytest.mark.parametrize(
    ("kind", "setting", "upstream_m", "downstream_m", "flow", "status", "is_right"),
    [
        ("prv", 50, 100, 50, 1, ACTIVE_PRESSURE, True),
        ("prv", 50, 100, 50 + WITHIN * OPEN_MARGIN_M, 1, ACTIVE_PRESSURE, True),
        ("prv", 50, 100, 50 + BEYOND * OPEN_MARGIN_M, 1, ACTIVE_PRESSURE, False),
        ("prv", 50, 100, 50 - WITHIN * OPEN_MARGIN_M, 1, ACTIVE_PRESSURE, True),
        ("prv", 50, 100, 50 - BEYOND * OPEN_MARGIN_M, 1, ACTIVE_PRESSURE, False),
        ("prv", 50, 60 - WITHIN * OPEN_MARGIN_M, 50, 1, ACTIVE_PRESSURE, True),
        ("prv", 50, 60 - BEYOND * OPEN_MARGIN_M, 50, 1, ACTIVE_PRESSURE, False),
        ("prv", 50, 40, 30, 1, OPEN, True),
        ("prv", 50, 100, 90, 1, OPEN, False),
        ("prv", 50, 30, 40, -1, OPEN, False),
        ("prv", 50, 100, 70, 0, CLOSED, True),
        ("prv", 50, 100, 70, WITHIN * FLOW_MARGIN, CLOSED, True),
        ("prv", 50, 100, 70, BEYOND * FLOW_MARGIN, CLOSED, False),
        ("prv", 50, 20, 30, 0, CLOSED, True),
        ("prv", 50, 100, 30, 0, CLOSED, False),
        ("prv", 50, 100, math.nan, 0, CLOSED, True),
        ("prv", 50, math.nan, 70, 1, ACTIVE_PRESSURE, False),
        ("psv", 50, 50, 20, 1, ACTIVE_PRESSURE, True),
        ("psv", 50, 49, 20, 1, ACTIVE_PRESSURE, False),
        ("psv", 50, 51, 20, 1, ACTIVE_PRESSURE, False),
        ("psv", 50, 100, 90, 1, OPEN, True),
        ("psv", 50, 40, 30, 1, OPEN, False),
        ("psv", 50, 40, 30, 0, CLOSED, True),
        ("psv", 150, math.nan, 30, 1, ACTIVE_PRESSURE, True),
        ("fcv", 1, 100, 20, 1, ACTIVE_FLOW, True),
        ("fcv", 1, 100, 20, 1 + WITHIN * FLOW_MARGIN, ACTIVE_FLOW, True),
        ("fcv", 1, 100, 20, 1 + BEYOND * FLOW_MARGIN, ACTIVE_FLOW, False),
        ("fcv", 1, 100, 20, 1 - WITHIN * FLOW_MARGIN, ACTIVE_FLOW, True),
        ("fcv", 1, 100, 20, 1 - BEYOND * FLOW_MARGIN, ACTIVE_FLOW, False),
        ("fcv", 1, 100, 95, 1, ACTIVE_FLOW, False),
        ("fcv", 1, 100, 60, 2, OPEN, False),
        ("fcv", 1, 60, 100, -2, OPEN, True),
    ],
)
def test_a_valve_throttles_only_to_hold_its_setting(
    kind, setting, upstream_m, downstream_m, flow, status, is_right
):
    found = valve_fault(kind, setting, upstream_m, downstream_m, flow, status)
    assert found == ("" if is_right else WRONG_STATE.replace("1", "3"))


def test_the_first_link_in_a_wrong_state_is_named():
    for status, name in (([CLOSED] * 3, "1"), ([OPEN, CLOSED, CLOSED], "2")):
        level = [130, 130 - 40 * (name == "1"), 50, 10]
        assert fault(chain(), level, [0] * 4, [0] * 3, status) == WRONG_STATE.replace("1", name)


def outflow_fault(check, head_m, outflow):
    """The verdict on an outflow at J, with the reservoir's level set so that the pipe's loss is right."""
    return fault(check, [head_m + 10 * outflow * abs(outflow), head_m], [-outflow, outflow], [outflow])


@either_sign
def test_a_junction_gets_its_demand(sign):
    assert outflow_fault(supply(), 60, 2 + sign * WITHIN * FLOW_MARGIN) == ""
    assert outflow_fault(supply(), 60, 2 + sign * BEYOND * FLOW_MARGIN) == WRONG_OUTFLOW


def test_the_first_node_may_be_the_one_at_fault():
    check = FinalCheck(system_of({"J": {"demand": 1}, "R": {"head": 100}}, pipes=[("R", "J", SQUARE_LAW)]))
    assert fault(check, [60, 100], [2, -2], [2]) == WRONG_OUTFLOW


@either_sign
def test_an_emitter_follows_its_law_to_a_millimetre_of_head(sign):
    check = supply({"demand": 0.001, "emitter": 0.1})
    assert outflow_fault(check, 0.25, 0.001 + 0.1 * math.sqrt(0.25 + sign * 0.0009)) == ""
    assert outflow_fault(check, 0.25, 0.001 + 0.1 * math.sqrt(0.25 + sign * 0.0011)) == WRONG_OUTFLOW


@pytest.mark.parametrize(("backflow", "right", "wrong"), [(True, -0.2, 0), (False, 0, -0.2)])
def test_an_emitter_draws_water_in_only_if_it_may(backflow, right, wrong):
    check = supply({"emitter": 0.1}, emitter_backflow=backflow)
    assert (outflow_fault(check, -4, right), outflow_fault(check, -4, wrong)) == ("", WRONG_OUTFLOW)


@pytest.mark.parametrize(("head_m", "right", "wrong"), [(5, 1, 2), (80, 2, 4), (-5, 0, -1)])
def test_a_pressure_driven_demand_stays_between_nothing_and_all(head_m, right, wrong):
    check = supply({"demand": 2}, pressure_driven={"least": 0, "required": 20, "exponent": 0.5})
    assert (outflow_fault(check, head_m, right), outflow_fault(check, head_m, wrong)) == ("", WRONG_OUTFLOW)


def test_the_outlets_of_one_node_add_up_and_one_with_no_head_passes_nothing():
    check = supply({"demand": 2, "emitter": 0.1}, pressure_driven={"least": 0, "required": 20})
    assert (outflow_fault(check, 25, 2.5), outflow_fault(check, 25, 2)) == ("", WRONG_OUTFLOW)
    assert fault(check, [100, math.nan], [0, 0], [0]) == ""
    assert fault(check, [100, math.nan], [-1, 1], [1]) == WRONG_OUTFLOW


def test_an_epanet_file_which_has_no_tolerance_gets_the_tightest_check():
    text = "[RESERVOIRS]\nR 100\n[JUNCTIONS]\nJ 0 0\n[PIPES]\n1 R J 100 300 120\n[OPTIONS]\nUNITS LPS\n"
    network = prepare(case_from(Source("deck", text))).plan
    assert network.tolerance is None
    check, flow = FinalCheck(HydraulicSystem(network)), 1e-5  # which loses almost no head
    ends = np.where(network.nodes.is_fixed, -flow, flow)
    check.excused[network.nodes.ids.index("J")] = True
    assert fault(check, [100, 100], ends * (1 + WITHIN * 1e-5), [flow]) == ""
    assert fault(check, [100, 100], ends * (1 + 1.2e-5), [flow]).startswith("continuity")
