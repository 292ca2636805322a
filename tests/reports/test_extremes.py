"""The extremes beside the page's map."""

import pytest

from hytran.model.result import layout_of
from hytran.reports.page.extremes import extremes_of
from tests.helpers.support import run_text
from tests.helpers.timed_runs import (
    BLOWDOWN_FINAL_K,
    BLOWDOWN_TOML,
    JOUKOWSKY_RISE_M,
    JOUKOWSKY_TOML,
    TOWN_INP,
)


def extremes(text, settings=None):
    result = run_text(text, settings)
    return {
        label: (getattr(result, table)["id"][at], value, time_s)
        for label, table, _, at, value, time_s in extremes_of(result, layout_of(result))
    }


def test_an_extended_periods_pressures_cover_the_steps_between_reports():
    found = extremes(TOWN_INP, {"analysis": "extended"})
    assert found["Highest pressure"] == ("town", pytest.approx(33, abs=1e-5), 0)
    assert found["Lowest at a demand"] == ("town", pytest.approx(33 - 3 * 0.36, abs=1e-5), 3 * 3600)
    assert found["Lowest pressure"][:2] == ("delivery", pytest.approx(20, abs=1e-5))


def test_water_hammers_extremes_have_their_own_steps_and_may_lie_inside_a_pipe():
    found = extremes(JOUKOWSKY_TOML)
    assert found["Highest pressure"][:2] == ("gate", pytest.approx(140 + JOUKOWSKY_RISE_M, abs=1e-9))
    assert found["Lowest pressure"][:2] == ("gate", pytest.approx(140 - JOUKOWSKY_RISE_M, abs=1e-9))
    assert found["Highest pressure"][2] == pytest.approx(0.05)
    # The pipe climbs to the gate, so the same head is a higher pressure near the lake.
    assert found["Highest pressure in a link"][:2] == ("1", pytest.approx(149.5 + JOUKOWSKY_RISE_M, abs=1e-9))
    assert "Lowest pressure in a link" not in found
    assert "Largest cavity" not in found


def test_the_largest_cavity_is_found_although_no_report_shows_it():
    found = extremes(JOUKOWSKY_TOML, {"wave_speed": 2000, "duration": 3, "print_interval": 3})
    # The cavity grows for 2L/a at the speed that the fall to vapour pressure leaves.
    speed_m_s = 1 - 9.80665 * (140 + 10.094) / 2000
    assert found["Largest cavity"][:2] == ("gate", pytest.approx(speed_m_s * 0.0314159, rel=1e-3))


def test_a_gas_has_its_temperatures_unless_they_are_all_one():
    found = extremes(BLOWDOWN_TOML)
    assert found["Lowest temperature"][:2] == ("A", pytest.approx(BLOWDOWN_FINAL_K, rel=1e-4))
    assert found["Highest pressure"] == ("A", pytest.approx(50), 0)
    assert "Lowest temperature" not in extremes(
        BLOWDOWN_TOML.replace('thermal = "adiabatic"', 'thermal = "isothermal"')
    )
