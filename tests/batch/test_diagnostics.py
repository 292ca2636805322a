"""A modern report's diagnostics are not compared, and everything else in it is."""

import re

import pytest

from tests.helpers.support import GOLDEN

RESULTS = """\
Two pipes
Steady state by pressure correction: 2 nodes, 2 links
Status: converged, after 2 iterations

Nodes
node  head (ft)  pressure (psi)
1       4.54450         1.97176
2       0.00000         0.00000
"""
ITERATIONS = """
Iterations
iteration  continuity  pressure drop
1          0.00e+00    1.46e+00
2          0.00e+00    0.00e+00
"""
RESIDUALS = "\nWorst residuals: continuity 0 ft3/s at node 1; loss 7.3e-16 ft in link 1\n"
WARNINGS = "\nWarning: the valve shuts within a wave's period\nWarning: the pressure falls to 0.3 psia\n"
REPORT = RESULTS + ITERATIONS + RESIDUALS
LONGER = (
    RESULTS.replace("after 2", "after 1000")
    + ITERATIONS
    + "".join(f"{number:<9}  1.00e-09    nan\n" for number in range(3, 1001))
    + "\nWorst residuals: none\n"
)


@pytest.fixture
def diff(cli, write):
    return lambda expected, actual, *options: cli(
        "diff", write(expected, "a.lst"), write(actual, "b.lst"), *options
    )


@pytest.mark.parametrize("options", [(), ("--ignore-space",)])
@pytest.mark.parametrize(
    "other",
    [
        pytest.param(LONGER, id="more iterations"),
        pytest.param(LONGER.replace("\n", "\r\n"), id="saved on Windows"),
        pytest.param(REPORT.replace("2 iterations", "1 iteration"), id="singular"),
        pytest.param(REPORT.replace("pressure drop", "flow change"), id="other measure"),
        pytest.param(RESULTS + RESIDUALS, id="no table"),
        pytest.param(RESULTS, id="no diagnostics"),
        pytest.param(REPORT.replace("\nNodes", WARNINGS + "\nNodes") + WARNINGS, id="warnings"),
    ],
)
def test_diagnostics_may_differ_on_either_side(diff, other, options):
    assert diff(REPORT, other, *options).status == 0
    assert diff(other, REPORT, *options).status == 0


def test_a_retyped_report_and_a_series_of_reports_are_recognised(diff):
    retyped = re.sub(" +", " ", LONGER).replace("\n\n", "\n")
    assert diff(retyped, REPORT, "--ignore-space").status == 0
    assert diff(REPORT + LONGER, LONGER + REPORT).status == 0


def test_a_transients_step_count_may_differ(diff):
    report = "Transient by the rigid-column method, from rest: 4 nodes, 3 links\nStatus: finished, after {} steps\n"
    assert diff(report.format(156), report.format(98)).status == 0


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("converged", "iteration limit"),
        ("4.54450", "4.54460"),
        ("2 nodes", "3 nodes"),
        ("none\n", "none\nx\n"),
    ],
)
def test_everything_else_is_compared(diff, old, new):
    assert diff(REPORT, LONGER.replace(old, new)).status == 1


def test_line_numbers_still_count_the_diagnostics(diff):
    outcome = diff(REPORT + REPORT, LONGER + REPORT.replace("4.54450", "5.54450"))
    assert outcome.out.startswith("line 22, head of node 1: expected 4.54450, got 5.54450")


def test_an_id_that_looks_like_a_diagnostic_is_compared(diff):
    report = RESULTS + "Worst residuals:  1.00000  2.00000\n" + RESIDUALS
    assert diff(report, report.replace("2.00000", "3.00000")).status == 1


def test_a_legacy_listing_is_compared_in_full(diff):
    listing = (GOLDEN / "hytran71/city45_steady.lst").read_text() + "Status: converged, after 2 iterations\n"
    assert diff(listing, listing.replace("after 2", "after 3")).status == 1
    assert diff(listing + ITERATIONS, listing + ITERATIONS.replace("1.46", "2.46")).status == 1
