"""Tanks, patterns and zones that lose their supply, against balances of volume."""

import numpy as np
import pytest

from hytran.model.period_summary import VolumeBalance
from tests.solvers.extended.small_networks import (
    DIAMETER_M,
    DRAINING,
    FILLING,
    OPTIONS,
    events_of,
    history,
    run,
)

HOURS = np.arange(7)


def test_a_tank_rises_by_its_inflow(write):
    assert history(run(write, FILLING), "head", "T") == pytest.approx(21 + 0.36 * HOURS, abs=1e-9)


def test_a_volume_curve_gives_the_level(write):
    text = FILLING.replace(str(DIAMETER_M), "1 0 bowl") + "[CURVES]\nbowl 0 0\nbowl 2 100\nbowl 10 1700\n"
    level_m = np.interp(50 + 36 * HOURS, [0, 100, 1700], [0, 2, 10])
    assert history(run(write, text), "head", "T") == pytest.approx(20 + level_m, abs=1e-9)


def test_a_pattern_scales_a_demand_and_wraps_round(write):
    result = run(write, FILLING.replace("In 0 -10", "In 0 -10 p") + "[PATTERNS]\np 1 0 2 0.5\n")
    rise_m = 0.36 * np.cumsum([0, 1, 0, 2, 0.5, 1, 0])
    assert history(result, "head", "T") == pytest.approx(21 + rise_m, abs=1e-9)


def test_a_tank_that_may_overflow_spills_the_rest(write):
    result = run(write, FILLING.replace(f"10 {DIAMETER_M}", f"1.9 {DIAMETER_M} 0 * YES"))
    assert (result.status, events_of(result, "T")) == ("finished", [(9000, "is full")])
    assert result.period.volumes.spilled == pytest.approx(0.01 * (21600 - 9000), rel=1e-9)


def test_an_inflow_behind_a_full_tank_is_cut_off(write):
    result = run(write, FILLING.replace(f"10 {DIAMETER_M}", f"1.9 {DIAMETER_M}"))
    assert (result.status, events_of(result, "In")) == ("failed", [(9000, "is cut off")])
    assert history(result, "head", "T")[3:] == pytest.approx(21.9, abs=1e-9)


def test_a_zone_that_runs_dry_is_reported_and_the_run_goes_on(write, cli):
    result = run(write, DRAINING)
    assert "the demand at node A is cut off, first at 2:30:00" in result.message
    assert events_of(result, "T") == [(9000, "is empty")]
    assert history(result, "unmet_demand", "A").tolist() == pytest.approx([0, 0, 0, 10, 10, 10, 10])
    assert np.isnan(history(result, "head", "A")).tolist() == [False] * 3 + [True] * 4
    assert history(result, "demand", "B") == pytest.approx(5)
    outcome = cli(write(DRAINING, "dry.inp"), "--extended")
    assert outcome.status == 3
    assert "Unmet demand: 126 m3" in outcome.out  # 10 L/s for three and a half hours


def test_a_zone_is_supplied_again(write):
    text = (
        FILLING
        + "[CONTROLS]\nLINK main CLOSED AT TIME 0\nLINK spare CLOSED AT TIME 1\nLINK main OPEN AT TIME 3\n"
    )
    result = run(write, text)
    assert events_of(result, "B") == [(3600, "is cut off"), (10800, "is no longer cut off")]
    assert history(result, "demand", "B") == pytest.approx([5, 0, 0, 5, 5, 5, 5])


def test_a_cut_off_zone_shares_its_own_inflow_in_proportion(write):
    text = "[JUNCTIONS]\nWell 0 -6\nA 0 4\nB 0 8\n[RESERVOIRS]\nR 50\n[PIPES]\nmain R A 100 200 100\n"
    text += "1 Well A 100 200 100\n2 A B 100 200 100\n[CONTROLS]\nLINK main CLOSED AT TIME 1\n"
    result = run(write, f"{text}[TIMES]\nDURATION 1\n{OPTIONS}")
    assert result.nodes["demand"][-1, :3] == pytest.approx([-6, 2, 4])


def test_a_tank_just_above_empty_supplies_no_water_that_it_lacks(write):
    """EPANET would let the last 3 litres supply a whole hour."""
    result = run(write, DRAINING.replace("T 20 1.4", "T 20 0.50003"))
    assert history(result, "unmet_demand", "A") == pytest.approx(10)
    assert result.period.volumes.stored == pytest.approx(-0.003, rel=1e-6)


def test_the_volume_balance_shows_lost_water_but_not_round_off_at_rest():
    assert VolumeBalance(101, 0, 0, 90, 0, 0, 9).error() == pytest.approx(0.02)
    assert abs(VolumeBalance(0, 0, 0, 3e-12, 0, 0, 0).error()) < 1e-8
