"""Whole extended periods against EPANET, on every public network that has a duration.

Each is run with its own quality, if it has one, and with water age. The large ones run for a few hours only,
unless HYTRAN_WHOLE_DURATIONS=1.
"""

import os

import numpy as np
import pytest

from tests.helpers.extended_comparison import PUBLIC_NETWORKS, differences, our_run
from tests.helpers.extended_oracle import (
    SELF_CHECK_DURATION_S,
    NotConvergedError,
    disagreement_with_itself,
    epanet_run,
    file_duration_s,
    run_at_accuracy,
)
from tests.helpers.quality_replay import positions, quality_error, replay
from tests.helpers.support import needs_networks

pytestmark = pytest.mark.compiled

HOUR_S = 3600
WHOLE_DURATIONS = os.environ.get("HYTRAN_WHOLE_DURATIONS") == "1"
SHORTENED_S = {"epyt/L-TOWN": 6 * HOUR_S, "epyt/MICROPOLIS_v1": 12 * HOUR_S, "shared/Net6_plus": 3 * HOUR_S}
# These are too slow for every run of the tests, or repeat another network.
WHOLE_ONLY = (
    *("epyt/BWSN_Network_2", "shared/BWSN2", "shared/Micropolis"),
    *("epyt/Net3_trace", "epyt/Net3-NH2CL"),
)

NO_JUDGE = {
    "epyt/BWSN_Network_1": "does not converge at 15 h",
    "epyt/Richmond_standard": "does not converge at 0 h",
    "shared/Richmond": "does not converge at 0 h",
    "epyt/anytown-exeter": "cannot solve network hydraulic equations",
}
CHAOTIC = "shared/Net6_plus"
AGED_BY_LEAKS = "shared/van_zyl"
LINKS_FLUSHED_BY_LEAKS = "epyt/Richmond_skeleton"
WITH_DURATION = [
    name for name, path in PUBLIC_NETWORKS.items() if name != "epyt/Net1broken" and file_duration_s(path)
]


def duration_for(name):
    if not WHOLE_DURATIONS:
        return SHORTENED_S.get(name)
    return SELF_CHECK_DURATION_S if name == CHAOTIC else None


def assert_hydraulics_agree(found):
    assert found.head_m < 0.002
    assert found.flow < 1e-4


def test_the_package_has_its_networks():
    assert sum(name.startswith("epyt/") for name in WITH_DURATION) >= 18


@pytest.mark.parametrize("name", [name for name in WITH_DURATION if name not in NO_JUDGE])
def test_agreement_with_epanet(name):
    if name in WHOLE_ONLY and not WHOLE_DURATIONS:
        pytest.skip("runs only with HYTRAN_WHOLE_DURATIONS=1")
    path, duration_s = PUBLIC_NETWORKS[name], duration_for(name)
    as_given = epanet_run(path, duration_s)
    assert not disagreement_with_itself(path, as_given)
    runs = {"age": run_at_accuracy(path, as_given.accuracy, duration_s, "age")}
    if as_given.quality is not None:
        runs[None] = as_given
    for quality, run in runs.items():
        result = our_run(path, duration_s, quality)
        assert result.status == "finished", result.message
        found = differences(result, run)
        assert found.report_count == len(result.time) > 1
        assert_hydraulics_agree(found)
        assert found.node_quality < 1.2e-3 or name == AGED_BY_LEAKS
        assert found.link_quality < 1.2e-3 or name in (AGED_BY_LEAKS, LINKS_FLUSHED_BY_LEAKS)
        assert result.quality["mass_balance"]["ratio"] == pytest.approx(1, abs=1e-5)
        assert abs(result.period.volumes.error()) < 1e-8


@pytest.mark.parametrize("name", [name for name in WITH_DURATION if name in NO_JUDGE])
def test_epanet_is_no_judge_of_those_left_out(name):
    path = PUBLIC_NETWORKS[name]
    try:
        reason = disagreement_with_itself(path, epanet_run(path, quality="none"))
    except NotConvergedError as error:
        reason = str(error)
    assert NO_JUDGE[name] in reason


def test_we_agree_until_epanet_fails_to_converge():
    path = PUBLIC_NETWORKS["epyt/BWSN_Network_1"]
    assert_hydraulics_agree(differences(our_run(path, 14 * HOUR_S), epanet_run(path, 14 * HOUR_S)))
    assert our_run(path).status == "finished"


@pytest.mark.parametrize("name", [pytest.param(AGED_BY_LEAKS, marks=needs_networks), LINKS_FLUSHED_BY_LEAKS])
def test_epanets_leaks_account_for_the_ages_that_differ(name):
    """Given EPANET's flows, with what leaks through its closed links, our transport gives its ages."""
    path = PUBLIC_NETWORKS[name]
    run = epanet_run(path, quality="age")
    replayed = replay(path, run, "age")
    assert quality_error(replayed.quality, run.quality) < 1e-5
    assert quality_error(replayed.link_quality, run.link_quality) < 1e-5


@needs_networks
def test_van_zyls_ages_differ_only_beside_its_pumps():
    path = PUBLIC_NETWORKS[AGED_BY_LEAKS]
    run, result = epanet_run(path, quality="age"), our_run(path, quality="age")
    ours = result.nodes["quality"][:, positions(run.node_ids, result.nodes["id"])]
    differs = np.abs(ours - run.quality).max(axis=0) > 0.005 * np.ptp(run.quality)
    assert {run.node_ids[node] for node in np.flatnonzero(differs)} == {"n11", "n13", "n2"}
