"""Report times, statistics, limits, and what the report opens with."""

import re

import pytest

import hytran
from tests.solvers.extended.small_networks import FILLING, PUMPED, history, run


def row(report, first_cell):
    """Return the cells of the last row that starts so."""
    line = [line for line in report.splitlines() if line.strip().startswith(first_cell + "  ")][-1]
    return re.split(r"\s{2,}", line.strip())


def test_the_report_start_and_step(write):
    result = run(write, FILLING + "[TIMES]\nREPORT START 2\nREPORT TIMESTEP 2\n")
    assert result.time.tolist() == [7200, 14400, 21600]
    assert history(result, "head", "T") == pytest.approx([21.72, 22.44, 23.16])


def test_settings_replace_the_files_times(write):
    settings = {"analysis": "extended", "duration": "1h", "print_interval": "20min"}
    result = hytran.run(write(FILLING, "small.inp"), settings)
    assert history(result, "head", "T") == pytest.approx([21, 21.12, 21.24, 21.36])


def test_a_duration_of_zero_solves_time_zero_and_says_so(write):
    result = run(write, FILLING + "[TIMES]\nDURATION 0\n")
    assert result.time.tolist() == [0]
    assert any("duration=24h" in note for note in result.notes)
    assert "Status: finished, after 1 step\n" in result.listing()


@pytest.mark.parametrize(
    ("statistic", "head_m"), [("AVERAGED", 22.08), ("MINIMUM", 21), ("MAXIMUM", 23.16), ("RANGE", 2.16)]
)
def test_a_statistic_replaces_the_last_tables(write, statistic, head_m):
    result = run(write, FILLING + f"[TIMES]\nSTATISTIC {statistic}\n")
    assert float(row(result.listing(), "T")[1]) == pytest.approx(head_m)
    assert len(result.time) == 7


def test_extremes_between_two_reports_are_found(write):
    text = FILLING.replace("R 50", "R 50 dip") + "[PATTERNS]\ndip 1 0.2 1 1 1 1\n[TIMES]\nREPORT TIMESTEP 3\n"
    _, pressure_m, node, time = row(run(write, text).listing(), "lowest")
    assert (float(pressure_m), node, time) == (pytest.approx(10, abs=0.02), "B", "1:00:00")


def test_the_report_opens_with_what_is_asked_first(write):
    report = run(
        write, FILLING + PUMPED.replace("B", "C").replace("R 0", "S 0").replace("P R", "P S")
    ).listing()
    titles = [
        "Pressures at junctions",
        "Tank levels",
        "Pumps",
        "Unmet demand",
        "Events",
        "Volume balance",
        "Nodes",
    ]
    assert sorted(titles, key=lambda title: report.index("\n" + title)) == titles


@pytest.mark.parametrize(
    ("added", "advice"),
    [
        ("DURATION 1000000", "duration is over the limit"),
        ("DURATION 200000\nREPORT TIMESTEP 1 SEC", "raise print_interval"),
        ("DURATION 200000\nREPORT TIMESTEP 1000\nHYDRAULIC TIMESTEP 1 SEC", "raise the hydraulic step"),
    ],
)
def test_a_run_beyond_the_limits_is_refused_at_once(write, added, advice):
    with pytest.raises(hytran.DeckError, match=advice):
        run(write, f"{FILLING}[TIMES]\n{added}\n")


@pytest.mark.parametrize(("multipliers", "analysis"), [("-1 1", "steady"), ("1 -1", "extended")])
def test_a_pattern_cannot_turn_a_pump_backwards(write, multipliers, analysis):
    text = PUMPED.replace("HEAD lift", "HEAD lift PATTERN speed") + f"[PATTERNS]\nspeed {multipliers}\n"
    with pytest.raises(hytran.DeckError, match=r"small\.inp:\d+.*(negative|below)"):
        hytran.run(write(text, "small.inp"), {"analysis": analysis})
