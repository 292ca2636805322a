"""A sweep of a HYTRAN deck, which takes compiled steps, ends where the numpy port's single run does."""

import re

import numpy as np
import pytest

import hytran
from hytran.api.case import prepare
from hytran.legacy.hytran71.compiled_step import CompiledStep
from hytran.legacy.hytran71.equations import Equations
from tests.helpers.support import DECKS, ROOT

PATHS = sorted((DECKS / "hytran71").glob("*.dat"))
PATHS += [ROOT / f"tests/data/ports/{name}.dat" for name in ("node0-singular", "unstable")]
REPORTS = ["iterations", "time", "max(abs(flow))", "min(head)", "max(head_loss)", "max(pump_head)"]


def figures_of(result):
    flow, loss, pump_head = (result.links[name][-1] for name in ("flow", "head_loss", "pump_head"))
    head = result.nodes["head"][-1]
    return [result.iterations, result.time[-1], abs(flow).max(), head.min(), loss.max(), pump_head.max()]


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_a_row_is_that_of_the_single_run(path):
    case = hytran.load(path)
    (row,) = hytran.sweep(case, ["demand*=0.9"], report=REPORTS)
    result = case.run({"demand*": 0.9})
    assert row["status"] == result.status
    # Round-off decides which of two branches in series is named.
    assert re.sub(r"branch \d+", "", row["message"]) == re.sub(r"branch \d+", "", result.message)
    if result.ok:
        assert [row[name] for name in REPORTS] == pytest.approx(figures_of(result), rel=1e-11, abs=1e-11)


@pytest.mark.parametrize(
    "settings", [{"friction": "hazen-williams", "C": 100}, {"XLP_REVERSE": 9000}, {"DELTAT": "auto"}]
)
def test_what_the_kernel_lacks_is_not_lost(settings):
    case = hytran.load(DECKS / "hytran71/pumps.dat")
    (row,) = hytran.sweep(case, ["demand*=1"], report=REPORTS, settings=settings)
    assert [row[name] for name in REPORTS] == figures_of(case.run(settings))


@pytest.mark.parametrize("laminar", [False, True])
@pytest.mark.parametrize("name", ["pumps", "city45_steady", "node0_twice"])
def test_the_kernel_takes_the_same_step(name, laminar):
    deck = prepare(hytran.load(DECKS / f"hytran71/{name}.dat"), {"laminar": laminar}).deck
    equations, rng = Equations(deck, corrected=True), np.random.default_rng(0)
    flow_lb_s = rng.normal(size=len(deck.branch_ids)) * 10 ** rng.uniform(-2, 2, len(deck.branch_ids))
    flow_lb_s[-1] = 0
    expected = equations.advance(flow_lb_s, 0.3)
    for ours, theirs in zip(CompiledStep(equations).advance(flow_lb_s, 0.3), expected, strict=True):
        assert ours == pytest.approx(theirs, abs=1e-12 * np.abs(theirs).max())
